//! The result of a check. The serialised form of these types is the JSON report.

use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::evidence::Evidence;
use crate::explain::Cause;
use crate::panel::Row;
use crate::picture::Image;
use crate::signal::time::ResolutionSource;
use crate::signal::units::Unit;
use crate::support::transcript::Transcript;
use crate::verdict::{Status, Verdict};

pub(crate) const FORMAT_VERSION: u32 = 1;

/// The result for one capture. It displays as the terminal report, without colour.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CaptureReport {
    /// The capture's path, as it was given.
    pub path: String,
    /// The file's format, such as `vcd` or `saleae-csv`.
    pub format: &'static str,
    /// The verdict over all checks.
    pub verdict: Verdict,
    /// What it was checked against.
    pub panel: PanelSummary,
    /// The file's size, where there is one file.
    pub size_bytes: Option<u64>,
    /// When the checked part starts, in the capture's own time.
    pub start_ns: f64,
    /// How long the checked part is.
    pub duration_ns: f64,
    /// The sample period; 0 for a simulation.
    pub resolution_ns: f64,
    /// Where the sample period came from.
    pub resolution_source: ResolutionSource,
    /// Each connected pin, and its channel as `--map` would name it.
    #[serde(serialize_with = "as_map")]
    pub channels: Vec<(String, String)>,
    /// The mistakes behind the failures, where the capture bears any out.
    pub causes: Vec<Cause>,
    /// One for each of the datasheet's tables, in the spec's order.
    pub tables: Vec<Table>,
    /// One for each row of the panel's tables.
    pub checks: Vec<Check>,
    /// The frames that were decoded.
    pub frames: Frames,
    /// What else a reader should know, as sentences.
    pub notes: Vec<String>,
    /// The wiring, with runs of data bits as ranges.
    #[serde(skip)]
    pub(crate) mappings: Vec<String>,
    #[serde(skip)]
    pub(crate) pictures: Vec<PngPicture>,
    #[serde(skip)]
    pub(crate) commands: Option<Arc<Transcript>>,

    /// What it was compared with, and which statuses have changed since.
    #[serde(skip)]
    pub(crate) baseline: Option<String>,
}

impl CaptureReport {
    /// The check with this id, such as `tDS`.
    pub fn check(&self, id: &str) -> Option<&Check> {
        self.checks.iter().find(|check| check.id == id)
    }

    /// The table with this id, such as `11-1`.
    pub fn table(&self, id: &str) -> Option<&Table> {
        self.tables.iter().find(|table| table.id == id)
    }

    pub(crate) fn with_status(&self, status: Status) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(move |check| check.status == status)
    }
}

fn as_map<S: Serializer>(pairs: &[(String, String)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}

/// The panel that a capture was checked against.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PanelSummary {
    /// Its short name.
    pub id: String,
    /// Its maker and part number.
    pub name: String,
    /// The supply voltage whose limits were used.
    pub vdd: f64,
}

/// The frames of a capture.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Frames {
    /// How many it holds from their first row to their last.
    pub complete: u64,
}

/// One of the datasheet's tables, judged on its own rows.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Table {
    /// Its number in the datasheet, such as `11-1`.
    pub id: String,
    /// A pass, a failure or inconclusive; or not measured, where each row is that or skipped.
    pub verdict: Status,
    /// How many of its rows are not measured.
    pub not_measured: usize,
    /// How many of its rows are skipped.
    pub skipped: usize,
}

/// One row of the datasheet's table, with what was measured for it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// The datasheet's symbol.
    pub id: String,
    /// What the datasheet calls it.
    pub name: String,
    /// The datasheet's table or section.
    pub table: Option<String>,
    /// How it came out.
    pub status: Status,
    /// Whether `--require-all` does without it.
    pub optional: bool,
    /// The unit of its figures: `ns`, `Hz`, `%`, `V` or `count`.
    pub unit: &'static str,
    /// What it was held to.
    pub limit: Limit,
    /// How many measurements were taken.
    pub count: u64,
    /// How many of them fail.
    pub violations: u64,
    /// How many of them are outside what is recommended.
    pub warnings: u64,
    /// The least value.
    pub min: Option<f64>,
    /// The greatest value.
    pub max: Option<f64>,
    /// The mean. That of a rate or a share is taken over the total time.
    pub mean: Option<f64>,
    /// The measurement with the least margin, the earliest of equals.
    pub worst: Option<Measurement>,
    /// The first few measurements that fail.
    pub first_violations: Vec<Measurement>,
    /// When the first of all that fail ends, in the capture's own time.
    pub first_violation_ns: Option<f64>,
    /// When the last one does.
    pub last_violation_ns: Option<f64>,
    /// Whether single cycles were too coarse, so that the means of steady runs decided.
    pub decided_by_mean: bool,
    /// Whether the capture does not show the clock, so that the figures were worked out from the length of DE's pulse.
    pub derived: bool,
    /// Why the status is what it is, where the figures do not say.
    pub reason: Option<String>,
    /// What to change, or what would settle it.
    pub advice: Option<String>,
    /// The margin that decided, and the bound that it is to.
    #[serde(skip)]
    pub(crate) margin: Option<f64>,
    #[serde(skip)]
    pub(crate) bound: Option<f64>,
    /// How much the margin has grown since the baseline.
    #[serde(skip)]
    pub(crate) margin_change: Option<f64>,
    #[serde(skip)]
    pub(crate) quantity: Unit,
    #[serde(skip)]
    pub(crate) is_waived: bool,
    /// What its status counts as in a verdict.
    #[serde(skip)]
    pub(crate) counts_as: Status,
    /// Whether it follows from a cause, and is told under that.
    #[serde(skip)]
    pub(crate) is_folded: bool,
    #[serde(skip)]
    pub(crate) evidence: Evidence,
}

/// A check's limit. A bound that is relative to another interval shows only in `text`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Limit {
    /// The least value that passes.
    pub min: Option<f64>,
    /// The greatest value that passes.
    pub max: Option<f64>,
    /// The datasheet's typical value.
    pub typ: Option<f64>,
    /// A value under this is a warning.
    pub warn_below: Option<f64>,
    /// A value over this is a warning.
    pub warn_above: Option<f64>,
    /// All of it, as a datasheet would print it.
    pub text: String,
}

impl Limit {
    pub(crate) fn of(row: &Row) -> Self {
        let Row { limit, advisory, .. } = row;
        Self {
            min: limit.min.fixed,
            max: limit.max.fixed,
            typ: row.typical,
            warn_below: advisory.min.fixed,
            warn_above: advisory.max.fixed,
            text: row.limit_text(),
        }
    }
}

/// One measurement, and where to find it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Measurement {
    /// In the check's unit.
    pub value: f64,
    /// The distance to the limit; negative beyond it.
    pub margin: f64,
    /// The later of its two edges, in the capture's own time.
    pub time_ns: f64,
    /// Its frame, counted from 1; none before the first frame starts.
    pub frame: Option<u64>,
    /// Its line in that frame, counted from 1.
    pub line: Option<u64>,
    /// The pin, for a check that covers several.
    pub pin: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Picture {
    pub caption: String,
    pub image: Image,
    /// Whether it belongs beside the causes, and not among the frames.
    pub shows_cause: bool,
}

/// A picture as it is kept until the page is made.
#[derive(Clone, Debug)]
pub(crate) struct PngPicture {
    pub caption: String,
    pub width: usize,
    pub height: usize,
    pub shows_cause: bool,
    /// Each is half as wide and high as the one before, since the room is known only after the last capture.
    pub pngs: Vec<Vec<u8>>,
    /// Whether the first of those is smaller than the picture.
    pub is_reduced: bool,
}

/// What the drawings of the rows would take on the page, counting those whose evidence has been dropped.
#[derive(Clone, Copy, Default)]
pub(crate) struct DrawnBytes {
    pub all_rows: usize,
    pub rows_needing_attention: usize,
}

/// A capture among several that gave no result.
#[derive(Serialize)]
pub(crate) struct Unreadable {
    pub path: String,
    pub message: String,
}

/// The rows of several captures of one board, taken together.
#[derive(Serialize)]
pub(crate) struct Combined {
    pub checks: Vec<CombinedCheck>,
    pub tables: Vec<Table>,
}

#[derive(Serialize)]
pub(crate) struct CombinedCheck {
    pub id: String,
    pub status: Status,
    /// The path of the capture that gave the status; none for a row that is not measured or skipped.
    pub capture: Option<String>,
    /// The index of the capture whose figures and words are shown.
    #[serde(skip)]
    pub shown_from: usize,
}

/// The result of one call.
#[derive(Serialize)]
pub(crate) struct Report {
    format_version: u32,
    /// The combined one, or else the worst of the captures'; none if one could not be read.
    pub verdict: Option<Verdict>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub combined: Option<Combined>,
    pub captures: Vec<CaptureReport>,
    pub errors: Vec<Unreadable>,
    #[serde(skip)]
    pub command_line: String,
    #[serde(skip)]
    pub allows_inconclusive: bool,
    #[serde(skip)]
    pub drawn_bytes: DrawnBytes,
}

impl Report {
    pub fn new(captures: Vec<CaptureReport>, errors: Vec<Unreadable>) -> Self {
        let verdict =
            Verdict::worst(captures.iter().map(|capture| capture.verdict)).filter(|_| errors.is_empty());
        Self {
            format_version: FORMAT_VERSION,
            verdict,
            combined: None,
            captures,
            errors,
            command_line: String::new(),
            allows_inconclusive: false,
            drawn_bytes: DrawnBytes::default(),
        }
    }

    pub fn has_several(&self) -> bool {
        self.captures.len() + self.errors.len() > 1
    }
}

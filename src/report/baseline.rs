//! An earlier JSON report, and how far each margin has moved since.

use std::io::{BufReader, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::Deserialize;

use super::model::{CaptureReport, Check, FORMAT_VERSION, Report};
use crate::signal::units::{Unit, show};
use crate::support::error::{Error, Result};
use crate::support::text::list;
use crate::verdict::Status;

/// Enough for the report on about 1,000 captures. Once parsed, a file can take several times its size in memory.
const MAX_BYTES: u64 = 32 << 20;
/// A change is rounded to a millionth, since reading a number back from its digits may move its last bit.
const CHANGE_STEPS_PER_UNIT: f64 = 1e6;

/// Only fields that the first release wrote are read.
#[derive(Deserialize)]
#[serde(expecting = "a report")]
pub(crate) struct Baseline {
    #[serde(skip)]
    name: String,
    format_version: u32,
    /// None if one of its captures could not be read.
    verdict: Option<String>,
    captures: Vec<EarlierCapture>,
}

#[derive(Deserialize)]
#[serde(expecting = "a capture")]
struct EarlierCapture {
    path: String,
    panel: EarlierPanel,
    checks: Vec<EarlierCheck>,
}

#[derive(Deserialize)]
#[serde(expecting = "a panel")]
struct EarlierPanel {
    id: String,
    vdd: f64,
}

#[derive(Deserialize)]
#[serde(expecting = "a check")]
struct EarlierCheck {
    id: String,
    status: Status,
    unit: String,
    worst: Option<EarlierWorst>,
}

#[derive(Deserialize)]
#[serde(expecting = "a measurement")]
struct EarlierWorst {
    margin: f64,
}

impl Baseline {
    pub const WHAT_TO_GIVE: &str = "Give --baseline a file that an earlier check wrote with --json.";

    /// Reports call it `name`.
    pub fn read(name: String, file: impl Read) -> Result<Self> {
        // A report that PowerShell redirected has a byte-order mark, and may be UTF-16.
        let mut text = DecodeReaderBytesBuilder::new().strip_bom(true).build(file).take(MAX_BYTES + 1);
        let parsed = serde_json::from_reader(BufReader::new(&mut text));
        if text.limit() == 0 {
            return Err(Error::new("is over the limit of 32 MiB for a baseline")
                .with_help("Check fewer captures in one call, and keep a report of each call."));
        }
        let baseline: Self = parsed.map_err(|cause| {
            Error::new(format_args!("is not a JSON report of a check: {cause}")).with_help(Self::WHAT_TO_GIVE)
        })?;
        if baseline.format_version != FORMAT_VERSION {
            let version = baseline.format_version;
            return Err(Error::new(format_args!("has format version {version}, not {FORMAT_VERSION}"))
                .with_help("Use the release of panelcheck that wrote it, or write it again with this one."));
        }
        Ok(Self { name, ..baseline })
    }

    /// Adds the changes to the report, and leaves every status as it is.
    pub fn compare(&self, report: &mut Report) {
        for index in 0..report.captures.len() {
            let earlier = self.counterpart(report, index);
            let capture = &mut report.captures[index];
            let Some(earlier) = earlier else {
                capture.baseline = Some(format!("{} has no capture to compare with this one.", self.name));
                continue;
            };
            for check in &mut capture.checks {
                check.margin_change = earlier.margin_change(check);
            }
            capture.baseline = Some(self.description(earlier, capture));
        }
    }

    /// The capture with the same path, or else the one at the same place that no other capture has claimed.
    fn counterpart(&self, report: &Report, index: usize) -> Option<&EarlierCapture> {
        let path = &report.captures[index].path;
        if let Some(same) = self.captures.iter().find(|earlier| earlier.path == *path) {
            return Some(same);
        }
        // An unread capture shifts the places of those after it.
        if self.verdict.is_none() || !report.errors.is_empty() {
            return None;
        }
        let earlier = self.captures.get(index)?;
        let is_claimed = report.captures.iter().any(|capture| capture.path == earlier.path);
        if is_claimed { None } else { Some(earlier) }
    }

    /// "old.vcd in old.json. tDS went from pass to FAIL."
    fn description(&self, earlier: &EarlierCapture, capture: &CaptureReport) -> String {
        let mut text = format!("{} in {}", earlier.path, self.name);
        let panel = &earlier.panel;
        if panel.id != capture.panel.id || panel.vdd != capture.panel.vdd {
            text += &format!(", against other limits: {} at {}", panel.id, show(panel.vdd, Unit::Volts));
        }
        let changes = earlier.status_changes(capture);
        if changes.is_empty() {
            format!("{text}. No status has changed.")
        } else {
            format!("{text}. {}", changes.join(" "))
        }
    }
}

impl EarlierCapture {
    fn same_row(&self, check: &Check) -> Option<&EarlierCheck> {
        self.checks.iter().find(|earlier| earlier.id == check.id && earlier.unit == check.unit)
    }

    fn margin_change(&self, check: &Check) -> Option<f64> {
        let before = self.same_row(check)?.worst.as_ref()?.margin;
        let now = check.worst.as_ref()?.margin;
        Some(((now - before) * CHANGE_STEPS_PER_UNIT).round() / CHANGE_STEPS_PER_UNIT)
    }

    /// A sentence for each kind of change, the worst outcome first.
    fn status_changes(&self, capture: &CaptureReport) -> Vec<String> {
        let mut sentences = Vec::new();
        for now in Status::BY_CONCERN {
            for before in Status::BY_CONCERN {
                let was_so = |check: &&Check| self.same_row(check).is_some_and(|row| row.status == before);
                let ids: Vec<&String> =
                    capture.with_status(now).filter(was_so).map(|check| &check.id).collect();
                if before != now && !ids.is_empty() {
                    sentences.push(format!("{} went from {} to {}.", list(ids), before.word(), now.word()));
                }
            }
        }
        sentences
    }
}

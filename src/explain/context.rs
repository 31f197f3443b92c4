//! All that an explanation may draw on, and the search for a [`Cause`]: the one mistake behind many failures.
//!
//! A cause is tested by undoing it. A *trial* measures the capture's first frames again with a [`WiringChange`], and its
//! [`Outcome`] is compared with that of the wiring as it is.

use serde::Serialize;

use crate::bus::measures::{CLOCK_CYCLE, DATA_HOLD, DATA_SETUP};
use crate::bus::pins::{CLOCK, Class};
use crate::bus::{Measure, PictureSize};
use crate::measure::{DecodeScore, Extent, Findings, PulseLengths, Task, TimeResolution};
use crate::panel::{Panel, Row};
use crate::signal::bounds::Bounds;
use crate::signal::pins::{Pin, PinSet};
use crate::signal::time::Ticks;
use crate::signal::units::show_moment;
use crate::support::text::shell_word;
use crate::verdict::{AliasRule, Basis, CaptureFacts, RowResult, Status, Tally};

#[derive(Clone, Copy)]
pub(crate) struct CheckContext<'a> {
    pub panel: &'a Panel,
    pub task: &'a Task<'a>,
    pub findings: &'a Findings,
    pub results: &'a [RowResult<'a>],
    /// The channels that switch, but are wired to no pin.
    pub unused: &'a [String],
    pub protocol: &'a dyn Diagnosis,
}

impl<'a> CheckContext<'a> {
    pub fn facts(&self) -> CaptureFacts<'a> {
        CaptureFacts { panel: self.panel, task: self.task, findings: self.findings, rule: self.protocol }
    }

    /// The tally of the first row with this measure that has measurements.
    pub fn tally(&self, measure: Measure) -> Option<&Tally> {
        let results = self.results.iter().filter(|result| result.row.measure == measure);
        results.map(|result| &result.tally).find(|tally| tally.count > 0)
    }

    pub fn name(&self, pins: impl Into<PinSet>) -> String {
        self.panel.bus.pins.name(pins)
    }
}

/// What a protocol adds to the explanation of a check. `explain/` holds all that is true of any bus.
pub(crate) trait Diagnosis: AliasRule {
    /// The causes that a capture bears out, the most basic first.
    fn causes(&self, search: &CauseSearch) -> Vec<Cause>;

    /// The measures whose figures those causes need, whether or not a row limits them.
    fn watched_measures(&self) -> Vec<Measure>;

    /// What a capture must hold to show every row, as the object of "Capture".
    fn enough_to_capture(&self) -> &'static str;

    /// A sample period in nanoseconds that rules out an alias, though it is too long to resolve every legal pulse.
    fn period_without_alias(&self, panel: &Panel) -> Option<f64>;
}

/// Rows without limits for the figures that causes need, and that the panel's own rows do not give.
pub(crate) fn watched_rows(panel: &Panel, protocol: &dyn Diagnosis) -> Vec<Row> {
    let mut needed = vec![CLOCK_CYCLE, DATA_SETUP, DATA_HOLD];
    needed.extend(protocol.watched_measures());
    needed.dedup();
    needed.retain(|&measure| panel.rows_of(measure).next().is_none());
    needed.into_iter().map(Row::unlimited).collect()
}

pub(crate) struct CauseSearch<'a> {
    pub context: CheckContext<'a>,
    /// That of the whole capture, as it is wired.
    pub outcome: Outcome,
    /// The results that count towards the verdict.
    pub counted: Vec<&'a RowResult<'a>>,
    pub trials: &'a dyn Trials,
    /// Each connected pin's name, and its channel as `--map` takes it.
    pub channels: &'a [(String, String)],
    /// The first and the last time that was checked.
    pub start_ns: f64,
    pub end_ns: f64,
    /// The unit of time of a simulation's dump.
    pub tick_ns: Option<f64>,
}

impl<'a> CauseSearch<'a> {
    pub(crate) fn failing(&self) -> impl Iterator<Item = &'a RowResult<'a>> {
        self.counted.iter().copied().filter(|result| result.status == Status::Fail)
    }

    /// The results that fail, warn or are left open.
    pub(crate) fn troubled(&self) -> impl Iterator<Item = &'a RowResult<'a>> {
        self.counted.iter().copied().filter(|result| result.status.needs_attention())
    }

    pub(crate) fn is_on(&self, row: &Row, pins: impl Into<PinSet>) -> bool {
        self.context.panel.bus.pins_of(row.measure).meets(pins)
    }

    /// The clock and the control lines that have a channel.
    pub(crate) fn timing_pins(&self) -> PinSet {
        self.context.panel.bus.pins.of_class(Class::Timing) & self.context.task.probed
    }

    pub(crate) fn ns(&self, ticks: Ticks) -> f64 {
        self.context.task.resolution.timebase.ns(ticks)
    }

    pub(crate) fn may_miss_clocks(&self) -> bool {
        self.context.facts().clock().could_hide_a_clock
    }

    /// "VSYNC stays high".
    pub(crate) fn silence(&self, pin: Pin) -> String {
        let context = self.context;
        let seen = &context.findings.pins;
        let is_high = seen.last_high.contains(pin) != context.panel.bus.pins.inverted().contains(pin);
        let stays = format!("{} stays {}", context.name(pin), if is_high { "high" } else { "low" });
        match seen.last_edges[pin] {
            Some(edge) => format!("{stays} from {} on", show_moment(self.ns(edge))),
            None => stays,
        }
    }

    /// A cause on these pins, of the troubled rows that `follows` picks.
    pub(crate) fn cause(
        &self,
        id: &'static str,
        pins: impl Into<PinSet>,
        text: String,
        follows: impl Fn(&RowResult) -> bool,
    ) -> Cause {
        let mut cause = Cause::new(id, text);
        cause.pins = self.context.panel.bus.pins.names(pins);
        cause.checks =
            self.troubled().filter(|result| follows(result)).map(|result| result.row.id.clone()).collect();
        cause
    }

    /// The flag that gives a pin the channel of `source`.
    pub(crate) fn map_flag(&self, pin: Pin, source: Pin, inverts: bool) -> String {
        let source = self.context.name(source);
        let channel =
            self.channels.iter().find(|(name, _)| *name == source).map_or("", |(_, channel)| channel);
        let channel = match channel.strip_prefix('!') {
            _ if !inverts => channel.to_owned(),
            Some(upright) => upright.to_owned(),
            None => format!("!{channel}"),
        };
        format!("--map {}", shell_word(&format!("{}={channel}", self.context.name(pin))))
    }
}

/// One mistake that the capture bears out, such as two crossed wires. It changes no status.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Cause {
    /// Its kind, such as `swapped` or `stride`.
    pub id: &'static str,
    /// The pins concerned, by the spec's names.
    pub pins: Vec<String>,
    /// What was seen, and what to change.
    pub text: String,
    /// The ids of the checks that follow from it.
    pub checks: Vec<String>,
    /// How far a shifted picture has moved to the right, in pixels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dx: Option<i64>,
    /// How far it has moved down.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dy: Option<i64>,
    /// For a wrong stride, how many more pixels each row skips than it shows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pixels: Option<i64>,
    /// The frame in which a picture slips, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frame: Option<u64>,
    /// The row in which it does, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub row: Option<u64>,
}

impl Cause {
    pub(crate) fn new(id: &'static str, text: String) -> Self {
        let (pins, checks) = (Vec::new(), Vec::new());
        Self { id, pins, text, checks, dx: None, dy: None, pixels: None, frame: None, row: None }
    }
}

/// What the causes keep of a pass, be it the check itself or a trial.
#[derive(Clone)]
pub(crate) struct Outcome {
    statuses: Vec<(String, Status)>,
    figures: Vec<MeasureSummary>,
    pub(crate) clock: PulseLengths,
    pub(crate) score: DecodeScore,
}

/// The values of one measure.
#[derive(Clone, Copy)]
pub(crate) struct MeasureSummary {
    pub measure: Measure,
    pub count: u64,
    pub values: Bounds,
    pub mean: f64,
    /// Whether they were seen whole, on pins that the samples resolve.
    pub is_sure: bool,
}

impl MeasureSummary {
    fn of(result: &RowResult, resolution: TimeResolution) -> Option<Self> {
        let measure = result.row.measure;
        let is_cut = result.worst().is_some_and(|worst| worst.measurement.extent == Extent::Cut);
        Some(Self {
            measure,
            count: result.tally.count,
            values: result.tally.values?,
            mean: result.tally.mean(measure.unit, resolution)?,
            is_sure: matches!(result.basis, Basis::Measurements) && !result.is_derived && !is_cut,
        })
    }
}

impl Outcome {
    pub fn new(
        results: &[RowResult],
        watched: &[RowResult],
        findings: &Findings,
        resolution: TimeResolution,
    ) -> Self {
        Self {
            statuses: results.iter().map(|result| (result.row.id.clone(), result.status)).collect(),
            figures: results
                .iter()
                .chain(watched)
                .filter_map(|result| MeasureSummary::of(result, resolution))
                .collect(),
            clock: findings.pins.pulses[CLOCK],
            score: findings.remarks.score,
        }
    }

    pub(crate) fn status(&self, row: &Row) -> Option<Status> {
        self.statuses.iter().find(|(id, _)| *id == row.id).map(|&(_, status)| status)
    }

    pub(crate) fn figure(&self, measure: Measure) -> Option<MeasureSummary> {
        self.figures.iter().copied().find(|figure| figure.measure == measure)
    }

    pub fn failures(&self) -> usize {
        self.statuses.iter().filter(|(_, status)| *status == Status::Fail).count()
    }

    pub(crate) fn passes(&self) -> usize {
        self.statuses.iter().filter(|(_, status)| matches!(status, Status::Pass | Status::Warn)).count()
    }

    /// How many intervals are always negative, as where a sync is active throughout the picture.
    pub(crate) fn overlaps(&self) -> usize {
        self.figures.iter().filter(|figure| figure.values.high < 0.0).count()
    }

    /// Whether a row comes out better here than it did `before`.
    pub(crate) fn cures(&self, row: &Row, before: &Self) -> bool {
        let gravity = |outcome: &Self| match outcome.status(row) {
            Some(Status::Fail) => 3,
            Some(Status::Inconclusive) => 2,
            Some(Status::Warn) => 1,
            _ => 0,
        };
        gravity(self) < gravity(before)
    }
}

#[cfg(test)]
impl Outcome {
    /// The same with a measure that was seen whole so many times.
    pub(crate) fn with(mut self, measure: Measure, low: f64, high: f64, count: u64) -> Self {
        let values = Bounds::between(low, high);
        self.figures.push(MeasureSummary { measure, count, values, mean: values.middle(), is_sure: true });
        self
    }
}

/// What a trial does to the wires.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct WiringChange {
    pub moves: Vec<Move>,
    /// The pins that are inverted, after the moves.
    pub inverted: PinSet,
}

/// One pin gets the signal that another has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Move {
    pub from: Pin,
    pub to: Pin,
}

impl WiringChange {
    pub(crate) fn crosses_pins(&self) -> bool {
        !self.moves.is_empty()
    }

    /// The pin whose signal this one gets.
    pub fn source(&self, pin: Pin) -> Pin {
        self.moves.iter().find(|moved| moved.to == pin).map_or(pin, |moved| moved.from)
    }

    pub(crate) fn toggling(&self, pin: Pin) -> Self {
        Self { moves: self.moves.clone(), inverted: self.inverted ^ pin }
    }
}

pub(crate) trait Trials {
    /// None where the capture cannot be read again.
    fn outcome(&self, change: &WiringChange) -> Option<Outcome>;

    /// The ids of the built-in panels of this size, of whose rows none fails.
    fn fitting_panels(&self, change: &WiringChange, extents: PictureSize) -> Vec<String>;
}

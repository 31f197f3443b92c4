//! What the causes keep of a pass, be it the check itself or a trial.

use crate::bus::pins::CLOCK;
use crate::bus::{Measure, PictureSize};
use crate::measure::{DecodeScore, Extent, Findings, PulseLengths, TimeResolution};
use crate::panel::Row;
use crate::signal::bounds::Bounds;
use crate::signal::pins::{Pin, PinSet};
use crate::verdict::{Basis, RowResult, Status};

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

//! What the causes keep of a pass, be it the check itself or a trial.

use crate::bus::Measure;
use crate::bus::measures::{CLOCK_CYCLE, DATA_HOLD, DATA_SETUP, LINE_CLOCKS};
use crate::bus::pins::CLOCK;
use crate::measure::{DecodeScore, Extent, Findings, PulseLengths, TimeResolution};
use crate::panel::{Panel, Row};
use crate::signal::bounds::Bounds;
use crate::verdict::{Basis, RowResult, Status};

/// Rows without limits for the figures that causes need, and that the panel's own rows do not give.
pub(crate) fn watched_rows(panel: &Panel) -> Vec<Row> {
    let mut needed = vec![CLOCK_CYCLE, DATA_SETUP, DATA_HOLD];
    if let Some(size) = panel.bus.size_measures {
        needed.extend([LINE_CLOCKS, size.row_clocks, size.rows]);
    }
    needed.dedup();
    needed.retain(|&measure| panel.rows_of(measure).next().is_none());
    needed.into_iter().map(Row::unlimited).collect()
}

#[derive(Clone)]
pub(crate) struct Outcome {
    statuses: Vec<(String, Status)>,
    figures: Vec<MeasureSummary>,
    pub(super) clock: PulseLengths,
    pub(super) score: DecodeScore,
}

/// The values of one measure.
#[derive(Clone, Copy)]
pub(super) struct MeasureSummary {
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

    pub(super) fn status(&self, row: &Row) -> Option<Status> {
        self.statuses.iter().find(|(id, _)| *id == row.id).map(|&(_, status)| status)
    }

    pub(super) fn figure(&self, measure: Measure) -> Option<MeasureSummary> {
        self.figures.iter().copied().find(|figure| figure.measure == measure)
    }

    pub fn failures(&self) -> usize {
        self.statuses.iter().filter(|(_, status)| *status == Status::Fail).count()
    }

    pub(super) fn passes(&self) -> usize {
        self.statuses.iter().filter(|(_, status)| matches!(status, Status::Pass | Status::Warn)).count()
    }

    /// How many intervals are always negative, as where a sync is active throughout the picture.
    pub(super) fn overlaps(&self) -> usize {
        self.figures.iter().filter(|figure| figure.values.high < 0.0).count()
    }

    /// Whether a row comes out better here than it did `before`.
    pub(super) fn cures(&self, row: &Row, before: &Self) -> bool {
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
    pub(super) fn with(mut self, measure: Measure, low: f64, high: f64, count: u64) -> Self {
        let values = Bounds::between(low, high);
        self.figures.push(MeasureSummary { measure, count, values, mean: values.middle(), is_sure: true });
        self
    }
}

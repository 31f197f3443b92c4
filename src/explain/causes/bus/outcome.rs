//! What the causes keep of a pass, be it the check itself or a trial.

use crate::bus::Measure;
use crate::bus::measures::{CLOCK_CYCLE, DATA_HOLD, DATA_SETUP, LINE_CLOCKS};
use crate::bus::pins::CLOCK;
use crate::measure::{Extent, Findings, Gauge, Pulses, Sense};
use crate::panel::{Panel, Row};
use crate::signal::bounds::Bounds;
use crate::verdict::{Basis, Ruling, Status};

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
    figures: Vec<Figure>,
    pub(super) clock: Pulses,
    pub(super) sense: Sense,
}

/// The values of one measure.
#[derive(Clone, Copy)]
pub(super) struct Figure {
    pub measure: Measure,
    pub count: u64,
    pub values: Bounds,
    pub mean: f64,
    /// Whether they were seen whole, on pins that the samples resolve.
    pub is_sure: bool,
}

impl Figure {
    fn of(ruling: &Ruling, gauge: Gauge) -> Option<Self> {
        let measure = ruling.row.measure;
        let is_cut = ruling.worst().is_some_and(|worst| worst.measurement.extent == Extent::Cut);
        Some(Self {
            measure,
            count: ruling.tally.count,
            values: ruling.tally.values?,
            mean: ruling.tally.mean(measure.unit, gauge)?,
            is_sure: matches!(ruling.basis, Basis::Measurements) && !ruling.is_derived && !is_cut,
        })
    }
}

impl Outcome {
    pub fn new(rulings: &[Ruling], watched: &[Ruling], findings: &Findings, gauge: Gauge) -> Self {
        Self {
            statuses: rulings.iter().map(|ruling| (ruling.row.id.clone(), ruling.status)).collect(),
            figures: rulings.iter().chain(watched).filter_map(|ruling| Figure::of(ruling, gauge)).collect(),
            clock: findings.pins.pulses[CLOCK],
            sense: findings.remarks.sense,
        }
    }

    pub(super) fn status(&self, row: &Row) -> Option<Status> {
        self.statuses.iter().find(|(id, _)| *id == row.id).map(|&(_, status)| status)
    }

    pub(super) fn figure(&self, measure: Measure) -> Option<Figure> {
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
        self.figures.push(Figure { measure, count, values, mean: values.middle(), is_sure: true });
        self
    }
}

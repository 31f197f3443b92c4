//! A change of the wiring that has been tried.

use crate::bus::pins::{FRAME, LINE};
use crate::explain::context::CauseSearch;
use crate::explain::trials::{Outcome, WiringChange};
use crate::panel::Row;
use crate::verdict::RowResult;

/// The change that mends the bus, which is empty where none does.
pub(crate) struct Rewiring {
    pub change: WiringChange,
    /// How the bus comes out with it, and without it.
    pub outcome: Outcome,
    pub before: Outcome,
}

impl Rewiring {
    /// `before` is the outcome of a trial without the change.
    pub fn tried(search: &CauseSearch, change: WiringChange, before: &Outcome) -> Option<Self> {
        Some(Self { outcome: search.trials.outcome(&change)?, change, before: before.clone() })
    }

    pub fn cures(&self, row: &Row) -> bool {
        self.outcome.cures(row, &self.before)
    }

    /// Whether a row fails either way, but had its figures from a sync that was upside down.
    pub fn corrects(&self, row: &Row) -> bool {
        let values = |outcome: &Outcome| outcome.figure(row.measure).map(|figure| figure.values);
        self.lifts_overlap() && !self.cures(row) && values(&self.outcome) != values(&self.before)
    }

    /// A sync that covers the picture is upside down, even if its length and place are wrong too.
    pub fn lifts_overlap(&self) -> bool {
        !self.change.crosses_pins()
            && self.change.inverted.meets(LINE | FRAME)
            && self.outcome.overlaps() < self.before.overlaps()
            && self.outcome.failures() <= self.before.failures()
    }
}

pub(crate) fn fails_throughout(result: &RowResult) -> bool {
    2 * result.tally.violations > result.tally.count
}

//! All that an explanation may draw on.

use crate::bus::Measure;
use crate::measure::{Findings, Task};
use crate::panel::Panel;
use crate::signal::pins::PinSet;
use crate::verdict::{RowResult, Tally};

#[derive(Clone, Copy)]
pub(crate) struct CheckContext<'a> {
    pub panel: &'a Panel,
    pub task: &'a Task<'a>,
    pub findings: &'a Findings,
    pub results: &'a [RowResult<'a>],
    /// The channels that switch, but are wired to no pin.
    pub unused: &'a [String],
}

impl CheckContext<'_> {
    /// The tally of the first row with this measure that has measurements.
    pub fn tally(&self, measure: Measure) -> Option<&Tally> {
        let results = self.results.iter().filter(|result| result.row.measure == measure);
        results.map(|result| &result.tally).find(|tally| tally.count > 0)
    }

    pub fn name(&self, pins: impl Into<PinSet>) -> String {
        self.panel.bus.pins.name(pins)
    }
}

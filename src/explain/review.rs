//! All that an explanation may draw on.

use crate::bus::Measure;
use crate::measure::{Findings, Task};
use crate::panel::Panel;
use crate::signal::pins::PinSet;
use crate::verdict::{Ruling, Tally};

#[derive(Clone, Copy)]
pub(crate) struct Review<'a> {
    pub panel: &'a Panel,
    pub task: &'a Task<'a>,
    pub findings: &'a Findings,
    pub rulings: &'a [Ruling<'a>],
    /// The channels that switch, but are wired to no pin.
    pub unused: &'a [String],
}

impl Review<'_> {
    /// The tally of the first row with this measure that has measurements.
    pub fn tally(&self, measure: Measure) -> Option<&Tally> {
        let rulings = self.rulings.iter().filter(|ruling| ruling.row.measure == measure);
        rulings.map(|ruling| &ruling.tally).find(|tally| tally.count > 0)
    }

    pub fn name(&self, pins: impl Into<PinSet>) -> String {
        self.panel.bus.pins.name(pins)
    }
}

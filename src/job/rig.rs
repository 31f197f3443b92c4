//! A capture that is wired to a panel, ready to be measured.

use super::source::Source;
use crate::bus::pins::{CLOCK, SHORTER_PHASE};
use crate::capture::Selection;
use crate::measure::{Gauge, Steady, Task, VoltagePin};
use crate::panel::Panel;
use crate::signal::pins::Pin;
use crate::wiring::Wiring;

pub(super) struct Rig<'a> {
    pub panel: &'a Panel,
    pub source: &'a Source,
    pub wiring: &'a Wiring<'a>,
    pub selection: Selection,
    /// The pin of each of the selection's lanes.
    lanes: Vec<Pin>,
}

impl<'a> Rig<'a> {
    pub fn new(panel: &'a Panel, source: &'a Source, wiring: &'a Wiring<'a>) -> Self {
        let (selection, lanes) = wiring.selection();
        Self { panel, source, wiring, selection, lanes }
    }

    /// The task of measuring it, and keeping neither frames nor traces.
    pub fn task(&self, gauge: Gauge) -> Task<'a> {
        let panel = self.panel;
        Task {
            bus: &panel.bus,
            gauge,
            captured: self.wiring.captured(),
            probed: self.wiring.probed(),
            inverted: self.selection.inverted,
            voltages: self.lanes.iter().map(|&pin| self.voltage(pin)).collect(),
            holds_values: self.source.capture.header.holds_values,
            pulse_ns: panel.shortest_pulse(CLOCK).max(SHORTER_PHASE * panel.shortest_cycle()),
            keeps_frames: false,
            keeps_traces: false,
            commands: None,
            presumes_turned: false,
        }
    }

    fn voltage(&self, pin: Pin) -> VoltagePin {
        let (low, high) = self.panel.thresholds(pin);
        let supply = self.panel.supply();
        VoltagePin {
            pin,
            low,
            high,
            supply: supply.level(),
            rail: self.panel.upper_rail(),
            is_supply_probed: supply.probed.is_some(),
            steady: self.steady(pin).unwrap_or_default(),
        }
    }

    fn steady(&self, pin: Pin) -> Option<Steady> {
        let panel = self.panel;
        let sampling = panel.bus.samplings.iter().find(|sampling| sampling.pins.contains(pin))?;
        Some(Steady { before_ns: panel.least(sampling.setup), after_ns: panel.least(sampling.hold) })
    }
}

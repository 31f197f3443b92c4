//! A capture that is wired to a panel, ready to be measured.

use super::source::OpenCapture;
use crate::bus::pins::{CLOCK, SHORTER_PHASE};
use crate::capture::Selection;
use crate::measure::{SetupHoldLimits, Task, TimeResolution, VoltagePin};
use crate::panel::{Panel, Row};
use crate::signal::pins::Pin;
use crate::signal::swing::Swing;
use crate::support::error::Result;
use crate::wiring::Wiring;

pub(super) struct WiredCapture<'a> {
    pub panel: &'a Panel,
    pub source: &'a OpenCapture,
    pub wiring: &'a Wiring<'a>,
    pub selection: Selection,
    /// One for each of the selection's lanes.
    voltages: Vec<VoltagePin>,
}

impl<'a> WiredCapture<'a> {
    pub fn new(panel: &'a Panel, source: &'a OpenCapture, wiring: &'a Wiring<'a>) -> Result<Self> {
        let (selection, lanes) = wiring.selection();
        let mut wired = Self { panel, source, wiring, selection, voltages: Vec::new() };
        wired.voltages = lanes.iter().map(|&pin| wired.voltage(pin)).collect::<Result<_>>()?;
        Ok(wired)
    }

    /// The task of measuring it, and keeping neither frames nor traces.
    pub fn task(&self, resolution: TimeResolution) -> Task<'a> {
        let panel = self.panel;
        Task {
            bus: &panel.bus,
            resolution,
            captured: self.wiring.captured(),
            probed: self.wiring.probed(),
            inverted: self.selection.inverted,
            voltages: self.voltages.clone(),
            holds_values: self.source.capture.header.holds_values,
            pulse_ns: panel.shortest_pulse(CLOCK).max(SHORTER_PHASE * panel.shortest_cycle()),
            keeps_frames: false,
            keeps_traces: false,
            listing: None,
            expected_size: None,
        }
    }

    fn voltage(&self, pin: Pin) -> Result<VoltagePin> {
        let (low, high) = self.panel.thresholds(pin);
        let supply = self.panel.supply();
        Ok(VoltagePin {
            pin,
            rated: self.panel.rated_voltage(pin),
            swing: self.swing(pin)?,
            low,
            high,
            supply: supply.level(),
            rail: self.panel.upper_rail(),
            is_supply_probed: supply.probed.is_some(),
            steady: self.steady(pin).unwrap_or_default(),
        })
    }

    /// It takes a pass of its own, so it is found only for a pin whose edges a row times by it.
    fn swing(&self, pin: Pin) -> Result<Option<Swing>> {
        let is_needed = |row: &Row| {
            row.measure.swing_points.is_some() && self.panel.bus.pins_of(row.measure).contains(pin)
        };
        match self.wiring.channel(pin) {
            Some(channel) if self.panel.rows().iter().any(is_needed) => self.source.swing(channel),
            _ => Ok(None),
        }
    }

    fn steady(&self, pin: Pin) -> Option<SetupHoldLimits> {
        let panel = self.panel;
        let sampling = panel.bus.link.samplings.iter().find(|sampling| sampling.pins.contains(pin))?;
        Some(SetupHoldLimits { before_ns: panel.least(sampling.setup), after_ns: panel.least(sampling.hold) })
    }
}

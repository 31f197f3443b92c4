//! A capture whose channels are wired to the pins of a bus. Every pass of `check`, `describe` and a trial starts here.

use std::sync::Arc;

use super::source::OpenCapture;
use crate::bus::Bus;
use crate::bus::pins::{CLOCK, SHORTER_PHASE};
use crate::buses::kind_of;
use crate::capture::{PassSettings, Selection};
use crate::measure::{Frame, Measured, Observer, SteadyTimes, Task, TimeResolution, VoltagePin, measure};
use crate::panel::{Panel, Row};
use crate::signal::pins::Pin;
use crate::support::error::Result;
use crate::wiring::Wiring;

/// Where no datasheet gives thresholds, a voltage is low and high at these shares of its swing, as for a CMOS input.
const LOW_SHARE: f64 = 0.3;
const HIGH_SHARE: f64 = 0.7;

pub(super) struct WiredCapture<'a> {
    pub bus: &'a Bus,
    pub source: &'a OpenCapture,
    pub wiring: &'a Wiring<'a>,
    pub selection: Selection,
    /// One for each of the selection's lanes.
    voltages: Vec<VoltagePin>,
    pulse_ns: f64,
}

impl<'a> WiredCapture<'a> {
    /// Its voltages are read by the panel's thresholds.
    pub fn to_panel(panel: &'a Panel, source: &'a OpenCapture, wiring: &'a Wiring<'a>) -> Result<Self> {
        let (selection, lanes) = wiring.selection();
        let voltages =
            lanes.iter().map(|&pin| by_datasheet(pin, panel, source, wiring)).collect::<Result<_>>()?;
        let pulse_ns = panel.shortest_pulse(CLOCK).max(SHORTER_PHASE * panel.shortest_cycle());
        Ok(Self { bus: &panel.bus, source, wiring, selection, voltages, pulse_ns })
    }

    /// Its voltages are read by shares of the widest swing among them.
    pub fn without_spec(bus: &'a Bus, source: &'a OpenCapture, wiring: &'a Wiring<'a>) -> Result<Self> {
        let (selection, lanes) = wiring.selection();
        Ok(Self {
            bus,
            source,
            wiring,
            selection,
            voltages: by_swing(&lanes, source, wiring)?,
            pulse_ns: 0.0,
        })
    }

    /// The task of measuring it, and keeping neither frames nor traces.
    pub fn task(&self, resolution: TimeResolution) -> Task<'a> {
        Task {
            captured: self.wiring.captured(),
            assumed: self.wiring.assumed,
            inverted: self.selection.inverted,
            voltages: self.voltages.clone(),
            holds_values: self.source.capture.header.holds_values,
            pulse_ns: self.pulse_ns,
            ..Task::new(self.bus, resolution, self.wiring.probed())
        }
    }

    /// Makes one pass, with the decoder of its bus.
    pub fn measure<O: Observer>(
        &self,
        task: &Task,
        pass: &PassSettings,
        observer: &O,
        on_frame: impl Fn(&Arc<Frame>) -> Result<()> + Sync,
    ) -> Result<Measured<O>> {
        let decoder = (kind_of(self.bus).decoder)(self.bus);
        measure(&self.source.capture, &self.selection, pass, task, decoder, observer, on_frame)
    }
}

fn by_datasheet(pin: Pin, panel: &Panel, source: &OpenCapture, wiring: &Wiring) -> Result<VoltagePin> {
    // Finding a swing takes a pass of its own, so that is done only for a pin whose edges a row times by it.
    let needs_swing =
        |row: &Row| row.measure.swing_points.is_some() && panel.bus.pins_of(row.measure).contains(pin);
    let swing = match wiring.channel(pin) {
        Some(channel) if panel.rows().iter().any(needs_swing) => source.swing(channel)?,
        _ => None,
    };
    let steady = panel.bus.link.sampling_of(pin).map(|sampling| SteadyTimes {
        before_ns: panel.least(sampling.setup),
        after_ns: panel.least(sampling.hold),
    });

    let supply = panel.supply();
    Ok(VoltagePin {
        rated: panel.rated_voltage(pin),
        swing,

        rail: panel.upper_rail(),
        is_supply_probed: supply.probed.is_some(),
        steady: steady.unwrap_or_default(),
        ..VoltagePin::new(pin, panel.thresholds(pin), supply.level())
    })
}

fn by_swing(lanes: &[Pin], source: &OpenCapture, wiring: &Wiring) -> Result<Vec<VoltagePin>> {
    if lanes.is_empty() {
        return Ok(Vec::new());
    }
    let channels: Vec<_> = lanes.iter().filter_map(|&pin| wiring.channel(pin)).collect();
    let activities = source.survey(&channels)?;
    let swings = activities.iter().filter_map(|activity| activity.swing);
    let widest = swings.max_by(|one, other| one.size().total_cmp(&other.size()));
    let level = |share: f64| widest.map_or(0.0, |swing| swing.low + share * swing.size());
    let voltage = |&pin: &Pin| VoltagePin::new(pin, (level(LOW_SHARE), level(HIGH_SHARE)), level(1.0));
    Ok(lanes.iter().map(voltage).collect())
}

//! An 8080 bus's timing measures, and the bus that has them.

use std::sync::Arc;

use super::pins::READ;
use crate::bus::measures::{
    CLOCK_DUTY, CLOCK_FREQUENCY, FALL_TIME, LAUNCH_CYCLE, PICTURE, RISE_TIME, common_bindings,
};
use crate::bus::pins::{CLOCK, Pins};
use crate::bus::{
    Bus, Field, Framing, Link, Measure, MeasureBinding, Packing, Sampling, SupplyMeasures, Trigger,
};
use crate::protocols::dcs;
use crate::protocols::dcs::Chip;
use crate::protocols::dcs::pins::{COMMAND, HIGH_BYTE, RESET, SELECT};
use crate::signal::pins::PinSet;
use crate::signal::units::Unit::Nanoseconds;

pub(super) const NAME: &str = "8080";

pub(super) const COMMAND_SETUP: Measure = Measure::new("command_setup", Nanoseconds);
pub(super) const COMMAND_HOLD: Measure = Measure::between_neighbours("command_hold", Nanoseconds);
pub(super) const SELECT_SETUP: Measure = Measure::between_neighbours("select_setup", Nanoseconds);
pub(super) const SELECT_HOLD: Measure = Measure::new("select_hold", Nanoseconds);
pub(super) const SELECT_WAIT: Measure = Measure::between_neighbours("select_wait", Nanoseconds).unordered();

pub(super) const COMMAND_SAMPLING: Sampling = Sampling {
    is_set_up_to_launch: true,
    ..Sampling::new(COMMAND.alone(), CLOCK, COMMAND_SETUP, COMMAND_HOLD)
};
pub(super) const SELECT_SAMPLING: Sampling = Sampling::new(SELECT.alone(), CLOCK, SELECT_SETUP, SELECT_HOLD);

/// A strobe is no write while the panel is not selected, is being read, or is in reset.
pub(super) const GATE: PinSet = PinSet::of(&[SELECT, READ, RESET]);

pub(super) fn bus(width: usize, height: usize, mut pins: Pins) -> Bus {
    pins.spare_data = pins.data() & HIGH_BYTE;
    Bus {
        kind: NAME,
        summary: "8080 bus".to_owned(),
        width,
        height,
        // One pixel of the panel's memory.
        packing: Packing {
            scans: vec![[12, 6, 0].map(|shift| Field { shift, bits: 6 }).to_vec()],
            dots_per_pixel: 3,
        },

        supplies: &[SupplyMeasures::LOGIC],
        link: Link {
            samplings: vec![Sampling::DATA, COMMAND_SAMPLING, SELECT_SAMPLING],
            gate: GATE,
            framing: Framing::Words,
        },
        may_rest: PinSet::NONE,
        own_settings: Arc::new(Chip::default()),
        bindings: bindings(&pins),
        reference: None,
        pins,
    }
}

pub(super) fn bindings(pins: &Pins) -> Vec<MeasureBinding> {
    let mut bindings = common_bindings(pins);
    // A strobe rests between writes, so it has neither.
    bindings.retain(|binding| ![CLOCK_FREQUENCY, CLOCK_DUTY].contains(&binding.measure));
    // A reset may come from a resistor and a capacitor.
    let quick_pins = pins.inputs() - RESET;
    bindings.extend([
        LAUNCH_CYCLE.on(CLOCK),
        COMMAND_SETUP.on(CLOCK | COMMAND),
        COMMAND_HOLD.on(CLOCK | COMMAND),
        SELECT_SETUP.on(CLOCK | SELECT),
        SELECT_HOLD.on(CLOCK | SELECT),
        SELECT_WAIT.on(CLOCK | SELECT).with_edges(Trigger::rise(SELECT), Trigger::rise(CLOCK)),
        RISE_TIME.on(PinSet::NONE).and_any_of(quick_pins),
        FALL_TIME.on(PinSet::NONE).and_any_of(quick_pins),
        PICTURE.on(CLOCK | COMMAND).and_any_of(pins.data()),
    ]);
    bindings.extend(dcs::bindings());
    bindings
}

//! What an STN's spec file says.

use std::ops::RangeInclusive;

use super::bus::{
    CONTRAST, DOTS, FRAME_HOLD, FRAME_SETUP, LOAD_HIGH, LOAD_LOW, LOWER_DOTS, NAME, ROLES, bindings, bus,
};
use crate::bus::pins::{CLOCK, DISPLAY, FRAME, LINE, Pins};
use crate::bus::{Bus, Field};
use crate::panel::{CommonKeys, Panel, SpecSyntax};
use crate::signal::pins::{Pin, PinSet};
use crate::support::document::{TomlTable, Value};
use crate::support::error::Result;
use crate::support::mistakes::Mistakes;

pub(super) const SYNTAX: SpecSyntax = SpecSyntax {
    name: NAME,
    keys: &["colour", "lit", "grey_bits"],
    roles: ROLES,
    groups: &[DOTS, LOWER_DOTS],
    usual_pins,
    required_pins: |_| &["clock", "load", "frame", "data"],
    inseparable_pins: PinSet::NONE,
    group_bits,
    bindings,
    bus: read_bus,
    shortest_pulse,
};

/// The lowest drive voltage of the KCG047 at 25 °C. The contrast voltage counts as on near it.
const USUAL_CONTRAST_VOLTS: f64 = 1.3;

/// Those of Kyocera's KCG047.
fn usual_pins() -> Pins {
    let mut pins = Pins::usual(ROLES, &["CP", "LOAD", "FRM", "DISP", "VDD", "VCONT"]);
    pins.set_aliases(CLOCK, "CL2 XCK CP2 XSCL FPSHIFT");
    pins.set_aliases(LINE, "CL1 LP CP1 FPLINE");
    pins.set_aliases(FRAME, "FLM YD FPFRAME");
    pins.set_aliases(DISPLAY, "DISPOFF LCDPWR");
    for contrast in pins.controls.iter_mut().filter(|control| control.pin() == CONTRAST) {
        contrast.level = Some(USUAL_CONTRAST_VOLTS);
    }
    pins.add_group(&DOTS, "D", 8);
    pins.groups[0].aliases = vec!["FPDAT".to_owned(), "DB".to_owned()];
    pins
}

/// The lower half of a dual-scan panel has as many data pins as the upper.
fn group_bits(earlier: &Pins) -> RangeInclusive<usize> {
    match earlier.groups.first() {
        Some(upper) => upper.bits as usize..=upper.bits as usize,
        None => 1..=8,
    }
}

fn read_bus(
    root: &TomlTable,
    CommonKeys { width, height, mut pins }: CommonKeys,
    mistakes: &mut Mistakes,
) -> Bus {
    let is_colour = mistakes.note(root.require("colour", "true").and_then(|value| value.boolean()));
    if !height.is_multiple_of(pins.groups.len()) {
        let place = root.get("height").map_or(root.place.clone(), |value| value.place);
        let help = "Give the height of both halves together.";
        mistakes.add(place.mistake("a dual-scan panel needs an even height", help));
    }
    let lit = root.optional("lit", |level| level.choice("levels", &[("high", false), ("low", true)]));
    pins.is_lit_low = mistakes.note(lit).flatten().unwrap_or(false);
    let grey_bits = mistakes.note(root.optional("grey_bits", |bits| grey_bits(bits, &pins))).flatten();
    let mut bus = bus(width, height, pins, is_colour.unwrap_or(true));
    if let Some(bits) = grey_bits.filter(|&bits| bits > 1) {
        bus.packing.scans = bus.pins.groups.iter().map(|group| Field::split(group, bits)).collect();
        bus.summary += &format!(", {} levels", 1 << bits);
    }
    bus
}

/// One clock carries whole dots.
fn grey_bits(value: &Value, pins: &Pins) -> Result<u32> {
    let bits = value.integer(1..=8)? as u32;
    if let Some(group) = pins.groups.iter().find(|group| !group.bits.is_multiple_of(bits)) {
        let message = format_args!("{} data pins cannot carry dots of {bits} bits", group.bits);
        return Err(value.place.mistake(message, "Make the `bits` of `data` a multiple of `grey_bits`."));
    }
    Ok(bits)
}

fn shortest_pulse(panel: &Panel, pin: Pin) -> f64 {
    match pin {
        LINE => panel.least(LOAD_HIGH).min(panel.least(LOAD_LOW)),
        FRAME => panel.least(FRAME_SETUP) + panel.least(FRAME_HOLD),
        _ => 0.0,
    }
}

//! What a TFT's spec file says.

use super::bus::{
    COLOURS, ENABLE, FixedPlace, H_ACTIVE, HSYNC_HOLD, HSYNC_SETUP, HSYNC_WIDTH, NAME, ROLES, VSYNC_WIDTH,
    bindings, bus,
};
use crate::bus::Bus;
use crate::bus::pins::{FRAME, LINE, Pins};
use crate::panel::{CommonKeys, MAX_SIDE, Panel, SpecSyntax};
use crate::signal::pins::{Pin, PinSet};
use crate::support::document::TomlTable;
use crate::support::error::Result;
use crate::support::mistakes::Mistakes;

pub(super) const SYNTAX: SpecSyntax = SpecSyntax {
    name: NAME,
    keys: &["first_line", "first_clock", "clocks_from"],
    roles: ROLES,
    groups: COLOURS,
    usual_pins,
    required_pins,
    inseparable_pins: PinSet::of(&[LINE, FRAME]),
    group_bits: |_| 1..=8,
    bindings,
    bus: read_bus,
    shortest_pulse,
};

fn usual_pins() -> Pins {
    let mut pins = Pins::usual(ROLES, &["DCLK", "HSYNC", "VSYNC", "DE"]);
    for (role, name) in COLOURS.iter().zip(["R", "G", "B"]) {
        pins.add_group(role, name, 8);
    }
    pins
}

fn required_pins(pins: &Pins) -> &'static [&'static str] {
    if pins.has(LINE) || pins.has(FRAME) {
        &["clock", "hsync", "vsync", "red", "green", "blue"]
    } else {
        &["clock", "enable", "red", "green", "blue"]
    }
}

fn read_bus(
    root: &TomlTable,
    CommonKeys { width, height, pins }: CommonKeys,
    mistakes: &mut Mistakes,
) -> Bus {
    let line = mistakes.note(position(root, &pins, "first_line", "7")).flatten();
    let clock = mistakes.note(position(root, &pins, "first_clock", "52")).flatten();
    if clock.is_some() {
        mistakes.note(root.require("first_line", "7"));
    }
    let is_from_sync_start = mistakes.note(is_from_sync_start(root)).unwrap_or(false);
    bus(width, height, pins, FixedPlace { line, clock, is_from_sync_start })
}

fn is_from_sync_start(root: &TomlTable) -> Result<bool> {
    let Some(origin) = root.get("clocks_from") else { return Ok(false) };
    root.require("first_clock", "46")?;
    origin.choice("edges", &[("hsync_start", true), ("hsync_end", false)])
}

/// One figure of the picture's fixed place, which a bus without DE must have.
fn position(root: &TomlTable, pins: &Pins, key: &str, example: &str) -> Result<Option<usize>> {
    if !pins.has(ENABLE) {
        root.require(key, example)?;
    }
    let Some(value) = root.get(key) else { return Ok(None) };
    if !pins.has(LINE) {
        return Err(value.key_place.mistake(
            format_args!("`{key}` counts from the syncs, which this bus does not have"),
            "Remove it, or add the `hsync` and `vsync` pins.",
        ));
    }
    value.integer(0..=MAX_SIDE).map(Some)
}

fn shortest_pulse(panel: &Panel, pin: Pin) -> f64 {
    // A pulse that holds n edges of a faster signal lasts over n − 1 of its cycles.
    let spanning = |count, cycle: f64| (panel.least(count) - 1.0).max(0.0) * cycle;
    let cycle = panel.shortest_cycle();
    match pin {
        LINE => spanning(HSYNC_WIDTH, cycle) + panel.least(HSYNC_SETUP) + panel.least(HSYNC_HOLD),
        FRAME => spanning(VSYNC_WIDTH, cycle * panel.bus.width as f64),
        _ => spanning(H_ACTIVE, cycle).min(cycle),
    }
}

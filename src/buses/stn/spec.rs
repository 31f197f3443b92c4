//! What an STN's spec file says.

use std::ops::RangeInclusive;

use super::bus::{FRAME_HOLD, FRAME_SETUP, LOAD_HIGH, LOAD_LOW, NAME, bus, offers};
use super::pins::{DOTS, LOWER_DOTS, ROLES};
use crate::bus::Bus;
use crate::bus::pins::{FRAME, LINE, Pins};
use crate::panel::{Grammar, Outline, Panel};
use crate::signal::pins::{Pin, PinSet};
use crate::support::document::Table;
use crate::support::error::Result;

pub(super) const GRAMMAR: Grammar = Grammar {
    name: NAME,
    keys: &["colour"],
    roles: ROLES,
    groups: &[DOTS, LOWER_DOTS],
    required_pins: |_| &["clock", "load", "frame", "data"],
    inseparable_pins: PinSet::NONE,
    group_bits,
    offers,
    bus: read_bus,
    shortest_pulse,
};

/// The lower half of a dual-scan panel has as many data pins as the upper.
fn group_bits(earlier: &Pins) -> RangeInclusive<usize> {
    match earlier.groups.first() {
        Some(upper) => upper.bits as usize..=upper.bits as usize,
        None => 1..=8,
    }
}

fn read_bus(root: &Table, Outline { width, height, pins }: Outline) -> Result<Bus> {
    let is_colour = root.require("colour", "true")?.boolean()?;
    if !height.is_multiple_of(pins.groups.len()) {
        let place = root.require("height", "240")?.place;
        let help = "Give the height of both halves together.";
        return Err(place.mistake("a dual-scan panel needs an even height", help));
    }
    Ok(bus(width, height, pins, is_colour))
}

fn shortest_pulse(panel: &Panel, pin: Pin) -> f64 {
    match pin {
        LINE => panel.least(LOAD_HIGH).min(panel.least(LOAD_LOW)),
        FRAME => panel.least(FRAME_SETUP) + panel.least(FRAME_HOLD),
        _ => 0.0,
    }
}

//! What to change on an 8080 bus.

use super::bus::{COMMAND_HOLD, COMMAND_SETUP, SELECT_HOLD, SELECT_SETUP, SELECT_WAIT};
use crate::bus::Edge;
use crate::bus::measures::{DEFINED_LEVELS, LAUNCH_CYCLE};
use crate::bus::pins::CLOCK;
use crate::explain::Shortfall;
use crate::protocols::dcs;
use crate::protocols::dcs::pins::{COMMAND, SELECT};
use crate::signal::units::{Unit, show};
use crate::verdict::Side;

pub(super) fn remedy(shortfall: &Shortfall) -> Option<String> {
    let Shortfall { value, target, change, pins, worst, .. } = shortfall;
    let strobe = pins.name(CLOCK);
    if shortfall.measure == DEFINED_LEVELS {
        return Some(format!(
            "The level of {} is undefined (x, z, or between the thresholds) when the panel needs it; \
             drive the control lines from reset, and the data through each write.",
            pins.name(worst.measurement.pins)
        ));
    }
    if worst.nearest.side == Side::Maximum {
        return dcs::remedy(shortfall);
    }
    let begins = pins.edge_text(Edge::rise(CLOCK));
    let ends = pins.edge_text(Edge::fall(CLOCK));
    let command = pins.name(COMMAND);
    let selects = pins.edge_text(Edge::fall(SELECT));
    let releases = pins.edge_text(Edge::rise(SELECT));
    let is_reversed = worst.measurement.value < 0.0;
    let distance = show(worst.measurement.value.abs(), Unit::Nanoseconds);
    let before = if is_reversed { "after" } else { "before" };
    let after = if is_reversed { "before" } else { "after" };
    Some(match shortfall.measure {
        LAUNCH_CYCLE => format!(
            "A write follows the one before it after {value}; lengthen {strobe}'s cycle by {change} to at least {target}, \
             with more wait states or a slower clock."
        ),
        COMMAND_SETUP => format!(
            "{command} changes {distance} {before} {begins}; move it {change} earlier, or start the strobe that much later."
        ),
        COMMAND_HOLD => format!("{command} changes {distance} {after} {ends}; hold it for {change} longer."),
        SELECT_SETUP => format!("{selects} {distance} {before} {ends}; select the panel {change} earlier."),
        SELECT_HOLD => format!("{releases} {distance} {after} {ends}; release the panel {change} later."),
        SELECT_WAIT => {
            format!("{begins} {distance} {after} {releases}; wait {change} longer before the next strobe.")
        }
        _ => return dcs::remedy(shortfall),
    })
}

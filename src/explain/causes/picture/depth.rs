//! All three colours are wrong in the same way, which comes of the pixel format rather than of single wires.

use super::lines::{Carries, DataLineFaults};
use crate::bus::pins::{Group, Pins};
use crate::support::text::{counted, list};

/// From RGB888 to RGB565, a colour loses at most so many bits.
const MOST_BITS_LOST: u32 = 3;

pub(super) fn text(pins: &Pins, lines: &DataLineFaults) -> Option<String> {
    let is_wrong_colour = |group: &Group| group.role.is_colour && group.pins().meets(lines.wrong());
    if !pins.groups.iter().all(is_wrong_colour) {
        return None;
    }
    without_low_bits(pins, lines).or_else(|| moved_down(pins, lines))
}

fn without_low_bits(pins: &Pins, lines: &DataLineFaults) -> Option<String> {
    let is_cut = |group: &Group| {
        let Some(top) = (0..group.bits).rfind(|&bit| lines.wrong().contains(group.pin(bit))) else {
            return false;
        };
        top < MOST_BITS_LOST && (0..=top).all(|bit| lines.may_carry(group.pin(bit), Carries::Low))
    };
    pins.groups.iter().all(is_cut).then(|| {
        format!(
            "{} are stuck low: each colour lacks its lowest bits, as in RGB565 or RGB666. Set a deeper pixel \
             format, or if this one is meant, leave these lines out of the capture.",
            list(pins.names(lines.wrong()))
        )
    })
}

fn moved_down(pins: &Pins, lines: &DataLineFaults) -> Option<String> {
    let step = |group: &Group| {
        let carries = |bit| if bit < group.bits { Carries::Pin(group.pin(bit)) } else { Carries::Low };
        let fits =
            |&step: &u32| (0..group.bits).all(|bit| lines.may_carry(group.pin(bit), carries(bit + step)));
        (1..group.bits).take(MOST_BITS_LOST as usize).find(fits)
    };
    let mut clauses = Vec::new();
    for group in &pins.groups {
        let step = step(group)?;
        let top = pins.name(group.pin(group.bits - 1));
        let carrier = pins.name(group.pin(group.bits - 1 - step));
        clauses.push(format!("{carrier} carries what {top} should, {} lower", counted(step.into(), "bit")));
    }
    Some(format!(
        "Each colour is moved down, so the picture is dark: {}. A controller with fewer bits belongs on the \
         panel's top lines; check the wiring and the pixel format.",
        clauses.join("; ")
    ))
}

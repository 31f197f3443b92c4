//! What to change on a TFT.

use super::bus::{ENABLE, ENABLE_PHASE, H_ACTIVE, H_DISPLAY, HSYNC_PHASE, V_START, VSYNC_PHASE};
use crate::bus::measures::LINE_CLOCKS;
use crate::bus::pins::{CLOCK, FRAME, LINE};
use crate::explain::Shortfall;

pub(super) fn remedy(shortfall: &Shortfall) -> Option<String> {
    let Shortfall { value, change, pins, .. } = shortfall;
    let direction = shortfall.pick("later", "earlier");
    let phase = |pin| {
        format!(
            "{} changes {value} before {}; move it {change} {direction}, best onto the clock's other edge.",
            pins.name(pin),
            pins.falling(CLOCK)
        )
    };
    Some(match shortfall.measure {
        HSYNC_PHASE => phase(LINE),
        ENABLE_PHASE => phase(ENABLE),
        VSYNC_PHASE => format!(
            "{} {value} before {}'s pulse ends; move it {change} {direction}, best onto the start of that pulse.",
            pins.falling(FRAME),
            pins.name(LINE)
        ),
        V_START => format!(
            "The picture starts after {value} of its frame; start it {change} {}.",
            shortfall.pick("earlier", "later")
        ),
        H_DISPLAY => format!(
            "Only {value} are left in the line for the row's pixels; start them {change} earlier, or lengthen the line."
        ),
        H_ACTIVE if shortfall.worst.measurement.value >= shortfall.seen(LINE_CLOCKS)?.low => {
            format!("{} stays active through a whole line; make it pulse once a line.", pins.name(ENABLE))
        }
        _ => return None,
    })
}

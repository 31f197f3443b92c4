//! What to change on an STN.

use super::bus::{
    CLOCK_TO_LOAD_FALL, CLOCK_TO_LOAD_RISE, FRAME_MARKS, LINE_CLOCK_RATE, LOAD_HIGH, LOAD_LOW, LOAD_PAUSE,
    LOAD_SPREAD, LOAD_TO_CLOCK, POWER_SEQUENCE,
};
use super::power::stage_names;
use crate::bus::pins::{FRAME, LINE};
use crate::explain::Shortfall;

pub(super) fn remedy(shortfall: &Shortfall) -> Option<String> {
    let Shortfall { value, change, pins, .. } = shortfall;
    let line = pins.name(LINE);
    let resize = shortfall.pick("shorten", "lengthen");
    let direction = shortfall.pick("earlier", "later");
    Some(match shortfall.measure {
        LINE_CLOCK_RATE => shortfall.clock_rate(),
        LOAD_HIGH => format!("{line} pulses for {value}; {resize} that by {change}."),
        LOAD_LOW => format!("{line} rests for {value}; {resize} that by {change}."),
        CLOCK_TO_LOAD_FALL | CLOCK_TO_LOAD_RISE => {
            format!("{line} comes {value} after the line's last clock; move it {change} {direction}.")
        }
        LOAD_TO_CLOCK => format!(
            "The next line's first clock starts {value} after {}; start it {change} {direction}.",
            pins.falling(LINE)
        ),
        FRAME_MARKS => format!(
            "{} stays active for {value}; end its pulse before {} a second time.",
            pins.name(FRAME),
            pins.falling(LINE)
        ),
        LOAD_SPREAD => format!(
            "{line}'s cycle varies by {value}; keep every line the same length, or some rows will be brighter."
        ),
        LOAD_PAUSE => format!(
            "{line} stops for {value} with the display on, which drives the glass with DC; \
             keep it running, or turn the display off first."
        ),
        POWER_SEQUENCE => format!(
            "{} switch {} out of order; turn on the supply, the inputs, the contrast voltage and then the display, \
             and turn them off in reverse.",
            stage_names(shortfall.worst.measurement.pins, |stage| pins.name(stage)),
            shortfall.excess,
        ),
        _ => return None,
    })
}

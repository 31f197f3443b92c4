//! The measures of the commands, and what to do when one fails.

use super::pins::{COMMAND, RESET};
use crate::bus::pins::CLOCK;
use crate::bus::{Measure, MeasureBinding};
use crate::explain::Shortfall;
use crate::signal::units::Unit::{Faults, Nanoseconds};
use crate::verdict::Side;

pub(crate) const RESET_WAIT: Measure = Measure::between_neighbours("reset_wait", Nanoseconds).in_one_unit();
pub(crate) const SLEEP_WAIT: Measure = Measure::between_neighbours("sleep_wait", Nanoseconds).in_one_unit();
pub(super) const WINDOW: Measure = Measure::new("window", Faults);

pub(crate) fn bindings() -> [MeasureBinding; 3] {
    [RESET_WAIT, SLEEP_WAIT, WINDOW].map(|measure| measure.on(CLOCK | COMMAND))
}

/// For a faulty window, or a wait that is too short.
pub(crate) fn remedy(shortfall: &Shortfall) -> Option<String> {
    let Shortfall { value, target, worst, pins, .. } = shortfall;
    if worst.nearest.side == Side::Maximum {
        return shortfall.first_fault().map(str::to_owned);
    }
    let start = match shortfall.measure {
        RESET_WAIT if worst.measurement.pins.contains(RESET) => format!("{}'s release", pins.name(RESET)),
        RESET_WAIT => "01h (software reset)".to_owned(),
        SLEEP_WAIT => "10h (sleep in) or 11h (sleep out)".to_owned(),
        _ => return None,
    };
    Some(format!(
        "A command comes {value} after {start}, when the panel may ignore it; wait at least {target}."
    ))
}

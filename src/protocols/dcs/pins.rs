//! The pins and the measures that a DCS panel has on any link. A link counts its further pins from 3.

use crate::bus::pins::{CLOCK, own_pin};
use crate::bus::{Measure, MeasureBinding};
use crate::explain::Shortfall;
use crate::signal::pins::{Pin, PinSet};
use crate::signal::units::Unit::{Faults, Nanoseconds};
use crate::verdict::Side;

/// DCX, which is low for a command.
pub(crate) const COMMAND: Pin = own_pin(0);
/// CSX, which is low while the panel is selected.
pub(crate) const SELECT: Pin = own_pin(1);
/// RESX, which measuring sees high during a reset.
pub(crate) const RESET: Pin = own_pin(2);

/// The data pins that may carry commands and parameters, and those that only a link of 16 lines has.
pub(crate) const LOW_BYTE: PinSet = PinSet::row(0, 8);
pub(crate) const HIGH_BYTE: PinSet = PinSet::row(8, 8);

pub(crate) const RESET_WAIT: Measure =
    Measure::between_neighbours("reset_wait", Nanoseconds).in_one_unit().of_commands();
pub(crate) const SLEEP_WAIT: Measure =
    Measure::between_neighbours("sleep_wait", Nanoseconds).in_one_unit().of_commands();
pub(super) const WINDOW: Measure = Measure::new("window", Faults).of_commands();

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

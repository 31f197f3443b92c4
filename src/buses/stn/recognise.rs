//! Tells an STN's LOAD and FRM from how channels switch.

use crate::bus::pins::LINE;
use crate::support::error::Result;
use crate::wiring::{Clock, Guesser, Pulses};

/// FRM is high for fewer lines than this.
const MAX_MARKED_LINES: f64 = 4.0;

pub(super) fn recognise(guesser: &mut Guesser, clock: &Clock) -> Result<()> {
    // Data that no clock samples would be pointless, so a pulse between clocks is LOAD's.
    let is_unclocked = |pulses: &Pulses| {
        pulses.mostly(|pulse| clock.pulses.ends_within(pulse) == 0 && pulse.width() < clock.row / 2.0)
    };
    // Too few lines to show a steady period.
    let is_glimpse = clock.pulses.count() < 4 * guesser.bus().row_clocks();
    let could_be_load =
        |pulses: &Pulses| clock.is_once_a_line(pulses) || (is_glimpse && is_unclocked(pulses));
    guesser.pick_preferring(LINE, could_be_load, is_unclocked)?;
    guesser.pick_frame(MAX_MARKED_LINES)
}

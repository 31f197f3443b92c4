//! Tells an STN's LOAD and FRM from how channels switch.

use crate::bus::pins::{CLOCK, LINE};
use crate::support::error::Result;
use crate::wiring::{Guesser, Trace, is_no_frame_mark, pick_clock};

/// FRM is high for fewer lines than this.
const MAX_MARKED_LINES: f64 = 4.0;

pub(super) fn recognise(guesser: &mut Guesser) -> Result<()> {
    pick_clock(guesser)?;
    pick_load(guesser)?;
    let Some(load) = guesser.trace(LINE) else { return Ok(()) };
    let frame = guesser.choose_frame(load.brief(), MAX_MARKED_LINES, &|_, _| true);
    guesser.take(frame)
}

fn pick_load(guesser: &mut Guesser) -> Result<()> {
    let clock = guesser.trace(CLOCK);
    // Data that no clock samples would be pointless, so a pulse between clocks is LOAD's.
    let is_unclocked = |trace: &Trace| {
        clock.as_ref().is_some_and(|clock| trace.brief().mostly(|pulse| clock.high.ends_within(pulse) == 0))
    };
    // Too few lines to show a steady period.
    let is_glimpse = clock
        .as_ref()
        .zip(guesser.size)
        .is_some_and(|(clock, size)| clock.high.count() < 4 * size.row_clocks);
    let could_be_load =
        |trace: &Trace| guesser.line_period(trace.brief()).is_some() || (is_glimpse && is_unclocked(trace));
    let never_pauses = |trace: &Trace, _: &[&Trace]| trace.brief().pauses() == 0;
    let load = guesser.choose(
        LINE,
        could_be_load,
        &[&|trace, _| is_unclocked(trace), &never_pauses, &is_no_frame_mark],
    );
    guesser.take(load)
}

//! Tells a TFT's syncs and DE from how channels switch.

use super::pins::ENABLE;
use crate::bus::pins::LINE;
use crate::support::error::Result;
use crate::wiring::{Clock, Guesser, Pulses};

pub(super) fn recognise(guesser: &mut Guesser, clock: &Clock) -> Result<()> {
    // Only HSYNC goes on through the vertical blanking, and is active for the lesser part of a line.
    let could_be_hsync = |pulses: &Pulses| clock.is_once_a_line(pulses) && never_pauses(pulses);
    let is_unlike_de = |pulses: &Pulses| !lasts_a_row(pulses, clock) && !rests_for_a_row(pulses, clock);
    guesser.pick_preferring(LINE, could_be_hsync, is_unlike_de)?;
    guesser.pick(ENABLE, |pulses| clock.is_once_a_line(pulses) && lasts_a_row(pulses, clock))?;
    let max_vsync_lines = guesser.bus().scanned_rows() as f64 / 4.0;
    guesser.pick_frame(max_vsync_lines)
}

fn never_pauses(pulses: &Pulses) -> bool {
    pulses.longest_period() < 1.5 * pulses.shortest_period()
}

fn lasts_a_row(pulses: &Pulses, clock: &Clock) -> bool {
    let tolerance = 2.5 * clock.cycle + clock.row / 200.0;
    pulses.mostly(|pulse| (pulse.width() - clock.row).abs() < tolerance)
}

fn rests_for_a_row(pulses: &Pulses, clock: &Clock) -> bool {
    pulses.mostly(|pulse| {
        let rest = pulses.shortest_period() - pulse.width();
        (rest - clock.row).abs() < 2.5 * clock.cycle
    })
}

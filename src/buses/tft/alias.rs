//! Whether what the samples show of a clock is the clock, or an alias of a faster one. Times are in ticks.

use crate::wiring::{Pulses, commonest};

/// Whether pulses that come once a line keep step with the clock. With an alias of it, they drift.
pub(super) fn is_in_step(clock: &Pulses, lines: &Pulses, uncertainty: f64) -> bool {
    let Some(cycle) = clock.period else { return false };
    has_whole_lines(clock, lines) && has_one_phase(clock, lines, cycle, uncertainty)
}

/// A tie gives a line a clock that it takes from the next, so the sum stays within one of a multiple.
fn has_whole_lines(clock: &Pulses, lines: &Pulses) -> bool {
    let counts = clock.counts_between(lines);
    let Some(usual) = commonest(counts.iter().copied()) else { return true };
    let near = counts.iter().filter(|count| count.abs_diff(usual) <= 2);
    let drift: i64 = near.map(|&count| count as i64 - usual as i64).sum();
    drift.unsigned_abs() as usize <= 2 + counts.len() / 50
}

/// Both ends of each pulse come equally long after a rise of the clock, give or take the samples and some skew.
fn has_one_phase(clock: &Pulses, lines: &Pulses, cycle: f64, uncertainty: f64) -> bool {
    let phase = |time: i64| clock.latest(time).map(|pulse| (time - pulse.start) as f64);
    let Some(first) = lines.whole.iter().find_map(|pulse| phase(pulse.start)) else { return true };
    let is_near = |time: i64| {
        let apart = (phase(time).unwrap_or(first) - first).rem_euclid(cycle);
        apart.min(cycle - apart) <= 2.0 * uncertainty + cycle / 16.0
    };
    // A clock that rests between lines has no phase there.
    clock.pauses() > 0 || lines.mostly(|pulse| is_near(pulse.start) && is_near(pulse.end))
}

/// Whether a row of `width` clocks that takes so many samples would seem to have `counted` clocks.
pub(super) fn is_alias_of(counted: usize, width: usize, samples: f64) -> bool {
    let folded = width as f64 % samples;
    let seeming = folded.min(samples - folded);
    width > counted + 2 && (seeming - counted as f64).abs() < 2.0
}

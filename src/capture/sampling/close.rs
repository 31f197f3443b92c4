//! Grids that are close to the step to which the times were rounded, as 40 or 80 MS/s are to 10 ns.
//!
//! A steady bus fits many of these by chance, so they are looked for only where its clock wavers.

use std::ops::RangeInclusive;

use super::steps::Steps;
use crate::signal::time::{Ticks, gcd};

/// The closest period that a search among all periods can find, in steps of the rounding.
pub(super) const CLOSEST_FREE_PERIOD: f64 = 2.2;
/// Closer grids are tried at round rates alone: so many samples in this many steps.
const STEPS: i64 = 3000;
const SAMPLES: RangeInclusive<i64> = 1364..=2500;
/// Fewer times than this fit one of those rates by chance.
const TELLING_TIMES: usize = 128;

/// Sampling makes the cycles of a steady clock differ by one sample, which here is at most so many steps.
const WIDEST_WAVER: i64 = 4;
/// So many cycles at each extreme may be faults of the bus.
const STRAY_CYCLES: usize = 2;

/// Whether the clock's cycles differ by more than they would if it had been sampled at every `step`.
pub(super) fn clock_wavers(steps: &Steps, Ticks(step): Ticks) -> bool {
    let mut cycles = steps.clock_cycles();
    cycles.sort_unstable();
    let Some(&usual) = cycles.get(cycles.len() / 2) else { return false };
    cycles.retain(|cycle| (cycle - usual).abs() / step <= WIDEST_WAVER);
    if cycles.len() <= 2 * STRAY_CYCLES {
        return false;
    }
    let shortest = cycles[STRAY_CYCLES];
    let longest = cycles[cycles.len() - 1 - STRAY_CYCLES];
    longest - shortest > step
}

/// The longest period under [`CLOSEST_FREE_PERIOD`] that the times fit, in ticks.
pub(super) fn round_period(steps: &Steps, Ticks(step): Ticks) -> Option<f64> {
    let run = steps.runs().into_iter().max_by_key(Vec::len)?;
    if run.len() < TELLING_TIMES {
        return None;
    }
    let times: Vec<i64> = run.iter().map(|time| time / step % STEPS).collect();
    let samples = SAMPLES.into_iter().find(|&samples| fits(&times, samples))?;
    Some(step as f64 * STEPS as f64 / samples as f64)
}

/// Whether the times are all within half a step of a grid that has so many samples in [`STEPS`].
fn fits(times: &[i64], samples: i64) -> bool {
    // In these units a period is `STEPS` long, and a step is `samples` long.
    let mut counts = [0usize; STEPS as usize];
    for time in times {
        counts[(time * samples % STEPS) as usize] += 1;
    }
    let phases: Vec<i64> = (0..STEPS).filter(|&phase| counts[phase as usize] > 0).collect();
    let spacing = gcd(samples, STEPS);
    let spacings_in_step = samples / spacing;
    let has_halves = spacings_in_step % 2 == 0;
    // Going round from any phase, the furthest is the one before it.
    let furthest = phases.iter().cycle().skip(phases.len() - 1);
    phases.iter().zip(furthest).any(|(&first, &furthest)| {
        if (furthest - first).rem_euclid(STEPS) > samples {
            return false;
        }
        let at_first = counts[first as usize];
        let at_last = counts[((first + samples) % STEPS) as usize];
        // Samples halfway between two steps are rounded to either end, so the ends have one phase's share
        // between them. Times on no grid would give them two.
        let share = (at_first + at_last) as f64 / times.len() as f64;
        let on_grid = 1.0 / spacings_in_step as f64;
        let by_chance = 2.0 / (spacings_in_step + 1) as f64;
        at_last == 0 || (has_halves && share <= on_grid.midpoint(by_chance))
    })
}

//! Finds a bus that has the typical values where it can, and meets rows in units that depend on its own pace.

use std::io;

use super::frame_source::FrameSource;
use super::limits::{Aim, BusPeriods, Limits};
use super::timeline::Timeline;
use crate::support::error::Result;

/// How far a value may be off its typical one. The first that leaves a legal bus is taken.
const SHARES_OFF: [f64; 4] = [0.0, 0.003, 0.02, 0.1];
/// Periods are tried this far apart, and up to so many such steps from the first guess.
const PERIOD_STEP: f64 = 1.02;
const PERIOD_STEPS: i32 = 400;

/// Chooses figures within the limits, or names the rows that conflict.
pub(crate) type Solve = fn(&Limits) -> Result<Box<dyn Player>>;

/// The figures of one bus, which can be played.
pub(crate) trait Player: Sync {
    /// Plays `frames` whole frames, with enough before and after them to measure every row.
    fn play(&self, frames: u64, frame_source: &mut FrameSource, timeline: &mut Timeline) -> io::Result<()>;

    fn periods(&self) -> BusPeriods;
}

/// Of typical values that do not go together, the earlier row's wins.
pub(super) fn search(mut limits: Limits, solve: Solve) -> Result<Box<dyn Player>> {
    let mut best = paced(&limits, solve)?;
    for row in limits.panel.rows().iter().filter(|row| row.typical.is_some()) {
        for share_off in SHARES_OFF {
            limits.aims.push(Aim { row, share_off });
            if let Ok(player) = paced(&limits, solve) {
                best = player;
                break;
            }
            limits.aims.pop();
        }
    }
    Ok(best)
}

/// Solves without the rows that need a pace, and then with them at the nearest period that allows it.
fn paced(limits: &Limits, solve: Solve) -> Result<Box<dyn Player>> {
    let unpaced = solve(limits)?;
    if !limits.needs_pace() {
        return Ok(unpaced);
    }
    let at = |period| {
        let with = |line| solve(&Limits { periods: Some(BusPeriods { period, line }), ..limits.clone() });
        with(with(None)?.periods().line)
    };
    let first = unpaced.periods().period;
    let allowed = limits.period();
    let steps = (1..=PERIOD_STEPS).flat_map(|step| [step, -step]);
    let mut periods = steps.map(|step| (first as f64 * PERIOD_STEP.powi(step)).round() as i64);
    at(first).or_else(|conflict| {
        periods.find_map(|period| allowed.holds(period).then(|| at(period).ok())?).ok_or(conflict)
    })
}

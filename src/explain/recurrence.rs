//! Violations that come at a steady interval, which points to what causes them.

use crate::signal::time::Ticks;
use crate::verdict::Tally;

/// Fewer times than this may be evenly spaced by chance.
const LEAST_TIMES: usize = 4;
/// How far an interval may be from the mean, as a share of it.
const TOLERANCE: f64 = 0.02;

/// The interval from one violation, or one burst of them, to the next.
pub(super) fn interval(tally: &Tally) -> Option<Ticks> {
    // Where most measurements fail, their spacing is only the bus's own.
    if tally.violations * 2 > tally.count {
        return None;
    }
    let firsts: Vec<Ticks> = tally.first_violations.iter().map(|case| case.measurement.time()).collect();
    let span = tally.last_violation? - *firsts.first()?;
    // Single violations are steady only if they go on as they began, give or take the blanking.
    let goes_on = |interval: &Ticks| {
        let expected = interval.0 as f64 * (tally.violations - 1) as f64;
        (0.98 * expected..1.5 * expected).contains(&(span.0 as f64))
    };
    steady(&tally.trend.bursts()).or(steady(&firsts).filter(goes_on))
}

fn steady(times: &[Ticks]) -> Option<Ticks> {
    let [first, .., last] = *times else { return None };
    let mean = (last - first).0 as f64 / (times.len() - 1) as f64;
    let is_near = |pair: &[Ticks]| ((pair[1] - pair[0]).0 as f64 - mean).abs() <= TOLERANCE * mean;
    (times.len() >= LEAST_TIMES && mean > 0.0 && times.windows(2).all(is_near)).then_some(Ticks(mean as i64))
}

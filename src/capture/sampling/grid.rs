//! Infers the sample period of a file that lists only changes and states no rate.
//!
//! Every edge lies on a sample, so every step between two times is a multiple of the period. Steps of 30, 40 and
//! 70 ns have the common divisor 10 ns, which is the period. Rounded times hide it: at 24 MS/s, samples 0, 3, 7 and
//! 12 are written as 0, 125, 292 and 500 ns, whose divisor is 1 ns. `longest_fit` then searches from long periods
//! to short for one that has a multiple within 1 ns of every interval, and finds 41.67 ns.
//!
//! This is a heuristic, since a regular bus also fits multiples of the true period. It takes the coarsest grid that
//! fits, which is the safe side: too long a period only widens the uncertainty of each measurement.

use std::ops::RangeInclusive;

use super::steps::Steps;
use crate::signal::time::{Ticks, Timebase, gcd};

/// Analyzers round to this or finer. A common divisor that is coarser is more likely the sample period itself.
const FINE_ROUNDING_NS: f64 = 1.0;
/// So many times are looked at to tell how they scatter around a grid.
const SCATTERED_TIMES: usize = 1024;
/// Bounds the search where the intervals fit no grid.
const MAX_TRIALS: usize = 2_000_000;
/// The shortest period that a search among all periods can tell from chance, in steps of the rounding.
const CLOSEST_FREE_PERIOD: f64 = 2.2;
/// Shorter periods are tried at round rates alone: `SAMPLES` samples in `STEPS` steps, or 2.2 to 1.2 steps each.
const STEPS: i64 = 3000;
const SAMPLES: RangeInclusive<i64> = 1364..=2500;
/// Fewer times than this fit one of those rates by chance.
const MIN_FITTED_TIMES: usize = 128;
/// Sampling makes the cycles of a steady clock differ by one sample, which here is at most so many steps.
const MAX_JITTER_STEPS: i64 = 4;
/// So many cycles at each extreme may be faults of the bus.
const STRAY_CYCLES: usize = 2;
/// The same where the rounding is coarse, or only stray times show it. Nearly any times would fit a shorter period.
const CLOSEST_SAFE_PERIOD: f64 = 4.0;
/// No instrument samples every 10 ps, so a fit of so few ticks is chance.
const IMPOSSIBLE_PERIOD: f64 = 10.0;
/// Rounding both ends moves an interval by up to one step. The rest is room for floating-point error.
const INTERVAL_TOLERANCE: f64 = 1.001;
/// A scatter of one step, and one clearly under that, each with room for the error of the fitted period.
const ONE_STEP: f64 = 1.002;
const UNDER_ONE_STEP: f64 = 0.998;
/// Steps that differ by over a twentieth are different numbers of samples, and not a 32-bit float's noise.
const MIN_STEP_TO_NOISE: i64 = 20;
/// So few steps could be nearly equal by chance, as those of a bare clock are.
const TOO_FEW_STEPS: usize = 64;
/// Instruments sample at round periods, so a mean step within 100 ppm of one, a crystal's error, is taken for it.
const CRYSTAL_ERROR: f64 = 1e-4;

/// The samples' times, as a file gives them.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    /// In ticks, which need not be whole.
    pub period: f64,
    /// The step to which each time was rounded.
    pub rounding: Ticks,
}

impl Grid {
    /// The coarsest grid that the times lie on, given that each was rounded to at least `rounding`.
    pub fn find(steps: &Steps, rounding: Ticks, timebase: Timebase) -> Option<Self> {
        if steps.shortest.is_empty() {
            return None;
        }
        let rounding = true_rounding(steps.divisor, rounding, timebase);
        let exact = Self { period: steps.divisor as f64, rounding };
        let divisor = Ticks(steps.divisor);
        if is_power_of_ten(steps.divisor)
            && clock_jitters(steps, divisor)
            && let Some(grid) = Self::of_jittering_clock(steps, divisor, timebase)
        {
            return Some(grid);
        }
        if divisor > rounding {
            return Some(exact);
        }
        let is_usually_fine =
            rounding <= timebase.ticks(FINE_ROUNDING_NS) && steps.usual_divisor() <= rounding.0;
        let closest = if is_usually_fine { CLOSEST_FREE_PERIOD } else { CLOSEST_SAFE_PERIOD };
        let inexact =
            Self::rounded(steps, rounding, closest, timebase).or_else(|| Self::noisy(steps, rounding));
        Some(inexact.unwrap_or(exact))
    }

    /// The grid of times whose clock jitters by more than their last digit. It may be close to the rounding, as
    /// 40 or 80 MS/s is to 10 ns. A steady bus fits many such grids by chance, so they are tried only here.
    fn of_jittering_clock(steps: &Steps, rounding: Ticks, timebase: Timebase) -> Option<Self> {
        Self::rounded(steps, rounding, CLOSEST_FREE_PERIOD, timebase)
            .or_else(|| Some(Self { period: round_period(steps, rounding)?, rounding }))
    }

    /// A grid whose period is at least `closest` steps of the rounding, and no multiple of one.
    fn rounded(steps: &Steps, rounding: Ticks, closest: f64, timebase: Timebase) -> Option<Self> {
        let step = rounding.0 as f64;
        let low = step * closest;
        let high = *steps.shortest.first()? as f64 + step;
        let periods = RoundedTimes::new(steps, step).fit(Periods { low, high })?;
        if periods.low <= IMPOSSIBLE_PERIOD {
            return None;
        }
        // A period turns into a rate by the same division as a rate into a period.
        let hertz = roundest(timebase.period(periods.high), timebase.period(periods.low));
        Some(Self { period: timebase.period(hertz), rounding })
    }

    /// The grid of a file that has one row for each sample, with times that were once stored as 32-bit floats.
    fn noisy(steps: &Steps, rounding: Ticks) -> Option<Self> {
        let shortest = steps.shortest.first()?;
        let noise = steps.shortest.last()? - shortest;
        if noise == 0 || noise > shortest / MIN_STEP_TO_NOISE || steps.first.len() <= TOO_FEW_STEPS {
            return None;
        }
        Some(Self { period: typical_period(steps)?, rounding: rounding.max(Ticks(noise)) })
    }
}

/// The usual step, which is the period of a file that holds every sample.
pub(super) fn typical_period(steps: &Steps) -> Option<f64> {
    let mut steps = steps.sorted_first();
    let median = *steps.get(steps.len() / 2)?;
    steps.retain(|step| step.abs_diff(median) <= median as u64 / 2);
    let mean = steps.iter().map(|&step| step as f64).sum::<f64>() / steps.len() as f64;
    let is_even = steps.first() == steps.last();
    Some(if is_even { mean } else { roundest(mean * (1.0 - CRYSTAL_ERROR), mean * (1.0 + CRYSTAL_ERROR)) })
}

/// Times that were rounded to 1 ns and then padded with zeros show it only in their divisor.
fn true_rounding(divisor: i64, written: Ticks, timebase: Timebase) -> Ticks {
    if is_power_of_ten(divisor) && Ticks(divisor) <= timebase.ticks(FINE_ROUNDING_NS) {
        written.max(Ticks(divisor))
    } else {
        written
    }
}

fn is_power_of_ten(number: i64) -> bool {
    10i64.pow(number.ilog10()) == number
}

/// Times that were each rounded to a `step`.
struct RoundedTimes {
    step: f64,
    /// The single steps, and the growing sums of the first steps, which pin the period down.
    intervals: Vec<f64>,
    /// The first times that follow one another without a gap.
    first_run: Vec<f64>,
}

impl RoundedTimes {
    fn new(steps: &Steps, step: f64) -> Self {
        let runs = steps.runs();
        let mut intervals = steps.shortest.clone();
        intervals.extend(runs.iter().flatten());
        let first_run = runs.into_iter().next().unwrap_or_default();
        Self {
            step,
            intervals: intervals.into_iter().map(|interval| interval as f64).collect(),
            first_run: first_run.into_iter().take(SCATTERED_TIMES).map(|time| time as f64).collect(),
        }
    }

    fn fit(&self, periods: Periods) -> Option<Periods> {
        longest_fit(&self.intervals, periods, self.step * INTERVAL_TOLERANCE, |found| {
            self.could_come_from(found)
        })
    }

    /// Times stray from the grid by a whole step only where halves were rounded apart, or a float's noise
    /// came on top.
    fn could_come_from(&self, periods: Periods) -> bool {
        let scatter = least_scatter(&self.first_run, periods);
        if self.makes_halves(periods) {
            return scatter < self.step * ONE_STEP;
        }
        let under_a_step = self.step * UNDER_ONE_STEP;
        scatter < under_a_step && longest_fit(&self.intervals, periods, under_a_step, |_| true).is_some()
    }

    /// A period of whole steps, or of thirds or fifths of one, puts no sample halfway between two steps.
    fn makes_halves(&self, Periods { low, high }: Periods) -> bool {
        let is_whole_in = |parts: f64| (low * parts / self.step).ceil() <= high * parts / self.step;
        self.step == 1.0 || ![1.0, 3.0, 5.0, 7.0, 9.0].into_iter().any(is_whole_in)
    }
}

/// The number from `low` to `high` that has the fewest digits.
fn roundest(low: f64, high: f64) -> f64 {
    let middle = low.midpoint(high);
    let mut rounded = (0..15).filter_map(|decimals| format!("{middle:.decimals$e}").parse().ok());
    rounded.find(|rounded| (low..=high).contains(rounded)).unwrap_or(middle)
}

/// The periods from `low` to `high`, in ticks.
#[derive(Clone, Copy)]
struct Periods {
    low: f64,
    high: f64,
}

impl Periods {
    fn middle(self) -> f64 {
        self.low.midpoint(self.high)
    }
}

/// The longest of `periods` of which each interval is a multiple, to within `tolerance`.
fn longest_fit(
    intervals: &[f64],
    periods: Periods,
    tolerance: f64,
    is_possible: impl Fn(Periods) -> bool,
) -> Option<Periods> {
    // Each candidate is a range of periods, with the number of intervals that it explains.
    let mut open = vec![(0, periods)];
    let mut trials = 0;
    while trials < MAX_TRIALS {
        trials += 1;
        let (explained, periods) = open.pop()?;
        let Some(interval) = intervals.get(explained) else {
            if is_possible(periods) {
                return Some(periods);
            }
            trials += intervals.len();
            continue;
        };
        let Periods { low, high } = periods;
        let samples = ((interval - tolerance) / high).ceil().max(1.0);
        let shortest = (interval - tolerance) / samples;
        let longest = high.min((interval + tolerance) / samples);
        // If this count of samples leads nowhere, the next higher one is tried.
        let shorter = high.min((interval + tolerance) / (samples + 1.0));
        if low <= shorter && shorter < shortest {
            open.push((explained, Periods { low, high: shorter }));
        }
        if low <= longest {
            open.push((explained + 1, Periods { low: low.max(shortest), high: longest }));
        }
    }
    None
}

/// How widely the times scatter around a grid, for the best of these periods.
fn least_scatter(times: &[f64], mut periods: Periods) -> f64 {
    let samples: Vec<f64> = times.iter().map(|time| (time / periods.middle()).round()).collect();
    let scatter = |period: f64| {
        let mut earliest = 0.0f64;
        let mut latest = 0.0f64;
        for (time, samples) in times.iter().zip(&samples) {
            let error = time - samples * period;
            earliest = earliest.min(error);
            latest = latest.max(error);
        }
        latest - earliest
    };
    // The scatter is convex in the period.
    for _ in 0..24 {
        let third = (periods.high - periods.low) / 3.0;
        if scatter(periods.low + third) < scatter(periods.high - third) {
            periods.high -= third;
        } else {
            periods.low += third;
        }
    }
    scatter(periods.middle())
}

/// Whether the clock's cycles differ by more than they would if it had been sampled at every `step`.
fn clock_jitters(steps: &Steps, Ticks(step): Ticks) -> bool {
    let mut cycles = steps.clock_cycles();
    cycles.sort_unstable();
    let Some(&usual) = cycles.get(cycles.len() / 2) else { return false };
    cycles.retain(|cycle| (cycle - usual).abs() / step <= MAX_JITTER_STEPS);
    if cycles.len() <= 2 * STRAY_CYCLES {
        return false;
    }
    let shortest = cycles[STRAY_CYCLES];
    let longest = cycles[cycles.len() - 1 - STRAY_CYCLES];
    longest - shortest > step
}

/// The longest period under [`CLOSEST_FREE_PERIOD`] that the times fit, in ticks.
fn round_period(steps: &Steps, Ticks(step): Ticks) -> Option<f64> {
    let run = steps.runs().into_iter().max_by_key(Vec::len)?;
    if run.len() < MIN_FITTED_TIMES {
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::signal::pins::PinSet;

    const NS: Ticks = Ticks(1000);

    /// The period found in these times, which are whole nanoseconds.
    fn period_of(times: &[i64]) -> f64 {
        let mut steps = Steps::default();
        for pair in times.windows(2) {
            steps.add_first_step(Some(Ticks((pair[1] - pair[0]) * NS.0)), PinSet::NONE);
        }
        Grid::find(&steps, NS, Timebase::Picoseconds).unwrap().period
    }

    /// The period found in edges that are so many samples apart at `hertz`.
    fn found(hertz: f64, gaps: &[u32]) -> f64 {
        let mut sample = 0;
        let mut times = vec![0];
        for gap in gaps {
            sample += gap;
            times.push((f64::from(sample) * 1e9 / hertz).round() as i64);
        }
        period_of(&times)
    }

    #[test]
    fn halves_that_were_rounded_either_way_still_fit() {
        for period in [2.5, 62.5, 185.5] {
            let time =
                |index: i32| (f64::from(index * 41 + index * index % 31) * period).round_ties_even() as i64;
            let times: Vec<i64> = (0..500).map(time).collect();
            assert!((period_of(&times) - period * 1000.0).abs() < 1.0, "{period}");
        }
    }

    #[test]
    fn one_stray_time_shows_that_a_round_grid_is_not_the_true_one() {
        for stray in [3, 999, 1900] {
            let mut gaps: Vec<u32> = (0..2000).map(|n| [220, 220, 300, 170][n * n % 11 % 4]).collect();
            gaps[stray] += 1;
            gaps[stray + 1] -= 1;
            assert_eq!(found(1e9, &gaps), 1000.0, "{stray}");
        }
    }

    #[test]
    fn times_on_no_grid_are_as_fine_as_their_digits() {
        let gaps: Vec<u32> = (0..2000).map(|n| 200 + n * n % 37).collect();
        assert_eq!(found(1e9, &gaps), 1000.0);
    }

    proptest! {
        #![proptest_config(crate::tests::seeded(64))]

        #[test]
        fn any_rate_is_found(kilohertz in 1000..400_000u32, gaps in prop::collection::vec(3..40u32, 500)) {
            let hertz = f64::from(kilohertz) * 1e3;
            let period = found(hertz, &gaps);
            prop_assert!((period * hertz / 1e12 - 1.0).abs() < 1e-3, "{period} ps at {hertz} Hz");
        }
    }
}

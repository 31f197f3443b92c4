//! Finds the sample period from the steps between a file's times.

use super::close::{CLOSEST_FREE_PERIOD, clock_wavers, round_period};
use super::fit::{Periods, least_scatter, longest_fit};
use super::steps::Steps;
use crate::signal::time::{Ticks, Timebase};

/// So many times are looked at to tell how they scatter around a grid.
const SCATTERED_TIMES: usize = 1024;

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
            && clock_wavers(steps, divisor)
            && let Some(grid) = Self::wavering(steps, divisor, timebase)
        {
            return Some(grid);
        }
        if divisor > rounding {
            return Some(exact);
        }
        // Almost anything fits a grid that is not well over the rounding, so that takes more than a stray time.
        let is_usually_fine = rounding <= timebase.ticks(1.0) && steps.usual_divisor() <= rounding.0;
        let closest = if is_usually_fine { CLOSEST_FREE_PERIOD } else { 4.0 };
        let inexact =
            Self::rounded(steps, rounding, closest, timebase).or_else(|| Self::noisy(steps, rounding));
        Some(inexact.unwrap_or(exact))
    }

    /// The grid of times whose clock shows that they are coarser than their last digit.
    fn wavering(steps: &Steps, rounding: Ticks, timebase: Timebase) -> Option<Self> {
        Self::rounded(steps, rounding, CLOSEST_FREE_PERIOD, timebase)
            .or_else(|| Some(Self { period: round_period(steps, rounding)?, rounding }))
    }

    /// A grid whose period is at least `closest` steps of the rounding, and no multiple of one.
    fn rounded(steps: &Steps, rounding: Ticks, closest: f64, timebase: Timebase) -> Option<Self> {
        let step = rounding.0 as f64;
        let low = step * closest;
        let high = *steps.shortest.first()? as f64 + step;
        let periods = RoundedTimes::new(steps, step).fit(Periods { low, high })?;
        if periods.low <= 10.0 {
            return None;
        }
        // A period turns into a rate by the same division as a rate into a period.
        let hertz = roundest(timebase.period(periods.high), timebase.period(periods.low));
        Some(Self { period: timebase.period(hertz), rounding })
    }

    /// The grid of a file that has one row for each sample, with times that went through a short float.
    fn noisy(steps: &Steps, rounding: Ticks) -> Option<Self> {
        let shortest = steps.shortest.first()?;
        let noise = steps.shortest.last()? - shortest;
        if noise == 0 || noise > shortest / 20 || steps.lead.len() <= 64 {
            return None;
        }
        Some(Self { period: typical_period(steps)?, rounding: rounding.max(Ticks(noise)) })
    }
}

/// The usual step, which is the period of a file that holds every sample.
pub(super) fn typical_period(steps: &Steps) -> Option<f64> {
    let mut steps = steps.sorted_lead();
    let median = *steps.get(steps.len() / 2)?;
    steps.retain(|step| step.abs_diff(median) <= median as u64 / 2);
    let mean = steps.iter().map(|&step| step as f64).sum::<f64>() / steps.len() as f64;
    let is_even = steps.first() == steps.last();
    Some(if is_even { mean } else { roundest(mean * (1.0 - 1e-4), mean * (1.0 + 1e-4)) })
}

/// Times that were rounded to 1 ns and then padded with zeros show it only in their divisor.
fn true_rounding(divisor: i64, written: Ticks, timebase: Timebase) -> Ticks {
    if is_power_of_ten(divisor) && Ticks(divisor) <= timebase.ticks(1.0) {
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
    /// The single steps, and the growing sums of the lead, which pin the period down.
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
        longest_fit(&self.intervals, periods, self.step * 1.001, |found| self.could_come_from(found))
    }

    /// Times stray from the grid by a whole step only where halves were rounded apart, or a float's noise
    /// came on top.
    fn could_come_from(&self, periods: Periods) -> bool {
        let scatter = least_scatter(&self.first_run, periods);
        if self.makes_halves(periods) {
            return scatter < self.step * 1.002;
        }
        let under_a_step = self.step * 0.998;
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
            steps.extend_lead(Some(Ticks((pair[1] - pair[0]) * NS.0)), PinSet::NONE);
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

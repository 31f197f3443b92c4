//! Finds the sample period from the steps between a file's times.

use std::collections::BTreeSet;

use crate::signal::time::{Ticks, Timebase, gcd};

const LEAD_STEPS: usize = 4096;
const DISTINCT_STEPS: usize = 1024;
/// Bounds the search where the steps fit no grid.
const MAX_TRIALS: usize = 2_000_000;

/// What the steps of a file show. It is the same in whatever order they are added.
pub(super) struct Steps {
    /// The first steps in order, with `None` where one is unknown.
    lead: Vec<Option<Ticks>>,
    /// The shortest steps, each once.
    shortest: BTreeSet<i64>,
    divisor: i64,
    /// Steps seen lately, so that most cost one comparison.
    recent: [i64; 256],
}

impl Default for Steps {
    fn default() -> Self {
        Self { lead: Vec::new(), shortest: BTreeSet::new(), divisor: 0, recent: [0; 256] }
    }
}

impl Steps {
    #[inline]
    pub fn add(&mut self, Ticks(step): Ticks) {
        let recent = &mut self.recent[((step as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as usize];
        if *recent != step {
            *recent = step;
            self.insert(step);
        }
    }

    #[cold]
    fn insert(&mut self, step: i64) {
        self.divisor = gcd(step, self.divisor);
        if self.shortest.insert(step) && self.shortest.len() > DISTINCT_STEPS {
            self.shortest.pop_last();
        }
    }

    pub fn has_whole_lead(&self) -> bool {
        self.lead.len() == LEAD_STEPS
    }

    pub fn extend_lead(&mut self, step: Option<Ticks>) {
        if !self.has_whole_lead() {
            self.lead.push(step);
            step.into_iter().for_each(|step| self.add(step));
        }
    }

    /// Adds another worker's steps. The lead is gathered in one place only.
    pub fn merge(&mut self, other: &Self) {
        other.shortest.iter().for_each(|&step| self.insert(step));
        self.divisor = gcd(self.divisor, other.divisor);
    }

    /// The usual step, which is the period of a file that holds every sample.
    pub fn typical(&self) -> Option<f64> {
        let mut steps = self.sorted_lead();
        let median = *steps.get(steps.len() / 2)?;
        steps.retain(|step| step.abs_diff(median) <= median as u64 / 2);
        let mean = steps.iter().map(|&step| step as f64).sum::<f64>() / steps.len() as f64;
        let is_even = steps.first() == steps.last();
        Some(if is_even { mean } else { roundest(mean * (1.0 - 1e-4), mean * (1.0 + 1e-4)) })
    }

    /// The coarsest grid that the times lie on, given that each was rounded to `rounding`,
    /// and the rounding that it took to fit them.
    pub fn grid(&self, rounding: Ticks, timebase: Timebase) -> Option<(f64, Ticks)> {
        let (&shortest, &longest) = self.shortest.first().zip(self.shortest.last())?;
        let ns = timebase.ticks(1.0).0;
        // Times that were rounded to 1 ns and then padded with zeros show it only in their divisor.
        let is_decimal =
            self.divisor <= ns && ns % self.divisor == 0 && 10i64.pow(self.divisor.ilog10()) == self.divisor;
        let rounding = if is_decimal { rounding.0.max(self.divisor) } else { rounding.0 };
        if self.divisor > rounding {
            return Some((self.divisor as f64, Ticks(rounding)));
        }
        // Almost anything fits a grid that is not well over the rounding, so that takes more than a stray time.
        let finest =
            rounding as f64 * if rounding <= ns && self.usual_divisor() <= rounding { 2.2 } else { 4.0 };
        let (intervals, step) = (self.intervals(), rounding as f64);
        let run = self.first_run();
        let is_possible = |low: f64, high: f64| {
            // Times stray from the grid by a whole step only where halves were rounded apart, or a float's noise
            // came on top. A period of whole steps, or of thirds or fifths of one, makes no halves.
            let holds = |parts: u32| (low * f64::from(parts) / step).ceil() <= high * f64::from(parts) / step;
            let makes_halves = rounding == 1 || !(1..10).step_by(2).any(holds);
            let fits_within = |share: f64| least_scatter(&run, low, high) < step * share;
            if makes_halves {
                fits_within(1.002)
            } else {
                fits_within(0.998) && fit(&intervals, (low, high), step * 0.998, &|_, _| true).is_some()
            }
        };
        let periods = (finest, shortest as f64 + step);
        if let Some((low, high)) =
            fit(&intervals, periods, step * 1.001, &is_possible).filter(|&(low, _)| low > 10.0)
        {
            let period = timebase.period(roundest(timebase.period(high), timebase.period(low)));
            return Some((period, Ticks(rounding)));
        }
        // One row for each sample, with times that went through a short float.
        let is_noisy = self.shortest.len() > 1 && longest - shortest <= shortest / 20 && self.lead.len() > 64;
        match self.typical() {
            Some(period) if is_noisy => Some((period, Ticks((longest - shortest).max(rounding)))),
            _ => Some((self.divisor as f64, Ticks(rounding))),
        }
    }

    /// The divisor of the steps that are more than one in a hundred.
    fn usual_divisor(&self) -> i64 {
        let steps = self.sorted_lead();
        let usual = steps.chunk_by(|a, b| a == b).filter(|equal| equal.len() * 100 > steps.len());
        usual.fold(0, |divisor, equal| gcd(equal[0], divisor))
    }

    fn sorted_lead(&self) -> Vec<i64> {
        let mut steps: Vec<i64> = self.lead.iter().flatten().map(|step| step.0).collect();
        steps.sort_unstable();
        steps
    }

    /// The first times that follow one another without a gap, counted from the one before them.
    fn first_run(&self) -> Vec<f64> {
        let steps =
            self.lead.iter().skip_while(|step| step.is_none()).map_while(|step| *step).take(LEAD_STEPS / 4);
        steps
            .scan(0.0, |sum, step| {
                *sum += step.0 as f64;
                Some(*sum)
            })
            .collect()
    }

    /// The single steps, and the growing sums of the lead, which pin the period down.
    fn intervals(&self) -> Vec<f64> {
        let mut intervals = self.shortest.clone();
        let mut sum = 0;
        for step in &self.lead {
            sum = step.map_or(0, |step| sum + step.0);
            intervals.insert(sum);
        }
        intervals.into_iter().filter(|&interval| interval > 0).map(|interval| interval as f64).collect()
    }
}

/// The range of the longest of `periods` of which each interval is a multiple, to within `tolerance`.
fn fit(
    intervals: &[f64],
    periods: (f64, f64),
    tolerance: f64,
    is_possible: &dyn Fn(f64, f64) -> bool,
) -> Option<(f64, f64)> {
    // Each entry: the next interval to explain, and the periods that explain those before it.
    let mut open = vec![(0, periods.0, periods.1)];
    let mut trials = 0;
    while trials < MAX_TRIALS {
        trials += 1;
        let (next, low, high) = open.pop()?;
        let Some(interval) = intervals.get(next) else {
            if is_possible(low, high) {
                return Some((low, high));
            }
            trials += intervals.len();
            continue;
        };
        let samples = ((interval - tolerance) / high).ceil().max(1.0);
        let (shortest, longest) = ((interval - tolerance) / samples, (interval + tolerance) / samples);
        // If this count of samples leads nowhere, the next higher one is tried.
        let shorter = ((interval + tolerance) / (samples + 1.0)).min(high);
        if low <= shorter && shorter < shortest {
            open.push((next, low, shorter));
        }
        if low <= longest.min(high) {
            open.push((next + 1, low.max(shortest), high.min(longest)));
        }
    }
    None
}

/// How widely the times scatter around a grid, for the best period from `low` to `high`.
fn least_scatter(times: &[f64], mut low: f64, mut high: f64) -> f64 {
    let samples: Vec<f64> = times.iter().map(|time| (time / low.midpoint(high)).round()).collect();
    let scatter = |period: f64| {
        let errors = times.iter().zip(&samples).map(|(time, samples)| time - samples * period);
        let (least, most) =
            errors.fold((0.0f64, 0.0f64), |(least, most), error| (least.min(error), most.max(error)));
        most - least
    };
    // The scatter is convex in the period.
    for _ in 0..24 {
        let third = (high - low) / 3.0;
        if scatter(low + third) < scatter(high - third) { high -= third } else { low += third }
    }
    scatter(low.midpoint(high))
}

/// The number from `low` to `high` that has the fewest digits.
fn roundest(low: f64, high: f64) -> f64 {
    let middle = low.midpoint(high);
    let rounded = (0..15).filter_map(|decimals| format!("{middle:.decimals$e}").parse().ok());
    rounded.into_iter().find(|rounded| (low..=high).contains(rounded)).unwrap_or(middle)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const NS: Ticks = Ticks(1000);

    /// The grid found in samples taken at `hertz`, whose times were rounded to 1 ns.
    fn found(hertz: f64, gaps: &[u32]) -> f64 {
        let (mut steps, mut sample, mut previous) = (Steps::default(), 0, 0);
        for gap in gaps {
            sample += gap;
            let time = (f64::from(sample) * 1e9 / hertz).round() as i64 * NS.0;
            steps.extend_lead(Some(Ticks(time - previous)));
            previous = time;
        }
        steps.grid(NS, Timebase::Picoseconds).unwrap().0
    }

    #[test]
    fn halves_that_were_rounded_either_way_still_fit() {
        for period in [2.5, 62.5, 185.5] {
            let mut steps = Steps::default();
            let time = |index: i32| {
                (f64::from(index * 41 + index * index % 31) * period).round_ties_even() as i64 * NS.0
            };
            (1..500).for_each(|index| steps.extend_lead(Some(Ticks(time(index) - time(index - 1)))));
            assert!(
                (steps.grid(NS, Timebase::Picoseconds).unwrap().0 - period * 1000.0).abs() < 1.0,
                "{period}"
            );
        }
    }

    #[test]
    fn one_stray_time_shows_that_a_round_grid_is_not_the_true_one() {
        for stray in [3, 999, 1900] {
            let gap = |n: usize| {
                [220, 220, 300, 170][n * n % 11 % 4] + u32::from(n == stray) - u32::from(n == stray + 1)
            };
            assert_eq!(found(1e9, &(0..2000).map(gap).collect::<Vec<_>>()), 1000.0, "{stray}");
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

//! A sampled clock's frequency and duty. One cycle is known to a sample; a steady run of them, far better.
//!
//! At 100 MS/s, the cycles of a 9 MHz clock read as 110 or 120 ns, and one alone could be anything from 7.7 to 10 MHz.
//! But 256 in a row take 28,444 ns give or take one sample, which is 9 MHz to 0.04 %.
//!
//! That holds only while the clock is steady. So a run is cut at any cycle that sampling cannot explain, and that cycle is
//! measured alone. One short cycle therefore never hides in a mean.

use super::output::Cycle;
use crate::bus::measures::{CLOCK_DUTY, CLOCK_FREQUENCY};
use crate::measure::measurement::{MeasuredValue, RawValue};
use crate::measure::observer::Recorder;
use crate::signal::bounds::Bounds;
use crate::signal::units::Unit;

/// Runs are at least this long where the clock allows, and under twice as long.
const RUN_CYCLES: usize = 256;
/// Sampling moves an edge of a steady clock by under one sample. The rest is room for its jitter.
const STEADY_SAMPLES: f64 = 1.1;

/// Gathers cycles, in order.
#[derive(Default)]
pub(in crate::measure) struct CycleRuns {
    cycles: Vec<Cycle>,
}

impl CycleRuns {
    pub fn take(&mut self, cycles: &[Cycle], recorder: &mut Recorder) {
        let jump = (2.0 * STEADY_SAMPLES * recorder.resolution.spacing.uncertainty()) as u64;
        let follows = |last: &Cycle, next: &Cycle| {
            last.end == next.start && length(last).abs_diff(length(next)) <= jump
        };
        for unbroken in cycles.chunk_by(follows) {
            if self.cycles.last().is_some_and(|last| !follows(last, &unbroken[0])) {
                self.finish(recorder);
            }
            self.take_unbroken(unbroken, recorder);
        }
    }

    /// Keeps enough cycles back that the last run is never a short one.
    fn take_unbroken(&mut self, mut cycles: &[Cycle], recorder: &mut Recorder) {
        while self.cycles.len() + cycles.len() >= 2 * RUN_CYCLES {
            let (wanted, rest) = cycles.split_at(RUN_CYCLES.saturating_sub(self.cycles.len()));
            if self.cycles.is_empty() {
                measure(wanted, recorder);
            } else {
                self.cycles.extend_from_slice(wanted);
                measure(&self.cycles[..RUN_CYCLES], recorder);
                self.cycles.drain(..RUN_CYCLES);
            }
            cycles = rest;
        }
        self.cycles.extend_from_slice(cycles);
    }

    pub fn finish(&mut self, recorder: &mut Recorder) {
        measure(&self.cycles, recorder);
        self.cycles.clear();
    }
}

fn length(cycle: &Cycle) -> i64 {
    (cycle.end - cycle.start).0
}

/// Measures cycles that follow one another, cut into runs that are steady.
fn measure(cycles: &[Cycle], recorder: &mut Recorder) {
    if cycles.is_empty() {
        return;
    }
    let run = SteadyRun::new(cycles);
    match run.stray(STEADY_SAMPLES * recorder.resolution.spacing.uncertainty()) {
        None => run.record(recorder),
        Some(stray) => {
            measure(&cycles[..stray.start], recorder);
            measure(&cycles[stray.clone()], recorder);
            measure(&cycles[stray.end..], recorder);
        }
    }
}

/// Its sums are in ticks.
struct SteadyRun<'a> {
    cycles: &'a [Cycle],
    length: i64,
    high: i64,
}

impl<'a> SteadyRun<'a> {
    fn new(cycles: &'a [Cycle]) -> Self {
        Self {
            cycles,
            length: cycles.iter().map(length).sum(),
            high: cycles.iter().map(|cycle| cycle.high.0).sum(),
        }
    }

    /// Where it is not steady: the cycle that is least like the others, or none where the rate changes.
    fn stray(&self, tolerance: f64) -> Option<std::ops::Range<usize>> {
        let is_like_first =
            |cycle: &Cycle| (length(cycle), cycle.high) == (length(&self.cycles[0]), self.cycles[0].high);
        if self.cycles.iter().all(is_like_first) {
            return None;
        }
        let count = self.cycles.len() as f64;
        let mean_length = self.length as f64 / count;
        let mean_high = self.high as f64 / count;
        let mut oddest = Furthest::beyond(tolerance);
        let mut bend = Furthest::beyond(tolerance);
        let mut drift = 0.0;
        for (index, cycle) in self.cycles.iter().enumerate() {
            let excess = length(cycle) as f64 - mean_length;
            bend.consider(index, drift);
            oddest.consider(index, excess);
            oddest.consider(index, cycle.high.0 as f64 - mean_high);
            drift += excess;
        }
        match (oddest.index, bend.index) {
            (Some(index), _) => Some(index..index + 1),
            (None, Some(index)) => Some(index..index),
            (None, None) => None,
        }
    }

    /// Each measurement is placed at the run's first cycle.
    fn record(&self, recorder: &mut Recorder) {
        let resolution = recorder.resolution;
        let count = self.cycles.len() as i64;
        let Cycle { start, end, .. } = self.cycles[0];
        let raw = |amount| RawValue { per: self.length.max(1), ..RawValue::of(amount, start, end) };

        let frequency = resolution.measurement(CLOCK_FREQUENCY, &raw(count));
        recorder.observer.observe(&MeasuredValue { count: count as u64, ..frequency });

        let period = resolution.spacing.period;
        let uncertainty = resolution.spacing.uncertainty();
        let fineness = fineness(self.length as f64 / period, uncertainty / period, count as f64);
        let high_error = count as f64 * (fineness * period + resolution.spacing.rounding);
        let share =
            |high: f64, length: f64| resolution.value(Unit::Percent, high, length.max(f64::MIN_POSITIVE));
        let range = Bounds::strictly_between(
            share(self.high as f64 - high_error, self.length as f64 + uncertainty),
            share(self.high as f64 + high_error, self.length as f64 - uncertainty),
        );
        let duty = resolution.measurement(CLOCK_DUTY, &raw(self.high));
        recorder.observer.observe(&MeasuredValue { count: count as u64, range, ..duty });
    }
}

/// Finds the index of the value that is furthest from zero.
struct Furthest {
    distance: f64,
    index: Option<usize>,
}

impl Furthest {
    fn beyond(distance: f64) -> Self {
        Self { distance, index: None }
    }

    #[inline]
    fn consider(&mut self, index: usize, value: f64) {
        if value.abs() > self.distance {
            *self = Self { distance: value.abs(), index: Some(index) };
        }
    }
}

/// The share of a sample to which a mean pulse is known, from `cycles` that took `samples`, give or take `uncertainty`.
///
/// Where every m cycles take a whole number of samples, the sampling is locked to the clock and visits only m
/// phases of it. The least m that the run cannot rule out counts, and so does an unfinished round of them.
fn fineness(samples: f64, uncertainty: f64, cycles: f64) -> f64 {
    let may_be_locked = |phases: &f64| {
        let round = samples * phases / cycles;
        (round - round.round()).abs() <= uncertainty * phases / cycles * (1.0 + 1e-9)
    };
    let phases = (1..cycles as u32).map(f64::from).find(may_be_locked).unwrap_or(1.0);
    (1.0 / phases + phases / cycles).min(1.0)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn locked_sampling_is_no_finer_than_its_phases() {
        assert_eq!(fineness(4.0 * 256.0, 1.0, 256.0), 1.0);
        assert_eq!(fineness(4.25 * 256.0, 1.0, 256.0), 1.0 / 4.0 + 4.0 / 256.0);
        // One sample more over the whole run may still be locked, and two may not.
        assert_eq!(fineness(4.25 * 256.0 + 1.0, 1.0, 256.0), 1.0 / 4.0 + 4.0 / 256.0);
        assert!(fineness(4.25 * 256.0 + 2.0, 1.0, 256.0) < 0.25);
        assert!(fineness(8.5 * 256.0, 1.0, 256.0) >= 0.5);
        assert!(fineness((15.873f64 * 256.0).round(), 1.0, 256.0) < 0.2);
    }

    proptest! {
        #![proptest_config(crate::tests::seeded(4000))]

        #[test]
        fn the_true_pulse_is_within_the_fineness_of_the_mean(
            whole in 2..20u32,
            parts in 1..12u32,
            part in 0..12u32,
            detuning in prop_oneof![-0.02..0.02f64, -0.5..0.5f64, Just(0.0)],
            duty in 0.3..0.7f64,
            phase in 0.0..1.0f64,
            cycles in 1..512u32,
        ) {
            let period = f64::from(whole) + f64::from(part) / f64::from(parts) + detuning;
            let start = |cycle: u32| phase + f64::from(cycle) * period;
            let seen = |cycle: u32| (start(cycle) + duty * period).ceil() - start(cycle).ceil();
            let mean = (0..cycles).map(seen).sum::<f64>() / f64::from(cycles);
            let samples = start(cycles).ceil() - start(0).ceil();
            prop_assert!((mean - duty * period).abs() <= fineness(samples, 1.0, f64::from(cycles)));
        }
    }
}

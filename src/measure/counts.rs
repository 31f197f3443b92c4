//! The observer that holds no limits. It counts the values of each measure, in bins that merge exactly.

use std::collections::BTreeMap;

use super::measurement::{Extent, MeasuredValue, TimeResolution, UNDER_TWO_SAMPLES};
use super::observer::{Observer, Repeats, custom_among};
use crate::bus::Measure;
use crate::signal::bounds::Bounds;
use crate::signal::time::Ticks;
use crate::signal::units::Unit;

/// Counts the values of some measures, in memory that does not grow with the capture.
pub(crate) struct ValueCounts<'a> {
    wanted: &'a [Measure],
    distributions: Vec<Distribution>,
}

impl<'a> ValueCounts<'a> {
    pub fn new(wanted: &'a [Measure]) -> Self {
        Self { wanted, distributions: Vec::new() }
    }

    /// The values that were measured directly, or those that were derived without the clock.
    pub fn get(&self, measure: Measure, is_derived: bool) -> Option<&Distribution> {
        self.position(measure, is_derived).map(|index| &self.distributions[index])
    }

    /// Shows another observer the extremes of each measure.
    pub fn replay_extremes(&self, observer: &mut impl Observer) {
        for distribution in &self.distributions {
            for measurement in distribution.extremes() {
                observer.observe(&measurement);
            }
        }
    }

    fn position(&self, measure: Measure, is_derived: bool) -> Option<usize> {
        self.distributions.iter().position(|known| known.measure == measure && known.is_derived == is_derived)
    }

    fn distribution(&mut self, measure: Measure, is_derived: bool) -> &mut Distribution {
        let index = self.position(measure, is_derived).unwrap_or(self.distributions.len());
        if index == self.distributions.len() {
            self.distributions.push(Distribution::new(measure, is_derived));
        }
        &mut self.distributions[index]
    }
}

impl Observer for ValueCounts<'_> {
    fn fork(&self) -> Self {
        Self::new(self.wanted)
    }

    fn absorb(&mut self, fork: Self) {
        for theirs in fork.distributions {
            self.distribution(theirs.measure, theirs.is_derived).merge(theirs);
        }
    }

    fn wants(&self, measure: Measure) -> bool {
        self.wanted.contains(&measure)
    }

    fn custom_measures(&self) -> Vec<Measure> {
        custom_among(self.wanted.iter().copied())
    }

    fn observe(&mut self, measurement: &MeasuredValue) -> Repeats {
        self.observe_again(measurement, 1);
        Repeats::COUNT
    }

    fn observe_again(&mut self, measurement: &MeasuredValue, times: u64) {
        if self.wants(measurement.measure) {
            self.distribution(measurement.measure, measurement.is_derived).add(measurement, times);
        }
    }
}

/// Further values of one measure still count towards its extremes.
const MAX_BINS: usize = 4096;
/// A time or a rate is binned as a float cut to four bits of mantissa: under 7 % wide at any scale.
const BIN_SHIFT: u32 = 48;
/// Times within this share of the median are one time, rounded in different ways.
const NEAR_SHARE: f64 = 0.25;

/// One value of a count, or a narrow band of a time or a rate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ValueBin {
    /// The least that was seen in it.
    pub value: f64,
    /// The narrowest range that any of its measurements had.
    pub range: Bounds,
    pub count: u64,
    /// When the first of them ends.
    pub first: Ticks,
    /// The sums of the measurements' `amount` and `per`.
    amount: i128,
    per: i128,
}

impl ValueBin {
    fn of(measurement: &MeasuredValue, times: u64) -> Self {
        Self {
            value: measurement.value,
            range: measurement.range,
            count: measurement.count * times,
            first: measurement.time(),
            amount: i128::from(measurement.amount) * i128::from(times),
            per: i128::from(measurement.per) * i128::from(times),
        }
    }

    fn merge(&mut self, other: Self) {
        let looseness = |range: Bounds| (range.high - range.low, range.low);
        if looseness(other.range) < looseness(self.range) {
            self.range = other.range;
        }
        self.value = self.value.min(other.value);
        self.count += other.count;
        self.first = self.first.min(other.first);
        self.amount += other.amount;
        self.per += other.per;
    }
}

/// The measurements that reach lowest and highest, by what was seen of them.
#[derive(Clone, Copy, Debug)]
struct Extremes {
    lowest: MeasuredValue,
    highest: MeasuredValue,
}

impl Extremes {
    fn include(extremes: &mut Option<Self>, measurement: &MeasuredValue) {
        let known = extremes.get_or_insert(Self { lowest: *measurement, highest: *measurement });
        if measurement.seen.low < known.lowest.seen.low {
            known.lowest = *measurement;
        }
        if measurement.seen.high > known.highest.seen.high {
            known.highest = *measurement;
        }
    }
}

/// The values that one measure took.
#[derive(Clone, Debug)]
pub(crate) struct Distribution {
    pub(super) measure: Measure,
    pub(super) is_derived: bool,
    /// Of the whole measurements.
    bins: BTreeMap<i64, ValueBin>,
    whole: Option<Extremes>,
    cut: Option<Extremes>,
    possible: Option<Extremes>,
}

impl Distribution {
    pub(super) fn new(measure: Measure, is_derived: bool) -> Self {
        Self { measure, is_derived, bins: BTreeMap::new(), whole: None, cut: None, possible: None }
    }

    pub(super) fn add(&mut self, measurement: &MeasuredValue, times: u64) {
        self.include(measurement);
        if measurement.extent != Extent::Whole {
            return;
        }
        let key = if self.measure.unit.is_count() {
            measurement.value.round() as i64
        } else {
            (measurement.value.to_bits() >> BIN_SHIFT) as i64
        };
        self.add_bin(key, ValueBin::of(measurement, times));
    }

    fn include(&mut self, measurement: &MeasuredValue) {
        let extremes = match measurement.extent {
            Extent::Whole => &mut self.whole,
            Extent::Cut => &mut self.cut,
            Extent::Possible => &mut self.possible,
        };
        Extremes::include(extremes, measurement);
    }

    fn add_bin(&mut self, key: i64, bin: ValueBin) {
        self.bins.entry(key).and_modify(|known| known.merge(bin)).or_insert(bin);
        // To drop the greatest, not the latest, gives the same wherever the chunks are cut.
        if self.bins.len() > MAX_BINS {
            self.bins.pop_last();
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        for measurement in other.extremes() {
            self.include(&measurement);
        }
        for (key, bin) in other.bins {
            self.add_bin(key, bin);
        }
    }

    /// A fixed limit that these meet is met by all.
    pub fn extremes(&self) -> Vec<MeasuredValue> {
        let mut measurements = Vec::new();
        for extremes in [self.whole, self.cut, self.possible].into_iter().flatten() {
            measurements.extend([extremes.lowest, extremes.highest]);
        }
        measurements
    }

    /// The least and the greatest of the whole measurements.
    pub fn lowest(&self) -> Option<MeasuredValue> {
        self.whole.map(|whole| whole.lowest)
    }

    pub fn highest(&self) -> Option<MeasuredValue> {
        self.whole.map(|whole| whole.highest)
    }

    /// How many whole measurements there were.
    pub fn count(&self) -> u64 {
        self.bins.values().map(|bin| bin.count).sum()
    }

    /// The mean of some function of the whole measurements' values. Of one that is 0 or 1, this is a share.
    pub fn mean_of(&self, function: impl Fn(f64) -> f64) -> Option<f64> {
        let sum: f64 = self.bins.values().map(|bin| function(bin.value) * bin.count as f64).sum();
        (!self.bins.is_empty()).then(|| sum / self.count() as f64)
    }

    /// Of equals, the greatest: a fault more often cuts a thing in pieces than joins two.
    pub fn commonest(&self) -> Option<ValueBin> {
        self.bins.values().max_by_key(|bin| bin.count).copied()
    }

    /// Those that certainly differ from the commonest, the more common first.
    pub fn odd_bins(&self) -> Vec<ValueBin> {
        let Some(usual) = self.commonest() else { return Vec::new() };
        let differs = |bin: &ValueBin| bin.range.high < usual.range.low || bin.range.low > usual.range.high;
        let mut bins: Vec<ValueBin> = self.bins.values().copied().filter(differs).collect();
        bins.sort_by_key(|bin| std::cmp::Reverse(bin.count));
        bins
    }

    /// The mean of a time or a rate, without its pauses and glitches.
    pub fn usual(&self, resolution: TimeResolution) -> Option<f64> {
        let median = self.median()?;
        let sampling = if self.measure.unit == Unit::Nanoseconds { resolution.uncertainty_ns() } else { 0.0 };
        let near = (NEAR_SHARE * median.abs()).max(UNDER_TWO_SAMPLES * sampling);
        let mut amount = 0;
        let mut per = 0;
        for bin in self.bins.values() {
            if (bin.value - median).abs() <= near {
                amount += bin.amount;
                per += bin.per;
            }
        }
        Some(resolution.value(self.measure.unit, amount as f64, per as f64)).filter(|mean| mean.is_finite())
    }

    fn median(&self) -> Option<f64> {
        let total = self.count();
        let mut so_far = 0;
        for bin in self.bins.values() {
            so_far += bin.count;
            if 2 * so_far >= total {
                return Some(bin.value);
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bus::measures::{CLOCK_CYCLE, LINE_CLOCKS};
    use crate::measure::measurement::RawValue;
    use crate::measure::tests::{ns, resolution};

    /// Of amounts, each with its slack and how often it is seen.
    fn of(measure: Measure, seen: &[(i64, i64, u64)]) -> Distribution {
        let mut distribution = Distribution::new(measure, false);
        for &(amount, slack, times) in seen {
            let sample = RawValue { slack, ..RawValue::of(amount, ns(0), ns(1)) };
            distribution.add(&resolution(0, 0).measurement(measure, &sample), times);
        }
        distribution
    }

    #[test]
    fn odd_counts_are_those_that_cannot_be_the_commonest() {
        let seen = [(7, 0, 1), (9, 1, 2), (10, 1, 4), (10, 0, 3), (10, 1, 1), (11, 1, 2), (12, 1, 3)];
        let counts = of(LINE_CLOCKS, &seen);
        let usual = counts.commonest().unwrap();
        assert_eq!((counts.count(), usual.count, usual.range), (16, 8, Bounds::exactly(10.0)));
        let odd: Vec<_> = counts.odd_bins().iter().map(|bin| (bin.value, bin.count)).collect();
        assert_eq!(odd, [(12.0, 3), (7.0, 1)]);
        assert_eq!([counts.lowest(), counts.highest()].map(|end| end.unwrap().value), [7.0, 12.0]);
    }

    #[test]
    fn the_usual_time_is_the_mean_of_those_within_a_quarter_of_the_median() {
        let seen = [(70_000, 0, 2), (80_000, 0, 1), (100_000, 0, 2), (120_000, 0, 2), (130_000, 0, 2)];
        assert_eq!(of(CLOCK_CYCLE, &seen).usual(resolution(0, 0)), Some(104.0));
    }
}

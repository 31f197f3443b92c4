//! The observer that holds no limits, and only counts values.

use super::distribution::Distribution;
use super::measurement::MeasuredValue;
use super::observer::{Observer, Repeats};
use crate::bus::Measure;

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

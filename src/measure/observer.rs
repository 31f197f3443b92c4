//! Where measurements go.

use super::history::History;
use super::measurement::MeasuredValue;
use super::resolution::{RawValue, TimeResolution};
use crate::bus::Measure;
use crate::signal::time::Ticks;

/// What an observer wants of later measurements that equal one that it was shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Repeats {
    /// Of those before this time, their number is enough. The first after it is shown again.
    pub count_until: Ticks,
}

impl Repeats {
    pub const COUNT: Self = Self { count_until: Ticks(i64::MAX) };
    pub const SHOW: Self = Self { count_until: Ticks(i64::MIN) };
}

/// Takes measurements. Each chunk gets a fork of its own, and forks are absorbed in the order of their chunks.
///
/// What it keeps must not depend on where the chunks were cut.
pub(crate) trait Observer: Send + Sync {
    /// One like this that has seen nothing.
    fn fork(&self) -> Self
    where
        Self: Sized;

    fn absorb(&mut self, fork: Self)
    where
        Self: Sized;

    /// Measuring may leave out what is not wanted.
    fn wants(&self, measure: Measure) -> bool;

    /// Those that it wants and that are taken only on demand, each once.
    fn custom_measures(&self) -> Vec<Measure> {
        Vec::new()
    }

    fn observe(&mut self, measurement: &MeasuredValue) -> Repeats;

    /// Takes so many more like one that it has been shown. The measurement is the last of them.
    fn observe_again(&mut self, measurement: &MeasuredValue, times: u64);

    /// Is told of a span of the capture before it sees that span's measurements.
    fn foresee(&self, _start: Ticks, _end: Ticks) {}

    /// Is called after each chunk, while the surroundings of its measurements are still at hand.
    fn look_back(&mut self, _history: &History) {}
}

/// Each of these measures that is taken only on demand, once.
pub(crate) fn custom_among(measures: impl IntoIterator<Item = Measure>) -> Vec<Measure> {
    let mut custom = Vec::new();
    for measure in measures {
        if measure.is_custom() && !custom.contains(&measure) {
            custom.push(measure);
        }
    }
    custom
}

/// Two observers of one pass.
impl<A: Observer, B: Observer> Observer for (A, B) {
    fn fork(&self) -> Self {
        (self.0.fork(), self.1.fork())
    }

    fn absorb(&mut self, fork: Self) {
        self.0.absorb(fork.0);
        self.1.absorb(fork.1);
    }

    fn wants(&self, measure: Measure) -> bool {
        self.0.wants(measure) || self.1.wants(measure)
    }

    fn custom_measures(&self) -> Vec<Measure> {
        custom_among([self.0.custom_measures(), self.1.custom_measures()].concat())
    }

    fn observe(&mut self, measurement: &MeasuredValue) -> Repeats {
        self.0.observe(measurement).min(self.1.observe(measurement))
    }

    fn observe_again(&mut self, measurement: &MeasuredValue, times: u64) {
        self.0.observe_again(measurement, times);
        self.1.observe_again(measurement, times);
    }

    fn foresee(&self, start: Ticks, end: Ticks) {
        self.0.foresee(start, end);
        self.1.foresee(start, end);
    }

    fn look_back(&mut self, history: &History) {
        self.0.look_back(history);
        self.1.look_back(history);
    }
}

/// Any number of observers of one pass.
impl<O: Observer> Observer for Vec<O> {
    fn fork(&self) -> Self {
        self.iter().map(O::fork).collect()
    }

    fn absorb(&mut self, fork: Self) {
        for (ours, theirs) in self.iter_mut().zip(fork) {
            ours.absorb(theirs);
        }
    }

    fn wants(&self, measure: Measure) -> bool {
        self.iter().any(|observer| observer.wants(measure))
    }

    fn custom_measures(&self) -> Vec<Measure> {
        custom_among(self.iter().flat_map(O::custom_measures))
    }

    fn observe(&mut self, measurement: &MeasuredValue) -> Repeats {
        self.iter_mut().map(|observer| observer.observe(measurement)).fold(Repeats::COUNT, Repeats::min)
    }

    fn observe_again(&mut self, measurement: &MeasuredValue, times: u64) {
        self.iter_mut().for_each(|observer| observer.observe_again(measurement, times));
    }

    fn look_back(&mut self, history: &History) {
        self.iter_mut().for_each(|observer| observer.look_back(history));
    }
}

/// Gives raw values their units and ranges, and shows them to an observer.
pub(super) struct Recorder<'a> {
    pub resolution: TimeResolution,
    pub observer: &'a mut dyn Observer,
}

impl Recorder<'_> {
    pub fn record(&mut self, measure: Measure, raw: RawValue) -> Repeats {
        if !self.observer.wants(measure) {
            return Repeats::COUNT;
        }
        self.observer.observe(&self.resolution.measurement(measure, &raw))
    }

    pub fn record_again(&mut self, measure: Measure, raw: RawValue, times: u64) {
        if times > 0 && self.observer.wants(measure) {
            self.observer.observe_again(&self.resolution.measurement(measure, &raw), times);
        }
    }
}

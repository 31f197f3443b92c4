//! Where measurements go.
//!
//! Measuring does not judge: it hands each value to an [`Observer`]. That of a check is the `Judge`, which holds the
//! limits, and that of `describe` only counts.
//!
//! One line is much like the next, so most values are repeats. An observer is shown a value once, and answers with
//! [`Repeats`]: for how long a count of further ones is enough. The [`RepeatCache`] keeps those counts.

use super::history::History;
use super::measurement::{MeasuredValue, RawValue, TimeResolution};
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

const SLOT_BITS: u32 = 7;

/// A value that has been shown, and how often its like has come since.
#[derive(Clone, Copy)]
struct RepeatedValue {
    measure: Measure,
    /// The last of them.
    raw: RawValue,
    repeats: u64,
    wanted: Repeats,
}

pub(super) struct RepeatCache {
    /// Empty for the plain twin, which shows every value.
    slots: Vec<Option<RepeatedValue>>,
}

impl RepeatCache {
    pub fn new(is_fast: bool) -> Self {
        Self { slots: vec![None; if is_fast { 1 << SLOT_BITS } else { 0 }] }
    }

    /// Tells what the observer wants of further values like this one.
    // Inlined, a repeat is counted without a copy of the value.
    #[inline(always)]
    pub fn record(&mut self, measure: &Measure, raw: &RawValue, recorder: &mut Recorder) -> Repeats {
        let key = measure.key().rotate_left(20) ^ (raw.amount ^ raw.per) as u64;
        let slot = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS)) as usize;
        if let Some(Some(repeated)) = self.slots.get_mut(slot)
            && repeated.measure.key() == measure.key()
            && repeated.raw.is_like(raw)
            && raw.time() < repeated.wanted.count_until
        {
            repeated.repeats += 1;
            repeated.raw.from = raw.from;
            repeated.raw.to = raw.to;
            return repeated.wanted;
        }
        self.show(slot, *measure, *raw, recorder)
    }

    fn show(&mut self, slot: usize, measure: Measure, raw: RawValue, recorder: &mut Recorder) -> Repeats {
        let wanted = recorder.record(measure, raw);
        if let Some(slot) = self.slots.get_mut(slot).filter(|_| wanted != Repeats::SHOW) {
            empty(slot.replace(RepeatedValue { measure, raw, repeats: 0, wanted }), recorder);
        }
        wanted
    }

    pub fn finish(&mut self, recorder: &mut Recorder) {
        for slot in &mut self.slots {
            empty(slot.take(), recorder);
        }
    }
}

fn empty(repeated: Option<RepeatedValue>, recorder: &mut Recorder) {
    if let Some(RepeatedValue { measure, raw, repeats, .. }) = repeated {
        recorder.record_again(measure, raw, repeats);
    }
}

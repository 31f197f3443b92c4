//! One line is much like the next, so a sample is shown once and its repeats are only counted.

use super::observer::{Recorder, Repeats};
use super::resolution::RawValue;
use crate::bus::Measure;

const SLOT_BITS: u32 = 7;

/// A sample that has been shown, and how often its like has come since.
#[derive(Clone, Copy)]
struct RepeatedValue {
    measure: Measure,
    /// The last of them.
    raw: RawValue,
    repeats: u64,
    wanted: Repeats,
}

pub(super) struct RepeatCache {
    /// Empty for the plain twin, which shows every sample.
    slots: Vec<Option<RepeatedValue>>,
}

impl RepeatCache {
    pub fn new(is_fast: bool) -> Self {
        Self { slots: vec![None; if is_fast { 1 << SLOT_BITS } else { 0 }] }
    }

    /// Tells what the observer wants of further samples like this one.
    // Inlined, a repeat is counted without a copy of the sample.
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

//! One line is much like the next, so a sample is shown once and its repeats are only counted.

use super::gauge::Sample;
use super::observer::{Recorder, Repeats};
use crate::bus::Measure;

const SLOT_BITS: u32 = 7;

/// A sample that has been shown, and how often its like has come since.
#[derive(Clone, Copy)]
struct Echo {
    measure: Measure,
    /// The last of them.
    sample: Sample,
    repeats: u64,
    wanted: Repeats,
}

pub(super) struct Echoes {
    /// Empty for the plain twin, which shows every sample.
    slots: Vec<Option<Echo>>,
}

impl Echoes {
    pub fn new(is_fast: bool) -> Self {
        Self { slots: vec![None; if is_fast { 1 << SLOT_BITS } else { 0 }] }
    }

    /// Tells what the observer wants of further samples like this one.
    // Inlined, a repeat is counted without a copy of the sample.
    #[inline(always)]
    pub fn record(&mut self, measure: &Measure, sample: &Sample, recorder: &mut Recorder) -> Repeats {
        let key = measure.key().rotate_left(20) ^ (sample.amount ^ sample.per) as u64;
        let slot = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS)) as usize;
        if let Some(Some(echo)) = self.slots.get_mut(slot)
            && echo.measure.key() == measure.key()
            && echo.sample.is_like(sample)
            && sample.time() < echo.wanted.count_until
        {
            echo.repeats += 1;
            echo.sample.from = sample.from;
            echo.sample.to = sample.to;
            return echo.wanted;
        }
        self.show(slot, *measure, *sample, recorder)
    }

    fn show(&mut self, slot: usize, measure: Measure, sample: Sample, recorder: &mut Recorder) -> Repeats {
        let wanted = recorder.record(measure, sample);
        if let Some(slot) = self.slots.get_mut(slot).filter(|_| wanted != Repeats::SHOW) {
            empty(slot.replace(Echo { measure, sample, repeats: 0, wanted }), recorder);
        }
        wanted
    }

    pub fn finish(&mut self, recorder: &mut Recorder) {
        for slot in &mut self.slots {
            empty(slot.take(), recorder);
        }
    }
}

fn empty(echo: Option<Echo>, recorder: &mut Recorder) {
    if let Some(Echo { measure, sample, repeats, .. }) = echo {
        recorder.record_again(measure, sample, repeats);
    }
}

//! A bus repeats a handful of values millions of times. Each is judged once, and then only counted.

use super::sample::Sample;
use super::tally::Recorder;
use crate::panel::Measure;
use crate::time::Ticks;

const SLOT_BITS: u32 = 6;

/// Where the clock's measurements go.
pub(super) trait Sink {
    fn take(&mut self, measure: Measure, sample: Sample);
}

/// For following the clock without measuring it.
pub(super) struct Discard;

impl Sink for Discard {
    #[inline(always)]
    fn take(&mut self, _: Measure, _: Sample) {}
}

/// The plain twin of [`Repeats`].
impl Sink for Recorder<'_> {
    fn take(&mut self, measure: Measure, sample: Sample) {
        self.record(measure, sample);
    }
}

#[derive(Clone, Copy, Default)]
struct Slot {
    amount: i64,
    /// 0 while the slot is free.
    per: i64,
    repeats: u64,
}

/// The measures that are taken on every clock, which come first among all measures.
const CLOCKED: usize = Measure::DataHold as usize + 1;

pub(super) struct Repeats<'a, 'b> {
    slots: [[Slot; 1 << SLOT_BITS]; CLOCKED],
    is_wanted: [bool; CLOCKED],
    recorder: &'b mut Recorder<'a>,
}

impl<'a, 'b> Repeats<'a, 'b> {
    pub fn new(recorder: &'b mut Recorder<'a>) -> Self {
        // Hold times are always wanted, since a tie there casts doubt on the set-up time.
        let is_wanted = |measure| measure == Measure::DataHold || !recorder.rules.rows_of(measure).is_empty();
        Self {
            slots: [[Slot::default(); 1 << SLOT_BITS]; CLOCKED],
            is_wanted: std::array::from_fn(|index| is_wanted(Measure::ALL[index])),
            recorder,
        }
    }

    #[cold]
    fn replace(&mut self, measure: Measure, index: usize, sample: &Sample) {
        if self.recorder.record_first(measure, sample) {
            self.empty(measure, index);
            self.slots[measure as usize][index] = Slot { amount: sample.amount, per: sample.per, repeats: 0 };
        }
    }

    fn empty(&mut self, measure: Measure, index: usize) {
        let Slot { amount, per, repeats } = std::mem::take(&mut self.slots[measure as usize][index]);
        if repeats > 0 {
            let is_tied = measure == Measure::DataHold && amount == 0;
            self.recorder.record_repeats(
                measure,
                &Sample { per, is_tied, ..Sample::of(amount, Ticks::ZERO, Ticks::ZERO) },
                repeats,
            );
        }
    }

    pub fn finish(mut self) {
        for &measure in &Measure::ALL[..CLOCKED] {
            (0..1 << SLOT_BITS).for_each(|index| self.empty(measure, index));
        }
    }
}

impl Sink for Repeats<'_, '_> {
    #[inline(always)]
    fn take(&mut self, measure: Measure, sample: Sample) {
        if !self.is_wanted[measure as usize] {
            return;
        }
        let key = sample.amount as u64 ^ (sample.per as u64).rotate_left(24);
        let index = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS)) as usize;
        let slot = &mut self.slots[measure as usize][index];
        if slot.amount == sample.amount && slot.per == sample.per {
            slot.repeats += 1;
        } else {
            self.replace(measure, index, &{ sample });
        }
    }
}

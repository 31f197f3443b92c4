//! A bus repeats a handful of values millions of times. Each is judged once, and then only counted.

use super::sample::Sample;
use super::tally::Recorder;
use crate::measure::legacy::Measure;
use crate::signal::time::Ticks;

const SLOT_BITS: u32 = 6;
/// The measures that are taken on every clock, which come first among all measures.
const CLOCKED: usize = Measure::DataHold as usize + 1;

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

/// A value that has been recorded, and how often it has come again.
#[derive(Clone, Copy)]
struct Slot {
    amount: i64,
    per: i64,
    repeats: u64,
}

impl Slot {
    /// No interval is this long.
    const FREE: Self = Self { amount: i64::MIN, per: 1, repeats: 0 };

    fn sample(self, measure: Measure, from: Ticks, to: Ticks) -> Sample {
        Sample {
            per: self.per,
            is_tied: measure == Measure::DataHold && self.amount == 0,
            ..Sample::of(self.amount, from, to)
        }
    }
}

pub(super) struct Repeats<'a, 'b> {
    /// Sampling splits a steady interval into two values, so the commonest two are counted without a branch.
    commonest: [[Slot; 2]; CLOCKED],
    others: [[Slot; 1 << SLOT_BITS]; CLOCKED],
    is_wanted: [bool; CLOCKED],
    recorder: &'b mut Recorder<'a>,
}

impl<'a, 'b> Repeats<'a, 'b> {
    pub fn new(recorder: &'b mut Recorder<'a>) -> Self {
        // Hold times are always wanted, since a tie there casts doubt on the set-up time.
        let is_wanted = |measure| measure == Measure::DataHold || !recorder.rules.rows_of(measure).is_empty();
        let is_wanted = std::array::from_fn(|index| is_wanted(Measure::ALL[index]));
        Self {
            commonest: [[Slot::FREE; 2]; CLOCKED],
            others: [[Slot::FREE; 1 << SLOT_BITS]; CLOCKED],
            is_wanted,
            recorder,
        }
    }

    /// Takes the sample in parts, so that the loop need not build one in memory.
    #[cold]
    #[inline(never)]
    fn take_other(&mut self, measure: Measure, (amount, per): (i64, i64), from: Ticks, to: Ticks) {
        let key = amount as u64 ^ (per as u64).rotate_left(24);
        let slot = &mut self.others[measure as usize]
            [(key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS)) as usize];
        if (slot.amount, slot.per) == (amount, per) {
            slot.repeats += 1;
            let [first, second] = &mut self.commonest[measure as usize];
            let rarer = if first.repeats <= second.repeats { first } else { second };
            if rarer.repeats < slot.repeats {
                std::mem::swap(rarer, slot);
            }
            return;
        }
        let new = Slot { amount, per, repeats: 0 };
        if self.recorder.record_first(measure, &new.sample(measure, from, to)) {
            empty(std::mem::replace(slot, new), measure, self.recorder);
        }
    }

    pub fn finish(self) {
        for (index, &measure) in Measure::ALL[..CLOCKED].iter().enumerate() {
            self.commonest[index]
                .iter()
                .chain(&self.others[index])
                .for_each(|&slot| empty(slot, measure, self.recorder));
        }
    }
}

fn empty(slot: Slot, measure: Measure, recorder: &mut Recorder) {
    if slot.repeats > 0 {
        recorder.record_repeats(measure, &slot.sample(measure, Ticks::ZERO, Ticks::ZERO), slot.repeats);
    }
}

impl Sink for Repeats<'_, '_> {
    #[inline(always)]
    fn take(&mut self, measure: Measure, sample: Sample) {
        if !self.is_wanted[measure as usize] {
            return;
        }
        let is_ratio = matches!(measure, Measure::ClockFrequency | Measure::ClockDuty);
        let mut hits = 0;
        for slot in &mut self.commonest[measure as usize] {
            let hit = u64::from((slot.amount == sample.amount) & (!is_ratio | (slot.per == sample.per)));
            slot.repeats += hit;
            hits |= hit;
        }
        if hits == 0 {
            self.take_other(measure, (sample.amount, sample.per), sample.from, sample.to);
        }
    }
}

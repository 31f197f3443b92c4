//! A bus repeats a handful of values millions of times. Each is shown once, and then only counted.

use super::sink::{Interval, Plain, Ratio, Sink};
use crate::measure::observer::{Observer, Repeats};
use crate::signal::time::Ticks;

const SLOT_BITS: u32 = 6;
const INTERVALS: usize = Interval::ALL.len();

/// A value that has been shown, and how often it has come again.
#[derive(Clone, Copy)]
struct Slot {
    value: Ratio,
    repeats: u64,
}

impl Slot {
    /// No interval is this long.
    const FREE: Self = Self { value: Ratio { amount: i64::MIN, per: 1 }, repeats: 0 };
}

/// The fast twin of [`Plain`], which it passes each new value on to.
pub(in crate::measure) struct Counting<'a, 'b, O> {
    /// Sampling splits a steady interval into two values, so the commonest two are kept apart.
    commonest: [[Slot; 2]; INTERVALS],
    others: [[Slot; 1 << SLOT_BITS]; INTERVALS],
    is_wanted: [bool; INTERVALS],
    gathers_cycles: bool,
    plain: &'b mut Plain<'a, O>,
}

impl<'a, 'b, O: Observer> Counting<'a, 'b, O> {
    pub fn new(plain: &'b mut Plain<'a, O>) -> Self {
        Self {
            commonest: [[Slot::FREE; 2]; INTERVALS],
            others: [[Slot::FREE; 1 << SLOT_BITS]; INTERVALS],
            is_wanted: Interval::ALL.map(|interval| plain.wants(interval)),
            gathers_cycles: plain.gathers_cycles(),
            plain,
        }
    }

    #[cold]
    #[inline(never)]
    fn take_other(&mut self, interval: Interval, value: Ratio, from: Ticks, to: Ticks) {
        let key = value.amount as u64 ^ (value.per as u64).rotate_left(24);
        let hash = key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS);
        let slot = &mut self.others[interval as usize][hash as usize];
        if slot.value == value {
            slot.repeats += 1;
            let [first, second] = &mut self.commonest[interval as usize];
            let rarer = if first.repeats <= second.repeats { first } else { second };
            if rarer.repeats < slot.repeats {
                std::mem::swap(rarer, slot);
            }
        } else if self.plain.show(interval, value, from, to) == Repeats::Count {
            let evicted = std::mem::replace(slot, Slot { value, repeats: 0 });
            self.empty(interval, evicted);
        }
    }

    fn empty(&mut self, interval: Interval, slot: Slot) {
        if slot.repeats > 0 {
            self.plain.show_again(interval, slot.value, slot.repeats);
        }
    }

    pub fn finish(mut self) {
        for interval in Interval::ALL {
            for slot in self.commonest[interval as usize].into_iter().chain(self.others[interval as usize]) {
                self.empty(interval, slot);
            }
        }
    }
}

impl<O: Observer> Sink for Counting<'_, '_, O> {
    #[inline(always)]
    fn take(&mut self, interval: Interval, value: Ratio, from: Ticks, to: Ticks) {
        if !self.is_wanted[interval as usize] {
            return;
        }
        // Which of the two it is cannot be predicted, so both are counted without a branch.
        let is_ratio = matches!(interval, Interval::Frequency | Interval::Duty);
        let mut is_counted = false;
        for slot in &mut self.commonest[interval as usize] {
            let is_equal = (slot.value.amount == value.amount) & (!is_ratio | (slot.value.per == value.per));
            slot.repeats += u64::from(is_equal);
            is_counted |= is_equal;
        }
        if !is_counted {
            self.take_other(interval, value, from, to);
        }
    }

    #[inline(always)]
    fn gathers_cycles(&self) -> bool {
        self.gathers_cycles
    }
}

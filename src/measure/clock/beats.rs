//! The inner loop. A bus repeats a handful of clock cycles millions of times, so each is followed once and then
//! only counted. [`Carry::follow`] is its plain twin.

use super::event::{Clocked, Cycle};
use super::follow::{Carry, Launch};
use super::sink::{ClockMeter, Log};
use crate::bus::Measure;
use crate::bus::pins::{CLOCK, DATA};
use crate::measure::gauge::Sample;
use crate::measure::observer::Repeats;
use crate::signal::levels::Instant;
use crate::signal::time::Ticks;

const SLOT_BITS: u32 = 8;
const NEVER: i64 = i64::MAX;

/// All that the samples from one sampling edge to the next depend on. Times are in ticks after the first edge.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Beat {
    /// How long the clock was high before it; 0 where cycles are gathered, and so need not be told apart.
    lead: i64,
    launch: i64,
    /// The data's first change, 0 if its hold time is measured already, and its last before the end.
    first_change: i64,
    last_change: i64,
    length: i64,
    ends_with_change: bool,
}

impl Beat {
    /// No beat has no length.
    const NONE: Self = Self {
        lead: 0,
        launch: 0,
        first_change: NEVER,
        last_change: NEVER,
        length: 0,
        ends_with_change: false,
    };

    #[inline(always)]
    fn slot(&self) -> usize {
        let mixed = self.launch
            ^ self.length << 13
            ^ self.lead << 23
            ^ self.first_change << 31
            ^ self.last_change << 41;
        ((mixed as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS)) as usize
    }
}

#[derive(Clone, Copy)]
struct Slot {
    beat: Beat,
    repeats: u64,
}

struct Beats<'a, 'b> {
    slots: [Slot; 1 << SLOT_BITS],
    /// The samples of each slot's beat.
    samples: [Vec<(Measure, Sample)>; 1 << SLOT_BITS],
    meter: &'b mut ClockMeter<'a>,
    out: &'b mut Clocked,
}

/// Does what [`Carry::follow`] does.
pub(in crate::measure) fn follow_fast(
    carry: &mut Carry,
    instants: &[Instant],
    meter: &mut ClockMeter,
    out: &mut Clocked,
) {
    out.clear();
    let slots = [Slot { beat: Beat::NONE, repeats: 0 }; _];
    let mut beats = Beats { slots, samples: [const { Vec::new() }; _], meter, out };
    let mut rest = instants;
    while !rest.is_empty() {
        let (taken, seen) = beats.whole_beats(carry, rest);
        // What was looked at and is no whole beat goes step by step, with the instant that ended it.
        let end = rest.len().min(seen + 1);
        for &instant in &rest[taken..end] {
            carry.step(instant, beats.meter, beats.out);
        }
        rest = &rest[end..];
    }
    for slot in 0..beats.slots.len() {
        beats.empty(slot);
    }
}

impl Beats<'_, '_> {
    /// Takes the leading beats in which only the clock and the data change.
    /// Gives the number of instants taken, and of those looked at.
    #[inline(never)]
    fn whole_beats(&mut self, carry: &mut Carry, instants: &[Instant]) -> (usize, usize) {
        let (Some(mut sampled), Some(launched)) = (carry.sampled, carry.launched) else { return (0, 0) };
        if carry.levels.is_high(CLOCK) || carry.is_waiting() {
            return (0, 0);
        }
        let mut launched = launched.arrives;
        let mut levels = carry.levels;
        let mut beat = Beat::NONE;
        if let Some(changed) = carry.changed {
            beat.first_change = 0;
            beat.last_change = (changed - sampled).0;
        }
        let gathers_cycles = self.meter.gathers_cycles;
        let pause = carry.pause.0;
        let mut taken = 0;
        for (index, &Instant { time, levels: after }) in instants.iter().enumerate() {
            let changed = levels.high ^ after.high;
            let since = (time - sampled).0;
            if !(DATA | CLOCK).contains(changed) || after.undefined != levels.undefined || since > pause {
                return (taken, index);
            }
            let before = std::mem::replace(&mut levels, after);
            if !(changed & before.high).contains(CLOCK) {
                if changed.contains(CLOCK) {
                    beat.launch = since;
                }
                if changed.meets(DATA) {
                    beat.first_change = beat.first_change.min(since);
                    beat.last_change = since;
                }
                continue;
            }

            beat.lead = if gathers_cycles { 0 } else { (sampled - launched).0 };
            beat.length = since;
            beat.ends_with_change = changed.meets(DATA);
            let launch = sampled + Ticks(beat.launch);
            let slot = &mut self.slots[beat.slot()];
            if slot.beat == beat {
                slot.repeats += 1;
                if gathers_cycles {
                    let high = if carry.is_inverted { launch - sampled } else { sampled - launched };
                    self.out.cycles.push(Cycle { start: launched, end: launch, high });
                }
                self.out.add_dot(before, time);
                carry.levels = after;
                carry.sampled = Some(time);
                carry.launched = Some(Launch { leaves: launch, arrives: launch });
                carry.lead = time - launch;
                carry.changed = beat.ends_with_change.then_some(time);
            } else {
                self.learn(beat, carry, &instants[taken..=index]);
            }

            let change = if beat.ends_with_change { 0 } else { NEVER };
            beat.first_change = change;
            beat.last_change = change;
            sampled = time;
            launched = launch;
            taken = index + 1;
        }
        (taken, instants.len())
    }

    /// Follows a beat that is not in its slot, and puts it there.
    #[cold]
    #[inline(never)]
    fn learn(&mut self, beat: Beat, carry: &mut Carry, instants: &[Instant]) {
        self.meter.log = Some(Log { samples: Vec::with_capacity(8), repeats: Repeats::Count });
        for &instant in instants {
            carry.step(instant, self.meter, self.out);
        }
        if let Some(Log { samples, repeats: Repeats::Count }) = self.meter.log.take() {
            self.empty(beat.slot());
            self.slots[beat.slot()].beat = beat;
            self.samples[beat.slot()] = samples;
        }
    }

    fn empty(&mut self, slot: usize) {
        let repeats = std::mem::take(&mut self.slots[slot].repeats);
        for &(measure, sample) in &self.samples[slot] {
            self.meter.recorder.record_again(measure, sample, repeats);
        }
    }
}

//! The inner loop. A bus repeats a handful of clock cycles millions of times, so each is followed once and then
//! only counted. [`Carry::follow`] is its plain twin.

use super::event::{Clocked, Cycle, Word};
use super::follow::{Carry, Launch};
use super::sink::{ClockMeter, Log};
use crate::bus::Measure;
use crate::bus::pins::{CLOCK, DATA};
use crate::measure::gauge::Sample;
use crate::measure::observer::Repeats;
use crate::signal::levels::{Instant, Levels};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

const SLOTS: usize = 256;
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

    /// Takes an instant before the end.
    #[inline(always)]
    fn take_change(&mut self, changed: PinSet, since: i64) {
        if changed.contains(CLOCK) {
            self.launch = since;
        }
        if changed.meets(DATA) {
            self.first_change = self.first_change.min(since);
            self.last_change = since;
        }
    }

    #[inline(always)]
    fn slot(&self) -> u8 {
        let clock = self.launch ^ (self.length << 13) ^ (self.lead << 23);
        let data = (self.first_change << 31) ^ (self.last_change << 41) ^ i64::from(self.ends_with_change);
        (((clock ^ data) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as u8
    }
}

/// What following a beat gave, and how often it has come again.
#[derive(Default)]
struct Lesson {
    samples: Vec<(Measure, Sample)>,
    end: Ticks,
    repeats: u64,
}

struct Beats<'a, 'b> {
    known: [Beat; SLOTS],
    /// When each slot's beat last ended.
    last_ends: [Ticks; SLOTS],
    lessons: [Lesson; SLOTS],
    /// The time from which the observer wants to be shown some of them again.
    stale_at: Ticks,
    /// The slots of repeats that are still to be counted. Counting each at once would stall the loop's next loads.
    uncounted: Vec<u8>,
    meter: &'b mut ClockMeter<'a>,
    out: &'b mut Clocked,
}

/// Where a run of known beats ended.
struct Reach {
    /// The number of instants in them, and of those in them and the next beat, as far as it was looked at.
    taken: usize,
    seen: usize,
    /// That next beat, if it is whole.
    unknown: Option<Beat>,
}

/// Does what [`Carry::follow`] does.
pub(in crate::measure) fn follow_fast(
    carry: &mut Carry,
    instants: &[Instant],
    meter: &mut ClockMeter,
    out: &mut Clocked,
) {
    out.clear();
    let mut beats = Beats {
        known: [Beat::NONE; SLOTS],
        last_ends: [Ticks::ZERO; SLOTS],
        lessons: std::array::from_fn(|_| Lesson::default()),
        stale_at: Repeats::COUNT.count_until,
        uncounted: Vec::with_capacity(instants.len() / 2),
        meter,
        out,
    };
    let mut rest = instants;
    while let Some(first) = rest.first() {
        if first.time >= beats.stale_at {
            beats.forget();
        }
        if !carry.may_start_a_beat() {
            carry.step(*first, beats.meter, beats.out);
            rest = &rest[1..];
            continue;
        }
        let is_all_fresh = rest.last().is_some_and(|last| last.time < beats.stale_at);
        let fresh =
            if is_all_fresh { rest.len() } else { rest.partition_point(|next| next.time < beats.stale_at) };
        let Reach { taken, seen, unknown } = beats.take_known(carry, &rest[..fresh]);
        beats.follow(unknown, carry, &rest[taken..seen]);
        rest = &rest[seen..];
    }
    beats.forget();
}

impl Beats<'_, '_> {
    /// Takes the leading beats that are known, and in which only the clock and the data change.
    #[inline(never)]
    fn take_known(&mut self, carry: &mut Carry, instants: &[Instant]) -> Reach {
        let mut reach = Reach { taken: 0, seen: 1, unknown: None };
        let (Some(mut sampled), Some(Launch { arrives: mut launched, .. })) = (carry.sampled, carry.launched)
        else {
            return reach;
        };
        // Locals stay in registers, where fields would not.
        let Levels { mut high, undefined } = carry.levels;
        let Carry { pause, is_inverted, keeps_words, .. } = *carry;
        let gathers_cycles = self.meter.gathers_cycles;
        let mut beat = Beat::NONE;
        if let Some(changed) = carry.changed {
            beat.first_change = 0;
            beat.last_change = (changed - sampled).0;
        }
        let mut previous = Beat::NONE;
        let mut slot = 0;
        reach.seen = instants.len();
        for (index, &Instant { time, levels }) in instants.iter().enumerate() {
            let changed = high ^ levels.high;
            let since = time - sampled;
            if !(DATA | CLOCK).contains(changed) || levels.undefined != undefined || since > pause {
                reach.seen = index + 1;
                break;
            }
            let before = std::mem::replace(&mut high, levels.high);
            if !(changed & before).contains(CLOCK) {
                beat.take_change(changed, since.0);
                continue;
            }

            beat.lead = if gathers_cycles { 0 } else { (sampled - launched).0 };
            beat.length = since.0;
            beat.ends_with_change = changed.meets(DATA);
            if beat != previous {
                slot = beat.slot();
                if self.known[usize::from(slot)] != beat {
                    reach.seen = index + 1;
                    reach.unknown = Some(beat);
                    break;
                }
                previous = beat;
            }
            self.uncounted.push(slot);
            self.last_ends[usize::from(slot)] = time;
            let read = Levels::new(before, undefined);
            self.out.add_dot(read, time);
            if keeps_words {
                self.out.words.push(Word { time, levels: read, changing: changed });
            }
            let launch = sampled + Ticks(beat.launch);
            if gathers_cycles {
                let high = if is_inverted { launch - sampled } else { sampled - launched };
                self.out.cycles.push(Cycle { start: launched, end: launch, high });
            }

            beat.first_change = if beat.ends_with_change { 0 } else { NEVER };
            beat.last_change = beat.first_change;
            sampled = time;
            launched = launch;
            reach.taken = index + 1;
        }
        if let [.., before, last] = instants[..reach.taken] {
            carry.levels = last.levels;
            carry.sampled = Some(sampled);
            carry.launched = Some(Launch { leaves: launched, arrives: launched });
            carry.lead = sampled - launched;
            carry.changed = last.levels.changed(before.levels).meets(DATA).then_some(sampled);
        }
        reach
    }

    /// Goes through some instants step by step. If they are one whole beat, it is known from then on.
    fn follow(&mut self, beat: Option<Beat>, carry: &mut Carry, instants: &[Instant]) {
        self.meter.log = beat.map(|_| Log { samples: Vec::with_capacity(8), repeats: Repeats::COUNT });
        for &instant in instants {
            carry.step(instant, self.meter, self.out);
        }
        let (Some(beat), Some(log), Some(end)) = (beat, self.meter.log.take(), carry.sampled) else { return };
        if end < log.repeats.count_until {
            let slot = usize::from(beat.slot());
            self.empty(slot);
            self.known[slot] = beat;
            self.lessons[slot] = Lesson { samples: log.samples, end, repeats: 0 };
            self.stale_at = self.stale_at.min(log.repeats.count_until);
        }
    }

    fn empty(&mut self, slot: usize) {
        for equal in self.uncounted.chunk_by(u8::eq) {
            self.lessons[usize::from(equal[0])].repeats += equal.len() as u64;
        }
        self.uncounted.clear();
        let Lesson { samples, end, repeats } = std::mem::take(&mut self.lessons[slot]);
        for (measure, sample) in samples.into_iter().filter(|_| repeats > 0) {
            self.meter.recorder.record_again(measure, sample.delayed(self.last_ends[slot] - end), repeats);
        }
        self.known[slot] = Beat::NONE;
    }

    fn forget(&mut self) {
        for slot in 0..SLOTS {
            if self.known[slot].length != 0 {
                self.empty(slot);
            }
        }
        self.stale_at = Repeats::COUNT.count_until;
    }
}

//! The inner loop. A bus repeats a handful of clock cycles millions of times, so each is followed once and then
//! only counted. [`Carry::follow`] is its plain twin.

use super::beat::{Beat, Onset, count_repeats, dot};
use super::event::{Clocked, Cycle, UndefinedDot, Word};
use super::follow::{Carry, Launch};
use super::sink::{ClockMeter, Log};
use crate::bus::Measure;
use crate::bus::pins::{CLOCK, DATA};
use crate::measure::gauge::Sample;
use crate::measure::observer::Repeats;
use crate::signal::levels::Instant;
use crate::signal::time::Ticks;

const SLOTS: usize = 256;
/// After so many equal beats, more are likely. A sampled clock, whose beats waver, seldom has them.
const STEADY_BEATS: u64 = 4;

/// What following a beat gave, and how often it has come again.
#[derive(Default)]
struct Lesson {
    samples: Vec<(Measure, Sample)>,
    end: Ticks,
    repeats: u64,
    last_end: Ticks,
}

/// A known beat, so many times in a row.
#[derive(Clone, Copy)]
struct Series {
    slot: u8,
    beats: u32,
}

/// The beats that are known. It is empty between chunks, and kept only since it is too large to build for each.
pub(in crate::measure) struct Memory {
    known: [Beat; SLOTS],
    lessons: [Lesson; SLOTS],
    /// The beats that are still to be counted. Counting each at once would stall the loop's next loads.
    uncounted: Vec<Series>,
}

impl Default for Memory {
    fn default() -> Self {
        Self {
            known: [Beat::NONE; SLOTS],
            lessons: std::array::from_fn(|_| Lesson::default()),
            uncounted: Vec::new(),
        }
    }
}

struct Beats<'a, 'b> {
    memory: &'b mut Memory,
    /// The time from which the observer wants to be shown some of them again.
    stale_at: Ticks,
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
    memory: &mut Memory,
) {
    out.clear();
    let mut beats = Beats { memory, stale_at: Repeats::COUNT.count_until, meter, out };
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
        beats.learn(unknown, carry, &rest[taken..seen]);
        rest = &rest[seen..];
    }
    beats.forget();
}

impl Beats<'_, '_> {
    /// Takes the leading beats that are known, and in which only the clock and the data change.
    fn take_known(&mut self, carry: &mut Carry, instants: &[Instant]) -> Reach {
        let (Some(sampled), Some(Launch { arrives: launched, .. })) = (carry.sampled, carry.launched) else {
            return Reach { taken: 0, seen: 1, unknown: None };
        };
        let change = carry.changed.map(|changed| changed - sampled);
        let first_dot = self.out.dots.len();
        let onset = Onset { sampled, levels: carry.levels, lead: sampled - launched, change };
        let mut reach = self.recognise(onset, instants);
        // A pause must become an event each time.
        reach.unknown.take_if(|beat| beat.length > carry.pause);
        let taken = &instants[..reach.taken];
        if let [.., before, last] = taken {
            self.note_dots(carry, taken, first_dot);
            let launched = self.count(sampled, launched, carry.is_inverted);
            carry.levels = last.levels;
            carry.sampled = Some(last.time);
            carry.launched = Some(Launch { leaves: launched, arrives: launched });
            carry.lead = last.time - launched;
            carry.changed = last.levels.changed(before.levels).meets(DATA).then_some(last.time);
        }
        reach
    }

    /// Lists those beats as uncounted, and takes their dots.
    #[inline(never)]
    fn recognise(&mut self, mut onset: Onset, instants: &[Instant]) -> Reach {
        let gathers_cycles = self.meter.gathers_cycles;
        let mut taken = 0;
        let mut last_slot = 0;
        let mut equal_beats = 0;
        loop {
            if gathers_cycles {
                onset.lead = Ticks::ZERO;
            }
            let (beat, length) = Beat::read(onset, &instants[taken..]);
            let Some(beat) = beat.filter(|beat| self.memory.known[usize::from(beat.slot())] == *beat) else {
                return Reach { taken, seen: taken + length, unknown: beat };
            };
            let slot = beat.slot();
            self.out.dots.push(dot(instants[taken + length - 2].levels));
            equal_beats = if slot == last_slot { equal_beats + 1 } else { 1 };
            last_slot = slot;
            let mut beats = 1;
            if equal_beats >= STEADY_BEATS {
                beats += match length {
                    2 => count_repeats::<2>(&instants[taken - 1..], &mut self.out.dots),
                    3 => count_repeats::<3>(&instants[taken - 1..], &mut self.out.dots),
                    _ => 0,
                };
            }
            self.memory.uncounted.push(Series { slot, beats: beats as u32 });
            taken += beats * length;
            let Instant { time: sampled, levels } = instants[taken - 1];
            let change = beat.ends_with_change.then_some(Ticks::ZERO);
            onset = Onset { sampled, levels, lead: beat.length - beat.launch, change };
        }
    }

    /// Adds what some buses need to know of each sampling edge, beside its dot.
    fn note_dots(&mut self, carry: &Carry, taken: &[Instant], first_dot: usize) {
        let undefined = carry.levels.undefined & DATA;
        if undefined.is_empty() && !carry.keeps_words {
            return;
        }
        let pairs = taken.iter().zip(&taken[1..]);
        let falls =
            pairs.filter(|(before, after)| before.levels.is_high(CLOCK) && !after.levels.is_high(CLOCK));
        for (clock, (before, &Instant { time, levels })) in (first_dot as i64..).zip(falls) {
            if !undefined.is_empty() {
                self.out.undefined.push(UndefinedDot { clock, time, pins: undefined });
            }
            if carry.keeps_words {
                self.out.words.push(Word {
                    time,
                    levels: before.levels,
                    changing: levels.changed(before.levels),
                });
            }
        }
    }

    /// Counts the beats that follow these two edges, and gives the last launching edge.
    fn count(&mut self, mut sampled: Ticks, mut launched: Ticks, is_inverted: bool) -> Ticks {
        for Series { slot, beats } in self.memory.uncounted.drain(..) {
            let Beat { launch, length, .. } = self.memory.known[usize::from(slot)];
            let first_launch = sampled + launch;
            let launch_of = |beat: u32| first_launch + Ticks(i64::from(beat) * length.0);
            if self.meter.gathers_cycles {
                let high = |lead| if is_inverted { launch } else { lead };
                self.out.cycles.push(Cycle {
                    start: launched,
                    end: first_launch,
                    high: high(sampled - launched),
                });
                let high = high(length - launch);
                self.out.cycles.extend((1..beats).map(|beat| Cycle {
                    start: launch_of(beat - 1),
                    end: launch_of(beat),
                    high,
                }));
            }
            launched = launch_of(beats - 1);
            sampled = launched + length - launch;
            let lesson = &mut self.memory.lessons[usize::from(slot)];
            lesson.repeats += u64::from(beats);
            lesson.last_end = sampled;
        }
        launched
    }

    /// Goes through some instants step by step. If they are one whole beat, it is known from then on.
    fn learn(&mut self, beat: Option<Beat>, carry: &mut Carry, instants: &[Instant]) {
        self.meter.log = beat.map(|_| Log { samples: Vec::with_capacity(8), repeats: Repeats::COUNT });
        for &instant in instants {
            carry.step(instant, self.meter, self.out);
        }
        let (Some(beat), Some(log), Some(end)) = (beat, self.meter.log.take(), carry.sampled) else { return };
        if end < log.repeats.count_until {
            let slot = usize::from(beat.slot());
            self.empty(slot);
            self.memory.known[slot] = beat;
            self.memory.lessons[slot] = Lesson { samples: log.samples, end, repeats: 0, last_end: end };
            self.stale_at = self.stale_at.min(log.repeats.count_until);
        }
    }

    fn empty(&mut self, slot: usize) {
        let Lesson { samples, end, repeats, last_end } = std::mem::take(&mut self.memory.lessons[slot]);
        for (measure, sample) in samples.into_iter().filter(|_| repeats > 0) {
            self.meter.recorder.record_again(measure, sample.delayed(last_end - end), repeats);
        }
        self.memory.known[slot] = Beat::NONE;
    }

    fn forget(&mut self) {
        for slot in 0..SLOTS {
            if self.memory.known[slot].length != Ticks::ZERO {
                self.empty(slot);
            }
        }
        self.stale_at = Repeats::COUNT.count_until;
    }
}

//! The inner loop. A bus repeats a handful of clock cycles millions of times, so each is followed once and then
//! only counted. [`ClockFollower::follow`] is its plain twin.

use super::event::{ClockOutput, Cycle, UndefinedDot, Word};
use super::follow::{ClockFollower, Launch};
use super::shape::{CycleShape, CycleStart, count_repeats, dot};
use super::sink::{ClockMeter, CycleLog};
use crate::bus::Measure;
use crate::bus::pins::{CLOCK, DATA};
use crate::measure::observer::Repeats;
use crate::measure::resolution::RawValue;
use crate::signal::levels::Snapshot;
use crate::signal::time::Ticks;

const SLOTS: usize = 256;
/// After so many equal beats, more are likely. A sampled clock, whose beats waver, seldom has them.
const STEADY_CYCLES: u64 = 4;

/// What following a beat gave, and how often it has come again.
#[derive(Default)]
struct CachedCycle {
    raws: Vec<(Measure, RawValue)>,
    end: Ticks,
    repeats: u64,
    last_end: Ticks,
}

/// A known beat, so many times in a row.
#[derive(Clone, Copy)]
struct Repetition {
    slot: u8,
    cycles: u32,
}

/// The beats that are known. It is empty between chunks, and kept only since it is too large to build for each.
pub(in crate::measure) struct CycleCache {
    known: [CycleShape; SLOTS],
    measured: [CachedCycle; SLOTS],
    /// The beats that are still to be counted. Counting each at once would stall the loop's next loads.
    uncounted: Vec<Repetition>,
}

impl Default for CycleCache {
    fn default() -> Self {
        Self {
            known: [CycleShape::NONE; SLOTS],
            measured: std::array::from_fn(|_| CachedCycle::default()),
            uncounted: Vec::new(),
        }
    }
}

struct CachedFollower<'a, 'b> {
    cache: &'b mut CycleCache,
    /// The time from which the observer wants to be shown some of them again.
    stale_at: Ticks,
    meter: &'b mut ClockMeter<'a>,
    out: &'b mut ClockOutput,
}

/// Where a run of known beats ended.
struct CachedRun {
    /// The number of snapshots in them, and of those in them and the next beat, as far as it was looked at.
    taken: usize,
    seen: usize,
    /// That next beat, if it is whole.
    unknown: Option<CycleShape>,
}

/// Does what [`ClockFollower::follow`] does.
pub(in crate::measure) fn follow_fast(
    follower: &mut ClockFollower,
    snapshots: &[Snapshot],
    meter: &mut ClockMeter,
    out: &mut ClockOutput,
    cache: &mut CycleCache,
) {
    out.clear();
    let mut cycles = CachedFollower { cache, stale_at: Repeats::COUNT.count_until, meter, out };
    let mut rest = snapshots;
    while let Some(first) = rest.first() {
        if first.time >= cycles.stale_at {
            cycles.forget();
        }
        if !follower.may_start_a_cached_cycle() {
            follower.step(*first, cycles.meter, cycles.out);
            rest = &rest[1..];
            continue;
        }
        let is_all_fresh = rest.last().is_some_and(|last| last.time < cycles.stale_at);
        let fresh =
            if is_all_fresh { rest.len() } else { rest.partition_point(|next| next.time < cycles.stale_at) };
        let CachedRun { taken, seen, unknown } = cycles.take_known(follower, &rest[..fresh]);
        cycles.learn(unknown, follower, &rest[taken..seen]);
        rest = &rest[seen..];
    }
    cycles.forget();
}

impl CachedFollower<'_, '_> {
    /// Takes the leading beats that are known, and in which only the clock and the data change.
    fn take_known(&mut self, follower: &mut ClockFollower, snapshots: &[Snapshot]) -> CachedRun {
        let (Some(sampled), Some(Launch { arrives: launched, .. })) = (follower.sampled, follower.launched)
        else {
            return CachedRun { taken: 0, seen: 1, unknown: None };
        };
        let change = follower.data.changed.map(|changed| changed - sampled);
        let first_dot = self.out.dots.len();
        let onset = CycleStart { sampled, levels: follower.levels, lead: sampled - launched, change };
        let mut reach = self.recognise(onset, snapshots);
        // A pause must become an event each time.
        reach.unknown.take_if(|shape| shape.length > follower.pause);
        let taken = &snapshots[..reach.taken];
        if let [.., before, last] = taken {
            self.note_dots(follower, taken, first_dot);
            let launched = self.count(sampled, launched, follower.is_inverted);
            follower.levels = last.levels;
            follower.sampled = Some(last.time);
            follower.launched = Some(Launch { leaves: launched, arrives: launched });
            follower.lead = last.time - launched;
            follower.data.changed = last.levels.changed(before.levels).meets(DATA).then_some(last.time);
        }
        reach
    }

    /// Lists those beats as uncounted, and takes their dots.
    #[inline(never)]
    fn recognise(&mut self, mut onset: CycleStart, snapshots: &[Snapshot]) -> CachedRun {
        let gathers_cycles = self.meter.gathers_cycles;
        let mut taken = 0;
        let mut last_slot = 0;
        let mut equal_cycles = 0;
        loop {
            if gathers_cycles {
                onset.lead = Ticks::ZERO;
            }
            let (shape, length) = CycleShape::read(onset, &snapshots[taken..]);
            let Some(shape) = shape.filter(|shape| self.cache.known[usize::from(shape.slot())] == *shape)
            else {
                return CachedRun { taken, seen: taken + length, unknown: shape };
            };
            let slot = shape.slot();
            self.out.dots.push(dot(snapshots[taken + length - 2].levels));
            equal_cycles = if slot == last_slot { equal_cycles + 1 } else { 1 };
            last_slot = slot;
            let mut cycles = 1;
            if equal_cycles >= STEADY_CYCLES {
                cycles += match length {
                    2 => count_repeats::<2>(&snapshots[taken - 1..], &mut self.out.dots),
                    3 => count_repeats::<3>(&snapshots[taken - 1..], &mut self.out.dots),
                    _ => 0,
                };
            }
            self.cache.uncounted.push(Repetition { slot, cycles: cycles as u32 });
            taken += cycles * length;
            let Snapshot { time: sampled, levels } = snapshots[taken - 1];
            let change = shape.ends_with_change.then_some(Ticks::ZERO);
            onset = CycleStart { sampled, levels, lead: shape.length - shape.launch, change };
        }
    }

    /// Adds what some buses need to know of each sampling edge, beside its dot.
    fn note_dots(&mut self, follower: &ClockFollower, taken: &[Snapshot], first_dot: usize) {
        let undefined = follower.levels.undefined & DATA;
        if undefined.is_empty() && !follower.keeps_words {
            return;
        }
        let pairs = taken.iter().zip(&taken[1..]);
        let falls =
            pairs.filter(|(before, after)| before.levels.is_high(CLOCK) && !after.levels.is_high(CLOCK));
        for (clock, (before, &Snapshot { time, levels })) in (first_dot as i64..).zip(falls) {
            if !undefined.is_empty() {
                self.out.undefined.push(UndefinedDot { clock, time, pins: undefined });
            }
            if follower.keeps_words {
                self.out.words.push(Word::new(time, before.levels, levels, follower.resolution));
            }
        }
    }

    /// Counts the beats that follow these two edges, and gives the last launching edge.
    fn count(&mut self, mut sampled: Ticks, mut launched: Ticks, is_inverted: bool) -> Ticks {
        for Repetition { slot, cycles } in self.cache.uncounted.drain(..) {
            let CycleShape { launch, length, .. } = self.cache.known[usize::from(slot)];
            let first_launch = sampled + launch;
            let launch_of = |shape: u32| first_launch + Ticks(i64::from(shape) * length.0);
            if self.meter.gathers_cycles {
                let high = |lead| if is_inverted { launch } else { lead };
                self.out.cycles.push(Cycle {
                    start: launched,
                    end: first_launch,
                    high: high(sampled - launched),
                });
                let high = high(length - launch);
                self.out.cycles.extend((1..cycles).map(|shape| Cycle {
                    start: launch_of(shape - 1),
                    end: launch_of(shape),
                    high,
                }));
            }
            launched = launch_of(cycles - 1);
            sampled = launched + length - launch;
            let cached = &mut self.cache.measured[usize::from(slot)];
            cached.repeats += u64::from(cycles);
            cached.last_end = sampled;
        }
        launched
    }

    /// Goes through some snapshots step by step. If they are one whole beat, it is known from then on.
    fn learn(&mut self, shape: Option<CycleShape>, follower: &mut ClockFollower, snapshots: &[Snapshot]) {
        self.meter.log = shape.map(|_| CycleLog { raws: Vec::with_capacity(8), repeats: Repeats::COUNT });
        for &snapshot in snapshots {
            follower.step(snapshot, self.meter, self.out);
        }
        let (Some(shape), Some(log), Some(end)) = (shape, self.meter.log.take(), follower.sampled) else {
            return;
        };
        if end < log.repeats.count_until {
            let slot = usize::from(shape.slot());
            self.empty(slot);
            self.cache.known[slot] = shape;
            self.cache.measured[slot] = CachedCycle { raws: log.raws, end, repeats: 0, last_end: end };
            self.stale_at = self.stale_at.min(log.repeats.count_until);
        }
    }

    fn empty(&mut self, slot: usize) {
        let CachedCycle { raws, end, repeats, last_end } = std::mem::take(&mut self.cache.measured[slot]);
        for (measure, raw) in raws.into_iter().filter(|_| repeats > 0) {
            self.meter.recorder.record_again(measure, raw.delayed(last_end - end), repeats);
        }
        self.cache.known[slot] = CycleShape::NONE;
    }

    fn forget(&mut self) {
        for slot in 0..SLOTS {
            if self.cache.known[slot].length != Ticks::ZERO {
                self.empty(slot);
            }
        }
        self.stale_at = Repeats::COUNT.count_until;
    }
}

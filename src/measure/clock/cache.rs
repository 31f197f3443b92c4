//! The fast path of the clock loop. [`ClockFollower::follow`] is its plain twin, and tests compare the two.
//!
//! A bus repeats a handful of clock cycles millions of times. All that is measured of a cycle depends only on its
//! [`CycleShape`], which is the times of its edges after the sampling edge before it. So a shape is followed one change at a time
//! the first time, and its measurements are kept. After that it is only counted.
//!
//! Take a clock of 40 ns that launches at 20 ns, with data that changes 2 ns later or not at all. It has two shapes:
//!
//! | Shape | Launch | Data changes | Length | Measurements |
//! | --- | --- | --- | --- | --- |
//! | A | 20 | 22 | 40 | low 20, high 20, cycle 40, hold 22, set-up 18 |
//! | B | 20 | never | 40 | low 20, high 20, cycle 40 |
//!
//! The cycles `A A B A B B` are followed twice, and the observer is then told of two more of each. A cycle in which a
//! control line changes has no shape, and is always followed. The cache is emptied at the end of each chunk, and
//! whenever the observer asks to be shown values again.

use super::follow::{ClockFollower, Launch};
use super::output::{ClockMeter, ClockOutput, Cycle, CycleLog, UndefinedDot, Word, dot};
use crate::bus::Measure;
use crate::bus::pins::{CLOCK, DATA};
use crate::measure::measurement::RawValue;
use crate::measure::observer::Repeats;
use crate::signal::levels::{Levels, Snapshot};
use crate::signal::time::Ticks;

const SLOTS: usize = 256;
/// After so many equal cycles, more are likely. A sampled clock, whose cycles waver, seldom has them.
const STEADY_CYCLES: u64 = 4;

/// What following a cycle gave, and how often it has come again.
#[derive(Default)]
struct CachedCycle {
    raws: Vec<(Measure, RawValue)>,
    end: Ticks,
    repeats: u64,
    last_end: Ticks,
}

/// A known cycle, so many times in a row.
#[derive(Clone, Copy)]
struct Repetition {
    slot: u8,
    cycles: u32,
}

/// The cycles that are known. It is empty between chunks, and kept only since it is too large to build for each.
pub(in crate::measure) struct CycleCache {
    known: [CycleShape; SLOTS],
    measured: [CachedCycle; SLOTS],
    /// The cycles that are still to be counted. Counting each at once would stall the loop's next loads.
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

/// Where a run of known cycles ended.
struct CachedRun {
    /// The number of snapshots in them, and of those in them and the next cycle, as far as it was looked at.
    taken: usize,
    seen: usize,
    /// That next cycle, if it is whole.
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
            follower.take_transition(*first, cycles.meter, cycles.out);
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
    /// Takes the leading cycles that are known, and in which only the clock and the data change.
    fn take_known(&mut self, follower: &mut ClockFollower, snapshots: &[Snapshot]) -> CachedRun {
        let (Some(sampled), Some(Launch { arrives: launched, .. })) = (follower.sampled, follower.launched)
        else {
            return CachedRun { taken: 0, seen: 1, unknown: None };
        };
        let change = follower.data.changed.map(|changed| changed - sampled);
        let first_dot = self.out.dots.len();
        let start = CycleStart { sampled, levels: follower.levels, lead: sampled - launched, change };
        let mut reach = self.recognise(start, snapshots);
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

    /// Lists those cycles as uncounted, and takes their dots.
    #[inline(never)]
    fn recognise(&mut self, mut start: CycleStart, snapshots: &[Snapshot]) -> CachedRun {
        let gathers_cycles = self.meter.gathers_cycles;
        let mut taken = 0;
        let mut last_slot = 0;
        let mut equal_cycles = 0;
        loop {
            if gathers_cycles {
                start.lead = Ticks::ZERO;
            }
            let (shape, length) = CycleShape::read(start, &snapshots[taken..]);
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
            start = CycleStart { sampled, levels, lead: shape.length - shape.launch, change };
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

    /// Counts the cycles that follow these two edges, and gives the last launching edge.
    fn count(&mut self, mut sampled: Ticks, mut launched: Ticks, is_inverted: bool) -> Ticks {
        for Repetition { slot, cycles } in self.cache.uncounted.drain(..) {
            let CycleShape { launch, length, .. } = self.cache.known[usize::from(slot)];
            let first_launch = sampled + launch;
            let launch_of = |cycle: u32| first_launch + Ticks(i64::from(cycle) * length.0);
            if self.meter.gathers_cycles {
                let high = |lead| if is_inverted { launch } else { lead };
                self.out.cycles.push(Cycle {
                    start: launched,
                    end: first_launch,
                    high: high(sampled - launched),
                });
                let high = high(length - launch);
                self.out.cycles.extend((1..cycles).map(|cycle| Cycle {
                    start: launch_of(cycle - 1),
                    end: launch_of(cycle),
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

    /// Goes through some snapshots one change at a time. If they are one whole cycle, it is known from then on.
    fn learn(&mut self, shape: Option<CycleShape>, follower: &mut ClockFollower, snapshots: &[Snapshot]) {
        self.meter.log = shape.map(|_| CycleLog { raws: Vec::with_capacity(8), repeats: Repeats::COUNT });
        for &snapshot in snapshots {
            follower.take_transition(snapshot, self.meter, self.out);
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

const NEVER: Ticks = Ticks(i64::MAX);

/// All that the measurements from one sampling edge to the next depend on. Times are after the first edge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct CycleShape {
    /// How long the clock was high before it; 0 where cycles are gathered, and so need not be told apart.
    lead: Ticks,
    pub launch: Ticks,
    /// The data's first change, 0 if its hold time is measured already, and its last before the end.
    first_change: Ticks,
    last_change: Ticks,
    pub length: Ticks,
    pub ends_with_change: bool,
}

/// Where a cycle starts from: a sampling edge, and what has changed since.
#[derive(Clone, Copy)]
pub(super) struct CycleStart {
    pub sampled: Ticks,
    pub levels: Levels,
    pub lead: Ticks,
    /// The time from that edge to the data's last change, if it has had one.
    pub change: Option<Ticks>,
}

impl CycleShape {
    /// No cycle has no length.
    pub const NONE: Self = Self {
        lead: Ticks::ZERO,
        launch: Ticks::ZERO,
        first_change: NEVER,
        last_change: NEVER,
        length: Ticks::ZERO,
        ends_with_change: false,
    };

    /// The cycle that the snapshots start with, and how many of them were looked at.
    ///
    /// There is none if they end before it does, or if more than the clock and the data changes.
    #[inline(always)]
    pub fn read(start: CycleStart, snapshots: &[Snapshot]) -> (Option<Self>, usize) {
        let mut shape = Self { lead: start.lead, ..Self::NONE };
        if let Some(change) = start.change {
            shape.first_change = Ticks::ZERO;
            shape.last_change = change;
        }
        let mut high = start.levels.high;
        for (index, &Snapshot { time, levels }) in snapshots.iter().enumerate() {
            let changed = high ^ levels.high;
            let since = time - start.sampled;
            if !(DATA | CLOCK).contains(changed) || levels.undefined != start.levels.undefined {
                return (None, index + 1);
            }
            if (changed & high).contains(CLOCK) {
                return (
                    Some(Self { length: since, ends_with_change: changed.meets(DATA), ..shape }),
                    index + 1,
                );
            }
            if changed.contains(CLOCK) {
                shape.launch = since;
            }
            if changed.meets(DATA) {
                shape.first_change = shape.first_change.min(since);
                shape.last_change = since;
            }
            high = levels.high;
        }
        (None, snapshots.len())
    }

    /// A hash.
    #[inline(always)]
    pub fn slot(&self) -> u8 {
        let clock = self.launch.0 ^ (self.length.0 << 13) ^ (self.lead.0 << 23);
        let data =
            (self.first_change.0 << 31) ^ (self.last_change.0 << 41) ^ i64::from(self.ends_with_change);
        (((clock ^ data) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as u8
    }
}

/// How often a cycle of `N` snapshots is repeated, step for step. The snapshots start at the sampling edge before it.
///
/// A simulator's cycles nearly all are, and comparing them costs a third of reading them.
#[inline(never)]
pub(super) fn count_repeats<const N: usize>(snapshots: &[Snapshot], dots: &mut Vec<u32>) -> usize {
    let step = |before: &Snapshot, after: &Snapshot| {
        (after.time - before.time, (before.levels.high ^ after.levels.high).meets(DATA))
    };
    let (model, later) = snapshots.split_at(N + 1);
    let steps: [_; N] = std::array::from_fn(|index| step(&model[index], &model[index + 1]));
    let levels: [_; N] = std::array::from_fn(|index| model[index + 1].levels);
    let mut before = model[N];
    let is_repeat = |shape: &&[Snapshot; N]| {
        for (index, snapshot) in shape.iter().enumerate() {
            let is_alike = step(&before, snapshot) == steps[index]
                && DATA.contains(snapshot.levels.high ^ levels[index].high)
                && snapshot.levels.undefined == levels[0].undefined;
            if !is_alike {
                return false;
            }
            before = *snapshot;
        }
        true
    };
    let (cycles, _) = later.as_chunks::<N>();
    let count = cycles.iter().take_while(is_repeat).count();
    dots.extend(cycles[..count].iter().map(|shape| dot(shape[N - 2].levels)));
    count
}

//! One clock cycle as the inner loop sees it, and how to find cycles like it among snapshots.

use crate::bus::pins::{CLOCK, DATA};
use crate::signal::levels::{Levels, Snapshot};
use crate::signal::time::Ticks;

const NEVER: Ticks = Ticks(i64::MAX);

/// All that the samples from one sampling edge to the next depend on. Times are after the first edge.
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

/// Where a beat starts from: a sampling edge, and what has changed since.
#[derive(Clone, Copy)]
pub(super) struct CycleStart {
    pub sampled: Ticks,
    pub levels: Levels,
    pub lead: Ticks,
    /// The time from that edge to the data's last change, if it has had one.
    pub change: Option<Ticks>,
}

impl CycleShape {
    /// No beat has no length.
    pub const NONE: Self = Self {
        lead: Ticks::ZERO,
        launch: Ticks::ZERO,
        first_change: NEVER,
        last_change: NEVER,
        length: Ticks::ZERO,
        ends_with_change: false,
    };

    /// The beat that the snapshots start with, and how many of them were looked at.
    ///
    /// There is none if they end before it does, or if more than the clock and the data changes.
    #[inline(always)]
    pub fn read(onset: CycleStart, snapshots: &[Snapshot]) -> (Option<Self>, usize) {
        let mut shape = Self { lead: onset.lead, ..Self::NONE };
        if let Some(change) = onset.change {
            shape.first_change = Ticks::ZERO;
            shape.last_change = change;
        }
        let mut high = onset.levels.high;
        for (index, &Snapshot { time, levels }) in snapshots.iter().enumerate() {
            let changed = high ^ levels.high;
            let since = time - onset.sampled;
            if !(DATA | CLOCK).contains(changed) || levels.undefined != onset.levels.undefined {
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

/// How often a beat of `N` snapshots is repeated, step for step. The snapshots start at the sampling edge before it.
///
/// A simulator's beats nearly all are, and comparing them costs a third of reading them.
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

/// The data that a sampling edge finds.
#[inline(always)]
pub(super) fn dot(levels: Levels) -> u32 {
    (levels.high & DATA).bits() as u32
}

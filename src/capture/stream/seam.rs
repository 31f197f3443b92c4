//! What a chunk needs from those before it, and the work on each instant that follows from that.

use super::chunk::Chunk;
use crate::capture::sampling::Steps;
use crate::signal::levels::{Levels, Snapshot};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::time::Ticks;

/// The last two snapshots delivered.
#[derive(Clone, Copy)]
pub(super) struct Delivered {
    before_last: Snapshot,
    pub last: Snapshot,
}

impl Delivered {
    const GAP: Snapshot = Snapshot { time: Ticks::ZERO, levels: Levels::GAP };
    pub const NOTHING: Self = Self { before_last: Self::GAP, last: Self::GAP };

    pub fn push(&mut self, snapshot: Snapshot) {
        self.before_last = self.last;
        self.last = snapshot;
    }

    /// How many of the two have come since the last gap.
    fn since_gap(self) -> usize {
        [self.last, self.before_last].iter().take_while(|snapshot| !snapshot.levels.is_gap()).count()
    }
}

pub(super) struct Seam {
    pub inherited: Levels,
    pub delivered: Delivered,
}

impl Seam {
    pub fn inherit(&self, snapshot: Snapshot) -> Snapshot {
        Snapshot { levels: snapshot.levels.inheriting(self.inherited), ..snapshot }
    }

    pub fn extend_lead(&self, chunk: &Chunk, steps: &mut Steps) {
        self.for_each_step(chunk, |step, snapshot| {
            steps.extend_lead(step, self.inherit(snapshot).levels.high)
        });
    }

    #[inline(never)]
    pub fn gather_steps(&self, chunk: &Chunk, steps: &mut Steps) {
        self.for_each_step(chunk, |step, _| {
            if let Some(step) = step {
                steps.add(step);
            }
        });
    }

    /// Gives each instant and the step up to it, or `None` where it may be off the sample grid:
    /// at the ends of the capture, and at those of a gap.
    #[inline]
    fn for_each_step(&self, chunk: &Chunk, mut take: impl FnMut(Option<Ticks>, Snapshot)) {
        let snapshots = match chunk.snapshots.as_slice() {
            [all_but_last @ .., _] if chunk.is_last => all_but_last,
            all => all,
        };
        let mut previous = self.delivered.last.time;
        let mut since_gap = self.delivered.since_gap();
        for &snapshot in snapshots {
            // The first test is the cheaper, and settles nearly all.
            if snapshot.levels.is_gap() && self.inherit(snapshot).levels.is_gap() {
                since_gap = 0;
                take(None, snapshot);
            } else if since_gap < 2 {
                since_gap += 1;
                take(None, snapshot);
            } else {
                take(Some(snapshot.time - previous), snapshot);
            }
            previous = snapshot.time;
        }
    }

    /// Fills in the inherited levels, applies the wiring's inversions, and drops snapshots that change nothing.
    pub fn resolve(&self, chunk: &mut Chunk, inverted: PinSet) {
        let snapshots = chunk.snapshots.as_mut_slice();
        let mut previous = self.resolved(self.delivered.last.levels, inverted);
        let mut cursor = Compaction { read: 0, kept: 0 };
        while let Some(&Snapshot { time, levels: scanned }) = snapshots.get(cursor.read) {
            let levels = self.resolved(scanned, inverted);
            if levels != previous {
                snapshots[cursor.kept] = Snapshot { time, levels };
                cursor.kept += 1;
            }
            cursor.read += 1;
            previous = cursor.resolve_alike(snapshots, scanned, levels);
        }
        chunk.snapshots.truncate(cursor.kept);
    }

    fn resolved(&self, scanned: Levels, inverted: PinSet) -> Levels {
        let levels = scanned.inheriting(self.inherited);
        if levels.is_gap() { Levels::GAP } else { levels.inverting(inverted) }
    }
}

/// How many of a chunk's snapshots have been read, and how many of those were kept and moved to its front.
#[derive(Clone, Copy)]
struct Compaction {
    read: usize,
    kept: usize,
}

impl Compaction {
    /// Follows an instant that went from `scanned` to `resolved`, and gives the last levels resolved.
    ///
    /// While the same pins are undefined or inherited, resolving comes down to flipping the same bits.
    #[inline(never)]
    fn resolve_alike(&mut self, snapshots: &mut [Snapshot], scanned: Levels, resolved: Levels) -> Levels {
        let deciding = if resolved.is_gap() { PinSet::ALL } else { scanned.undefined | Pin::GAP };
        let flips = scanned.high ^ resolved.high;
        let resolve = |levels: Levels| {
            let is_alike =
                levels.undefined == scanned.undefined && !(levels.high ^ scanned.high).meets(deciding);
            is_alike.then_some(Levels::new(levels.high ^ flips, resolved.undefined))
        };
        let mut previous = resolved;
        let Self { mut read, mut kept } = *self;
        // Until one is dropped, none has to move.
        if read == kept {
            for snapshot in &mut snapshots[read..] {
                let Some(levels) = resolve(snapshot.levels).filter(|&levels| levels != previous) else {
                    break;
                };
                snapshot.levels = levels;
                previous = levels;
                read += 1;
            }
            kept = read;
        }
        while let Some(&Snapshot { time, levels }) = snapshots.get(read)
            && let Some(levels) = resolve(levels)
        {
            // Written either way and counted without a branch, as no processor could predict which are kept.
            snapshots[kept] = Snapshot { time, levels };
            kept += usize::from(levels != previous);
            read += 1;
            previous = levels;
        }
        *self = Self { read, kept };
        previous
    }
}

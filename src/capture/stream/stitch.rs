//! Joins chunks that were scanned in parallel, so that no result depends on where they were cut.
//!
//! A scan does not know the levels before its chunk, so it marks each pin as inherited until the chunk sets it. If
//! one chunk of a VCD ends in `#100 1a` and the next is `0b #120 0a`, the second scans as "b low, a inherited, no
//! time yet" and "both low at 120". The [`Stitcher`] held back the snapshot at 100, and now adds b to it. Its
//! [`ChunkBoundary`] lets the worker fill in the inherited levels and drop the snapshots that change nothing.
//!
//! A scan also assumes that it starts outside any comment or value, and that its first time is a new one. Where
//! that was wrong, the stitcher scans the chunk again.

use super::chunk::{Chunk, EARLIER, Scanned, Start, Truncation, Unfinished};
use super::pass::{Clipper, Window};
use super::reader::{ChunkError, Scan, count_line_ends};
use crate::capture::limits::{MAX_UNTIMED_BYTES, within_size};
use crate::capture::sampling::{Steps, Summary};
use crate::capture::selection::Selection;
use crate::signal::levels::{Levels, Snapshot};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::time::Ticks;
use crate::support::error::{Error, Result};

/// How far a worker came with a chunk on its own.
pub(super) enum Attempt {
    NotFetched(ChunkError),
    /// An error here is not final, as it may come from a wrong assumption about the chunk before.
    Scanned(Result<(), ChunkError>),
}

/// The serial step between chunks. It does a fixed amount of work for each.
pub(super) struct Stitcher {
    pub summary: Summary,
    clipper: Clipper,
    /// The last snapshot so far. It is held back, since the next chunk may add to it.
    pending: Snapshot,
    delivered: Delivered,
    unfinished: Unfinished,
    line: u64,
    rows: u64,
    /// The text since the last chunk that had a time.
    untimed_bytes: usize,
    has_ended: bool,
}

impl Stitcher {
    pub fn new(selection: &Selection, window: Window, first_line: u64) -> Self {
        Self {
            summary: Summary::default(),
            clipper: Clipper::new(window, selection.lanes.len()),
            pending: Snapshot { time: EARLIER, levels: Levels::new(PinSet::NONE, selection.pins()) },
            delivered: Delivered::NOTHING,
            unfinished: Unfinished::Nothing,
            line: first_line,
            rows: 0,
            untimed_bytes: 0,
            has_ended: false,
        }
    }

    /// Takes the next chunk. Gives `None` once the pass has ended.
    pub fn stitch(
        &mut self,
        chunk: &mut Chunk,
        attempt: Attempt,
        scan: &dyn Scan,
    ) -> Result<Option<ChunkBoundary>> {
        if self.has_ended {
            return Ok(None);
        }
        if let Err(failure) =
            self.rescan_if_needed(chunk, attempt, scan).and_then(|()| self.limit_text_without_times(chunk))
        {
            self.has_ended = true;
            return Err(self.locate(failure, chunk.fetched.bytes()));
        }
        self.add_to_summary(&mut chunk.scanned);

        let boundary = ChunkBoundary { inherited: self.pending.levels, delivered: self.delivered };
        self.join_pending(chunk);
        if chunk.scanned.truncation == Some(Truncation::WithinSnapshot) {
            self.undo_last_changes(chunk);
        }
        self.clipper.clip(chunk);
        self.has_ended = chunk.is_last;
        if !chunk.is_last
            && let Some(last) = chunk.snapshots.pop()
        {
            self.pending = boundary.inherit(last);
        }
        self.note_delivery(chunk, &boundary);
        Ok(Some(boundary))
    }

    /// Scans the chunk again if the first scan started from a wrong assumption.
    fn rescan_if_needed(
        &self,
        chunk: &mut Chunk,
        attempt: Attempt,
        scan: &dyn Scan,
    ) -> Result<(), ChunkError> {
        let mut outcome = match attempt {
            Attempt::NotFetched(failure) => return Err(failure),
            Attempt::Scanned(outcome) => outcome,
        };
        scan.place(chunk, self.rows)?;
        let start = Start { time: self.pending.time, unfinished: self.unfinished.clone() };
        let overlaps = chunk.snapshots.get(1).is_some_and(|first| first.time <= start.time);
        if overlaps || has_untimed_readings(chunk) || start.unfinished != Unfinished::Nothing {
            outcome = scan.scan(chunk, start.clone());
        }
        // Values given before a file's first time hold from its time 0.
        let has_untimed_values =
            has_untimed_readings(chunk) || chunk.snapshots[0].levels != Levels::INHERITED;
        if start.time == EARLIER && has_untimed_values {
            outcome = scan.scan(chunk, Start { time: scan.time_zero(), ..start });
        }
        // Damage after the window does not matter.
        if self.clipper.ends_within(chunk) {
            chunk.scanned.truncation = None;
            return Ok(());
        }
        outcome
    }

    fn limit_text_without_times(&mut self, chunk: &Chunk) -> Result<(), ChunkError> {
        let has_time = chunk.snapshots.len() > 1;
        self.untimed_bytes = if has_time { 0 } else { self.untimed_bytes + chunk.fetched.length };
        within_size("the text since the last time", self.untimed_bytes, MAX_UNTIMED_BYTES)
            .map_err(|error| ChunkError::at(0, error))
    }

    fn add_to_summary(&mut self, scanned: &mut Scanned) {
        self.unfinished = std::mem::take(&mut scanned.unfinished);
        self.line += scanned.line_ends;
        self.rows += scanned.rows;
        self.summary.repeated_times += scanned.repeated_times;
        self.summary.digits.merge(&scanned.digits);
        self.summary.cut_at_line = scanned.truncation.map(|_| self.line);
    }

    /// The changes before a chunk's first time belong to the pending snapshot, if there is one.
    fn join_pending(&self, chunk: &mut Chunk) {
        if chunk.snapshots[0].time != EARLIER {
            return;
        }
        if self.pending.time == EARLIER {
            chunk.snapshots.remove(0);
        } else {
            chunk.snapshots[0].time = self.pending.time;
        }
    }

    fn undo_last_changes(&self, chunk: &mut Chunk) {
        match chunk.snapshots.as_mut_slice() {
            [.., before, last] => last.levels = before.levels,
            [last] => last.levels = self.delivered.last.levels,
            [] => {}
        }
    }

    fn note_delivery(&mut self, chunk: &mut Chunk, boundary: &ChunkBoundary) {
        if !self.summary.steps.has_first_steps() {
            boundary.add_first_steps(chunk, &mut self.summary.steps);
        }
        let last_two = &chunk.snapshots[chunk.snapshots.len().saturating_sub(2)..];
        for &snapshot in last_two {
            self.delivered.push(boundary.inherit(snapshot));
        }
        if let Some(first) = chunk.snapshots.first() {
            let start = self.summary.span.map_or(first.time, |(start, _)| start);
            self.summary.span = Some((start, self.delivered.last.time));
        }
        chunk.end = self.summary.span.map(|(_, end)| end);
    }

    fn locate(&self, failure: ChunkError, text: &[u8]) -> Error {
        let Some(offset) = failure.offset else { return failure.error };
        let line = self.line + count_line_ends(&text[..offset]);
        failure.error.about(format_args!("line {line}"))
    }
}

/// Whether some readings come before the chunk's first time.
fn has_untimed_readings(chunk: &Chunk) -> bool {
    chunk.lanes.iter().filter_map(|lane| lane.first()).any(|first| first.time == EARLIER)
}

/// The last two snapshots delivered.
#[derive(Clone, Copy)]
struct Delivered {
    before_last: Snapshot,
    last: Snapshot,
}

impl Delivered {
    const GAP: Snapshot = Snapshot { time: Ticks::ZERO, levels: Levels::GAP };
    const NOTHING: Self = Self { before_last: Self::GAP, last: Self::GAP };

    fn push(&mut self, snapshot: Snapshot) {
        self.before_last = self.last;
        self.last = snapshot;
    }

    /// How many of the two have come since the last gap.
    fn since_gap(self) -> usize {
        [self.last, self.before_last].iter().take_while(|snapshot| !snapshot.levels.is_gap()).count()
    }
}

/// What a worker needs from the earlier chunks to finish its own, in parallel with the others.
pub(super) struct ChunkBoundary {
    inherited: Levels,
    delivered: Delivered,
}

impl ChunkBoundary {
    fn inherit(&self, snapshot: Snapshot) -> Snapshot {
        Snapshot { levels: snapshot.levels.inheriting(self.inherited), ..snapshot }
    }

    fn add_first_steps(&self, chunk: &Chunk, steps: &mut Steps) {
        self.for_each_step(chunk, |step, snapshot| {
            steps.add_first_step(step, self.inherit(snapshot).levels.high)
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

    /// Gives each snapshot and the step up to it, or `None` where it may be off the sample grid:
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
    /// Follows a snapshot that went from `scanned` to `resolved`, and gives the last levels resolved.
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

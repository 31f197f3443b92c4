//! Joins chunks that were scanned apart, so that no result depends on where they were cut.

use super::chunk::{Chunk, Cut, EARLIER, Scanned, Start, Unfinished};
use super::pass::Summary;
use super::reader::{Fault, Scan};
use super::seam::{Delivered, Seam};
use super::text_feed::count_line_ends;
use super::window::{Clipper, Window};
use crate::capture::limits::{MAX_UNTIMED_BYTES, within_size};
use crate::capture::selection::Selection;
use crate::signal::levels::{Levels, Snapshot};
use crate::signal::pins::PinSet;
use crate::support::error::{Error, Result};

/// How far a worker came with a chunk on its own.
pub(super) enum Attempt {
    NotFetched(Fault),
    /// A fault here is not final, as it may come from a wrong assumption about the chunk before.
    Scanned(Result<(), Fault>),
}

/// The serial step between chunks. It does a fixed amount of work for each.
pub(super) struct Stitcher {
    pub summary: Summary,
    clipper: Clipper,
    /// The last instant so far. It is held back, since the next chunk may add to it.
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
    pub fn stitch(&mut self, chunk: &mut Chunk, attempt: Attempt, scan: &dyn Scan) -> Result<Option<Seam>> {
        if self.has_ended {
            return Ok(None);
        }
        if let Err(fault) = self.settle(chunk, attempt, scan).and_then(|()| self.refuse_filler(chunk)) {
            self.has_ended = true;
            return Err(self.locate(fault, chunk.fetched.bytes()));
        }
        self.take_account(&mut chunk.scanned);

        let seam = Seam { inherited: self.pending.levels, delivered: self.delivered };
        self.join_pending(chunk);
        if chunk.scanned.cut == Some(Cut::WithinInstant) {
            self.undo_last_changes(chunk);
        }
        self.clipper.clip(chunk);
        self.has_ended = chunk.is_last;
        if !chunk.is_last
            && let Some(last) = chunk.snapshots.pop()
        {
            self.pending = seam.inherit(last);
        }
        self.note_delivery(chunk, &seam);
        Ok(Some(seam))
    }

    /// Scans the chunk again if the first scan started from a wrong assumption.
    fn settle(&self, chunk: &mut Chunk, attempt: Attempt, scan: &dyn Scan) -> Result<(), Fault> {
        let mut outcome = match attempt {
            Attempt::NotFetched(fault) => return Err(fault),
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
            chunk.scanned.cut = None;
            return Ok(());
        }
        outcome
    }

    fn refuse_filler(&mut self, chunk: &Chunk) -> Result<(), Fault> {
        let has_time = chunk.snapshots.len() > 1;
        self.untimed_bytes = if has_time { 0 } else { self.untimed_bytes + chunk.fetched.length };
        within_size("the text since the last time", self.untimed_bytes, MAX_UNTIMED_BYTES)
            .map_err(|error| Fault::at(0, error))
    }

    fn take_account(&mut self, scanned: &mut Scanned) {
        self.unfinished = std::mem::take(&mut scanned.unfinished);
        self.line += scanned.line_ends;
        self.rows += scanned.rows;
        self.summary.repeated_times += scanned.repeated_times;
        self.summary.digits.merge(&scanned.digits);
        self.summary.cut_at_line = scanned.cut.map(|_| self.line);
    }

    /// The changes before a chunk's first time belong to the pending instant, if there is one.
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

    fn note_delivery(&mut self, chunk: &mut Chunk, seam: &Seam) {
        if !self.summary.steps.has_whole_lead() {
            seam.extend_lead(chunk, &mut self.summary.steps);
        }
        let last_two = &chunk.snapshots[chunk.snapshots.len().saturating_sub(2)..];
        for &snapshot in last_two {
            self.delivered.push(seam.inherit(snapshot));
        }
        if let Some(first) = chunk.snapshots.first() {
            let start = self.summary.span.map_or(first.time, |(start, _)| start);
            self.summary.span = Some((start, self.delivered.last.time));
        }
        chunk.end = self.summary.span.map(|(_, end)| end);
    }

    fn locate(&self, fault: Fault, text: &[u8]) -> Error {
        let Some(offset) = fault.offset else { return fault.error };
        let line = self.line + count_line_ends(&text[..offset]);
        fault.error.about(format_args!("line {line}"))
    }
}

/// Whether some readings come before the chunk's first time.
fn has_untimed_readings(chunk: &Chunk) -> bool {
    chunk.lanes.iter().filter_map(|lane| lane.first()).any(|first| first.time == EARLIER)
}

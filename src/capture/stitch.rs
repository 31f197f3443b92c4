//! Joins chunks that were scanned apart, so that no result depends on where they were cut.

use super::Selection;
use super::chunk::{Chunk, Cut, EARLIER, Fault, Scan, Start, Unfinished};
use super::grid::Steps;
use super::stream::Summary;
use super::text_feed::count_line_ends;
use crate::signal::levels::{Instant, Levels, Reading};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;
use crate::support::error::{Error, Result};

/// The part of a capture to deliver.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Window {
    pub from: Option<Ticks>,
    pub to: Option<Ticks>,
}

/// The serial step between chunks. It does a fixed amount of work for each.
pub(super) struct Stitcher {
    pub summary: Summary,
    window: Window,
    /// The last instant so far. It is held back, since the next chunk may add to it.
    pending: Instant,
    /// The last two instants delivered.
    delivered: [Instant; 2],
    /// Each lane's last reading before the window, which gives its voltage at the window's start.
    before_window: Vec<Option<Reading>>,
    unfinished: Unfinished,
    line: u64,
    rows: u64,
    has_ended: bool,
}

/// What a chunk needs from those before it.
pub(super) struct Seam {
    inherited: Levels,
    delivered: [Instant; 2],
}

impl Stitcher {
    pub fn new(selection: &Selection, window: Window, first_line: u64) -> Self {
        Self {
            summary: Summary::default(),
            window,
            pending: Instant { time: EARLIER, levels: Levels::new(PinSet::NONE, selection.slots()) },
            delivered: [Instant { time: Ticks::ZERO, levels: Levels::GAP }; 2],
            before_window: vec![None; selection.lanes.len()],
            unfinished: Unfinished::Nothing,
            line: first_line,
            rows: 0,
            has_ended: false,
        }
    }

    /// Takes a chunk with the outcome of its fetch and of its scan. Gives `None` once the pass has ended.
    pub fn stitch(
        &mut self,
        chunk: &mut Chunk,
        outcome: Result<Result<(), Fault>, Fault>,
        scan: &dyn Scan,
    ) -> Result<Option<Seam>> {
        if self.has_ended {
            return Ok(None);
        }
        if let Err(fault) = outcome.and_then(|scanned| self.settle(chunk, scanned, scan)) {
            self.has_ended = true;
            return Err(self.locate(fault, chunk.bytes()));
        }
        self.take_account(chunk);

        let seam = Seam { inherited: self.pending.levels, delivered: self.delivered };
        if chunk.instants[0].time == EARLIER {
            chunk.instants[0].time = self.pending.time;
        }
        if chunk.instants[0].time == EARLIER {
            chunk.instants.remove(0);
        }
        if chunk.scanned.cut == Some(Cut::WithinInstant) {
            match chunk.instants.as_mut_slice() {
                [.., before, last] => last.levels = before.levels,
                [last] => last.levels = self.delivered[1].levels,
                [] => {}
            }
        }
        self.clip(chunk);
        self.has_ended = chunk.is_last;
        if !chunk.is_last
            && let Some(last) = chunk.instants.pop()
        {
            self.pending = seam.inherit(last);
        }
        self.deliver(chunk, &seam);
        Ok(Some(seam))
    }

    /// Scans the chunk again if the first scan started from a wrong assumption.
    fn settle(
        &mut self,
        chunk: &mut Chunk,
        mut scanned: Result<(), Fault>,
        scan: &dyn Scan,
    ) -> Result<(), Fault> {
        scan.place(chunk, self.rows)?;
        let reads_early = |chunk: &Chunk| {
            chunk.lanes.iter().any(|lane| lane.first().is_some_and(|first| first.time == EARLIER))
        };
        let start = Start { time: self.pending.time, unfinished: self.unfinished.clone() };
        let overlaps = chunk.instants.get(1).is_some_and(|first| first.time <= start.time);
        if overlaps || reads_early(chunk) || start.unfinished != Unfinished::Nothing {
            scanned = scan.scan(chunk, start.clone());
        }
        // Values given before a file's first time hold from time 0.
        if start.time == EARLIER && (reads_early(chunk) || chunk.instants[0].levels != Levels::INHERITED) {
            scanned = scan.scan(chunk, Start { time: Ticks::ZERO, ..start });
        }
        let is_past_window =
            chunk.instants.last().zip(self.window.to).is_some_and(|(last, to)| last.time > to);
        if is_past_window {
            chunk.scanned.cut = None;
            return Ok(());
        }
        scanned
    }

    fn take_account(&mut self, chunk: &mut Chunk) {
        let scanned = &mut chunk.scanned;
        self.unfinished = std::mem::take(&mut scanned.unfinished);
        self.line += scanned.line_ends;
        self.rows += scanned.rows;
        self.summary.repeated_times += scanned.repeated_times;
        self.summary.digits.merge(&scanned.digits);
        self.summary.cut_at_line = scanned.cut.map(|_| self.line);
    }

    fn clip(&mut self, chunk: &mut Chunk) {
        let instants = &mut chunk.instants;
        if let Some(to) = self.window.to
            && instants.last().is_some_and(|last| last.time > to)
        {
            instants.truncate(instants.partition_point(|instant| instant.time <= to));
            instants.extend(
                instants.last().filter(|last| last.time < to).map(|last| Instant { time: to, ..*last }),
            );
            chunk.lanes.iter_mut().for_each(|lane| lane.retain(|reading| reading.time <= to));
            chunk.is_last = true;
        }
        if let Some(from) = self.window.from {
            instants.drain(..instants.partition_point(|instant| instant.time <= from).saturating_sub(1));
            match instants.as_mut_slice() {
                [only] if chunk.is_last && only.time <= from => instants.clear(),
                [first, _, ..] => first.time = first.time.max(from),
                _ => {}
            }
            let has_opened = instants.last().is_some_and(|last| last.time > from);
            for (lane, before) in chunk.lanes.iter_mut().zip(&mut self.before_window) {
                *before = lane
                    .drain(..lane.partition_point(|reading| reading.time <= from))
                    .next_back()
                    .or(*before);
                if let Some(reading) = before.take_if(|_| has_opened) {
                    lane.insert(0, Reading { time: from, ..reading });
                }
            }
        }
    }

    fn deliver(&mut self, chunk: &mut Chunk, seam: &Seam) {
        if !self.summary.steps.has_whole_lead() {
            seam.for_each_step(chunk, |step| self.summary.steps.extend_lead(step));
        }
        for &instant in &chunk.instants[chunk.instants.len().saturating_sub(2)..] {
            self.delivered = [self.delivered[1], seam.inherit(instant)];
        }
        if let Some((first, last)) = chunk.instants.first().zip(chunk.instants.last()) {
            self.summary.span = Some((self.summary.span.map_or(first.time, |span| span.0), last.time));
        }
        chunk.end = self.summary.span.map(|span| span.1);
    }

    fn locate(&self, fault: Fault, text: &[u8]) -> Error {
        match fault.offset {
            Some(offset) => {
                fault.error.about(format_args!("line {}", self.line + count_line_ends(&text[..offset])))
            }
            None => fault.error,
        }
    }
}

impl Seam {
    fn inherit(&self, instant: Instant) -> Instant {
        Instant { levels: instant.levels.inheriting(self.inherited), ..instant }
    }

    /// Gives the step up to each instant, or `None` where it may be off the sample grid:
    /// at the ends of the capture, and at those of a gap.
    #[inline]
    fn for_each_step(&self, chunk: &Chunk, mut take: impl FnMut(Option<Ticks>)) {
        let [earlier, mut previous] = self.delivered;
        let mut recorded = usize::from(!previous.levels.is_gap()) << usize::from(!earlier.levels.is_gap());
        for &instant in &chunk.instants[..chunk.instants.len().saturating_sub(chunk.is_last.into())] {
            recorded = if self.inherit(instant).levels.is_gap() { 0 } else { recorded + 1 };
            take((recorded > 2).then(|| instant.time - previous.time));
            previous = instant;
        }
    }

    pub fn gather_steps(&self, chunk: &Chunk, steps: &mut Steps) {
        self.for_each_step(chunk, |step| step.into_iter().for_each(|step| steps.add(step)));
    }

    /// Fills in the inherited levels, applies the wiring's inversions, and drops instants that change nothing.
    pub fn resolve(&self, chunk: &mut Chunk, inverted: PinSet) {
        let finish = |levels: Levels| if levels.is_gap() { Levels::GAP } else { levels.inverting(inverted) };
        let (mut previous, mut kept) = (finish(self.delivered[1].levels), 0);
        let instants = chunk.instants.as_mut_slice();
        for index in 0..instants.len() {
            let Instant { time, levels } = instants[index];
            let levels = finish(levels.inheriting(self.inherited));
            instants[kept] = Instant { time, levels };
            kept += usize::from(levels != previous);
            previous = levels;
        }
        chunk.instants.truncate(kept);
    }
}

//! Gathers the dots of each line into frames, and remembers where in time each line was.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::clock::{Clocked, UndefinedDot};
use super::sample::Sample;
use super::tally::{Later, Place};
use crate::measure::Frame;
use crate::measure::legacy::Panel;
use crate::measure::legacy::pins::Role;
use crate::signal::levels::Levels;
use crate::signal::time::Ticks;

/// Cases are placed within a frame of being found; this is twice the tallest frame.
const KEPT_LINES: usize = 8192;

struct LineSpan {
    start: Ticks,
    end: Ticks,
    place: Option<Place>,
}

pub(super) struct Raster<'a> {
    panel: &'a Panel<'a>,
    keeps_dots: bool,
    /// Which of the clocks since the row began carry dots, and how many have passed.
    wanted: Range<usize>,
    passed: usize,
    dots: Vec<u32>,
    undefined: Option<UndefinedDot>,
    frame: Option<Frame>,
    lines: VecDeque<LineSpan>,
    line_start: Ticks,
    pub frames_started: u64,
    pub frames_completed: u64,
    /// The frames completed since this was last emptied.
    pub completed: Vec<Arc<Frame>>,
}

impl<'a> Raster<'a> {
    pub fn new(panel: &'a Panel<'a>, keeps_dots: bool) -> Self {
        Self {
            panel,
            keeps_dots,
            wanted: 0..0,
            passed: 0,
            dots: Vec::new(),
            undefined: None,
            frame: None,
            lines: VecDeque::new(),
            line_start: Ticks::ZERO,
            frames_started: 0,
            frames_completed: 0,
            completed: Vec::new(),
        }
    }

    /// Starts a row whose first dot comes after `skip` clocks.
    pub fn begin_row(&mut self, skip: usize) {
        (self.wanted, self.passed, self.undefined) = (skip..skip + self.panel.row_clocks(), 0, None);
        self.dots.clear();
    }

    /// Takes no more dots for this row.
    pub fn stop_row(&mut self) {
        self.wanted.end = self.wanted.end.min(self.passed);
    }

    pub fn row_is_full(&self) -> bool {
        self.wanted.len() == self.panel.row_clocks() && self.passed >= self.wanted.end
    }

    /// Takes these sampling edges of a chunk.
    pub fn take(&mut self, clocked: &Clocked, clocks: Range<usize>) {
        let within = |clock: usize| (clocks.start + clock.saturating_sub(self.passed)).min(clocks.end);
        let wanted = within(self.wanted.start)..within(self.wanted.end.max(self.wanted.start));
        self.passed += clocks.len();
        if self.undefined.is_none() {
            let first = clocked.undefined.partition_point(|dot| dot.clock < wanted.start);
            self.undefined = clocked.undefined.get(first).copied().filter(|dot| dot.clock < wanted.end);
        }
        if self.keeps_dots {
            self.dots.extend_from_slice(&clocked.dots[wanted]);
        }
    }

    /// The fault of this row's first undefined dot.
    pub fn undefined_dot(&self) -> Option<Sample> {
        self.undefined.map(|dot| Sample::of(1, dot.time, dot.time).on(dot.pins))
    }

    /// Puts the dots taken into the frame, as the row with this index.
    pub fn end_row(&mut self, row: usize, time: Ticks) {
        if let Some(frame) = self.frame.as_mut().filter(|_| row < self.panel.scanned_rows()) {
            frame.add_row(row, &self.dots, time);
            if row + 1 == self.panel.scanned_rows() {
                self.complete_frame();
            }
        }
    }

    pub fn begin_frame(&mut self, time: Ticks, levels: Levels) {
        self.complete_frame();
        self.frames_started += 1;
        let is_set = |role| self.panel.pins.has(role) && levels.is_high(Role::slot(role));
        self.frame = Some(Frame::new(self.frames_started, time, is_set(Role::Mirror), is_set(Role::Flip)));
    }

    pub fn blacken_frame(&mut self) {
        self.frame.iter_mut().for_each(Frame::blacken);
    }

    fn complete_frame(&mut self) {
        if let Some(mut frame) = self.frame.take().filter(Frame::has_rows) {
            self.frames_completed += 1;
            frame.ordinal = self.frames_completed;
            self.completed.extend(self.keeps_dots.then(|| Arc::new(frame)));
        }
    }

    /// Starts afresh after a gap.
    pub fn restart(&mut self, time: Ticks) {
        (self.frame, self.line_start) = (None, time);
        self.begin_row(0);
    }

    /// Notes that a line ends now, and its index in the frame if that is known.
    pub fn end_line(&mut self, end: Ticks, line: Option<usize>) {
        let place = line.map(|line| Place { frame: self.frames_started, line: line as u64 + 1 });
        self.lines.push_back(LineSpan { start: std::mem::replace(&mut self.line_start, end), end, place });
    }

    pub fn place(&self, time: Ticks) -> Later<Place> {
        match self.lines.get(self.lines.partition_point(|line| line.end < time)) {
            Some(line) => Later::Done(line.place.filter(|_| line.start <= time)),
            None => Later::Waiting,
        }
    }

    /// Whether the frame with this number may yet be completed.
    pub fn is_drawing(&self, number: u64) -> bool {
        self.frame.as_ref().is_some_and(|frame| frame.number == number)
    }

    pub fn forget_old_lines(&mut self) {
        self.lines.drain(..self.lines.len().saturating_sub(KEPT_LINES));
    }
}

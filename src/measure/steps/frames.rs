//! Keeps the latest dots, and puts those that a decoder picks into frames.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use crate::bus::PixelLayout;
use crate::measure::clock::{ClockOutput, UndefinedDot};
use crate::measure::findings::FrameStart;
use crate::measure::frame::{Frame, KnownBits};
use crate::measure::history::{FramePlace, History};
use crate::measure::measurement::RawValue;
use crate::measure::task::Task;
use crate::signal::time::Ticks;

/// The dots of so many clocks back can be asked for. No line of a picture is longer.
const KEPT_DOTS: i64 = 1 << 15;
/// The starts of so many frames are kept, which at 60 Hz is 18 minutes.
const KEPT_STARTS: usize = 1 << 16;

/// Clocks are numbered from the capture's start, so that those between two points are `from.clocks..to.clocks`.
pub(crate) struct FrameBuilder {
    layout: Arc<PixelLayout>,
    captured_bits: u32,
    row_clocks: i64,
    rows: usize,
    keeps_frames: bool,
    keeps_dots: bool,
    /// The clocks so far, and the dots of the last of them.
    clocks: i64,
    dots: Vec<u32>,
    /// The clocks up to the present step.
    pub(super) now: i64,
    undefined: VecDeque<UndefinedDot>,
    frame: Option<Frame>,
    /// Whether any row of that frame has had a clock.
    has_dots: bool,
    /// Whether a pin that frames are found by is undefined, and whether the display is on.
    pub(super) is_blind: bool,
    is_display_on: bool,
    frames_started: u64,
    pub(super) frames_completed: u64,
    lines_ended: i64,
    pub(super) starts: Vec<FrameStart>,
    /// The frames completed since this was last emptied.
    pub(super) completed: Vec<Arc<Frame>>,
    pub(super) history: History,
}

impl FrameBuilder {
    pub(super) fn new(task: &Task) -> Self {
        Self {
            layout: Arc::new(task.bus.pixel_layout()),
            captured_bits: (task.captured & task.bus.pins.data()).bits() as u32,
            row_clocks: task.bus.row_clocks() as i64,
            rows: task.bus.scanned_rows(),
            keeps_frames: task.keeps_frames,
            // Where nothing marks the picture, colour outside its place is looked for.
            keeps_dots: task.keeps_frames || !task.bus.may_rest.is_empty(),
            clocks: 0,
            dots: Vec::new(),
            now: 0,
            undefined: VecDeque::new(),
            frame: None,
            has_dots: false,
            is_blind: false,
            is_display_on: false,
            frames_started: 0,
            frames_completed: 0,
            lines_ended: 0,
            starts: Vec::new(),
            completed: Vec::new(),
            history: History::new(task),
        }
    }

    /// Takes a chunk's dots, before any of its steps.
    pub(super) fn take(&mut self, clocked: &ClockOutput) {
        let oldest = self.clocks - KEPT_DOTS;
        self.undefined.drain(..self.undefined.partition_point(|dot| dot.clock < oldest));
        self.undefined.extend(
            clocked.undefined.iter().map(|&dot| UndefinedDot { clock: self.clocks + dot.clock, ..dot }),
        );
        if self.dots.len() as i64 > 3 * KEPT_DOTS {
            self.dots.drain(..self.dots.len() - KEPT_DOTS as usize);
        }
        if self.keeps_dots {
            self.dots.extend_from_slice(&clocked.dots);
        }
        self.clocks += clocked.dots.len() as i64;
    }

    /// The dots of these clocks; none if they began too long before the present step.
    pub fn dots(&self, clocks: Range<i64>) -> &[u32] {
        let oldest = self.clocks - self.dots.len() as i64;
        if clocks.is_empty() || self.now - clocks.start > KEPT_DOTS || clocks.start < oldest {
            return &[];
        }
        &self.dots[(clocks.start - oldest) as usize..(clocks.end - oldest) as usize]
    }

    /// The fault of the first undefined dot in a row that is sent from the first of these clocks.
    pub fn undefined_dot(&self, clocks: Range<i64>) -> Option<RawValue> {
        if self.now - clocks.start > KEPT_DOTS {
            return None;
        }
        let dot = self.undefined.get(self.undefined.partition_point(|dot| dot.clock < clocks.start))?;
        (dot.clock < clocks.end.min(clocks.start + self.row_clocks))
            .then(|| RawValue::fault(dot.pins, dot.time))
    }

    /// Puts the dots from the first of these clocks into the frame, as the row with this index.
    pub fn add_row(&mut self, row: usize, clocks: Range<i64>, end: Ticks) {
        if row >= self.rows {
            return;
        }
        let Some(mut frame) = self.frame.take() else { return };
        self.has_dots |= !clocks.is_empty();
        let dots = if self.keeps_frames { self.dots(clocks) } else { &[] };
        frame.add_row(row, &dots[..dots.len().min(self.row_clocks as usize)], end);
        self.frame = Some(frame);
        if row + 1 == self.rows {
            self.complete_frame();
        }
    }

    pub fn begin_frame(&mut self, time: Ticks, is_mirrored: bool, is_flipped: bool) {
        self.complete_frame();
        if !self.is_blind {
            self.frames_started += 1;
            if self.starts.len() < KEPT_STARTS {
                self.starts.push(FrameStart { time, clocks: self.now, lines: self.lines_ended });
            }
            let mut frame = Frame::new(self.layout.clone(), KnownBits::Uniform(self.captured_bits), time);
            frame.number = self.frames_started;
            frame.is_mirrored = is_mirrored;
            frame.is_flipped = is_flipped;
            frame.is_display_on = self.is_display_on;
            self.frame = Some(frame);
        }
    }

    /// Forgets the open frame's dots so far.
    pub fn blacken_frame(&mut self) {
        self.has_dots = false;
        if let Some(frame) = &mut self.frame {
            frame.blacken();
        }
    }

    /// Takes back the open frame, whose start turns out to be cut.
    pub fn withdraw_frame(&mut self) {
        if let Some(frame) = self.frame.take() {
            self.history.forget_frame(frame.number);
            self.frames_started -= 1;
            self.starts.truncate(self.frames_started as usize);
        }
    }

    fn complete_frame(&mut self) {
        let has_dots = std::mem::take(&mut self.has_dots);
        let Some(mut frame) = self.frame.take() else { return };
        if has_dots {
            self.frames_completed += 1;
            frame.ordinal = self.frames_completed;
            if self.keeps_frames {
                self.completed.push(Arc::new(frame));
            }
        }
    }

    /// Takes a frame that the decoder has put together itself. The last screen is no further complete frame.
    pub fn add_drawn(&mut self, is_last: bool, draw: impl FnOnce() -> Frame) {
        self.frames_started += 1;
        if !is_last {
            self.frames_completed += 1;
        }
        if self.keeps_frames {
            let mut frame = draw();
            frame.number = self.frames_started;
            frame.ordinal = self.frames_completed;
            self.completed.push(Arc::new(frame));
        }
    }

    pub(super) fn set_display_on(&mut self, is_display_on: bool) {
        self.is_display_on = is_display_on;
        if let Some(frame) = &mut self.frame {
            frame.is_display_on &= is_display_on;
        }
    }

    pub(super) fn restart(&mut self, time: Ticks) {
        self.frame = None;
        self.history.start_line(time);
    }

    /// Notes that a line ends now, and its index in the frame if that is known.
    pub fn end_line(&mut self, end: Ticks, index: Option<usize>) {
        self.lines_ended += 1;
        let index = index.filter(|_| !self.is_blind);
        let place = index.map(|index| FramePlace { frame: self.frames_started, line: index as u64 + 1 });
        self.history.end_line(end, place);
    }

    pub(super) fn open_frame(&self) -> Option<u64> {
        self.frame.as_ref().map(|frame| frame.number)
    }
}

//! A TFT's frames. Their lines are numbered from 0, starting at the first HSYNC rise after VSYNC's fall.

use super::bus::{V_ACTIVE, V_BACK_PORCH, V_BLANK, V_FRONT_PORCH, V_START, VSYNC_WIDTH};
use crate::bus::measures::{FRAME_LINES, FRAME_RATE};
use crate::measure::{Meter, Point};
use crate::signal::bounds::Bounds;

/// A frame whose start is in the capture.
#[derive(Clone, Copy, Default)]
pub(super) struct OpenFrame {
    /// VSYNC's fall.
    pub start: Point,
    /// The present line's number, and how many lines have had DE.
    pub line: usize,
    pub enabled_lines: usize,
    /// How many pictures have begun in it.
    pictures: usize,
    /// Whether it has rows that may follow others from before the capture's start.
    has_cut_picture: bool,
}

/// Lines with DE that follow one another. A skipped row makes two pictures of one.
#[derive(Clone, Copy)]
struct RowRun {
    /// DE's first rise, which is a cut where earlier rows may have been missed.
    first_rise: Point,
    rows: i64,
}

/// Follows one stretch. An edge that came before it stands at its start, as a cut.
#[derive(Default)]
pub(super) struct TftFrames {
    /// Whether the panel counts lines itself. DE may then pulse on all or none of them, and marks no rows.
    counts_lines: bool,
    fell: Point,
    rose: Point,
    is_in_sync: bool,
    /// Whether VSYNC has fallen in the present line.
    is_ending: bool,
    /// Whether no picture has begun since VSYNC's pulse did.
    awaits_picture: bool,
    pub frame: Option<OpenFrame>,
    picture: Option<RowRun>,
    /// Whether a whole line has passed without DE, so that DE marks the rows.
    pub has_blank_line: bool,
    /// DE's last fall, unless it has risen since.
    enable_fell: Option<Point>,
    /// Whether a picture has had its last row, and DE is still high.
    is_overrun: bool,
    /// VSYNC's first fall since the last picture began.
    first_fall: Option<Point>,
    /// The end of the last picture, and the same until VSYNC falls.
    picture_end: Option<Point>,
    porch_start: Option<Point>,
    /// The start of a picture that began during VSYNC's pulse.
    early_start: Option<Point>,
}

impl TftFrames {
    pub fn new(origin: Point, is_in_sync: bool, counts_lines: bool) -> Self {
        Self {
            counts_lines,
            fell: origin,
            rose: origin,
            is_in_sync,
            awaits_picture: is_in_sync,
            ..Self::default()
        }
    }

    pub fn sync_falls(&mut self, now: Point, meter: &mut Meter) {
        meter.measure(FRAME_LINES, self.fell, now);
        meter.measure(FRAME_RATE, self.fell, now);
        if let Some(start) = self.porch_start.take() {
            meter.measure_whole_lines(V_FRONT_PORCH, start, now);
        }
        self.fell = now;
        self.first_fall.get_or_insert(now);
        self.is_in_sync = true;
        self.is_ending = true;
        self.awaits_picture = true;
    }

    pub fn sync_rises(&mut self, now: Point, meter: &mut Meter) {
        meter.measure(VSYNC_WIDTH, self.fell, now);
        if let Some(start) = self.early_start.take() {
            meter.measure_whole_lines(V_BACK_PORCH, now, start);
        }
        self.rose = now;
        self.is_in_sync = false;
    }

    /// Takes a line's first rise of DE.
    pub fn row_begins(&mut self, now: Point, meter: &mut Meter) {
        if self.picture.is_none() {
            let first_rise = if self.has_blank_line { now } else { now.as_cut() };
            self.picture = Some(RowRun { first_rise, rows: 0 });
            self.first_fall = None;
            if self.has_blank_line {
                self.measure_start(now, meter);
            } else if let Some(frame) = &mut self.frame {
                frame.has_cut_picture = true;
            }
            self.awaits_picture = false;
        }
        if let Some(picture) = &mut self.picture {
            picture.rows += 1;
        }
        if let Some(frame) = &mut self.frame {
            frame.enabled_lines += 1;
        }
    }

    fn measure_start(&mut self, now: Point, meter: &mut Meter) {
        if let Some(frame) = &mut self.frame {
            frame.pictures += 1;
            if frame.pictures == 1 {
                let line = frame.start.with_lines_to(now, frame.line as i64);
                meter.record(V_START, line.give_or_take_one(frame.start.is_line_tied));
            }
        }
        if let Some(end) = self.picture_end {
            meter.measure_whole_lines(V_BLANK, end, now);
        }
        self.porch_start = None;
        if !self.awaits_picture {
            return;
        }
        if self.is_in_sync {
            self.early_start = Some(now);
        } else {
            meter.measure_whole_lines(V_BACK_PORCH, self.rose, now);
        }
    }

    pub fn enable_rises(&mut self) {
        self.enable_fell = None;
    }

    pub fn enable_falls(&mut self, now: Point, meter: &mut Meter) {
        self.enable_fell = Some(now);
        if std::mem::take(&mut self.is_overrun) {
            self.end_picture(now, meter);
        }
    }

    /// Takes a whole line without a rise of DE.
    pub fn blank_line(&mut self, meter: &mut Meter) {
        self.has_blank_line = true;
        let Some(RowRun { first_rise, rows }) = self.picture.take() else { return };
        let end = self.enable_fell.unwrap_or(first_rise);
        meter.record(V_ACTIVE, first_rise.with_lines_to(end, rows).cut_if(first_rise.is_cut));
        self.picture_end = None;
        match self.enable_fell {
            Some(end) => self.end_picture(end, meter),
            None => self.is_overrun = true,
        }
    }

    fn end_picture(&mut self, end: Point, meter: &mut Meter) {
        self.picture_end = Some(end);
        match self.first_fall {
            // VSYNC did not wait for a blank line, so the porch is none or negative.
            Some(fell) => meter.measure_whole_lines(V_FRONT_PORCH, end, fell),
            None => self.porch_start = Some(end),
        }
    }

    /// Moves on to the next line, and tells whether it starts a frame.
    pub fn next_line(&mut self, meter: &mut Meter) -> bool {
        if !self.is_ending {
            if let Some(frame) = &mut self.frame {
                frame.line += 1;
            }
            return false;
        }
        self.end_frame(meter);
        self.frame = Some(OpenFrame { start: self.fell, ..OpenFrame::default() });
        true
    }

    /// Ends a frame in whose last line VSYNC has fallen.
    pub fn end_frame(&mut self, meter: &mut Meter) {
        let has_ended = std::mem::take(&mut self.is_ending);
        let Some(frame) = self.frame.filter(|_| has_ended) else { return };
        // A frame's one picture is measured by itself, if it is whole.
        let is_in_parts = frame.pictures > 1 || (frame.has_cut_picture && self.has_blank_line);
        if is_in_parts || (frame.pictures == 0 && !self.counts_lines) {
            let lines = self.fell.lines - frame.start.lines;
            let rows = frame.start.with_lines_to(self.fell, lines).less(lines - frame.enabled_lines as i64);
            meter.record(V_ACTIVE, rows.give_or_take_one(frame.start.is_line_tied || self.fell.is_line_tied));
        }
    }

    pub fn is_without_rows(&self) -> bool {
        self.picture.is_none() && self.enable_fell.is_none() && !self.is_overrun
    }

    /// Whether a frame has been seen from one fall of VSYNC to the next.
    pub fn completes_frame(&self) -> bool {
        self.is_ending && self.frame.is_some()
    }

    pub fn cut(&self, now: Point, meter: &mut Meter) {
        meter.measure(FRAME_LINES, self.fell, now);
        meter.measure(FRAME_RATE, self.fell, now);
        if self.is_in_sync {
            meter.measure(VSYNC_WIDTH, self.fell, now);
        }
        if let Some(RowRun { first_rise, rows }) = self.picture
            && (self.has_blank_line || !self.counts_lines)
        {
            meter.record(
                V_ACTIVE,
                first_rise.with_lines_to(self.enable_fell.unwrap_or(now), rows).cut_if(true),
            );
        }
        if self.is_overrun && self.first_fall.is_some() {
            // DE is still high, so there is no telling how negative the porch will be.
            meter.record_possible(V_FRONT_PORCH, now.time, Bounds::ANY);
        }
        // A porch ends where DE rises, so there is none to measure against a DE that never pulses.
        let is_marked = !self.counts_lines && !self.is_without_rows();
        let rowless = self.frame.filter(|frame| frame.enabled_lines == 0 && is_marked);
        let open = [
            (V_FRONT_PORCH, self.porch_start),
            (V_BLANK, self.picture_end.filter(|_| self.picture.is_none() && !self.counts_lines)),
            (V_START, rowless.map(|frame| frame.start)),
            (V_BACK_PORCH, rowless.and(self.rose.edge()).filter(|_| !self.is_in_sync)),
        ];
        for (measure, start) in open {
            // An interval may touch one line more than it holds.
            if let Some(lines) = start.and_then(|start| meter.interval(measure, start, now)) {
                meter.record(measure, lines.plus(-1));
            }
        }
    }
}

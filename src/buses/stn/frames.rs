//! An STN's frames. The LOAD fall that first finds FRM high ends row 1.

use super::bus::{FRAME_MARKS, FRAME_SAMPLING};
use crate::bus::measures::{FRAME_LINES, FRAME_RATE};
use crate::bus::pins::FRAME;
use crate::measure::{Meter, Point, SetupHoldFollower, Step};
use crate::signal::bounds::Bounds;

pub(super) struct StnFrames {
    marker: SetupHoldFollower,
    start: Point,
    /// Whether the last LOAD fall found FRM high, and whether FRM fell in the same sample.
    is_marked: bool,
    is_mark_tied: bool,
    /// Whether FRM has risen in the same sample as LOAD fell, since the frame before this one began and since
    /// this one did. The frame may then have begun a line earlier, or have ended unseen.
    is_start_unsure: bool,
    is_end_unsure: bool,
    /// The index in its frame of the line that ended last.
    line: Option<usize>,
    /// Whether the frame's first row is in the capture, so that it has a number and a picture.
    is_whole: bool,
    /// The clocks of a first row whose start is not in the capture, until the second shows how many a row has.
    cut_row: Option<i64>,
}

impl StnFrames {
    pub fn new(origin: Point) -> Self {
        Self {
            marker: SetupHoldFollower::default(),
            start: origin,
            is_marked: false,
            is_mark_tied: false,
            is_start_unsure: false,
            is_end_unsure: false,
            line: None,
            is_whole: false,
            cut_row: None,
        }
    }

    /// Takes any step, after the line that it may end. LOAD last fell at `latched`.
    pub fn watch_marker(&mut self, step: &Step, latched: Point, meter: &mut Meter) {
        if step.changes(FRAME) {
            meter.change(&FRAME_SAMPLING, &mut self.marker, step.now, latched.edge().map(|edge| edge.time));
        }
    }

    /// Takes the line from `start` to this step, and tells whether it is a row of the picture.
    pub fn end_line(&mut self, step: &Step, start: Point, meter: &mut Meter) -> bool {
        let now = step.now;
        meter.read(&FRAME_SAMPLING, &mut self.marker, now.leaves);
        self.line = self.line.map(|line| line + 1);
        if self.cut_row.take().is_some_and(|clocks| clocks < now.clocks - start.clocks) {
            self.is_whole = false;
            meter.frames.withdraw_frame();
        }
        match (self.is_marked, step.before.is_high(FRAME)) {
            (false, true) => {
                // FRM may have fallen just before LOAD did, and then no frame starts.
                self.is_end_unsure |= step.has_tied_fall(FRAME);
                self.start_frame(start, now, meter);
            }
            (true, false) => self.measure_marks(start, meter),
            _ => {}
        }
        self.is_marked = step.before.is_high(FRAME);
        self.is_mark_tied = step.has_tied_fall(FRAME);
        if step.has_tied_rise(FRAME) {
            meter.note_misread(FRAME);
            self.is_end_unsure = true;
        }
        self.draw(start, now, meter);
        !self.is_start_unsure && self.line.is_some_and(|line| line < meter.task.bus.scanned_rows())
    }

    /// Whether a tie leaves it open where the present frame began.
    pub fn is_unsure(&self) -> bool {
        self.is_start_unsure || self.is_end_unsure
    }

    fn start_frame(&mut self, row_start: Point, now: Point, meter: &mut Meter) {
        self.measure_frame(now, meter);
        self.start = now;
        self.is_start_unsure = std::mem::take(&mut self.is_end_unsure);
        self.line = Some(0);
        let clocks = now.clocks - row_start.clocks;
        self.is_whole = !row_start.is_cut || clocks >= meter.task.bus.row_clocks() as i64;
        self.cut_row = row_start.is_cut.then_some(clocks);
        if self.is_whole {
            meter.frames.begin_frame(now.time, false, false);
        }
    }

    fn measure_frame(&self, end: Point, meter: &mut Meter) {
        for measure in [FRAME_LINES, FRAME_RATE] {
            if self.is_unsure() {
                meter.record_possible(measure, end.time, Bounds::ANY);
            } else {
                meter.measure(measure, self.start, end);
            }
        }
    }

    /// `last` is the last LOAD fall that found FRM high.
    fn measure_marks(&self, last: Point, meter: &mut Meter) {
        if let Some(later_marks) = meter.interval(FRAME_MARKS, self.start, last) {
            meter.record(
                FRAME_MARKS,
                later_marks.plus(1).give_or_take_one(self.is_mark_tied || self.is_start_unsure),
            );
        }
    }

    fn draw(&self, start: Point, now: Point, meter: &mut Meter) {
        let clocks = start.clocks..now.clocks;
        if let Some(fault) = meter.frames.undefined_dot(clocks.clone()) {
            let counts = match self.line {
                Some(line) if self.is_whole || line > 0 => line < meter.task.bus.scanned_rows(),
                // Before the first frame any line may be a row, so only a start that is still undefined is excused.
                _ => !start.is_cut && meter.has_had_level(fault.pins),
            };
            if counts {
                meter.record_undefined(fault);
            }
        }
        if let Some(line) = self.line {
            meter.frames.add_row(line, clocks, now.time);
        }
        meter.frames.end_line(now.time, self.line.filter(|_| self.is_whole));
    }

    pub fn cut(&self, now: Point, latched: Point, meter: &mut Meter) {
        self.measure_frame(now, meter);
        if self.is_marked {
            self.measure_marks(latched.as_cut(), meter);
        }
    }

    pub fn end(&self, now: Point, meter: &mut Meter) {
        let open_line = self.line.filter(|_| self.is_whole).map(|line| line + 1);
        meter.frames.end_line(now.time, open_line);
    }
}

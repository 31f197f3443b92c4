//! A TFT without syncs. DE's rise starts a row, and a pause of more than a line starts a frame.

use super::bus::{ENABLE, ENABLE_PHASE, ENABLE_SAMPLING, FLIP, H_ACTIVE, H_BLANK, MIRROR, V_ACTIVE, V_BLANK};
use super::clocking::Clocking;
use super::enable::{Enable, EnableEdge};
use super::timed_rows::TimedRows;
use crate::bus::Measure;
use crate::bus::measures::{FRAME_LINES, FRAME_RATE, LINE_CLOCKS, LINE_CYCLE};
use crate::measure::{Decoder, Meter, Point, RawValue, Reference, Remarks, Step};
use crate::signal::levels::Levels;

/// A frame ends before any line is seen only at the start, or where each has one row and fails for that.
const MAX_WAITING: usize = 16;

/// A count that is so many rows and the whole lines in some clocks.
struct LineCount {
    measure: Measure,
    clocks: RawValue,
    rows: i64,
}

/// Follows one stretch. An edge that came before it stands at its start, as a cut.
pub(super) struct EnableOnly {
    clocking: Clocking,
    enable: Enable,
    levels: Levels,
    is_high: bool,
    rose: Point,
    fell: Point,
    line_clocks: Option<i64>,
    frame_start: Point,
    /// The rows that have begun since then.
    rows: usize,
    /// The counts that wait for a line's length.
    waiting: Vec<LineCount>,
}

impl EnableOnly {
    pub fn new(step: &Step, meter: &Meter) -> Self {
        let origin = step.now.as_cut();
        Self {
            clocking: Clocking::new(ENABLE, ENABLE_SAMPLING, Some(ENABLE_PHASE)),
            enable: Enable::new(meter),
            levels: step.after,
            is_high: step.after.is_high(ENABLE),
            rose: origin,
            fell: origin,
            line_clocks: None,
            frame_start: origin,
            rows: 0,
            waiting: Vec::new(),
        }
    }

    pub fn step(&mut self, step: &Step, meter: &mut Meter) {
        self.levels = step.after;
        self.clocking.step(step, meter);
        let sampled = self.enable.sampled(step);
        self.take(sampled, meter);
        if step.edges.contains(ENABLE) {
            let earlier = self.enable.switch(step, meter);
            self.take(earlier, meter);
        }
    }

    fn take(&mut self, edge: Option<EnableEdge>, meter: &mut Meter) {
        let Some(EnableEdge { at, rises }) = edge else { return };
        if rises {
            self.rise(at, meter)
        } else {
            self.fall(at, meter)
        }
        self.is_high = rises;
    }

    /// The index of the present row, where its frame's start is in the capture.
    fn row(&self) -> Option<usize> {
        self.frame_start.edge().map(|_| self.rows - 1)
    }

    /// Until a line has been seen, a pause as long as a row's pixels is taken to hold a whole line.
    fn has_paused(&self, now: Point, meter: &Meter) -> bool {
        !self.is_high && self.rest_beyond_a_line(now, meter) > 0
    }

    fn rest_beyond_a_line(&self, now: Point, meter: &Meter) -> i64 {
        now.clocks - self.fell.clocks - self.line_clocks.unwrap_or(meter.task.bus.width as i64)
    }

    fn rise(&mut self, now: Point, meter: &mut Meter) {
        meter.frames.end_line(now.time, self.row());
        if (now.is_tied || self.fell.is_tied) && matches!(self.rest_beyond_a_line(now, meter), 0 | 1) {
            meter.pin_findings().barely_sampled |= ENABLE;
        }
        if self.has_paused(now, meter) {
            self.measure_frame(now, meter);
            meter.frames.begin_frame(now.time, self.levels.is_high(MIRROR), self.levels.is_high(FLIP));
            self.frame_start = now;
            self.rows = 0;
        } else if !self.fell.is_cut {
            self.measure_line(now, meter);
            meter.measure(H_BLANK, self.fell, now);
            if !self.rose.is_cut {
                // A runt pulse must not make every later line look like a pause.
                self.line_clocks = Some((now.clocks - self.rose.clocks).max(meter.task.bus.width as i64));
                self.record_waiting(meter);
            }
        }
        self.rows += 1;
        self.rose = now;
    }

    fn measure_line(&self, end: Point, meter: &mut Meter) {
        meter.measure(LINE_CYCLE, self.rose, end);
        meter.measure(LINE_CLOCKS, self.rose, end);
    }

    fn fall(&mut self, now: Point, meter: &mut Meter) {
        self.fell = now;
        self.measure_pulse(now, meter);
        let clocks = self.rose.clocks..now.clocks;
        // Before the first frame starts, a pulse is still a row of the picture, though of none that is kept.
        let is_row = self.row().is_none_or(|row| row < meter.task.bus.height);
        if let Some(fault) = meter.frames.undefined_dot(clocks.clone())
            && is_row
        {
            meter.record_undefined(fault);
        }
        if let Some(row) = self.row() {
            meter.frames.add_row(row, clocks, now.time);
        }
    }

    fn measure_pulse(&self, end: Point, meter: &mut Meter) {
        if let Some(pulse) = meter.interval(H_ACTIVE, self.rose, end) {
            let max_reference = self.line_clocks.map(Reference::sharing_an_edge);
            meter.record(H_ACTIVE, RawValue { max_reference, ..pulse });
        }
    }

    /// Measures the frame up to `end`: the next one's start, or a cut.
    fn measure_frame(&mut self, end: Point, meter: &mut Meter) {
        let start = self.frame_start;
        let has_all_rows = !start.is_cut && self.has_paused(end, meter);
        let last_fall = if self.fell.time > start.time { self.fell } else { start };
        let rows = start.with_lines_to(last_fall, self.rows as i64).cut_if(!has_all_rows);
        meter.record(V_ACTIVE, rows);
        meter.measure(FRAME_RATE, start, end);
        if let Some((from, to)) = meter.part(V_BLANK, self.fell, end).filter(|_| !self.is_high) {
            self.waiting.push(LineCount { measure: V_BLANK, clocks: from.clocks_to(to), rows: 0 });
        }
        match meter.part(FRAME_LINES, start, end) {
            Some((from, to)) if from.is_cut || to.is_cut => {
                self.waiting.push(LineCount { measure: FRAME_LINES, clocks: from.clocks_to(to), rows: 0 });
            }
            Some(_) => {
                let clocks = RawValue {
                    from: start.time,
                    clocks: Some(start.clocks_to(end).as_reference()),
                    ..self.fell.clocks_to(end)
                };
                self.waiting.push(LineCount { measure: FRAME_LINES, clocks, rows: rows.amount });
            }
            None => {}
        }
        self.waiting.truncate(MAX_WAITING);
        self.record_waiting(meter);
    }

    fn record_waiting(&mut self, meter: &mut Meter) {
        let Some(line_clocks) = self.line_clocks else { return };
        for LineCount { measure, clocks, rows } in self.waiting.drain(..) {
            meter.record(measure, in_lines(clocks, line_clocks).plus(rows));
        }
    }

    pub fn cut(&mut self, now: Point, meter: &mut Meter) {
        if self.is_high {
            self.measure_pulse(now, meter);
            self.measure_line(now, meter);
        }
        self.measure_frame(now, meter);
    }

    /// Lets an edge that no clock has confirmed stand, since the view ends.
    pub fn settle(&mut self, meter: &mut Meter) {
        let last = self.enable.give_up();
        self.take(last, meter);
    }

    pub fn end(&self, now: Point, meter: &mut Meter) {
        meter.frames.end_line(now.time, self.row());
    }
}

/// The whole lines in a count of clocks.
fn in_lines(clocks: RawValue, line_clocks: i64) -> RawValue {
    let lines = |clocks: i64| clocks.div_euclid(line_clocks);
    let is_uncertain = lines(clocks.amount - clocks.slack) != lines(clocks.amount + clocks.slack);
    let all_clocks = clocks.clocks.unwrap_or(clocks.as_reference());
    RawValue { amount: lines(clocks.amount), slack: 0, clocks: Some(all_clocks), ..clocks }
        .give_or_take_one(is_uncertain)
}

#[derive(Default)]
pub(super) struct ByEnable(Option<(EnableOnly, TimedRows)>);

impl Decoder for ByEnable {
    fn begin(&mut self, step: &Step, meter: &mut Meter) {
        self.0 = Some((EnableOnly::new(step, meter), TimedRows::new(step)));
    }

    fn step(&mut self, step: &Step, meter: &mut Meter) {
        if let Some((clocked, timed)) = &mut self.0 {
            clocked.step(step, meter);
            timed.step(step, meter);
        }
    }

    fn cut(&mut self, now: Point, meter: &mut Meter) {
        if let Some((clocked, timed)) = &mut self.0 {
            clocked.settle(meter);
            clocked.cut(now, meter);
            timed.cut(now, meter);
        }
    }

    fn end(&mut self, step: &Step, meter: &mut Meter) {
        if let Some((clocked, _)) = self.0.take() {
            clocked.end(step.now, meter);
        }
    }

    fn finish(&mut self, _: &mut Meter) -> Remarks {
        Remarks::default()
    }
}

//! DE alone, by its times: what lines and frames it shows where no clock counts them.
//!
//! The distance from one rise to the next is a line. A rest that is longer than that is the pause between frames. With
//! rises 32 µs apart, a rest of 1446 µs holds 45 whole lines, so a picture of 480 rows makes a frame of 525.
//! All of this is recorded as derived, and is used only if the clock turns out not to be resolved.

use super::bus::{ENABLE, H_ACTIVE, H_BLANK, V_ACTIVE, V_BLANK};
use crate::bus::Measure;
use crate::bus::measures::{FRAME_LINES, FRAME_RATE, LINE_CLOCKS, LINE_CYCLE};
use crate::measure::{Meter, Point, RawValue, Step};

/// Until a line has been seen, a rest of this many pulses is taken for the pause between frames.
/// The blanking of a line is shorter than its picture in all usual modes.
const LONGEST_REST: i64 = 3;

/// Rows that follow one another at a line's distance.
#[derive(Clone, Copy)]
struct RowSpacing {
    ticks: i64,
    lines: i64,
}

#[derive(Clone, Copy, Default)]
struct EnableRest {
    from: Point,
    to: Point,
}

impl EnableRest {
    fn ticks(self) -> i64 {
        (self.to.time - self.from.time).0
    }
}

/// Follows one stretch. An edge that came before it stands at its start, as a cut.
#[derive(Default)]
pub(super) struct TimedRows {
    origin: Point,
    is_high: bool,
    rose: Point,
    fell: Point,
    /// The first whole rise of the present picture, which is the frame's start if a pause came before it.
    first_rise: Option<Point>,
    is_frame_start: bool,
    /// The rest before that rise.
    rest_before: EnableRest,
    /// The longest rest before a pulse that stood alone, while no line has been seen.
    rest_before_lone_row: i64,
    rows: i64,
    row_spacing: Option<RowSpacing>,
}

impl TimedRows {
    pub fn new(step: &Step) -> Self {
        let origin = step.now.as_cut();
        Self {
            origin,
            is_high: step.after.is_high(ENABLE),
            rose: origin,
            fell: origin,
            rest_before: EnableRest { from: origin, to: origin },
            ..Self::default()
        }
    }

    pub fn step(&mut self, step: &Step, meter: &mut Meter) {
        if step.rises(ENABLE) {
            self.rise(step.now, meter);
            self.is_high = true;
        } else if step.falls(ENABLE) {
            derive(H_ACTIVE, self.rose, step.now, meter);
            self.fell = step.now;
            self.is_high = false;
        }
    }

    fn has_paused(&self, now: Point) -> bool {
        let before_a_line = LONGEST_REST * (self.fell.time - self.rose.time).0;
        let line = self.row_spacing.map_or(before_a_line, |rows| rows.ticks / rows.lines);
        !self.is_high && !self.fell.is_cut && (now.time - self.fell.time).0 > line
    }

    fn rise(&mut self, now: Point, meter: &mut Meter) {
        let is_pause = self.has_paused(now);
        if is_pause {
            self.measure_frame(now, meter);
            self.rest_before_lone_row = self.rest_before_lone_row.max(self.rest_before.ticks());
        }
        match self.first_rise {
            Some(first) if !is_pause => self.measure_line(first, now, meter),
            _ => {
                self.is_frame_start = is_pause && self.row_spacing.is_some();
                self.rest_before = EnableRest { from: self.fell, to: now };
                self.first_rise = Some(now);
                self.rows = 0;
            }
        }
        self.rows += 1;
        self.rose = now;
    }

    fn measure_line(&mut self, first: Point, end: Point, meter: &mut Meter) {
        for (measure, start) in [(LINE_CYCLE, self.rose), (LINE_CLOCKS, self.rose), (H_BLANK, self.fell)] {
            derive(measure, start, end, meter);
        }
        let row_spacing = RowSpacing { ticks: (end.time - first.time).0.max(1), lines: self.rows };
        if self.row_spacing.replace(row_spacing).is_none() {
            self.look_back(row_spacing.ticks, end, meter);
        }
    }

    /// Only the first line tells which of the rests before it were pauses.
    fn look_back(&mut self, line: i64, now: Point, meter: &mut Meter) {
        self.is_frame_start = self.rest_before.ticks() > line;
        if self.is_frame_start {
            let start = self.rest_before.from.as_cut();
            derive(FRAME_RATE, start, self.rest_before.to, meter);
            self.measure_pause(self.rest_before, start, 0, meter);
        }
        if self.rest_before_lone_row > line {
            for measure in [V_ACTIVE, V_BLANK, FRAME_LINES, FRAME_RATE] {
                meter.derive_unknown(measure, now.time);
            }
        }
    }

    /// Measures the frame up to `end`: the next one's start, or a cut.
    fn measure_frame(&self, end: Point, meter: &mut Meter) {
        if self.row_spacing.is_none() {
            return;
        }
        let start = self.first_rise.filter(|_| self.is_frame_start).unwrap_or(self.origin);
        let has_all_rows = self.is_frame_start && self.has_paused(end);
        let last_fall = self.fell.time.max(start.time);
        meter.derive(V_ACTIVE, RawValue::of(self.rows, start.time, last_fall).cut_if(!has_all_rows));
        derive(FRAME_RATE, start, end, meter);
        if !self.is_high {
            self.measure_pause(EnableRest { from: self.fell, to: end }, start, self.rows, meter);
        }
    }

    /// Measures the pause after so many rows of the frame that began at `start`.
    fn measure_pause(&self, pause: EnableRest, start: Point, rows: i64, meter: &mut Meter) {
        let Some(blank) = self.whole_lines(pause, meter) else { return };
        meter.derive(V_BLANK, blank);
        meter.derive(FRAME_LINES, RawValue { from: start.time, ..blank.plus(rows) }.cut_if(start.is_cut));
    }

    fn whole_lines(&self, rest: EnableRest, meter: &Meter) -> Option<RawValue> {
        let row_spacing = self.row_spacing?;
        let (from, to) = meter.part(V_BLANK, rest.from, rest.to)?;
        let rest = from.cycle_to(to);
        let line = row_spacing.ticks as f64 / row_spacing.lines as f64;
        let lines = rest.amount as f64 / line;
        let uncertainty =
            meter.task.resolution.slack() as f64 * (1.0 + lines / row_spacing.lines as f64) / line;
        let slack = (lines.floor() - (lines - uncertainty).floor())
            .max((lines + uncertainty).floor() - lines.floor());
        Some(RawValue { amount: lines as i64, slack: slack as i64, ..rest })
    }

    pub fn cut(&self, now: Point, meter: &mut Meter) {
        if self.is_high {
            for measure in [H_ACTIVE, LINE_CYCLE, LINE_CLOCKS] {
                derive(measure, self.rose, now, meter);
            }
        }
        self.measure_frame(now, meter);
    }
}

fn derive(measure: Measure, from: Point, to: Point, meter: &mut Meter) {
    if let Some(raw) = meter.interval(measure, from, to) {
        meter.derive(measure, raw);
    }
}

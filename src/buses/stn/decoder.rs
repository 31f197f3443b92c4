//! Follows an STN through a capture.
//!
//! LOAD's fall ends a line, and latches the dots that were shifted in. The fall that first finds FRM high ends row 1.
//!
//! ```text
//! CP    _/‾\_/‾\_/‾\_____________/‾\_/‾\_
//! LOAD  ________________/‾‾‾\____________
//!                  |--->|                  clock_to_load_rise
//!                  |------->|              clock_to_load_fall
//!                           |--->|         load_to_clock
//! ```

use super::bus::{
    CLOCK_TO_LOAD_FALL, CLOCK_TO_LOAD_RISE, FRAME_MARKS, FRAME_SAMPLING, LINE_CLOCK_RATE, LOAD_HIGH,
    LOAD_LOW, LOAD_PAUSE, LOAD_SPREAD, LOAD_TO_CLOCK, POWER_SEQUENCE,
};
use super::power::Power;
use crate::bus::Bus;
use crate::bus::measures::{FRAME_LINES, FRAME_RATE, LINE_CLOCKS, LINE_CYCLE};
use crate::bus::pins::{CLOCK, DISPLAY, FRAME, LINE};
use crate::measure::{Decoder, Extent, Meter, Point, RawValue, Reference, Remarks, SetupHoldFollower, Step};
use crate::signal::bounds::Bounds;
use crate::signal::time::Ticks;

pub(super) fn decoder(_: &Bus) -> Box<dyn Decoder> {
    Box::new(Stn::default())
}

#[derive(Default)]
struct Stn {
    /// Those of the present stretch.
    lines: StnLines,
    /// It goes on through stretches in which the inputs are undefined.
    power: Option<Power>,
    spread: Spread,
}

impl Decoder for Stn {
    fn begin(&mut self, step: &Step, meter: &mut Meter) {
        self.lines = StnLines::new(step);
        if self.power.is_none() {
            self.power = Some(Power::new(step, meter));
        }
    }

    fn step(&mut self, step: &Step, meter: &mut Meter) {
        if let Some(power) = &mut self.power {
            power.step(step, meter);
        }
        self.lines.step(step, &mut self.spread, meter);
    }

    fn cut(&mut self, now: Point, meter: &mut Meter) {
        self.lines.cut(now, meter);
    }

    fn end(&mut self, step: &Step, meter: &mut Meter) {
        self.lines.frames.end(step.now, meter);
        if let Some(power) = &mut self.power {
            power.step(step, meter);
        }
        if let Some(power) = self.power.take_if(|_| step.after.is_gap()) {
            power.finish(step.now.time, meter);
        }
    }

    fn finish(&mut self, meter: &mut Meter) -> Remarks {
        self.spread.record(meter);
        let no_step = "The capture holds no step of a power-on or power-off.".to_owned();
        Remarks { unused: vec![(POWER_SEQUENCE, no_step)], ..Remarks::default() }
    }
}

/// Follows one stretch. An edge that came before it stands at its start, as a cut.
#[derive(Default)]
struct StnLines {
    rose: Point,
    fell: Point,
    is_high: bool,
    /// The width of the pulse that ended at `fell`.
    pulse: Option<Reference>,
    /// The line's first sampling edge.
    first_clock: Option<Ticks>,
    frames: StnFrames,
}

impl StnLines {
    fn new(step: &Step) -> Self {
        let origin = step.now.as_cut();
        let frames = StnFrames { start: origin, ..StnFrames::default() };
        Self { rose: origin, fell: origin, is_high: step.after.is_high(LINE), frames, ..Self::default() }
    }

    fn step(&mut self, step: &Step, spread: &mut Spread, meter: &mut Meter) {
        if step.falls(CLOCK) && self.first_clock.is_none() {
            self.take_first_clock(step, meter);
        }
        if step.falls(LINE) {
            self.end_line(step, spread, meter);
        } else if step.rises(LINE) {
            meter.measure_between(LOAD_LOW, self.fell, step.now);
            self.rose = step.now;
        }
        self.is_high = step.after.is_high(LINE);
        self.frames.watch_marker(step, self.fell, meter);
    }

    fn take_first_clock(&mut self, step: &Step, meter: &mut Meter) {
        self.first_clock = Some(step.now.time);
        if let (Some(fell), Some(launched)) = (self.fell.edge(), step.launched) {
            meter.record(
                LOAD_TO_CLOCK,
                RawValue { min_reference: self.pulse, ..RawValue::interval(fell.time, launched) },
            );
        }
    }

    fn end_line(&mut self, step: &Step, spread: &mut Spread, meter: &mut Meter) {
        let now = step.now;
        meter.measure_between(LOAD_HIGH, self.rose, now);
        meter.measure(LINE_CYCLE, self.fell, now);
        self.measure_pause(now, meter);
        if !self.fell.is_cut && meter.is_display_on_since(self.fell.time) {
            spread.add(self.fell.cycle_to(now));
        }
        if let (Some(first), Some(last)) = (self.first_clock, step.sampled) {
            self.measure_clocks(first, last, now, meter);
        }
        let is_row = self.frames.end_line(step, self.fell, meter);
        if is_row || self.first_clock.is_some() {
            meter.measure(LINE_CLOCKS, self.fell, now);
        } else if self.fell.is_tied || self.frames.is_unsure() {
            // The last line's last clock may be this one's only one, or it may be a row after all.
            meter.record_possible(LINE_CLOCKS, now.time, Bounds::POSITIVE);
        }
        // "120 ns − tWLPH" is counted from the pulse's start.
        self.pulse = self.rose.edge().map(|rose| Reference::sharing_an_edge(-rose.interval_to(now).amount));
        self.fell = now;
        self.first_clock = None;
    }

    /// Measures a line that ends now from its first and last sampling edge.
    fn measure_clocks(&self, first: Ticks, last: Ticks, now: Point, meter: &mut Meter) {
        meter.record(CLOCK_TO_LOAD_FALL, RawValue::interval(last, now.leaves));
        if let Some(rose) = self.rose.edge() {
            meter.record(CLOCK_TO_LOAD_RISE, RawValue::interval(last, rose.leaves));
        }
        let clocks = now.clocks - self.fell.clocks;
        if !self.fell.is_cut && clocks > 1 && meter.is_display_on_since(self.fell.time) {
            meter.record(LINE_CLOCK_RATE, RawValue::rate(clocks - 1, first, last));
        }
        if now.is_tied {
            // The last clock may be the next line's first.
            meter.record_possible(LOAD_TO_CLOCK, now.time, Bounds::ANY);
            meter.record_possible(LINE_CLOCK_RATE, now.time, Bounds::ANY);
        }
    }

    fn measure_pause(&self, now: Point, meter: &mut Meter) {
        let Some(mut pause) = meter.interval(LOAD_PAUSE, self.fell, now) else { return };
        // With DISP captured, the pause from the display's start to LOAD, or from LOAD to its end, is one in full.
        if meter.task.captured.contains(DISPLAY) && !(self.fell.is_cut && now.is_cut) {
            pause.extent = Extent::Whole;
        }
        meter.record(LOAD_PAUSE, pause);
    }

    fn cut(&self, now: Point, meter: &mut Meter) {
        if self.is_high {
            meter.measure_between(LOAD_HIGH, self.rose, now);
        } else {
            meter.measure_between(LOAD_LOW, self.fell, now);
        }
        meter.measure(LINE_CYCLE, self.fell, now);
        meter.measure(LINE_CLOCKS, self.fell, now);
        self.measure_pause(now, meter);
        self.frames.cut(now, self.fell, meter);
    }
}

/// How much LOAD's cycle varies over a whole capture.
#[derive(Default)]
struct Spread {
    /// The shortest and the longest cycle, the earliest of equals.
    extremes: Option<(RawValue, RawValue)>,
    cycles: u64,
}

impl Spread {
    fn add(&mut self, cycle: RawValue) {
        let (shortest, longest) = self.extremes.get_or_insert((cycle, cycle));
        if cycle.amount < shortest.amount {
            *shortest = cycle;
        } else if cycle.amount > longest.amount {
            *longest = cycle;
        }
        self.cycles += 1;
    }

    fn record(&self, meter: &mut Meter) {
        let Some((shortest, longest)) = self.extremes.filter(|_| self.cycles > 1) else { return };
        // The later extreme is the one that strayed. A second cycle brings a second sample of uncertainty.
        let strayed = if shortest.to > longest.to { shortest } else { longest };
        let spread = RawValue {
            amount: longest.amount - shortest.amount,
            per: shortest.amount.max(1),
            slack: meter.task.resolution.slack(),
            ..strayed
        };
        meter.record(LOAD_SPREAD, spread);
    }
}

#[derive(Default)]
struct StnFrames {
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
    /// Takes any step, after the line that it may end. LOAD last fell at `latched`.
    fn watch_marker(&mut self, step: &Step, latched: Point, meter: &mut Meter) {
        if step.changes(FRAME) {
            meter.change(&FRAME_SAMPLING, &mut self.marker, step.now, latched.edge().map(|edge| edge.time));
        }
    }

    /// Takes the line from `start` to this step, and tells whether it is a row of the picture.
    fn end_line(&mut self, step: &Step, start: Point, meter: &mut Meter) -> bool {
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
            meter.pin_findings().misread |= FRAME;
            self.is_end_unsure = true;
        }
        self.draw(start, now, meter);
        !self.is_start_unsure && self.line.is_some_and(|line| line < meter.task.bus.scanned_rows())
    }

    /// Whether a tie leaves it open where the present frame began.
    fn is_unsure(&self) -> bool {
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

    fn cut(&self, now: Point, latched: Point, meter: &mut Meter) {
        self.measure_frame(now, meter);
        if self.is_marked {
            self.measure_marks(latched.as_cut(), meter);
        }
    }

    fn end(&self, now: Point, meter: &mut Meter) {
        let open_line = self.line.filter(|_| self.is_whole).map(|line| line + 1);
        meter.frames.end_line(now.time, open_line);
    }
}

//! An STN's lines. LOAD's fall ends one, and latches the dots that were shifted in.
//!
//! ```text
//! CP    _/‾\_/‾\_/‾\_____________/‾\_/‾\_
//! LOAD  ________________/‾‾‾\____________
//!                  |--->|                  clock_to_load_rise
//!                  |------->|              clock_to_load_fall
//!                           |--->|         load_to_clock
//! ```

use super::bus::{
    CLOCK_TO_LOAD_FALL, CLOCK_TO_LOAD_RISE, LINE_CLOCK_RATE, LOAD_HIGH, LOAD_LOW, LOAD_PAUSE, LOAD_SPREAD,
    LOAD_TO_CLOCK,
};
use super::frames::StnFrames;
use crate::bus::measures::{LINE_CLOCKS, LINE_CYCLE};
use crate::bus::pins::{CLOCK, DISPLAY, LINE};
use crate::measure::{Extent, Meter, Point, RawValue, Reference, Step};
use crate::signal::bounds::Bounds;
use crate::signal::time::Ticks;

/// Follows one stretch. An edge that came before it stands at its start, as a cut.
pub(super) struct StnLines {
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
    pub fn new(step: &Step) -> Self {
        let origin = step.now.as_cut();
        Self {
            rose: origin,
            fell: origin,
            is_high: step.after.is_high(LINE),
            pulse: None,
            first_clock: None,
            frames: StnFrames::new(origin),
        }
    }

    pub fn step(&mut self, step: &Step, spread: &mut Spread, meter: &mut Meter) {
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

    pub fn cut(&self, now: Point, meter: &mut Meter) {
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

    pub fn end(&self, now: Point, meter: &mut Meter) {
        self.frames.end(now, meter);
    }
}

/// How much LOAD's cycle varies over a whole capture.
#[derive(Default)]
pub(super) struct Spread {
    /// The shortest and the longest cycle, the earliest of equals.
    extremes: Option<(RawValue, RawValue)>,
    cycles: u64,
}

impl Spread {
    pub fn add(&mut self, cycle: RawValue) {
        let (shortest, longest) = self.extremes.get_or_insert((cycle, cycle));
        if cycle.amount < shortest.amount {
            *shortest = cycle;
        } else if cycle.amount > longest.amount {
            *longest = cycle;
        }
        self.cycles += 1;
    }

    pub fn record(&self, meter: &mut Meter) {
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

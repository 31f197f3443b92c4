//! A TFT's lines. One runs from HSYNC's rise, the end of its pulse, to the next.

use std::ops::Range;

use super::bus::{H_ACTIVE, H_BACK_PORCH, H_BLANK, H_DISPLAY, H_FRONT_PORCH, H_START, HSYNC_WIDTH};
use crate::bus::measures::{LINE_CLOCKS, LINE_CYCLE};
use crate::measure::{Meter, Point, RawValue, Reference};

/// DE pulses in one line beyond this many are not measured; such a line fails on those that are.
const MAX_PULSES: usize = 1024;

/// A pulse of DE.
#[derive(Clone, Copy)]
struct EnablePulse {
    rose: Point,
    fell: Option<Point>,
}

/// A line that has ended.
pub(super) struct EndedLine {
    /// The fall of the HSYNC pulse that `start` ended.
    pub sync_start: Point,
    pub start: Point,
    pub end: Point,
    /// DE's first rise in it, and the fall of that pulse if it came.
    pub enabled: Option<Point>,
    pub disabled: Option<Point>,
}

impl EndedLine {
    /// The clocks from the first pixel to DE's fall or, for a panel that counts pixels itself, to the line's end.
    pub fn pixel_clocks(&self, counts_pixels: bool) -> Option<Range<i64>> {
        let end = self.disabled.filter(|_| !counts_pixels).unwrap_or(self.end);
        Some(self.enabled?.clocks..end.clocks)
    }
}

/// Follows one stretch. An edge that came before it stands at its start, as a cut.
#[derive(Default)]
pub(super) struct TftLines {
    pub start: Point,
    /// The fall of the HSYNC pulse that `start` ended, and the latest fall.
    pub sync_start: Point,
    pub sync_fell: Point,
    is_in_sync: bool,
    /// The pulses of DE that began in this line.
    pulses: Vec<EnablePulse>,
    /// The rise of a pulse that has not ended.
    rose: Option<Point>,
    /// The first whole line that such a pulse was open at the end of.
    outlasted: Option<Reference>,
    /// DE's last fall, until HSYNC's next fall.
    porch_start: Option<Point>,
    /// DE's last fall, while this line or the next may yet bring a rise.
    blank_start: Option<Point>,
}

impl TftLines {
    pub fn new(origin: Point, is_in_sync: bool, is_enabled: bool) -> Self {
        Self {
            start: origin,
            sync_start: origin,
            sync_fell: origin,
            is_in_sync,
            rose: is_enabled.then_some(origin),
            ..Self::default()
        }
    }

    pub fn has_pulse(&self) -> bool {
        !self.pulses.is_empty()
    }

    pub fn sync_falls(&mut self, now: Point, meter: &mut Meter) {
        self.sync_fell = now;
        self.is_in_sync = true;
        if let Some(fell) = self.porch_start.take() {
            meter.measure(H_FRONT_PORCH, fell, now);
        }
    }

    pub fn sync_rises(&mut self, now: Point, meter: &mut Meter) -> EndedLine {
        meter.measure(HSYNC_WIDTH, self.sync_fell, now);
        meter.measure(LINE_CYCLE, self.start, now);
        meter.measure(LINE_CLOCKS, self.start, now);
        let line = self.end(now, meter);
        self.start = now;
        self.sync_start = self.sync_fell;
        self.is_in_sync = false;
        line
    }

    /// Measures the line's pulses, now that its length is known or never will be.
    pub fn end(&mut self, end: Point, meter: &mut Meter) -> EndedLine {
        let is_whole = !self.start.is_cut && !end.is_cut;
        let total = is_whole.then(|| self.start.clocks_to(end).as_reference());
        for &EnablePulse { rose, fell } in &self.pulses {
            if let Some(fell) = fell {
                meter.record(H_ACTIVE, RawValue { max_reference: total, ..rose.clocks_to(fell) });
            }
            if let Some(start) = self.start.edge() {
                meter.record(H_BACK_PORCH, RawValue { max_reference: total, ..start.clocks_to(rose) });
            }
            if let Some(sync_start) = self.sync_start.edge() {
                meter.record(H_START, sync_start.clocks_to(rose));
            }
            if !end.is_cut {
                meter.record(H_DISPLAY, displayed(rose.clocks_to(end), meter.task.bus.width));
            }
        }
        if self.rose.is_some() && self.outlasted.is_none() {
            self.outlasted = total;
        }
        if self.pulses.is_empty() {
            self.blank_start = None;
        }
        let first = self.pulses.first().copied();
        self.pulses.clear();
        EndedLine {
            sync_start: self.sync_start,
            start: self.start,
            end,
            enabled: first.map(|pulse| pulse.rose),
            disabled: first.and_then(|pulse| pulse.fell),
        }
    }

    pub fn enable_rises(&mut self, now: Point, meter: &mut Meter) {
        if let Some(fell) = self.blank_start.take() {
            meter.measure(H_BLANK, fell, now);
        }
        if self.pulses.len() < MAX_PULSES {
            self.pulses.push(EnablePulse { rose: now, fell: None });
        }
        self.rose = Some(now);
        self.outlasted = None;
        self.porch_start = None;
    }

    pub fn enable_falls(&mut self, now: Point, meter: &mut Meter) {
        match self.pulses.last_mut() {
            Some(pulse) => pulse.fell = pulse.fell.or(Some(now)),
            None => self.measure_long_pulse(now, meter),
        }
        let rose = self.rose.take();
        let has_run_on = self.is_in_sync || rose.is_some_and(|rose| rose.time <= self.sync_fell.time);
        match self.sync_fell.edge() {
            // DE has run on into the sync pulse, so the porch is negative.
            Some(sync_fell) if has_run_on => meter.record(H_FRONT_PORCH, now.clocks_to(sync_fell)),
            None if self.is_in_sync => {}
            _ => self.porch_start = Some(now),
        }
        self.blank_start = Some(now);
    }

    /// Measures the open pulse, which its own line's end did not.
    fn measure_long_pulse(&self, end: Point, meter: &mut Meter) {
        if let Some(pulse) = self.rose.and_then(|rose| meter.interval(H_ACTIVE, rose, end)) {
            meter.record(H_ACTIVE, RawValue { max_reference: self.outlasted, ..pulse });
        }
    }

    pub fn cut(&self, now: Point, meter: &mut Meter) {
        meter.measure(LINE_CYCLE, self.start, now);
        meter.measure(LINE_CLOCKS, self.start, now);
        if self.is_in_sync {
            meter.measure(HSYNC_WIDTH, self.sync_fell, now);
        }
        if let Some(fell) = self.porch_start {
            meter.measure(H_FRONT_PORCH, fell, now);
        }
        self.measure_long_pulse(now, meter);
    }
}

/// The pixels that there is room for in so many clocks.
pub(super) fn displayed(room: RawValue, width: usize) -> RawValue {
    if room.amount > width as i64 { RawValue { amount: width as i64, slack: 0, ..room } } else { room }
}

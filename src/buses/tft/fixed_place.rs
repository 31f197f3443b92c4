//! A picture that DE does not mark, and that the panel takes from a fixed line and clock.

use std::ops::Range;

use super::bus::{FixedPlace, H_DISPLAY, H_FRONT_PORCH, V_FRONT_PORCH};
use super::frames::OpenFrame;
use super::lines::{EndedLine, displayed};
use crate::bus::measures::DEFINED_LEVELS;
use crate::bus::{Bus, Measure};
use crate::measure::{Meter, Point, RawValue};

/// With this many measurements held, DE has stayed low for longer than any frame.
const MAX_HELD: usize = 1 << 15;

/// A line and a clock of it, each numbered from 0.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub line: usize,
    pub clock: i64,
}

/// What was taken from the fixed place.
#[derive(Default)]
pub(super) struct FixedUse {
    pub is_used: bool,
    /// Where the data first shows colour outside it.
    pub outside: Option<Spot>,
}

/// Holds its measurements back until it is sure that DE stays low.
pub(super) struct Unmarked {
    line: usize,
    /// The clocks of a line that are pixels.
    pixels: Range<i64>,
    is_from_sync_start: bool,
    rows: usize,
    held: Vec<(Measure, RawValue)>,
    outside: Option<Spot>,
}

impl Unmarked {
    pub fn new(bus: &Bus) -> Option<Self> {
        let clock = FixedPlace::of(bus).clock? as i64;
        let pixels = clock..clock + bus.width as i64;
        Some(Self {
            line: FixedPlace::of(bus).line?,
            pixels,
            is_from_sync_start: FixedPlace::of(bus).is_from_sync_start,
            rows: bus.height,
            held: Vec::new(),
            outside: None,
        })
    }

    /// The edge of a line's sync pulse that its clocks are counted from, if it was seen.
    fn origin(&self, sync_start: Point, sync_end: Point) -> Option<Point> {
        if self.is_from_sync_start { sync_start.edge() } else { sync_end.edge() }
    }

    pub fn sync_falls(&mut self, sync_start: Point, line_start: Point, now: Point) {
        if let Some(start) = self.origin(sync_start, line_start) {
            self.held.push((H_FRONT_PORCH, start.clocks_to(now).less(self.pixels.end)));
        }
    }

    pub fn vsync_falls(&mut self, frame: OpenFrame, now: Point) {
        let porch =
            frame.start.with_lines_to(now, frame.line as i64 + 1).less((self.line + self.rows) as i64);
        self.held.push((V_FRONT_PORCH, porch.give_or_take_one(now.is_line_tied)));
    }

    /// Takes a line without DE, and its number in the frame.
    pub fn end_line(&mut self, line: &EndedLine, number: Option<usize>, meter: &mut Meter) {
        let Some(start) = self.origin(line.sync_start, line.start) else { return };
        if !line.end.is_cut {
            let room = start.clocks_to(line.end).plus(-self.pixels.start);
            self.held.push((H_DISPLAY, displayed(room, meter.task.bus.width)));
        }
        let Some(number) = number else { return };
        let row = number.checked_sub(self.line).filter(|&row| row < self.rows);
        if self.outside.is_none() {
            let dots = meter.frames.dots(line.start.clocks..line.end.clocks);
            let clock = self.colour_outside(dots, line.start.clocks - start.clocks, row.is_some());
            self.outside = clock.map(|clock| Spot { line: number, clock });
        }
        let clocks = start.clocks + self.pixels.start..line.end.clocks;
        let is_cut_short = line.end.is_cut && line.end.clocks < start.clocks + self.pixels.end;
        if let Some(row) = row.filter(|_| !is_cut_short) {
            if let Some(fault) = meter.frames.undefined_dot(clocks.clone()) {
                self.held.push((DEFINED_LEVELS, fault));
            }
            meter.frames.add_row(row, clocks, line.end.time);
        }
    }

    /// The first clock outside the picture at which the data changes to a colour. A pixel that is only held is none.
    /// The dots start at the clock `first`.
    fn colour_outside(&self, dots: &[u32], first: i64, is_row: bool) -> Option<i64> {
        let is_outside = |clock: i64| !is_row || !self.pixels.contains(&clock);
        let shows = |&clock: &usize| {
            dots[clock] != 0 && dots[clock] != dots[clock - 1] && is_outside(first + clock as i64)
        };
        (1..dots.len()).find(shows).map(|clock| first + clock as i64)
    }

    pub fn is_overdue(&self) -> bool {
        self.held.len() >= MAX_HELD
    }

    /// DE marks the picture after all.
    pub fn discard(&mut self) {
        self.held.clear();
        self.outside = None;
    }

    /// DE has stayed low.
    pub fn confirm(&mut self, used: &mut FixedUse, meter: &mut Meter) {
        used.is_used |= !self.held.is_empty();
        used.outside = used.outside.or(self.outside);
        for (measure, raw) in self.held.drain(..) {
            if measure == DEFINED_LEVELS { meter.record_undefined(raw) } else { meter.record(measure, raw) }
        }
    }
}

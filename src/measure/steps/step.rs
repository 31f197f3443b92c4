//! A change of the control lines, and its place among the clocks and lines.

use crate::measure::findings::UsualLine;
use crate::measure::measurement::RawValue;
use crate::signal::levels::Levels;
use crate::signal::pins::{Pin, PinSet};
use crate::signal::time::Ticks;

/// How far into its line a point is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Offset {
    pub ticks: Ticks,
    pub clocks: i64,
    /// Whether the line began in the same sample as a sampling edge.
    pub is_tied: bool,
}

/// One end of an interval.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Point {
    pub time: Ticks,
    /// When the edge began, which is earlier for a voltage.
    pub leaves: Ticks,
    /// The sampling edges and the starts of lines up to and including this moment.
    pub clocks: i64,
    pub lines: i64,
    /// None where the line's start is not in the capture.
    pub(super) offset: Option<Offset>,
    /// Whether it is only where the view begins or ends, and no edge.
    pub is_cut: bool,
    /// Whether a sampling edge, or a line's start, fell in the same sample and may belong on either side.
    pub is_tied: bool,
    pub is_line_tied: bool,
}

impl Point {
    pub fn as_cut(self) -> Self {
        Self { is_cut: true, ..self }
    }

    /// Itself, if it is an edge.
    pub fn edge(self) -> Option<Self> {
        (!self.is_cut).then_some(self)
    }

    pub(super) fn cut_at(self, time: Ticks) -> Self {
        Self { time, leaves: time, is_cut: true, ..self }
    }

    fn count_to(self, later: Self, amount: i64) -> RawValue {
        RawValue::of(amount, self.time, later.time).cut_if(self.is_cut || later.is_cut)
    }

    pub fn clocks_to(self, later: Self) -> RawValue {
        self.count_to(later, later.clocks - self.clocks).give_or_take_one(self.is_tied || later.is_tied)
    }

    pub fn lines_to(self, later: Self) -> RawValue {
        self.with_lines_to(later, later.lines - self.lines)
            .cut_if(self.is_cut || later.is_cut)
            .give_or_take_one(self.is_line_tied || later.is_line_tied)
    }

    /// The interval up to `later`, which the caller has found to be so many lines.
    pub fn with_lines_to(self, later: Self, lines: i64) -> RawValue {
        RawValue {
            clocks: Some(self.clocks_to(later).as_reference()),
            ..RawValue::of(lines, self.time, later.time)
        }
    }

    /// From this edge to a later one like it.
    pub fn cycle_to(self, later: Self) -> RawValue {
        self.count_to(later, (later.time - self.time).0)
    }

    pub fn rate_to(self, later: Self) -> RawValue {
        RawValue::rate(1, self.time, later.time).cut_if(self.is_cut || later.is_cut)
    }

    /// From this edge's arrival to the leaving of `later`.
    pub fn interval_to(self, later: Self) -> RawValue {
        RawValue::interval(self.time, later.leaves).cut_if(self.is_cut || later.is_cut)
    }
}

/// A change of a control line, the first sampling edge after one, or the first clock edge after a pause.
#[derive(Default)]
pub(crate) struct Step {
    pub now: Point,
    pub before: Levels,
    pub after: Levels,
    /// The pins that go from one level to the other.
    pub edges: PinSet,
    /// The pins that change, where the capture cannot tell in which order.
    pub tied: PinSet,
    /// The last sampling edge that the gate let through, which may be this moment.
    pub sampled: Option<Ticks>,
    /// When the last launching edge began, whatever the gate.
    pub launched: Option<Ticks>,
    /// Before this moment, the clock's last edge, and the data's last change if that was later.
    pub clock_edge: Option<Ticks>,
    pub data_change: Option<Ticks>,
}

impl Step {
    pub fn rises(&self, pin: Pin) -> bool {
        self.edges.contains(pin) && self.after.is_high(pin)
    }

    pub fn falls(&self, pin: Pin) -> bool {
        self.edges.contains(pin) && self.before.is_high(pin)
    }

    /// Whether this pin rises, though perhaps before or after the step's other edges.
    pub fn has_tied_rise(&self, pin: Pin) -> bool {
        self.rises(pin) && self.tied.contains(pin)
    }

    pub fn has_tied_fall(&self, pin: Pin) -> bool {
        self.falls(pin) && self.tied.contains(pin)
    }

    /// Whether any of these pins differs afterwards, in any way.
    pub fn changes(&self, pins: impl Into<PinSet>) -> bool {
        self.after.changed(self.before).meets(pins)
    }
}

/// The usual line is the median of this many first ones.
const SURVEYED_LINES: usize = 255;

/// Counts lines, so that each step knows its place among them.
#[derive(Default)]
pub(super) struct LineCounter {
    count: i64,
    pub first_start: Option<Ticks>,
    start: Option<Point>,
    most_clocks: i64,
    first_lengths: Vec<Ticks>,
    first_clocks: Vec<i64>,
}

impl LineCounter {
    pub fn restart(&mut self) {
        self.start = None;
    }

    pub fn start_line(&mut self, now: Point) {
        self.count += 1;
        self.first_start.get_or_insert(now.time);
        let Some(start) = self.start.replace(now) else { return };
        self.most_clocks = self.most_clocks.max(now.clocks - start.clocks);
        if self.first_lengths.len() < SURVEYED_LINES {
            self.first_lengths.push(now.time - start.time);
            self.first_clocks.push(now.clocks - start.clocks);
        }
    }

    /// Gives a point its line.
    pub fn place(&self, point: Point) -> Point {
        let offset = self.start.map(|start| Offset {
            ticks: point.time - start.time,
            clocks: point.clocks - start.clocks,
            is_tied: start.is_tied,
        });
        Point { lines: self.count, offset, ..point }
    }

    pub fn most_clocks(&self) -> i64 {
        self.most_clocks
    }

    pub fn finish(mut self) -> Option<UsualLine> {
        Some(UsualLine {
            lines: self.first_clocks.len(),
            clocks: median(&mut self.first_clocks)?,
            length: median(&mut self.first_lengths)?,
        })
    }
}

fn median<T: Copy + Ord>(values: &mut [T]) -> Option<T> {
    values.sort_unstable();
    values.get(values.len() / 2).copied()
}

//! An edge's place in time, clocks and lines, and the interval between two such places.

use crate::bus::Measure;
use crate::measure::gauge::Sample;
use crate::signal::time::Ticks;
use crate::signal::units::Unit;

/// The sampling edges and the starts of lines up to and including an instant.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub clocks: i64,
    pub lines: i64,
}

impl Counts {
    pub fn plus(self, other: Self) -> Self {
        Self { clocks: self.clocks + other.clocks, lines: self.lines + other.lines }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub time: Ticks,
    /// When the edge began, which is earlier for a voltage.
    pub leaves: Ticks,
    pub counts: Counts,
    /// Whether an edge of another pin that the measure counts fell in the same sample.
    pub is_tied: bool,
}

impl Mark {
    /// The same, counted from so much earlier.
    pub fn after(self, earlier: Counts) -> Self {
        Self { counts: self.counts.plus(earlier), ..self }
    }

    #[inline]
    pub fn sample_to(self, to: Self, measure: Measure) -> Sample {
        let count =
            |amount| Sample::of(amount, self.time, to.time).give_or_take_one(self.is_tied || to.is_tied);
        let sample = match measure.unit {
            Unit::Clocks => count(to.counts.clocks - self.counts.clocks),
            Unit::Lines => count(to.counts.lines - self.counts.lines),
            Unit::Hertz => Sample::rate(1, self.time, to.time),
            _ if measure.between.is_some_and(|between| between.is_cycle()) => {
                Sample::interval(self.time, to.time)
            }
            _ => Sample::interval(self.time, to.leaves),
        };
        Sample { is_tied: self.time == to.time, ..sample }
    }
}

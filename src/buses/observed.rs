//! What was counted on a bus with no spec, and what a kind of bus makes of it.

use crate::bus::pins::{CLOCK, LINE};
use crate::bus::{Bus, Measure};
use crate::measure::{Distribution, Findings, Task, ValueCounts};
use crate::report::{Figure, Geometry};
use crate::signal::units::Unit;
use crate::verdict::{ClockResolution, Expectation, may_miss_lines};

/// How one kind of bus is described.
pub(crate) struct Describer {
    /// What to count, beside the set-up and hold times. A drafted spec has a row for each that is seen.
    pub measures: &'static [Measure],
    /// Those whose differing values are worth a note, each with what to call it.
    pub steady: &'static [ConstantMeasure],
    /// The one that is the clock's rate.
    pub clock_rate: Measure,
    pub geometry: fn(&Observations) -> Geometry,
    /// Why figures are missing from that geometry, and what is odd about it.
    pub notes: fn(&Observations, &Geometry) -> Vec<String>,
    /// The lines of a spec file that set this kind's own keys.
    pub spec_keys: fn(&Bus) -> Vec<String>,
}

/// A measure that has one value on a regular bus.
pub(crate) struct ConstantMeasure {
    pub measure: Measure,
    /// The subject of a sentence: "The length of a line".
    pub name: &'static str,
    /// What it is measured once for: "line".
    pub each: &'static str,
}

pub(crate) struct Observations<'a> {
    pub task: &'a Task<'a>,
    pub counts: &'a ValueCounts<'a>,
    pub findings: &'a Findings,
    /// Whether the bus has its true size, or only a stand-in.
    pub has_width: bool,
    pub has_height: bool,
}

impl Observations<'_> {
    pub fn has_clock(&self) -> bool {
        self.task.probed.contains(CLOCK) && !self.misses_clocks()
    }

    pub fn misses_clocks(&self) -> bool {
        !ClockResolution::of(self.task, self.findings, Expectation::EqualLines(self.counts)).is_resolved()
    }

    /// Whether a measure has to be derived from the other pins.
    fn is_derived(&self, measure: Measure) -> bool {
        !self.has_clock() && self.counts.get(measure, true).is_some()
    }

    /// The values of a measure, where the pins that were found give it a meaning.
    pub fn values(&self, measure: Measure) -> Option<&Distribution> {
        let binding = self.task.bus.binding(measure)?;
        if !self.task.probed.contains(binding.all_of - CLOCK) {
            return None;
        }
        if binding.all_of.contains(LINE) && self.may_miss_lines() {
            return None;
        }
        if self.is_derived(measure) {
            return if self.has_width { self.counts.get(measure, true) } else { None };
        }
        if binding.all_of.contains(CLOCK) && !self.has_clock() {
            return None;
        }
        self.counts.get(measure, false)
    }

    pub fn may_miss_lines(&self) -> bool {
        may_miss_lines(self.task, self.findings, self.counts)
    }

    /// The commonest value of a count.
    pub fn figure(&self, measure: Measure) -> Option<Figure> {
        Some(Figure(self.values(measure)?.commonest()?.range))
    }

    /// The usual value of a rate, or the rate of a time that repeats.
    pub fn hertz(&self, measure: Measure) -> Option<f64> {
        let usual = self.values(measure)?.usual(self.task.resolution).filter(|&usual| usual > 0.0)?;
        let hertz = if measure.unit == Unit::Hertz { usual } else { 1e9 / usual };
        Some((hertz * 1e6).round() / 1e6)
    }
}

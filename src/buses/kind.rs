//! What a kind of bus provides: one field for each layer that needs code of its own.

use crate::bus::pins::{CLOCK, LINE};
use crate::bus::{Bus, Measure, Mode};
use crate::explain::Remedy;
use crate::measure::{Decoder, Distribution, Findings, Task, ValueCounts};
use crate::panel::SpecSyntax;
use crate::panel::modes::ModeTiming;
use crate::protocols::Protocol;
use crate::report::{Figure, Geometry};
use crate::signal::pins::PinSet;
use crate::signal::units::Unit;
use crate::synth::Solve;
use crate::verdict::{ClockResolution, Expectation, may_miss_lines};
use crate::wiring::{BusDetector, Recognise};

pub(crate) struct BusKind {
    /// What its words mean.
    pub protocol: &'static dyn Protocol,
    /// How its spec files are read.
    pub syntax: SpecSyntax,
    /// Tells its control pins from how channels switch.
    pub recognise: Recognise,
    /// Tells whether a capture is of such a bus, and its size, where no panel is named.
    pub detector: BusDetector,
    /// Follows its lines and frames.
    pub decoder: fn(&Bus) -> Box<dyn Decoder>,
    /// Its mode, from what was counted with no spec.
    pub describer: Describer,
    /// Its advice.
    pub remedy: Remedy,
    /// Works out a bus that meets a panel's limits.
    pub solve: Solve,
    /// How mode files describe it, if they can.
    pub modes: Option<Modes>,
}

/// What a kind of bus provides if mode files can describe it.
pub(crate) struct Modes {
    /// The text of a spec file, for a panel with this id, that holds a capture to a mode.
    pub spec: fn(&ModeTiming, &str) -> String,
    /// The pins whose polarity or edge a mode states, and those of them that it has the unusual way round.
    pub polarities: fn(&ModeTiming) -> Polarities,
    /// The control pins that are high in a clock of a line, both counted from the start of their sync.
    pub levels: fn(&ModeTiming, i64, i64) -> PinSet,
    /// Whether a mode fixes a measure, whatever controller drives it.
    pub fixes: fn(Measure) -> bool,
    /// Where the panel would show the mode's picture wrongly, though no row need say so.
    pub misfit: fn(&ModeTiming, &Bus) -> Option<String>,
    /// A mode that was measured, if all its counts are known and none is negative.
    pub timing: fn(&Mode) -> Option<ModeTiming>,
}

#[derive(Clone, Copy)]
pub(crate) struct Polarities {
    pub stated: PinSet,
    pub inverted: PinSet,
}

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

/// What was counted on a bus with no spec.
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

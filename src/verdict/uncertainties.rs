//! What a capture did not resolve. It is settled once for each pin, and widens all that is measured from it.
//!
//! If samples may have missed whole pulses of the clock, a cycle that measures 200 ns may truly be two of 100 ns, so no
//! row on the clock can pass. But missed pulses only make an interval look longer, so a cycle that measures under its
//! minimum still fails.

use super::resolved::CaptureFacts;
use super::rule::{Margins, Side};
use super::tally::Tally;
use crate::bus::measures::{
    DEFINED_LEVELS, FRAME_CYCLE, FRAME_LINES, FRAME_RATE, LINE_CYCLE, LINE_RATE, PICTURE,
};
use crate::bus::pins::{CLOCK, Class, DATA, FRAME, OTHERS};
use crate::bus::{Applies, Measure};
use crate::measure::{MeasuredValue, Stop};
use crate::panel::Panel;
use crate::signal::bounds::Bounds;
use crate::signal::pins::{Pin, PinSet};
use crate::signal::units::Unit;

/// No frame is longer, where neither the spec nor the capture tells: any panel flickers at 20 Hz.
pub(crate) const LONGEST_FRAME_NS: f64 = 50e6;
/// No usual mode has more blank lines than rows.
const MOST_LINES_PER_ROW: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Uncertainty {
    /// Whole pulses may have fallen between samples.
    LostPulses(Pin),
    /// The clock that was recorded may be the alias of a faster one.
    Aliased,
    /// These pins changed in the same sample as an edge that reads them, so the picture may be wrong.
    /// Unless that may be legal, the panel's is in doubt too, and a wrong one stays a failure.
    Misread { pins: PinSet, may_be_legal: bool },
    /// All that is beyond the limit may belong to pulses of the clock that the gate did not let through.
    OthersPulses,
    /// Which bit each data channel carries is only a guess. That leaves the commands open, and a picture that differs.
    GuessedData,
    /// The data had no level at times, and there is no clock to tell whether it needed one.
    Unclocked,
    /// These pins had no level when they needed one.
    Floated(PinSet),
    /// Lines and frames were not followed across the moments at which these pins lost or gained their level.
    Interrupted(PinSet),
    /// The whole bus stopped for longer than a frame.
    Stopped(Stop),
    /// The decoder left this measure open, with the question at this index of its remarks.
    Open { measure: Measure, index: usize },
}

impl Uncertainty {
    pub fn is_unresolved_clock(self) -> bool {
        matches!(self, Self::Aliased | Self::LostPulses(CLOCK))
    }

    fn concerns(self, measure: Measure, panel: &Panel) -> bool {
        let pins = panel.bus.pins_of(measure);
        match self {
            // A voltage is judged by its own readings.
            _ if measure.needs_voltages => false,
            Self::LostPulses(pin) => pins.contains(pin),
            Self::Aliased => pins.contains(CLOCK),
            // The gate's own hold time is too short on either side of the edge.
            Self::OthersPulses => {
                panel.bus.link.gate_sampling().is_none_or(|sampling| !sampling.hold.is(measure))
            }
            // It is open whether the edge was the panel's at all.
            Self::Misread { pins: misread, .. } if misread.meets(panel.bus.link.gate) => pins.contains(CLOCK),
            Self::Misread { pins: misread, .. } => measure == PICTURE && pins.meets(misread),
            Self::GuessedData => measure.reads_commands,
            Self::Unclocked => measure == DEFINED_LEVELS,
            Self::Floated(floated) => pins.meets(floated),
            Self::Interrupted(_) => pins.meets(panel.bus.pins.of_class(Class::Timing) - CLOCK),
            Self::Open { measure: open, .. } => open.is(measure),
            Self::Stopped(_) => measure.applies != Applies::AtEdges,
        }
    }

    /// Whether a measurement that was seen beyond this side of its limit is truly beyond it.
    fn leaves_breach(self, measure: Measure, side: Side) -> bool {
        let too_short = if measure.unit == Unit::Hertz { Side::Maximum } else { Side::Minimum };
        match self {
            Self::Unclocked
            | Self::Floated(_)
            | Self::Interrupted(_)
            | Self::Stopped(_)
            | Self::Open { .. } => true,
            Self::Misread { may_be_legal, .. } => measure != PICTURE || !may_be_legal,
            Self::OthersPulses | Self::GuessedData => false,
            // Any other pin tells where a frame starts, so that its loss may bring one on early.
            Self::LostPulses(FRAME) if measure.is(FRAME_RATE) => side == too_short,
            _ if measure.is(FRAME_RATE) => false,
            Self::LostPulses(_) | Self::Aliased => measure.is_lengthened_by_loss && side == too_short,
        }
    }

    /// Any uncertainty may hide a worse measurement. Some also make those that were seen untrue.
    pub(super) fn widen(self, margins: Margins, measure: Measure) -> Margins {
        let widened = |margin: Bounds, side| {
            if self.leaves_breach(measure, side) { margin.or_less() } else { Bounds::ANY }
        };
        Margins {
            to_minimum: widened(margins.to_minimum, Side::Minimum),
            to_maximum: widened(margins.to_maximum, Side::Maximum),
        }
    }
}

/// The uncertainties of one capture, the weightiest first.
pub(super) struct Uncertainties {
    all: Vec<Uncertainty>,
    /// The undefined pins that are a fault only at certain times, which an uncertainty may have hidden or made up.
    undefined: PinSet,
}

impl Uncertainties {
    pub fn settle(facts: CaptureFacts) -> Self {
        let CaptureFacts { panel, task, findings, .. } = facts;
        let mut uncertainties = Vec::new();
        if facts.clock().is_aliased {
            uncertainties.push(Uncertainty::Aliased);
        }
        let timing = (panel.bus.pins.of_class(Class::Timing) | panel.bus.link.gate | OTHERS) & task.probed;
        uncertainties
            .extend(timing.iter().filter(|&pin| facts.has_lost_pulses(pin)).map(Uncertainty::LostPulses));
        for sampling in &panel.bus.link.samplings {
            let may_be_legal = facts.period_ns() > panel.least(sampling.setup);
            uncertainties
                .push(Uncertainty::Misread { pins: findings.pins.misread & sampling.pins, may_be_legal });
        }
        if !task.assumed.is_empty() {
            uncertainties.push(Uncertainty::GuessedData);
        }
        if !task.probed.contains(CLOCK) && findings.pins.undefined.meets(DATA) {
            uncertainties.push(Uncertainty::Unclocked);
        }
        uncertainties.push(Uncertainty::Floated(findings.pins.floated));
        let interrupting = findings.pins.interrupting & findings.pins.floated;
        if !interrupting.is_empty() {
            uncertainties.push(Uncertainty::Interrupted(interrupting));
        }
        if let Some(stop) = findings.longest_stop
            && facts.ns(stop.to - stop.from) > longest_frame(facts)
        {
            uncertainties.push(Uncertainty::Stopped(stop));
        }
        let questions = findings.remarks.open.iter().enumerate();
        uncertainties.extend(
            questions.map(|(index, question)| Uncertainty::Open { measure: question.measure, index }),
        );
        let has_floating_control = !(findings.pins.floated - DATA - OTHERS).is_empty();
        Self {
            all: uncertainties,
            undefined: if has_floating_control { PinSet::NONE } else { findings.pins.undefined },
        }
    }

    pub fn has_alias(&self) -> bool {
        self.all.iter().any(|uncertainty| matches!(uncertainty, Uncertainty::Aliased))
    }

    pub fn has_unresolved_clock(&self) -> bool {
        self.all.iter().any(|uncertainty| uncertainty.is_unresolved_clock())
    }

    pub fn of(&self, measure: Measure, panel: &Panel) -> Vec<Uncertainty> {
        let concerns = |uncertainty: &Uncertainty| match uncertainty {
            Uncertainty::LostPulses(_) | Uncertainty::Aliased if measure == DEFINED_LEVELS => {
                !self.undefined.is_empty()
            }
            Uncertainty::Misread { pins, .. } if measure == DEFINED_LEVELS => {
                self.undefined.meets(DATA) && !pins.is_empty()
            }
            _ => uncertainty.concerns(measure, panel),
        };
        self.all.iter().copied().filter(concerns).collect()
    }
}

/// The uncertainty of a row whose violations may all come from a guess, or from pulses that were not the panel's.
pub(super) fn of_violations(measure: Measure, tally: &Tally, facts: CaptureFacts) -> Option<Uncertainty> {
    let CaptureFacts { panel, task, findings, .. } = facts;
    if measure == PICTURE && tally.violations > 0 && !task.assumed.is_empty() {
        return Some(Uncertainty::GuessedData);
    }
    let pulses = findings.pins.last_moment_pulses.unsure();
    let MeasuredValue { from, to, .. } = tally.worst.as_ref()?.measurement;
    let is_of_a_pulse = pulses.iter().any(|pulse| pulse.contains(&from) || pulse.contains(&to));
    // A pulse ends one interval of a row, and begins another.
    let are_few = (1..=2 * pulses.len() as u64).contains(&tally.violations);
    if !is_of_a_pulse || !are_few {
        return None;
    }
    Uncertainty::OthersPulses.concerns(measure, panel).then_some(Uncertainty::OthersPulses)
}

/// The longest that a frame may be, in nanoseconds. What the spec leaves open is taken from the capture.
fn longest_frame(facts: CaptureFacts) -> f64 {
    let longest = |cycle, rate| {
        let by_rate = facts.panel.minimum(rate).filter(|&rate| rate > 0.0).map(|rate| 1e9 / rate);
        by_rate.or(facts.panel.maximum(cycle))
    };
    if let Some(frame) = longest(FRAME_CYCLE, FRAME_RATE) {
        return frame;
    }
    let lines = facts
        .panel
        .maximum(FRAME_LINES)
        .unwrap_or(MOST_LINES_PER_ROW * facts.panel.bus.scanned_rows() as f64);
    let line = longest(LINE_CYCLE, LINE_RATE).or(facts.findings.line.map(|line| facts.ns(line.length)));
    line.map_or(LONGEST_FRAME_NS, |line| lines * line)
}

//! What a capture did not resolve. It is settled once for each pin, and widens all that is measured from it.

use super::rule::{Margins, Side};
use super::tally::Tally;
use crate::bus::measures::{
    DEFINED_LEVELS, FRAME_CYCLE, FRAME_LINES, FRAME_RATE, LINE_CLOCKS, LINE_CYCLE, LINE_RATE, PICTURE,
};
use crate::bus::pins::{CLOCK, Class, DATA, FRAME, LINE, OTHERS};
use crate::bus::{Applies, Edge, Measure};
use crate::measure::{Findings, MeasuredValue, Stop, Task, UsualLine};
use crate::panel::Panel;
use crate::signal::bounds::Bounds;
use crate::signal::pins::{Pin, PinSet};
use crate::signal::time::Ticks;
use crate::signal::units::Unit;

/// No panel's parallel clock has a shorter cycle, whatever a spec leaves open.
const SHORTEST_CYCLE_NS: f64 = 5.0;
/// Brief pulses that are seen fewer times than this may be the odd long ones among many that were missed.
const FEWEST_PULSES: u64 = 3;
/// A clock that is slower than this share of the sample rate has no alias without pulses of one sample.
pub(crate) const SMOOTH_ALIAS_SHARE: f64 = 0.75;
/// It takes this many lines to rule out an alias.
const FEWEST_LINES: usize = 3;
/// No frame is longer, where neither the spec nor the capture tells.
const LONGEST_FRAME_NS: f64 = 50e6;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Uncertainty {
    /// Whole pulses may have fallen between samples.
    LostPulses(Pin),
    /// The clock that was recorded may be the beat of a faster one against the samples.
    Aliased,
    /// These pins changed in the same sample as an edge that reads them, so the picture may be wrong.
    /// Unless that may be legal, the panel's is in doubt too, and a wrong one stays a failure.
    Misread { pins: PinSet, may_be_legal: bool },
    /// All that is beyond the limit may belong to pulses of the clock that the gate did not let through.
    OthersPulses,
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
            Self::OthersPulses => panel.bus.gate_sampling().is_none_or(|sampling| !sampling.hold.is(measure)),
            // It is open whether the edge was the panel's at all.
            Self::Misread { pins: misread, .. } if misread.meets(panel.bus.gate) => pins.contains(CLOCK),
            Self::Misread { pins: misread, .. } => measure == PICTURE && pins.meets(misread),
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
            Self::Floated(_) | Self::Interrupted(_) | Self::Stopped(_) | Self::Open { .. } => true,
            Self::Misread { may_be_legal, .. } => measure != PICTURE || !may_be_legal,
            Self::OthersPulses => false,
            // Any other pin tells where a frame starts, so that its loss may bring one on early.
            Self::LostPulses(FRAME) if measure.is(FRAME_RATE) => side == too_short,
            _ if measure.is(FRAME_RATE) => false,
            Self::LostPulses(_) | Self::Aliased => measure.is_lengthened_by_loss && side == too_short,
        }
    }

    /// Any doubt may hide a worse measurement. Some also make those that were seen untrue.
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

/// The doubts of one capture, the weightiest first.
pub(super) struct Uncertainties {
    all: Vec<Uncertainty>,
    /// The undefined pins that are a fault only at certain times, which a doubt may have hidden or made up.
    undefined: PinSet,
}

impl Uncertainties {
    pub fn settle(panel: &Panel, task: &Task, findings: &Findings) -> Self {
        let evidence = SamplingFacts { panel, task, findings, period: task.resolution.period_ns() };
        let mut uncertainties = Vec::new();
        if evidence.is_aliased() {
            uncertainties.push(Uncertainty::Aliased);
        }
        let timing = (panel.bus.pins.of_class(Class::Timing) | panel.bus.gate | OTHERS) & task.probed;
        uncertainties
            .extend(timing.iter().filter(|&pin| evidence.has_lost_pulses(pin)).map(Uncertainty::LostPulses));
        for sampling in &panel.bus.samplings {
            let may_be_legal = evidence.period > panel.least(sampling.setup);
            uncertainties
                .push(Uncertainty::Misread { pins: findings.pins.misread & sampling.pins, may_be_legal });
        }
        uncertainties.push(Uncertainty::Floated(findings.pins.floated));
        let interrupting = findings.pins.interrupting & findings.pins.floated;
        if !interrupting.is_empty() {
            uncertainties.push(Uncertainty::Interrupted(interrupting));
        }
        if let Some(stop) = findings.longest_stop
            && evidence.ns(stop.to - stop.from) > evidence.longest_frame()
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

/// The doubt of a row whose violations may all come from pulses that were not the panel's.
pub(super) fn of_violations(
    measure: Measure,
    tally: &Tally,
    panel: &Panel,
    findings: &Findings,
) -> Option<Uncertainty> {
    let pulses = findings.pins.last_moment_pulses.unsure();
    let MeasuredValue { from, to, .. } = tally.worst.as_ref()?.measurement;
    let is_of_a_pulse = pulses.iter().any(|pulse| pulse.contains(&from) || pulse.contains(&to));
    // A pulse ends one interval of a row, and begins another.
    let are_few = (1..=2 * pulses.len() as u64).contains(&tally.violations);
    Some(Uncertainty::OthersPulses)
        .filter(|uncertainty| is_of_a_pulse && are_few && uncertainty.concerns(measure, panel))
}

struct SamplingFacts<'a> {
    panel: &'a Panel,
    task: &'a Task<'a>,
    findings: &'a Findings,
    /// The sample period in nanoseconds.
    period: f64,
}

impl SamplingFacts<'_> {
    fn ns(&self, ticks: Ticks) -> f64 {
        self.task.resolution.timebase.ns(ticks)
    }

    fn is_one_sample(&self, pulse: Ticks) -> bool {
        self.task.resolution.is_one_sample(pulse)
    }

    fn shows_one_sample(&self, pin: Pin) -> bool {
        self.findings.pins.pulses[pin].lengths().any(|lengths| self.is_one_sample(lengths.shortest))
    }

    fn has_lost_pulses(&self, pin: Pin) -> bool {
        if self.period == 0.0 {
            return false;
        }
        let legal = self.panel.shortest_pulse(pin);
        if self.may_hide(pin, legal) || self.is_unsurely_sampled(pin) {
            return true;
        }
        // A pulse that is never seen twice may be shorter than a sample, whatever is legal.
        let is_never_longer =
            self.findings.pins.pulses[pin].lengths().any(|lengths| self.is_one_sample(lengths.longest));
        is_never_longer || (self.period > legal && self.shows_one_sample(pin))
    }

    /// Samples that are locked to a brief pulse miss it every time. One that a resolved clock reads is not brief.
    fn may_hide(&self, pin: Pin, legal: f64) -> bool {
        let is_missing = match pin {
            LINE => self.findings.pins.rises[pin] < FEWEST_PULSES,
            CLOCK if !self.panel.bus.has_lines() => {
                (1..FEWEST_PULSES).contains(&self.findings.pins.rises[pin])
            }
            FRAME => legal > 0.0 && !self.findings.pins.switched.contains(pin),
            _ => false,
        };
        is_missing && self.period > legal && !self.is_read_by_a_resolved_clock(pin)
    }

    /// Whether the panel may have seen a pulse that was left out for holding no sampling edge, or the reverse.
    fn is_unsurely_sampled(&self, pin: Pin) -> bool {
        let pins = &self.findings.pins;
        pins.barely_sampled.contains(pin)
            || (pins.placed_by_clock.contains(pin) && self.is_clock_unresolved())
    }

    fn is_read_by_a_resolved_clock(&self, pin: Pin) -> bool {
        let is_read = self
            .panel
            .bus
            .samplings
            .iter()
            .any(|sampling| sampling.pins.contains(pin) && sampling.by == CLOCK);
        is_read && self.findings.pins.switched.contains(CLOCK) && !self.is_clock_unresolved()
    }

    fn is_clock_unresolved(&self) -> bool {
        self.is_aliased() || self.has_lost_pulses(CLOCK)
    }

    fn is_aliased(&self) -> bool {
        if self.period == 0.0 || !self.task.probed.contains(CLOCK) {
            return false;
        }
        let may_be_legal = self.panel.shortest_cycle().max(SHORTEST_CYCLE_NS) < 2.0 * self.period;
        let Some(line_edge) = self.panel.bus.line_edge else { return may_be_legal && self.may_be_a_beat() };
        let Some(line) = self.findings.line else { return may_be_legal };
        let row_clocks = self.panel.bus.row_clocks() as f64;
        let most_clocks = self.panel.maximum(LINE_CLOCKS).unwrap_or(2.0 * row_clocks);
        let fits_a_line = self.ns(line.length) < 2.0 * self.period * most_clocks;
        // An alias with no pulse of one sample has at most a third of the true clock's cycles.
        let clocks = line.clocks as f64;
        let is_ruled_out = match line_edge {
            // Lines that only their pixels mark may hold a pause of any length, so only the pixels tell.
            Edge::Rise(pin) if pin != LINE => 2.0 * self.clocks_in_pulse(pin, line) > row_clocks,
            _ => clocks >= row_clocks || (3.0 * clocks > most_clocks && !self.shows_one_sample(CLOCK)),
        };
        // Of a few lines, the usual one may be one that lost its end.
        (may_be_legal && line.lines < FEWEST_LINES) || ((may_be_legal || fits_a_line) && !is_ruled_out)
    }

    /// For a clock with no lines to count it in. Its alias has pulses of one sample, which are a doubt of their own,
    /// unless it runs at over three quarters of the sample rate. Then each sample is of another cycle, with its own data.
    fn may_be_a_beat(&self) -> bool {
        SMOOTH_ALIAS_SHARE * self.panel.shortest_cycle() < self.period || self.findings.pins.has_restless_data
    }

    /// The clocks in a pin's shortest pulse, at the rate of the usual line.
    fn clocks_in_pulse(&self, pin: Pin, line: UsualLine) -> f64 {
        let Some(lengths) = self.findings.pins.pulses[pin].high else { return 0.0 };
        line.clocks as f64 * self.ns(lengths.shortest) / self.ns(line.length)
    }

    /// The longest that a frame may be, in nanoseconds. What the spec leaves open is taken from the capture.
    fn longest_frame(&self) -> f64 {
        let longest = |cycle, rate| {
            let by_rate = self.panel.minimum(rate).filter(|&rate| rate > 0.0).map(|rate| 1e9 / rate);
            by_rate.or(self.panel.maximum(cycle))
        };
        if let Some(frame) = longest(FRAME_CYCLE, FRAME_RATE) {
            return frame;
        }
        let lines = self.panel.maximum(FRAME_LINES).unwrap_or(2.0 * self.panel.bus.scanned_rows() as f64);
        let line = longest(LINE_CYCLE, LINE_RATE).or(self.findings.line.map(|line| self.ns(line.length)));
        line.map_or(LONGEST_FRAME_NS, |line| lines * line)
    }
}

//! Whether the samples show every pulse of a pin, and of the clock above all.
//!
//! An analyzer can fail a signal in two ways. A pulse that is shorter than a sample may fall between two, and is *lost*.
//! A clock of over half the sample rate comes out as a slower one that may look perfectly clean, its *alias*: at
//! 24 MS/s, 25 MHz reads as 1 MHz. Lost pulses betray themselves by others that are one sample long. An alias shows
//! only against what the protocol expects, such as a line with too few clocks in it.

use crate::bus::measures::{CLOCK_CYCLE, LINE_CLOCKS, LINE_CYCLE};
use crate::bus::pins::{CLOCK, Class, FRAME, LINE, SHORTER_PHASE};
use crate::measure::{Findings, Task, UsualLine, ValueCounts};
use crate::panel::Panel;
use crate::signal::pins::Pin;
use crate::signal::time::Ticks;

/// No panel's clock has a shorter cycle, whatever a spec leaves open.
const SHORTEST_CYCLE_NS: f64 = 5.0;
/// Brief pulses that are seen fewer times than this may be the odd long ones among many that were missed.
pub(crate) const FEWEST_PULSES: u64 = 3;
/// A line is rarely over this many times as long as its picture.
pub(crate) const LONGEST_LINE_PER_ROW: f64 = 2.0;
/// A controller's own odd lines are no more than this count or this share. Lost clocks make more of them differ.
const MOST_ODD_LINES: u64 = 2;
const MOST_ODD_SHARE: f64 = 0.05;
/// A control line's rise and fall differ in their delay by no more than this share of a cycle.
const MOST_SKEW: f64 = 0.125;
/// A line of this many times the shortest is nearer to two lines than to one.
const DOUBLE_LINE: f64 = 1.5;

/// What a protocol knows of its clock. It is asked only about a clock that was probed and sampled.
pub(crate) trait AliasRule {
    /// Whether the clock that was recorded may be the alias of a faster one.
    fn is_aliased(&self, facts: CaptureFacts) -> bool;

    /// Whether so few of the clock's pulses were seen that samples which are locked to it may have missed the rest.
    fn has_too_few_pulses(&self, facts: CaptureFacts) -> bool;
}

/// What the samples may have done to the clock.
#[derive(Clone, Copy, Default)]
pub(crate) struct ClockResolution {
    pub is_aliased: bool,
    pub has_lost_pulses: bool,
    /// Whether they are so far apart that a legal clock could look slow or still, whatever this one looks like.
    pub could_hide_a_clock: bool,
}

/// What the clock that was recorded is held against.
#[derive(Clone, Copy)]
pub(crate) enum Expectation<'a> {
    Limits(&'a Panel, &'a dyn AliasRule),
    /// With no spec, only that all lines are alike.
    EqualLines(&'a ValueCounts<'a>),
}

impl ClockResolution {
    /// The one place that says whether a clock is resolved: for statuses, for causes and for `describe`.
    pub fn of(task: &Task, findings: &Findings, expected: Expectation) -> Self {
        let period = task.resolution.period_ns();
        if period == 0.0 {
            return Self::default();
        }
        let (panel, rule) = match expected {
            Expectation::Limits(panel, rule) => (panel, rule),
            Expectation::EqualLines(counts) => {
                let has_lost_pulses = shows_one_sample(CLOCK, task, findings)
                    && has_many_odd_lines(counts)
                    && !may_miss_lines(task, findings, counts);
                return Self {
                    has_lost_pulses,
                    is_aliased: drifts_against_lines(task, counts),
                    ..Self::default()
                };
            }
        };
        let facts = CaptureFacts { panel, task, findings, rule };
        let most_clocks = LONGEST_LINE_PER_ROW * panel.bus.row_clocks() as f64;
        let cycle_by_line = findings.line.map_or(0.0, |line| facts.ns(line.length) / most_clocks);
        let is_brief = period > panel.shortest_pulse(CLOCK);
        Self {
            is_aliased: task.probed.contains(CLOCK) && rule.is_aliased(facts),
            has_lost_pulses: facts.shows_lost_pulses(CLOCK)
                || findings.pins.barely_sampled.contains(CLOCK)
                || (is_brief && rule.has_too_few_pulses(facts)),
            could_hide_a_clock: period > SHORTER_PHASE * panel.shortest_cycle().max(cycle_by_line),
        }
    }

    pub fn is_resolved(self) -> bool {
        !self.is_aliased && !self.has_lost_pulses
    }
}

fn shows_one_sample(pin: Pin, task: &Task, findings: &Findings) -> bool {
    findings.pins.pulses[pin].lengths().any(|lengths| task.resolution.is_one_sample(lengths.shortest))
}

/// A pulse that is never seen in two samples may be shorter than one, whatever is legal.
fn is_never_longer(pin: Pin, task: &Task, findings: &Findings) -> bool {
    findings.pins.pulses[pin].lengths().any(|lengths| task.resolution.is_one_sample(lengths.longest))
}

/// A control line changes at one phase of the clock that launches it, and at every phase of an alias of that.
fn drifts_against_lines(task: &Task, counts: &ValueCounts) -> bool {
    let Some(cycle) = counts.get(CLOCK_CYCLE, false).and_then(|cycles| cycles.usual(task.resolution)) else {
        return false;
    };
    let tolerance = 2.0 * task.resolution.uncertainty_ns() + MOST_SKEW * cycle;
    let once_a_line = task.bus.pins.of_class(Class::Timing) - FRAME;
    let mut samplings = task.bus.link.samplings.iter().filter(|sampling| sampling.pins.meets(once_a_line));
    let share_astray = |hold| {
        let holds = counts.get(hold, false)?;
        let usual = holds.commonest()?.value;
        // A change in a pause of the clock has no phase.
        holds.mean_of(|hold| f64::from(hold <= cycle && phase_distance(hold, usual, cycle) > tolerance))
    };
    task.bus.link.gate.is_empty()
        && samplings.any(|sampling| share_astray(sampling.hold) > Some(2.0 * MOST_ODD_SHARE))
}

/// How far apart two times are in a cycle, the shorter way round.
pub(crate) fn phase_distance(one: f64, other: f64, cycle: f64) -> f64 {
    let apart = (one - other).rem_euclid(cycle);
    apart.min(cycle - apart)
}

fn has_many_odd_lines(counts: &ValueCounts) -> bool {
    let Some(lines) = counts.get(LINE_CLOCKS, false) else { return false };
    let odd: u64 = lines.odd_bins().iter().map(|bin| bin.count).sum();
    odd > MOST_ODD_LINES && odd as f64 > MOST_ODD_SHARE * lines.count() as f64
}

/// With no spec, whether some of the pulses that mark a line may have fallen between the samples.
pub(crate) fn may_miss_lines(task: &Task, findings: &Findings, counts: &ValueCounts) -> bool {
    let cycles = counts.get(LINE_CYCLE, false).filter(|_| task.probed.contains(CLOCK));
    let extremes = cycles.and_then(|cycles| cycles.lowest().zip(cycles.highest()));
    let are_all_seen =
        extremes.is_some_and(|(shortest, longest)| longest.value < DOUBLE_LINE * shortest.value);
    is_never_longer(LINE, task, findings) && !are_all_seen
}

/// What a pass over a capture found, and the panel that it is held to.
#[derive(Clone, Copy)]
pub(crate) struct CaptureFacts<'a> {
    pub panel: &'a Panel,
    pub task: &'a Task<'a>,
    pub findings: &'a Findings,
    pub rule: &'a dyn AliasRule,
}

impl CaptureFacts<'_> {
    pub fn ns(self, ticks: Ticks) -> f64 {
        self.task.resolution.timebase.ns(ticks)
    }

    pub fn period_ns(self) -> f64 {
        self.task.resolution.period_ns()
    }

    pub fn clock(self) -> ClockResolution {
        ClockResolution::of(self.task, self.findings, Expectation::Limits(self.panel, self.rule))
    }

    /// Whether the clock is unresolved throughout, and not only at a glitch: its usual pulse is under two samples.
    pub fn is_clock_too_fast(self) -> bool {
        let clock = self.clock();
        let is_brief = |line: UsualLine| self.ns(line.length) < 4.0 * self.period_ns() * line.clocks as f64;
        clock.is_aliased || (clock.has_lost_pulses && self.findings.line.is_some_and(is_brief))
    }

    /// Whether a legal clock may run at over half the sample rate.
    pub fn may_alias_a_legal_clock(self) -> bool {
        self.panel.shortest_cycle().max(SHORTEST_CYCLE_NS) < 2.0 * self.period_ns()
    }

    pub fn shows_one_sample(self, pin: Pin) -> bool {
        shows_one_sample(pin, self.task, self.findings)
    }

    pub(super) fn has_lost_pulses(self, pin: Pin) -> bool {
        if pin == CLOCK {
            return self.clock().has_lost_pulses;
        }
        self.period_ns() > 0.0
            && (self.shows_lost_pulses(pin) || self.may_hide(pin) || self.is_unsurely_sampled(pin))
    }

    fn shows_lost_pulses(self, pin: Pin) -> bool {
        let may_be_shorter = self.period_ns() > self.panel.shortest_pulse(pin);
        is_never_longer(pin, self.task, self.findings) || (may_be_shorter && self.shows_one_sample(pin))
    }

    /// Samples that are locked to a brief pulse miss it every time. One that a resolved clock reads is not brief.
    fn may_hide(self, pin: Pin) -> bool {
        let seen = &self.findings.pins;
        let legal = self.panel.shortest_pulse(pin);
        let is_missing = match pin {
            LINE => seen.rises[pin] < FEWEST_PULSES,
            FRAME => legal > 0.0 && !seen.switched.contains(pin),
            _ => false,
        };
        let is_clocked = self.panel.bus.link.sampling_of(pin).is_some_and(|sampling| sampling.by == CLOCK);
        let is_read_by_a_resolved_clock =
            is_clocked && seen.switched.contains(CLOCK) && self.clock().is_resolved();
        is_missing && self.period_ns() > legal && !is_read_by_a_resolved_clock
    }

    /// Whether the panel may have seen a pulse that was left out for holding no sampling edge, or the reverse.
    fn is_unsurely_sampled(self, pin: Pin) -> bool {
        let seen = &self.findings.pins;
        seen.barely_sampled.contains(pin)
            || (seen.placed_by_clock.contains(pin) && !self.clock().is_resolved())
    }
}

//! Watches each control line by itself: whether it has a level, and how long its pulses are.

use super::activity::{BusActivity, EdgeCounts};
use super::step::Step;
use crate::bus::pins::{CLOCK, Class, DATA, DISPLAY, OTHERS};
use crate::measure::clock::ClockFindings;
use crate::measure::findings::PinFindings;
use crate::measure::measurement::RawValue;
use crate::measure::task::Task;
use crate::signal::pins::{Pin, PinMap, PinSet};
use crate::signal::time::Ticks;

/// A simulation may take this long to reset its outputs, though it ties the display on. Test benches hold a
/// reset for some tens of clocks.
pub(super) const RESET_NS: f64 = 2000.0;

/// Since when a pin has had no level, while that has not counted as a fault.
#[derive(Clone, Copy)]
struct Floating {
    since: Ticks,
    edge_counts: EdgeCounts,
}

pub(super) struct PinMonitor {
    controls: PinSet,
    gate: PinSet,
    timed_gate: PinSet,
    reset: Ticks,

    pub had_level: PinSet,
    floating: PinMap<Option<Floating>>,
    last_edges: PinMap<Option<Ticks>>,
    findings: PinFindings,
}

impl PinMonitor {
    pub fn new(task: &Task) -> Self {
        Self {
            controls: task.bus.pins.of_class(Class::Timing) | DISPLAY,
            gate: task.bus.link.gate,
            timed_gate: task.bus.link.gate_sampling().map_or(PinSet::NONE, |sampling| sampling.pins),
            reset: task.resolution.timebase.ticks(RESET_NS),

            had_level: PinSet::NONE,
            floating: PinMap::default(),
            last_edges: PinMap::default(),
            findings: PinFindings::default(),
        }
    }

    pub fn note_floated(&mut self, pins: PinSet) {
        self.findings.floated |= pins;
    }

    pub fn note_misread(&mut self, pins: PinSet) {
        self.findings.misread |= pins;
    }

    pub fn note_placed_by_clock(&mut self, pin: Pin) {
        self.findings.placed_by_clock |= pin;
    }

    pub fn note_barely_sampled(&mut self, pin: Pin) {
        self.findings.barely_sampled |= pin;
    }

    pub fn note_clock(&mut self, found: ClockFindings) {
        self.findings.pulses[CLOCK].merge(found.pulses);
        if found.has_undefined_data {
            self.findings.undefined |= DATA;
        }
        if found.has_tie {
            self.note_misread(DATA);
        }
        self.findings.has_restless_data |= found.has_restless_data;
    }

    pub fn note_dots(&mut self, dots: &[u32]) {
        let mut high = 0;
        let mut low = 0;
        for dot in dots {
            high |= dot;
            low |= !dot;
        }
        self.findings.read_high |= PinSet::from_bits(high.into());
        self.findings.read_low |= PinSet::from_bits(low.into()) & DATA;
    }

    pub fn finish(self) -> PinFindings {
        self.findings
    }

    pub fn note_edges(&mut self, step: &Step) {
        if step.after.is_gap() {
            self.findings.last_edges = std::mem::take(&mut self.last_edges);
            self.findings.last_high = step.before.high;
        } else {
            self.note_undefined(step);
        }
        if step.now.is_tied && !step.before.is_high(self.gate) && step.after.is_high(self.timed_gate) {
            let end = step.now.time;
            self.findings.last_moment_pulses.add(step.launched.unwrap_or(end)..=end);
        }
        self.findings.rises[CLOCK] = step.now.clocks as u64;
        self.findings.switched |= step.edges - DATA;
        for pin in (step.edges - DATA - CLOCK).iter() {
            if step.rises(pin) {
                self.findings.rises[pin] += 1;
            }
            if let Some(last) = self.last_edges[pin].replace(step.now.time) {
                self.findings.pulses[pin].add(step.before.is_high(pin), step.now.time - last);
            }
        }
    }

    fn note_undefined(&mut self, step: &Step) {
        self.findings.undefined |= step.after.undefined & (self.controls | self.gate);
        if !step.before.is_gap() {
            let changed = step.before.undefined ^ step.after.undefined;
            self.findings.interrupting |= changed & (self.controls - DISPLAY);
            // A further pin needs no level, but may have an edge unseen once it has lost one.
            self.findings.floated |= changed & step.after.undefined & OTHERS;
        }
    }

    /// The fault of the control lines that need a level by now and have none. Each stay counts once.
    pub fn undefined_fault(&mut self, step: &Step, activity: &BusActivity) -> Option<RawValue> {
        if !step.before.is_undefined(self.controls) && !step.after.is_undefined(self.controls) {
            self.note_levels(step);
            return None;
        }
        let mut faulty = PinSet::NONE;
        let mut doubtful = PinSet::NONE;
        let mut time = step.now.time;
        for pin in (step.before.undefined & self.controls).iter() {
            if let Some(since) = self.needed_since(pin, step.now.time, activity) {
                faulty |= pin;
                time = time.min(since);
                if self.may_be_in_time(pin, step, activity) {
                    doubtful |= pin;
                }
            }
        }
        for pin in (step.after.changed(step.before) & self.controls).iter() {
            let floating = Floating { since: step.now.time, edge_counts: activity.edge_counts };
            self.floating[pin] = step.after.is_undefined(pin).then_some(floating);
        }

        // With the display on, no level may be lost. As it comes on, none may be missing.
        let is_display_on = activity.is_display_on_after(step)
            || (activity.is_display_on() && step.after.is_undefined(DISPLAY));
        let needed = if step.rises(DISPLAY) { self.controls } else { self.controls & self.had_level };
        for pin in (step.after.undefined & needed).iter() {
            if is_display_on && self.floating[pin].is_some() {
                faulty |= pin;
            }
        }
        self.note_levels(step);
        for pin in faulty.iter() {
            self.floating[pin] = None;
        }
        (!faulty.is_empty()).then(|| RawValue::fault(faulty, time).give_or_take_one(doubtful == faulty))
    }

    fn note_levels(&mut self, step: &Step) {
        if !step.after.is_gap() {
            self.had_level |= PinSet::ALL - step.after.undefined;
        }
    }

    /// Whether a pin gets its level in the same sample as the edge with which the others count as running.
    fn may_be_in_time(&self, pin: Pin, step: &Step, activity: &BusActivity) -> bool {
        let Some(Floating { edge_counts, .. }) = self.floating[pin] else { return false };
        let is_tied = step.tied.contains(pin) && !step.after.is_undefined(pin);
        is_tied
            && !activity.has_run_since(edge_counts.with(step, self.controls - DISPLAY))
            && activity.has_run_since(edge_counts)
    }

    /// Since when a pin that has been undefined up to now has needed a level, if it has.
    fn needed_since(&self, pin: Pin, now: Ticks, activity: &BusActivity) -> Option<Ticks> {
        let Floating { since, edge_counts } = self.floating[pin]?;
        if (activity.is_display_on() || pin == DISPLAY) && activity.has_run_since(edge_counts) {
            return Some(since.max(activity.running_since().unwrap_or(since)));
        }
        let after_reset = since + self.reset;
        (activity.shows_display() && activity.is_display_on() && now > after_reset).then_some(after_reset)
    }
}

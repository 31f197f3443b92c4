//! Watches the control lines, whatever the bus: their levels and pulses, whether the display is on, and whether they run.
//!
//! Silence, or a pin without a level, is a fault only while the display is on or the rest of the bus runs.

use super::step::{Point, Step};
use crate::bus::pins::{CLOCK, Class, DATA, DISPLAY, OTHERS, SUPPLY};
use crate::measure::clock::ClockFindings;
use crate::measure::findings::{PinFindings, Stop};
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

/// Watches each control line by itself.
#[derive(Default)]
pub(super) struct PinMonitor {
    controls: PinSet,
    gate: PinSet,
    timed_gate: PinSet,
    reset: Ticks,

    pub had_level: PinSet,
    floating: PinMap<Option<Floating>>,
    last_edges: PinMap<Option<Ticks>>,
    pub findings: PinFindings,
}

impl PinMonitor {
    pub fn new(task: &Task) -> Self {
        Self {
            controls: task.bus.pins.of_class(Class::Timing) | DISPLAY,
            gate: task.bus.link.gate,
            timed_gate: task.bus.link.gate_sampling().map_or(PinSet::NONE, |sampling| sampling.pins),
            reset: task.resolution.timebase.ticks(RESET_NS),

            ..Self::default()
        }
    }

    pub fn note_clock(&mut self, found: ClockFindings) {
        self.findings.pulses[CLOCK].merge(found.pulses);
        if found.has_undefined_data {
            self.findings.undefined |= DATA;
        }
        if found.has_tie {
            self.findings.misread |= DATA;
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

/// Edges that are further apart than this are not of one burst. No line of a running panel takes so long.
const BURST_NS: f64 = 1e6;
/// Fewer edges of control lines than this, without a row's clocks, are a controller that sets up its pins.
const RUNNING_EDGES: u64 = 8;

/// How much the timing pins have switched since the capture began.
#[derive(Clone, Copy, Default)]
pub(super) struct EdgeCounts {
    clocks: i64,
    control_edges: u64,
}

impl EdgeCounts {
    /// The same with this step's edges, so that they are not among those since then.
    pub fn with(mut self, step: &Step, timing: PinSet) -> Self {
        if step.falls(CLOCK) {
            self.clocks += 1;
        }
        self.control_edges += ((step.edges & timing) - CLOCK).len() as u64;
        self
    }
}

/// The first and the last edge of a bus that runs.
#[derive(Clone, Copy)]
struct RunningSpan {
    since: Ticks,
    until: Ticks,
}

/// When the display is on, when the bus runs, and when it stops.
#[derive(Default)]
pub(super) struct BusActivity {
    timing: PinSet,
    row_clocks: i64,
    longest_lull: Ticks,
    /// Whether the capture shows the display's and the supply's state. Otherwise both are taken to be on.
    shows_display: bool,
    shows_supply: bool,
    /// Since when the display has been on.
    display_on: Option<Point>,
    pub was_display_on: bool,
    pub edge_counts: EdgeCounts,
    last_edge: Option<Ticks>,
    /// When the present burst of edges began, and the activity before it.
    burst: Option<(Ticks, EdgeCounts)>,
    running: Option<RunningSpan>,
    pub longest_stop: Option<Stop>,
}

impl BusActivity {
    pub fn new(task: &Task) -> Self {
        Self {
            timing: task.bus.pins.of_class(Class::Timing),
            row_clocks: task.bus.row_clocks() as i64,
            longest_lull: task.resolution.timebase.ticks(BURST_NS),
            shows_display: task.captured.contains(DISPLAY),
            shows_supply: task.captured.contains(SUPPLY),
            ..Self::default()
        }
    }

    pub fn is_display_on(&self) -> bool {
        self.display_on.is_some()
    }

    pub fn is_display_on_since(&self, time: Ticks) -> bool {
        self.display_on.is_some_and(|display_on| display_on.time <= time)
    }

    /// Whether the display is on once this step is over.
    pub fn is_display_on_after(&self, step: &Step) -> bool {
        let is_off = |pin| !step.after.is_high(pin) && !step.after.is_undefined(pin);
        step.after.is_high(DISPLAY) && !(self.shows_supply && is_off(SUPPLY))
    }

    pub fn shows_display(&self) -> bool {
        self.shows_display
    }

    pub fn has_run_since(&self, earlier: EdgeCounts) -> bool {
        self.edge_counts.clocks - earlier.clocks >= self.row_clocks
            || self.edge_counts.control_edges - earlier.control_edges >= RUNNING_EDGES
    }

    pub fn running_since(&self) -> Option<Ticks> {
        self.running.map(|running| running.since)
    }

    /// Takes a step's edges, before it is measured.
    pub fn advance(&mut self, step: &Step) {
        let now = step.now;
        self.last_edge = self.last_edge.max(step.clock_edge);
        self.edge_counts.clocks = now.clocks;
        self.note_running();
        self.note_stop(now.time);
        if !step.edges.meets(self.timing) {
            return;
        }
        if self.last_edge.is_none_or(|last| now.time - last > self.longest_lull) {
            self.burst = Some((now.time, self.edge_counts));
        }
        self.edge_counts.control_edges += ((step.edges & self.timing) - CLOCK).len() as u64;
        self.last_edge = Some(now.time);
        self.note_running();
    }

    fn note_running(&mut self) {
        if let (Some((start, before)), Some(until)) = (self.burst, self.last_edge)
            && self.has_run_since(before)
        {
            self.running.get_or_insert(RunningSpan { since: start, until }).until = until;
        }
    }

    fn note_stop(&mut self, now: Ticks) {
        let Some(display_on) = self.display_on else { return };
        if self.running.is_none() && !self.shows_display {
            return;
        }
        let from = self.last_edge.map_or(display_on.time, |edge| edge.max(display_on.time));
        if self.longest_stop.is_none_or(|stop| now - from > stop.to - stop.from) {
            self.longest_stop = Some(Stop { from, to: now });
        }
    }

    /// Takes a step's levels, after it is measured.
    pub fn settle(&mut self, step: &Step) {
        if self.is_display_on_after(step) {
            self.display_on.get_or_insert(step.now.as_cut());
            self.was_display_on = true;
        } else {
            self.display_on = None;
        }
        if step.after.is_gap() {
            self.last_edge = None;
            self.burst = None;
            self.running = None;
        }
    }

    /// The part of an interval during which the display was on, if it still is.
    pub fn display_on_part(&self, from: Point, to: Point) -> Option<(Point, Point)> {
        let display_on = self.display_on?;
        let from = if from.time < display_on.time { display_on } else { from };
        (from.time <= to.time).then_some((from, to))
    }

    /// The same as [`Self::telling_part`], where it is not known which end is cut.
    pub fn telling_span(&self, from: Ticks, to: Ticks) -> Option<(Ticks, Ticks)> {
        let (since, until) = match self.running {
            _ if self.shows_display => (self.display_on?.time, to),
            running => running.map(|running| (running.since, running.until))?,
        };
        Some((from.max(since), to.min(until))).filter(|(from, to)| from < to)
    }

    /// The part of a cut interval whose length tells: with the display seen to be on, or else while the bus ran.
    pub fn telling_part(&self, mut from: Point, mut to: Point) -> Option<(Point, Point)> {
        if self.shows_display {
            return Some((from, to));
        }
        let running = self.running?;
        if from.is_cut {
            from = from.cut_at(from.time.max(running.since));
        }
        if to.is_cut {
            to = to.cut_at(to.time.min(running.until));
        }
        (from.time < to.time).then_some((from, to))
    }
}

//! When the display is on, when the bus runs, and when it stops. Silence is a fault only at such times.

use super::step::{Point, Step};
use crate::bus::pins::{CLOCK, Class, DISPLAY, SUPPLY};
use crate::measure::findings::Stop;
use crate::measure::task::Task;
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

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
            display_on: None,
            was_display_on: false,
            edge_counts: EdgeCounts::default(),
            last_edge: None,
            burst: None,
            running: None,
            longest_stop: None,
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

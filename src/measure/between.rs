//! Measures the rows that a spec gives by two edges, such as `from = "HSYNC falls", to = "DE rises"`.
//!
//! Each `to` edge is measured from the last `from` edge at or before it, unless an earlier `to` edge has used that one.
//!
//! As for the named measures, a clock pulse counts only if the gate is open when the pulse ends. That is not known
//! yet when it begins, so both cases are followed until then:
//!
//! ```text
//! CSX  ‾‾‾‾‾‾‾‾‾‾‾‾‾‾\_______
//! WRX  ‾‾\___/‾‾‾‾\_____/‾‾‾‾     Only the second pulse is the panel's, although CSX is high as both begin.
//! ```

use super::clock::Transition;
use super::measurement::{RawValue, TimeResolution};
use super::observer::{Recorder, RepeatCache};
use super::task::Task;
use crate::bus::pins::{CLOCK, Class, DISPLAY};
use crate::bus::{Between, Bus, Edge, Measure, Way};
use crate::signal::levels::{Levels, Snapshot};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;
use crate::signal::units::Unit;

/// An edge's place in time, clocks and lines.
#[derive(Clone, Copy, Default)]
struct EdgePlace {
    time: Ticks,
    /// When the edge began, which is earlier for a voltage.
    leaves: Ticks,
    /// The sampling edges and the starts of lines up to and including this moment.
    clocks: i64,
    lines: i64,
    /// Whether an edge of another pin that the measure counts may have come on either side of it.
    is_tied: bool,
}

impl EdgePlace {
    #[inline]
    fn interval_to(self, to: Self, measure: Measure, resolution: TimeResolution) -> RawValue {
        let count =
            |amount| RawValue::of(amount, self.time, to.time).give_or_take_one(self.is_tied || to.is_tied);
        let is_cycle = measure.between.is_some_and(Between::is_cycle);
        let raw = match measure.unit {
            Unit::Clocks => count(to.clocks - self.clocks),
            Unit::Lines => count(to.lines - self.lines),
            Unit::Hertz => RawValue::rate(1, self.time, to.time),
            _ if is_cycle => RawValue::interval(self.time, to.time),
            _ => RawValue::interval(self.time, to.leaves),
        };
        RawValue { is_tied: resolution.is_tied(self.time, to.time), ..raw }
    }
}

/// A change of the pins.
struct PinChange {
    before: Levels,
    after: Levels,
    place: EdgePlace,
    /// The pins that give a clock or a line here, where the capture cannot order them against other edges.
    tied_clock: PinSet,
    tied_line: PinSet,
    resolution: TimeResolution,
}

/// How far one measure has got.
#[derive(Clone, Copy, Default)]
struct RowProgress {
    /// The `from` edge that waits for its `to` edge.
    start: Option<EdgePlace>,
    /// The interval that has ended, and is still to be recorded.
    ended: Option<RawValue>,
}

struct EdgeRow {
    measure: Measure,
    between: Between,
    /// Whether the clock's pulses count only while the gate is open.
    is_gated: bool,
    progress: RowProgress,
    /// During a pulse of a gated clock, the progress if that pulse turns out to be another device's.
    without_pulse: Option<RowProgress>,
}

impl EdgeRow {
    fn new(measure: Measure, bus: &Bus) -> Option<Self> {
        let between = measure.between?;
        // The wait after the chip select's release is for the next strobe, whichever device that is for.
        let is_release = |select: PinSet| between.from == Edge::new(select, Way::Rises);
        let starts_at_release = bus.link.gate_sampling().is_some_and(|sampling| is_release(sampling.pins));
        let is_gated = !bus.link.gate.is_empty() && between.pins().contains(CLOCK) && !starts_at_release;
        Some(Self { measure, between, is_gated, progress: RowProgress::default(), without_pulse: None })
    }

    fn forget_edges(&mut self) {
        self.settle_pulse(false);
        self.progress.start = None;
    }

    fn settle_pulse(&mut self, is_the_panels: bool) {
        if let Some(progress) = self.without_pulse.take().filter(|_| !is_the_panels) {
            self.progress = progress;
        }
    }

    #[inline]
    fn take(&mut self, change: &PinChange, gate: PinSet) {
        let PinChange { before, after, .. } = *change;
        let mut ignored = PinSet::NONE;
        if self.is_gated && after.changed(before).contains(CLOCK) {
            let is_open = !before.is_high(gate);
            self.settle_pulse(is_open);
            if after.is_high(CLOCK) {
                self.without_pulse = Some(self.progress);
            } else if !is_open {
                ignored = CLOCK.alone();
            }
        }
        self.progress = self.advanced(self.progress, change, ignored);
        self.without_pulse =
            self.without_pulse.map(|progress| self.advanced(progress, change, CLOCK.alone()));
    }

    #[inline]
    fn advanced(&self, mut progress: RowProgress, change: &PinChange, ignored: PinSet) -> RowProgress {
        let starting = self.between.from.fired(change.before, change.after) - ignored;
        let ending = self.between.to.fired(change.before, change.after) - ignored;
        // An edge that is both ends one interval, and then starts the next.
        if !starting.is_empty() && !starting.meets(ending) {
            progress.start = Some(self.place(change, starting));
        }
        if let Some(start) = progress.start.take_if(|_| !ending.is_empty()) {
            progress.ended =
                Some(start.interval_to(self.place(change, ending), self.measure, change.resolution));
        }
        if starting.meets(ending) {
            progress.start = Some(self.place(change, starting));
        } else if starting.is_empty() && self.may_miss_an_edge(change.after) {
            progress.start = None;
        }
        progress
    }

    /// A pin that rises or falls may do so unseen while it has no level.
    fn may_miss_an_edge(&self, levels: Levels) -> bool {
        let triggers = [self.between.from, self.between.to];
        triggers.iter().any(|trigger| trigger.way != Way::Changes && levels.is_undefined(trigger.pins()))
    }

    fn place(&self, change: &PinChange, own: PinSet) -> EdgePlace {
        let tied = if self.measure.unit == Unit::Lines { change.tied_line } else { change.tied_clock };
        EdgePlace { is_tied: !(tied - own).is_empty(), ..change.place }
    }

    fn record(&mut self, repeats: &mut RepeatCache, recorder: &mut Recorder) {
        if let Some(raw) = self.progress.ended.take_if(|_| self.without_pulse.is_none()) {
            repeats.record(&self.measure, &raw, recorder);
        }
    }
}

/// Takes the chunks in order.
pub(super) struct EdgeRows<'a> {
    task: &'a Task<'a>,
    rows: Vec<EdgeRow>,
    levels: Levels,
    now: EdgePlace,
    /// The clock and the control lines, and when any of them last had an edge.
    timing: PinSet,
    last_edge: Option<Ticks>,
    repeats: RepeatCache,
}

impl<'a> EdgeRows<'a> {
    /// It follows those of these measures that are given by two edges.
    pub fn new(task: &'a Task, measures: &[Measure], is_fast: bool) -> Self {
        let rows = measures.iter().filter_map(|&measure| EdgeRow::new(measure, task.bus)).collect();
        Self {
            task,
            rows,
            levels: Levels::GAP,
            now: EdgePlace::default(),
            timing: task.bus.pins.of_class(Class::Timing),
            last_edge: None,
            repeats: RepeatCache::new(is_fast),
        }
    }

    pub fn follow<T: Transition>(&mut self, transitions: &[T], recorder: &mut Recorder) {
        if self.rows.is_empty() {
            return;
        }
        for &transition in transitions {
            let change = self.advance(transition);
            let changed = change.after.changed(change.before);
            for row in &mut self.rows {
                if change.before.is_gap() || change.after.is_gap() {
                    row.forget_edges();
                } else if changed.meets(row.between.pins()) {
                    row.take(&change, self.task.bus.link.gate);
                }
                row.record(&mut self.repeats, recorder);
            }
        }
    }

    #[inline]
    fn advance<T: Transition>(&mut self, transition: T) -> PinChange {
        let Snapshot { time, levels: after } = transition.arrival();
        let before = std::mem::replace(&mut self.levels, after);
        let bus = self.task.bus;
        let clock =
            if before.is_high(bus.link.gate) { PinSet::NONE } else { Edge::fall(CLOCK).fired(before, after) };
        let line = bus.link.line_edge().map_or(PinSet::NONE, |edge| edge.fired(before, after));
        if after.edges_from(before).meets(self.timing) {
            self.last_edge = Some(time);
        }
        self.now.time = time;
        self.now.leaves = transition.leaves();
        self.now.clocks += i64::from(!clock.is_empty());
        self.now.lines += i64::from(!line.is_empty());
        let resolution = self.task.resolution;
        let [tied_clock, tied_line] = [clock, line].map(|pins| resolution.tied_among(pins, time));
        PinChange { before, after, place: self.now, tied_clock, tied_line, resolution }
    }

    /// A cycle that has not ended while the bus ran on, with the display on, is at least that long.
    pub fn finish(mut self, recorder: &mut Recorder) {
        let end = self.last_edge.filter(|_| self.levels.is_high(DISPLAY));
        for row in &mut self.rows {
            row.settle_pulse(false);
            row.record(&mut self.repeats, recorder);
            if let (Some(start), Some(time)) = (row.progress.start, end)
                && row.between.is_cycle()
                && start.time < time
            {
                let end = EdgePlace { time, leaves: time, ..self.now };
                recorder.record(
                    row.measure,
                    start.interval_to(end, row.measure, self.task.resolution).cut_if(true),
                );
            }
        }
        self.repeats.finish(recorder);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bus::Framing;
    use crate::bus::pins::{FRAME, LINE};
    use crate::measure::tests::{BUS, Log, ns, task};

    #[test]
    fn an_interval_is_counted_in_each_unit_and_a_tie_at_one_end_leaves_doubt() {
        // FRM is high from 100 to 600 ns. It rises with LOAD, and falls with CP.
        let highs = [
            PinSet::NONE,
            FRAME | LINE,
            FRAME | CLOCK,
            FRAME | LINE,
            FRAME | CLOCK,
            FRAME | CLOCK | LINE,
            LINE.alone(),
        ];
        let snapshots: Vec<_> = (0..)
            .zip(highs)
            .map(|(at, high)| Snapshot { time: ns(100 * at), levels: Levels::at(high, true) })
            .collect();
        let pulse =
            Measure::from_edge_to_edge("x", Between { from: Edge::rise(FRAME), to: Edge::fall(FRAME) });
        for (period, edge, unit, expected) in [
            (0, Edge::fall(LINE), Unit::Hertz, "x 2000000"),
            (0, Edge::fall(LINE), Unit::Clocks, "x 2"),
            (10, Edge::fall(LINE), Unit::Clocks, "x 2 in 1..3"),
            (10, Edge::fall(LINE), Unit::Lines, "x 2"),
            (10, Edge::rise(LINE), Unit::Lines, "x 2 in 1..3"),
        ] {
            let mut bus = BUS.clone();
            bus.link.framing = Framing::Lines(edge);
            let task = Task { bus: &bus, ..task(period) };
            let mut log = Log::default();
            EdgeRows::new(&task, &[pulse.in_unit(unit)], false)
                .follow(&snapshots, &mut log.recorder(task.resolution));
            assert_eq!(log.text(), expected, "{edge:?} in {unit:?}");
        }
    }
}

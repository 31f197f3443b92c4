//! Puts the edges of the voltages, and any logic levels beside them, into one order.
//!
//! An edge is known only once it has arrived, and a slow one may have left before a quick one on another pin. So the
//! last edges of each chunk are held back until no earlier one can still be under way.

use super::follower::{LONGEST_EDGE_NS, Slope, VoltageChange, VoltageFollower, VoltageState};
use super::supply::SupplyMonitor;
use crate::bus::measures::{CLOCK_RISE, FALL_TIME, INPUT_RISE, RISE_TIME};
use crate::bus::pins::{DATA, SUPPLY};
use crate::bus::{Link, Measure};
use crate::capture::Chunk;
use crate::measure::clock::Transition;
use crate::measure::counts::ValueCounts;
use crate::measure::findings::VoltageSummary;
use crate::measure::measurement::RawValue;
use crate::measure::observer::Recorder;
use crate::measure::task::{Task, VoltagePin};
use crate::signal::levels::{Levels, Reading, Snapshot};
use crate::signal::pins::{Pin, PinMap, PinSet};
use crate::signal::time::Ticks;

/// However slow the sampling, an edge shows within so many samples: one before it, one on it, and two that may be missing.
const SAMPLES_HELD_BACK: f64 = 4.0;

/// An edge that took time.
#[derive(Clone, Copy)]
pub(in crate::measure) struct Sloped {
    arrival: Snapshot,
    leaves: Ticks,
}

impl Transition for Sloped {
    fn arrival(self) -> Snapshot {
        self.arrival
    }

    fn leaves(self) -> Ticks {
        self.leaves
    }
}

pub(in crate::measure) struct Digitizer {
    lanes: Vec<VoltageFollower>,
    /// One for each lane, if that is a supply.
    supplies: Vec<Option<SupplyMonitor>>,
    timers: Vec<EdgeTimer>,
    lane_pins: PinSet,
    inverted: PinSet,
    link: Link,
    /// The pins that share one rise and one fall time.
    timed: PinSet,
    /// The longest that an edge takes. Edges are held back twice as long, since a slower one may overlap them.
    settling: Ticks,
    /// What is held back, in order.
    changes: Vec<VoltageChange>,
    snapshots: Vec<Snapshot>,
    /// The levels of the logic channels, and of the lanes.
    logic: Levels,
    voltages: Levels,
    /// The lanes that have no readings at present.
    lost: PinSet,
    delivered: Snapshot,
    /// When an edge last read each lane.
    read_at: PinMap<Option<Ticks>>,
}

impl Digitizer {
    /// `custom` are the measures that are taken only on demand.
    pub fn new(task: &Task, custom: &[Measure]) -> Self {
        let lane_pins = task.voltages.iter().map(|voltage| voltage.pin).collect();
        let longest_edge = task.resolution.timebase.ticks(LONGEST_EDGE_NS);
        let few_samples = Ticks((task.resolution.spacing.period * SAMPLES_HELD_BACK) as i64);
        Self {
            lanes: task.voltages.iter().map(|&voltage| VoltageFollower::new(voltage, task)).collect(),
            supplies: task.voltages.iter().map(|&voltage| SupplyMonitor::new(voltage, task)).collect(),
            timers: custom.iter().flat_map(|&measure| EdgeTimer::all(measure, task)).collect(),
            lane_pins,
            inverted: task.inverted,
            link: task.bus.link.clone(),
            timed: task.bus.pins_of(RISE_TIME),
            settling: longest_edge.max(few_samples).min(Ticks(Ticks::LIMIT / 4)),
            changes: Vec::new(),
            snapshots: Vec::new(),
            logic: Levels::GAP,
            voltages: Levels::default(),
            lost: lane_pins,
            delivered: Snapshot { time: Ticks(-Ticks::LIMIT), levels: Levels::GAP },
            read_at: PinMap::default(),
        }
    }

    /// Puts the edges that are now settled into `edges`, in order of arrival, and gives the time that they reach.
    pub fn digitize(
        &mut self,
        chunk: &Chunk,
        edges: &mut Vec<Sloped>,
        recorder: &mut Recorder,
    ) -> Option<Ticks> {
        edges.clear();
        self.gather(chunk, recorder);
        let end = chunk.end?;
        let horizon = if chunk.is_last { end } else { end - self.settling - self.settling };

        let mut changes = 0;
        let mut snapshots = 0;
        loop {
            let change = self.changes.get(changes).copied().filter(|change| change.time <= horizon);
            let snapshot = self.snapshots.get(snapshots).copied().filter(|snapshot| snapshot.time <= horizon);
            match (change, snapshot) {
                (Some(change), _) if snapshot.is_none_or(|snapshot| change.time < snapshot.time) => {
                    self.time_edge(change, recorder);
                    self.apply(changes, snapshots, recorder);
                    self.deliver(change.time, self.earliest_leaving(changes), edges);
                    changes += 1;
                }
                (_, Some(snapshot)) => {
                    self.logic = snapshot.levels;
                    self.deliver(snapshot.time, snapshot.time, edges);
                    snapshots += 1;
                }
                _ => break,
            }
        }
        self.changes.drain(..changes);
        self.snapshots.drain(..snapshots);
        Some(horizon.max(self.delivered.time))
    }

    fn gather(&mut self, chunk: &Chunk, recorder: &mut Recorder) {
        self.snapshots.extend_from_slice(&chunk.snapshots);
        for (lane, readings) in self.lanes.iter_mut().zip(&chunk.lanes) {
            lane.read(readings, recorder);
            match chunk.end {
                Some(end) if chunk.is_last => lane.end(end, recorder),
                Some(end) => lane.wait_until(end),
                None => {}
            }
            self.changes.append(&mut lane.changes);
        }
        for (supply, readings) in self.supplies.iter_mut().zip(&chunk.lanes) {
            if let Some(supply) = supply {
                supply.read(readings);
            }
        }
        for timer in &mut self.timers {
            timer.read(&chunk.lanes, recorder);
        }
        // At one moment the clock goes first and the data last, as an edge samples the level before it.
        self.changes.sort_by_key(|change| (change.time, DATA.contains(change.pin), change.pin));
    }

    /// While the gate is shut, the data is another device's or the panel's own.
    fn is_foreign(&self, pin: Pin) -> bool {
        DATA.contains(pin) && self.delivered.levels.is_high(self.link.gate)
    }

    fn time_edge(&self, change: VoltageChange, recorder: &mut Recorder) {
        let VoltageChange { time, pin, state, slope, .. } = change;
        let (VoltageState::Level { is_high }, Some(Slope { from, slack })) = (state, slope) else { return };
        if self.timed.contains(pin) && !self.is_foreign(pin) {
            let measure = if is_high { RISE_TIME } else { FALL_TIME };
            recorder.record(measure, RawValue { slack, ..RawValue::interval(from, time) }.on(pin));
        }
    }

    /// Applies the change with this index, where the snapshot with that index is the next.
    fn apply(&mut self, index: usize, next_snapshot: usize, recorder: &mut Recorder) {
        let VoltageChange { time, pin, state, .. } = self.changes[index];
        let Some(lane) = self.lanes.iter().find(|lane| lane.voltage.pin == pin) else { return };
        let levels = match state {
            VoltageState::Lost => {
                self.lost |= pin;
                return;
            }
            VoltageState::Floated { since, at } => {
                if self.read_at[pin] >= Some(since) {
                    lane.voltage.record_between(at, recorder);
                }
                return;
            }
            VoltageState::Dips { until, deepest } => {
                let is_read_by = |time| self.is_read_before(time, pin, index, next_snapshot);
                let breaks_hold = self.read_at[pin].is_some_and(|read| time - read < lane.hold);
                if (breaks_hold || is_read_by(until + lane.setup)) && !self.is_foreign(pin) {
                    lane.voltage.record_between(deepest, recorder);
                }
                if !is_read_by(until) {
                    return;
                }
                Levels::new(PinSet::NONE, pin.alone())
            }
            VoltageState::Undefined => Levels::new(PinSet::NONE, pin.alone()),
            VoltageState::Level { is_high: true } => Levels::new(pin.alone(), PinSet::NONE),
            VoltageState::Level { is_high: false } => Levels::default(),
        };
        self.lost -= pin;
        self.voltages = self.voltages.with(pin, levels);
    }

    /// Whether an edge that reads `pin` comes between what has been delivered and `until`.
    fn is_read_before(&self, until: Ticks, pin: Pin, next_change: usize, next_snapshot: usize) -> bool {
        let Some(sampling) = self.link.sampling_of(pin) else {
            return false;
        };
        let reader = sampling.by;
        if self.lane_pins.contains(reader) {
            let read_level = self.inverted.contains(reader);
            let mut soon =
                self.changes[next_change..].iter().take_while(|change| change.time <= until + self.settling);
            return soon.any(|change| {
                let falls = matches!(change.state, VoltageState::Level { is_high } if is_high == read_level);
                change.pin == reader && falls && change.leaves <= until
            });
        }
        let mut was_high = self.logic.is_high(reader);
        for snapshot in self.snapshots[next_snapshot..].iter().take_while(|snapshot| snapshot.time <= until) {
            if was_high && !snapshot.levels.is_high(reader) {
                return true;
            }
            was_high = snapshot.levels.is_high(reader);
        }
        false
    }

    fn deliver(&mut self, time: Ticks, leaves: Ticks, edges: &mut Vec<Sloped>) {
        let levels = if self.lost.is_empty() && !self.logic.is_gap() {
            self.logic.with(self.lane_pins, self.voltages.inverting(self.inverted))
        } else {
            Levels::GAP
        };
        if levels != self.delivered.levels {
            self.note_reads(time, levels);
            self.delivered = Snapshot { time: time.max(self.delivered.time), levels };
            edges.push(Sloped { arrival: self.delivered, leaves });
        }
    }

    fn note_reads(&mut self, time: Ticks, levels: Levels) {
        if self.delivered.levels.is_high(self.link.gate) {
            return;
        }
        let fallen = self.delivered.levels.high - levels.high - levels.undefined;
        for sampling in self.link.samplings.iter().filter(|sampling| fallen.contains(sampling.by)) {
            for pin in (sampling.pins & self.lane_pins).iter() {
                self.read_at[pin] = Some(time);
            }
        }
    }

    /// The data bus starts to change when its first line does, though that may not be the first to arrive.
    fn earliest_leaving(&self, index: usize) -> Ticks {
        let change = self.changes[index];
        if !DATA.contains(change.pin) {
            return change.leaves;
        }
        let soon = self.changes[index..].iter().take_while(|later| later.time - change.time <= self.settling);
        soon.filter(|later| DATA.contains(later.pin)).map(|later| later.leaves).min().unwrap_or(change.leaves)
    }

    pub fn finish(mut self, end: Ticks, recorder: &mut Recorder) -> Vec<VoltageSummary> {
        let supply = self.lanes.iter_mut().find(|lane| lane.voltage.pin == SUPPLY);
        let supply = supply.and_then(|lane| lane.swing(end));
        let finish = |(lane, monitor): (VoltageFollower, Option<SupplyMonitor>)| VoltageSummary {
            stays_off: monitor.is_some_and(|monitor| !monitor.finish(end, recorder)),
            ..lane.finish(end, supply, recorder)
        };
        self.lanes.into_iter().zip(self.supplies).map(finish).collect()
    }
}

/// Follows one pin a second time, with those points as its thresholds.
/// It gives rise and fall times between points of its own swing, such as 10 and 90 %.
pub(super) struct EdgeTimer {
    measure: Measure,
    times_rises: bool,
    /// The pin's place among a chunk's lanes.
    index: usize,
    lane: VoltageFollower,
}

impl EdgeTimer {
    /// One for each probed pin of the measure, if that has such points.
    pub fn all(measure: Measure, task: &Task) -> Vec<Self> {
        let Some(points) = measure.swing_points else { return Vec::new() };
        let times_rises = [CLOCK_RISE, INPUT_RISE, RISE_TIME].iter().any(|rise| rise.name == measure.name);
        let mut timers = Vec::new();
        for (index, &voltage) in task.voltages.iter().enumerate() {
            // A pin that does not reach both of its levels has only noise for a swing.
            if let Some(swing) =
                voltage.swing.filter(|swing| swing.low <= voltage.low && swing.high >= voltage.high)
                && task.bus.pins_of(measure).contains(voltage.pin)
            {
                let volts = |percent: u8| swing.low + f64::from(percent) / 100.0 * swing.size();
                let voltage = VoltagePin { low: volts(points.lower), high: volts(points.upper), ..voltage };
                timers.push(Self { measure, times_rises, index, lane: VoltageFollower::new(voltage, task) });
            }
        }
        timers
    }

    pub fn read(&mut self, lanes: &[Vec<Reading>], recorder: &mut Recorder) {
        let Some(readings) = lanes.get(self.index) else { return };
        // The pin's own lane measures its levels.
        self.lane.read(
            readings,
            &mut Recorder { resolution: recorder.resolution, observer: &mut ValueCounts::new(&[]) },
        );
        for VoltageChange { time, pin, state, slope, .. } in self.lane.changes.drain(..) {
            if let (VoltageState::Level { is_high }, Some(Slope { from, slack })) = (state, slope)
                && is_high == self.times_rises
            {
                recorder.record(self.measure, RawValue { slack, ..RawValue::interval(from, time) }.on(pin));
            }
        }
    }
}

//! The order of power-on and power-off: supply, inputs, LCD voltages, display; and back.
//!
//! Each of these is a stage. The measurement is the time by which a stage follows the one that must lead it, so it is
//! negative where the order is wrong:
//!
//! ```text
//! VDD    ___/‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾     on at 1 ms
//! LOAD   _______|_|_|_|_|_|_|_|_|_|     first edge at 3 ms: +2 ms after VDD
//! VCONT  __________________/‾‾‾‾‾‾‾     on at 9 ms: +6 ms after the inputs
//! DISP   ____________/‾‾‾‾‾‾‾‾‾‾‾‾‾     on at 5 ms: −4 ms after VCONT, which fails
//! ```
//!
//! An early stage is noted, and measured once its leader follows. The inputs are on while they switch, so they are known
//! to be off only once they have rested for longer than a running bus does.

use super::bus::{ADJUST, CONTRAST, INPUTS, POWER_SEQUENCE};
use crate::bus::pins::{CLOCK, DISPLAY, LINE, SUPPLY};
use crate::measure::{Meter, RawValue, Step};
use crate::signal::levels::Levels;
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

/// Where LOAD's cycle is unknown, inputs that rest this long are off. A line of 240 at 70 Hz takes 60 µs.
const LONGEST_REST_NS: f64 = 200_000.0;

/// The order of power-on. Stages of one rank may come in any order.
const RANKS: [(PinSet, u8); 5] =
    [(SUPPLY.alone(), 0), (INPUTS, 1), (CONTRAST.alone(), 2), (ADJUST.alone(), 2), (DISPLAY.alone(), 3)];

/// One captured part of the sequence.
#[derive(Clone, Copy)]
struct Stage {
    pins: PinSet,
    rank: u8,
    /// Unknown for inputs that may only be between two lines.
    is_on: Option<bool>,
    /// When it last switched, if in the capture.
    since: Option<Ticks>,
}

/// A stage that has switched, while one that should have gone first has yet to. Both are indices.
#[derive(Clone, Copy)]
struct Early {
    stage: usize,
    leader: usize,
    time: Ticks,
    /// Whether it was seen to switch, and was not already on when the capture began.
    is_seen: bool,
}

/// Follows one recording.
#[derive(Default)]
pub(super) struct Power {
    stages: Vec<Stage>,
    /// The index of the inputs' stage.
    inputs: Option<usize>,
    early: Vec<Early>,
    start: Ticks,
    /// The first and the last edge of any input.
    first_edge: Option<Ticks>,
    last_edge: Option<Ticks>,
    /// The steps that are out of order only if the inputs rested for long enough before their first edge.
    unless_pausing: Vec<(Early, RawValue)>,
    load_fell: Option<Ticks>,
    /// The longest that running inputs rest: the last LOAD cycle.
    longest_rest: Ticks,
    /// When a stage after the inputs last went off, which they must outlast.
    released: Option<(Ticks, PinSet)>,
    over_supply: Option<OverSupply>,
}

/// Inputs that are high while the supply is off.
#[derive(Clone, Copy)]
struct OverSupply {
    since: Ticks,
    pins: PinSet,
    /// Whether they came high since the supply went off, as one does that is pulled up to a supply on its ramp.
    may_follow_ramp: bool,
}

impl Power {
    pub fn new(first: &Step, meter: &mut Meter) -> Self {
        let probed = meter.task.probed;
        let mut stages = Vec::new();
        for (pins, rank) in RANKS {
            if pins != INPUTS && probed.meets(pins) {
                stages.push(Stage { pins, rank, is_on: Some(first.after.is_high(pins)), since: None });
            } else if pins == INPUTS && probed.meets(CLOCK | LINE) {
                // A data line alone would not do, as it may rest for long on a running bus.
                let is_unpowered = stages.first().is_some_and(|supply: &Stage| supply.is_on == Some(false));
                let is_starting =
                    first.after.is_undefined(probed & (CLOCK | LINE | CONTRAST | ADJUST | DISPLAY));
                let is_on = (is_unpowered || is_starting).then_some(false);
                stages.push(Stage { pins, rank, is_on, since: None });
            }
        }
        let mut power = Self {
            inputs: stages.iter().position(|stage| stage.pins == INPUTS),
            stages,
            start: first.now.time,
            longest_rest: meter.task.resolution.timebase.ticks(LONGEST_REST_NS),
            ..Self::default()
        };
        power.watch_levels(first, meter);
        for stage in 0..power.stages.len() {
            if power.stages[stage].is_on == Some(true) {
                power.note_if_early(stage, true, power.start, false);
            }
        }
        power
    }

    pub fn step(&mut self, step: &Step, meter: &mut Meter) {
        self.watch_levels(step, meter);
        let now = step.now.time;
        self.last_edge = self.last_edge.max(step.clock_edge).max(step.data_change);
        let has_edge = step.edges.meets(INPUTS);
        if has_edge {
            self.first_edge.get_or_insert(now);
        }
        if step.falls(LINE)
            && let Some(previous) = self.load_fell.replace(now)
        {
            self.longest_rest = now - previous;
        }
        for index in 0..self.stages.len() {
            let Stage { pins, is_on, .. } = self.stages[index];
            let comes_on = if pins == INPUTS { has_edge } else { step.after.is_high(pins) };
            if comes_on && is_on != Some(true) {
                self.switch_on(index, step, meter);
            }
            if pins == INPUTS && has_edge {
                self.last_edge = Some(now);
            }
        }
        for index in (0..self.stages.len()).rev() {
            let Stage { pins, is_on, .. } = self.stages[index];
            let goes_off = pins != INPUTS && !step.after.is_high(pins) && !step.after.is_gap();
            if goes_off && is_on == Some(true) {
                self.switch_off(index, step, meter);
            }
        }
    }

    /// No input may be above the supply, so one that rests high before it comes on, or after it has gone, is out of order.
    fn watch_levels(&mut self, step: &Step, meter: &mut Meter) {
        let task = meter.task;
        let is_off = |levels: Levels| {
            task.probed.contains(SUPPLY)
                && !levels.is_gap()
                && !levels.is_high(SUPPLY)
                && !levels.is_undefined(SUPPLY)
        };
        let high = step.after.inverting(task.bus.pins.inverted()).high & task.probed & (INPUTS | DISPLAY);
        let now = step.now.time;
        if is_off(step.after) && !high.is_empty() {
            let is_voltage = task.voltages.iter().any(|voltage| voltage.pin == SUPPLY);
            self.over_supply.get_or_insert(OverSupply {
                since: now,
                pins: high,
                may_follow_ramp: is_voltage && is_off(step.before),
            });
        } else if let Some(OverSupply { since, pins, may_follow_ramp }) = self.over_supply.take() {
            let has_rested = task.resolution.timebase.ns(now - since) > LONGEST_REST_NS;
            if has_rested || !may_follow_ramp {
                meter.record(POWER_SEQUENCE, RawValue::interval(now, since).on(pins | SUPPLY));
            }
        }
    }

    fn switch_on(&mut self, index: usize, step: &Step, meter: &mut Meter) {
        if self.inputs != Some(index) {
            self.measure_release(step.now.time, meter);
        }
        self.switch(index, true, step, meter);
    }

    fn switch_off(&mut self, index: usize, step: &Step, meter: &mut Meter) {
        match self.inputs {
            Some(inputs) if inputs < index => self.released = Some((step.now.time, self.stages[index].pins)),
            Some(inputs) => {
                // The supply is going, so the inputs must be at rest. An edge after this finds it off.
                self.stages[inputs].is_on = Some(false);
                self.stages[inputs].since = self.last_edge;
            }
            None => {}
        }
        self.switch(index, false, step, meter);
    }

    fn switch(&mut self, index: usize, is_on: bool, step: &Step, meter: &mut Meter) {
        let now = step.now;
        for early in std::mem::take(&mut self.early) {
            let is_followed = early.leader == index && self.stages[early.stage].is_on == Some(is_on);
            if is_followed {
                self.measure_early(early, now.time, meter);
            } else if early.stage == index {
                self.measure_unfollowed(early, now.time, meter);
            } else {
                self.early.push(early);
            }
        }
        for leader in self.nearest_leaders(index, is_on) {
            if let Some(since) = leader.since.filter(|_| leader.is_on == Some(is_on)) {
                meter.record(
                    POWER_SEQUENCE,
                    RawValue::interval(since, now.leaves).on(leader.pins | self.stages[index].pins),
                );
            }
        }
        // A simulation that gives all its outputs their first level at once takes no step.
        let gets_level = |pins| step.before.is_undefined(pins) && !step.after.is_undefined(pins);
        let is_reset = gets_level(self.stages[index].pins) && gets_level(CLOCK | LINE);
        self.note_if_early(index, is_on, now.leaves, !is_reset);
        self.stages[index].is_on = Some(is_on);
        self.stages[index].since = Some(now.time);
    }

    /// The indices of the stages that must come on before this one, or go off before it.
    fn leaders(&self, stage: usize, is_on: bool) -> Vec<usize> {
        let own = self.stages[stage].rank;
        let leads = |other: &Stage| if is_on { other.rank < own } else { other.rank > own };
        (0..self.stages.len()).filter(|&other| leads(&self.stages[other])).collect()
    }

    /// Those of them that come last.
    fn nearest_leaders(&self, stage: usize, is_on: bool) -> Vec<Stage> {
        let distance = |other: &Stage| other.rank.abs_diff(self.stages[stage].rank);
        let mut leaders: Vec<Stage> =
            self.leaders(stage, is_on).iter().map(|&index| self.stages[index]).collect();
        let least = leaders.iter().map(distance).min();
        leaders.retain(|leader| Some(distance(leader)) == least);
        leaders
    }

    fn note_if_early(&mut self, stage: usize, is_on: bool, time: Ticks, is_seen: bool) {
        for leader in self.leaders(stage, is_on) {
            if self.stages[leader].is_on != Some(is_on) {
                self.early.push(Early { stage, leader, time, is_seen });
            }
        }
    }

    /// Records by how much a stage was ahead of a leader that had not switched before `due`.
    fn measure_early(&mut self, early: Early, due: Ticks, meter: &mut Meter) {
        let leader = self.stages[early.leader];
        let raw = RawValue::interval(due, early.time).on(leader.pins | self.stages[early.stage].pins);
        if self.inputs != Some(early.leader) || (early.is_seen && leader.is_on.is_some()) {
            meter.record(POWER_SEQUENCE, raw);
        } else if self.unless_pausing.len() < self.stages.len() {
            self.unless_pausing.push((early, raw));
        }
    }

    /// The stage has switched back, or the recording has ended, before its leader ever followed.
    fn measure_unfollowed(&mut self, early: Early, now: Ticks, meter: &mut Meter) {
        let leader = self.stages[early.leader];
        match (leader.since, self.last_edge) {
            (Some(supply_off), Some(last_edge)) if self.inputs == Some(early.stage) => {
                meter.record(
                    POWER_SEQUENCE,
                    RawValue::interval(last_edge, supply_off).on(leader.pins | INPUTS),
                );
            }
            _ if early.is_seen => self.measure_early(early, now, meter),
            _ => {}
        }
    }

    /// The inputs' last edge is known only once they have rested for longer than a running bus does.
    fn measure_release(&mut self, now: Ticks, meter: &mut Meter) {
        let (Some((released, pins)), Some(last_edge), Some(inputs)) =
            (self.released.take(), self.last_edge, self.inputs)
        else {
            return;
        };
        if now - last_edge > self.longest_rest {
            self.stages[inputs].is_on = Some(false);
        }
        if last_edge >= released || self.stages[inputs].is_on == Some(false) {
            meter.record(POWER_SEQUENCE, RawValue::interval(released, last_edge).on(pins | INPUTS));
        }
    }

    /// Power-off has begun and the inputs have stopped, but a stage that was due before them is on to the end.
    fn measure_left_on(&self, now: Ticks, meter: &mut Meter) {
        let (Some(_), Some(last_edge), Some(inputs)) = (self.released, self.last_edge, self.inputs) else {
            return;
        };
        let rest = now - last_edge;
        if rest <= self.longest_rest || meter.task.resolution.timebase.ns(rest) <= LONGEST_REST_NS {
            return;
        }
        for stage in self.stages[inputs + 1..].iter().filter(|stage| stage.is_on == Some(true)) {
            meter.record(POWER_SEQUENCE, RawValue::interval(now, last_edge).on(stage.pins | INPUTS));
        }
    }

    pub fn finish(mut self, now: Ticks, meter: &mut Meter) {
        for early in std::mem::take(&mut self.early) {
            self.measure_unfollowed(early, now, meter);
        }
        self.measure_left_on(now, meter);
        self.measure_release(now, meter);
        let rest = self.first_edge.unwrap_or(now) - self.start;
        let is_long = meter.task.resolution.timebase.ns(rest) > LONGEST_REST_NS;
        for (early, raw) in self.unless_pausing {
            // A simulation often has a stage on from its start, and the inputs follow after a short reset.
            if rest > self.longest_rest && (early.is_seen || is_long) {
                meter.record(POWER_SEQUENCE, raw);
            }
        }
    }
}

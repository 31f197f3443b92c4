//! Turns voltages, and any logic levels beside them, into edges that the clock loop can follow.

use super::Setup;
use super::clock::Edge;
use super::lane::{Change, Lane, Probe, Step};
use super::tally::Recorder;
use crate::capture::Chunk;
use crate::measure::legacy::pins::DATA;
use crate::signal::levels::{Instant, Levels};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

/// Edges are held back this long, since a slower one that is still under way may overlap them.
const SETTLING_NS: f64 = 1000.0;

/// An edge that took time.
#[derive(Clone, Copy)]
pub(super) struct Sloped {
    arrival: Instant,
    leaves: Ticks,
}

impl Edge for Sloped {
    fn arrival(self) -> Instant {
        self.arrival
    }

    fn leaves(self) -> Ticks {
        self.leaves
    }
}

pub(super) struct Digitizer {
    lanes: Vec<Lane>,
    lane_slots: PinSet,
    inverted: PinSet,
    settling: Ticks,
    changes: Vec<Change>,
    instants: Vec<Instant>,
    /// The levels of the logic channels, and of the lanes.
    logic: Levels,
    voltages: Levels,
    /// The lanes that have no readings at present.
    lost: PinSet,
    delivered: Instant,
}

impl Digitizer {
    pub fn new(setup: &Setup) -> Self {
        let lane_slots = setup.lanes.iter().copied().collect();
        Self {
            lanes: setup.lanes.iter().map(|&slots| Lane::new(slots, setup)).collect(),
            lane_slots,
            inverted: setup.inverted,
            settling: setup
                .timebase
                .ticks(SETTLING_NS)
                .max(Ticks((setup.resolution.period * 4.0) as i64))
                .min(Ticks(Ticks::LIMIT / 4)),
            changes: Vec::new(),
            instants: Vec::new(),
            logic: Levels::GAP,
            voltages: Levels::default(),
            lost: lane_slots,
            delivered: Instant { time: Ticks(-Ticks::LIMIT), levels: Levels::GAP },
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
        self.instants.extend_from_slice(&chunk.instants);
        for (lane, readings) in self.lanes.iter_mut().zip(&chunk.lanes) {
            lane.read(readings, &mut self.changes, recorder);
        }
        // At one instant the clock goes first and the data last, as an edge samples the level before it.
        self.changes
            .sort_by_key(|change| (change.time, (change.slots - DATA).bits().trailing_zeros(), change.slots));
        let horizon =
            chunk.end.map(|end| if chunk.is_last { end } else { end - self.settling - self.settling })?;

        let (mut changes, mut instants) = (0, 0);
        loop {
            let change = self.changes.get(changes).copied().filter(|change| change.time <= horizon);
            let instant = self.instants.get(instants).copied().filter(|instant| instant.time <= horizon);
            let (time, leaves) = match (change, instant) {
                (Some(change), _) if instant.is_none_or(|instant| change.time < instant.time) => {
                    changes += 1;
                    self.apply(change);
                    (change.time, self.earliest_leaving(changes - 1))
                }
                (_, Some(instant)) => {
                    instants += 1;
                    self.logic = instant.levels;
                    (instant.time, instant.time)
                }
                _ => break,
            };
            let is_recorded = self.lost.is_empty() && !self.logic.is_gap();
            let levels = if is_recorded {
                self.logic.with(self.lane_slots, self.voltages.inverting(self.inverted))
            } else {
                Levels::GAP
            };
            if levels != self.delivered.levels {
                self.delivered = Instant { time: time.max(self.delivered.time), levels };
                edges.push(Sloped { arrival: self.delivered, leaves });
            }
        }
        self.changes.drain(..changes);
        self.instants.drain(..instants);
        Some(horizon.max(self.delivered.time))
    }

    fn apply(&mut self, Change { slots, step, .. }: Change) {
        match step {
            Step::Lost => self.lost |= slots,
            Step::To(level) => {
                self.lost -= slots;
                let levels =
                    level.map_or(Levels::new(PinSet::NONE, slots), |is_high| Levels::at(slots, is_high));
                self.voltages = self.voltages.with(slots, levels);
            }
        }
    }

    /// The data bus starts to change when its first line does, though that may not be the first to arrive.
    fn earliest_leaving(&self, index: usize) -> Ticks {
        let change = self.changes[index];
        let soon = self.changes[index..].iter().take_while(|later| later.time - change.time <= self.settling);
        let data = soon.filter(|later| later.slots.meets(DATA) && change.slots.meets(DATA));
        data.map(|later| later.leaves).min().unwrap_or(change.leaves)
    }

    pub fn finish(&mut self, end: Ticks, recorder: &mut Recorder) -> Vec<Probe> {
        self.lanes.iter_mut().map(|lane| lane.finish(end, recorder)).collect()
    }
}

//! The recent past of a capture, from which a worst case's surroundings are cut for drawing.

use std::collections::VecDeque;

use super::Setup;
use super::clock::{Clocked, Edge};
use super::tally::{Case, Later};
use crate::measure::legacy::pins::{CLOCK, DATA};
use crate::signal::levels::{Instant, Levels, Reading};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

const KEPT_INSTANTS: usize = 8192;
const KEPT_CONTROLS: usize = 32_768;
const KEPT_READINGS: usize = 16_384;
/// With more changes than this, a drawing shows the control lines alone.
const DRAWN_INSTANTS: usize = 240;
const DRAWN_CONTROLS: usize = 4096;
const DRAWN_READINGS: usize = 400;

/// The signals around one moment.
#[derive(Debug)]
pub(crate) struct Trace {
    pub start: Ticks,
    pub end: Ticks,
    /// The first may be from before `start`.
    pub instants: Vec<Instant>,
    /// Whether the clock and the data are in `instants`.
    pub is_detailed: bool,
    /// The slots and the readings of each pin that has voltages.
    pub voltages: Vec<(PinSet, Vec<Reading>)>,
}

/// The latest items of a series, and whether earlier ones have been dropped.
struct Recent<T> {
    items: VecDeque<T>,
    is_whole: bool,
}

impl<T: Copy> Recent<T> {
    fn new() -> Self {
        Self { items: VecDeque::new(), is_whole: true }
    }

    fn keep(&mut self, count: usize) {
        let excess = self.items.len().saturating_sub(count);
        self.items.drain(..excess);
        self.is_whole &= excess == 0;
    }

    /// The items from the last one at `start` up to `end`, if they are all still here and at most `most`.
    fn between(&self, start: Ticks, end: Ticks, most: usize, time: fn(&T) -> Ticks) -> Option<Vec<T>> {
        let first = self
            .items
            .partition_point(|item| time(item) <= start)
            .checked_sub(1)
            .or(self.is_whole.then_some(0))?;
        let last = self.items.partition_point(|item| time(item) <= end);
        (last.saturating_sub(first) <= most)
            .then(|| self.items.range(first..last.max(first)).copied().collect())
    }
}

pub(super) struct History {
    instants: Recent<Instant>,
    controls: Recent<Instant>,
    lanes: Vec<(PinSet, Recent<Reading>)>,
    /// The least time to show on each side of a case.
    surroundings: Ticks,
}

impl History {
    pub fn new(setup: &Setup) -> Self {
        Self {
            instants: Recent::new(),
            controls: Recent::new(),
            lanes: setup.lanes.iter().map(|&slots| (slots, Recent::new())).collect(),
            surroundings: setup.timebase.ticks((1.5 * setup.panel.shortest_cycle()).clamp(20.0, 1e6)),
        }
    }

    pub fn extend<E: Edge>(&mut self, edges: &[E], clocked: &Clocked, lanes: &[Vec<Reading>]) {
        self.instants.items.extend(edges.iter().map(|edge| edge.arrival()));
        let changes = clocked.events.iter().filter(|event| event.changes(PinSet::ALL - DATA - CLOCK));
        self.controls.items.extend(changes.map(|event| Instant {
            time: event.time,
            levels: event.after.with(DATA | CLOCK, Levels::default()),
        }));
        self.lanes.iter_mut().zip(lanes).for_each(|((_, recent), readings)| recent.items.extend(readings));
    }

    pub fn forget_old(&mut self) {
        self.instants.keep(KEPT_INSTANTS);
        self.controls.keep(KEPT_CONTROLS);
        self.lanes.iter_mut().for_each(|lane| lane.1.keep(KEPT_READINGS));
    }

    /// The trace of a case, once the capture has been read past its surroundings or has ended at `now`.
    pub fn trace(
        &self,
        case: &Case,
        is_edge_time: bool,
        now: Ticks,
        has_ended: bool,
    ) -> Later<std::sync::Arc<Trace>> {
        let (first, last) = (case.from.min(case.to), case.time());
        let length = (last - first).0;
        let beside = if is_edge_time {
            length.saturating_mul(3).max(self.surroundings.0 / 8)
        } else {
            (length / 4).max(self.surroundings.0)
        };
        let (start, end) =
            (Ticks(first.0.saturating_sub(beside).max(-Ticks::LIMIT)), Ticks(last.0.saturating_add(beside)));
        if end > now && !has_ended {
            return Later::Waiting;
        }
        let end = end.min(now.max(last));
        let detailed = self.instants.between(start, end, DRAWN_INSTANTS, |instant| instant.time);
        let is_detailed = detailed.is_some();
        let instants =
            detailed.or_else(|| self.controls.between(start, end, DRAWN_CONTROLS, |instant| instant.time));
        let voltages = self.lanes.iter().filter_map(|(slots, recent)| {
            Some((*slots, thinned(&recent.between(start, end, KEPT_READINGS / 2, |reading| reading.time)?)))
        });
        let trace = |instants: Vec<Instant>| {
            let start = instants.first().map_or(start, |first| start.max(first.time));
            Trace { start, end, instants, is_detailed, voltages: voltages.collect() }.into()
        };
        Later::Done(instants.map(trace))
    }
}

/// Few enough readings to draw, keeping the lowest and the highest of each group so that no spike is lost.
fn thinned(readings: &[Reading]) -> Vec<Reading> {
    let mut kept = Vec::new();
    for group in readings.chunks((2 * readings.len()).div_ceil(DRAWN_READINGS).max(1)) {
        let readable = || group.iter().copied().filter(|reading| !reading.volts.is_nan());
        let by_volts = |a: &Reading, b: &Reading| a.volts.total_cmp(&b.volts);
        let mut extremes: Vec<Reading> =
            readable().min_by(by_volts).into_iter().chain(readable().max_by(by_volts)).collect();
        extremes.sort_by_key(|reading| reading.time);
        extremes.dedup();
        kept.extend(if extremes.is_empty() { vec![group[0]] } else { extremes });
    }
    kept
}

//! How channels switch, whatever they are wired to: for `inspect`, and for telling pins by behaviour.

use std::ops::ControlFlow;

use super::channels::{Channel, Kind};
use super::file::Capture;
use super::selection::Selection;
use super::stream::{Chunk, Pass, Summary};
use crate::signal::levels::{Instant, Levels, Reading};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::swing::{Dwell, Swing};
use crate::signal::time::Ticks;
use crate::support::error::Result;
use crate::support::order::InOrder;

const KEPT_EDGES: usize = 1 << 15;
/// A voltage that moves less than this is taken as flat.
const LEAST_SWING_VOLTS: f64 = 0.1;
const LOW: f32 = 0.0;
const HIGH: f32 = 1.0;

/// What one channel did.
#[derive(Clone, Default)]
pub(crate) struct Activity {
    /// Changes from one defined value to another.
    pub edges: u64,
    pub starts_high: bool,
    /// The times of the first edges.
    pub times: Vec<Ticks>,
    pub swing: Option<Swing>,
    last: Option<f32>,
}

impl Activity {
    fn observe(&mut self, time: Ticks, value: f32, keeps_times: bool) {
        match self.last.replace(value) {
            None => self.starts_high = value != LOW,
            Some(last) if last == value => {}
            Some(_) => {
                self.edges += 1;
                if keeps_times && self.times.len() < KEPT_EDGES {
                    self.times.push(time);
                }
            }
        }
    }

    /// A reading as a value to observe: a voltage counts once it is well past the middle of its swing.
    fn value(&self, volts: f32) -> Option<f32> {
        if volts.is_nan() {
            return None;
        }
        let Some(swing) = self.swing else { return Some(volts) };
        if swing.size() < LEAST_SWING_VOLTS {
            return None;
        }
        match (f64::from(volts) - swing.low) / swing.size() {
            share if share > 0.7 => Some(HIGH),
            share if share < 0.3 => Some(LOW),
            _ => None,
        }
    }
}

/// A channel that is being surveyed.
struct Watched<'a> {
    channel: &'a Channel,
    activity: &'a mut Activity,
}

/// One pass's progress through some channels.
struct Tour<'a> {
    /// By the number of the pin that each is led to.
    wires: Vec<Watched<'a>>,
    lanes: Vec<Watched<'a>>,
    previous: Levels,
    /// The number of edges of one channel after which to stop, if not the whole capture is wanted.
    enough: Option<u64>,
    stop: Option<Ticks>,
}

impl<'a> Tour<'a> {
    fn new(wires: Vec<Watched<'a>>, lanes: Vec<Watched<'a>>, enough: Option<u64>) -> Self {
        Self { wires, lanes, previous: Levels::new(PinSet::NONE, PinSet::ALL), enough, stop: None }
    }

    fn selection(&self) -> Selection {
        let lanes = self.lanes.iter().map(|lane| lane.channel.signal).collect();
        let mut selection = Selection { lanes, ..Selection::default() };
        for (number, wire) in self.wires.iter().enumerate() {
            selection.tap(wire.channel.signal, 0, Pin::number(number).alone());
        }
        selection
    }

    fn visit(&mut self, chunk: &Chunk) -> ControlFlow<()> {
        for &instant in &chunk.instants {
            if self.stop.is_some() {
                break;
            }
            if !instant.levels.is_gap() {
                self.visit_instant(instant);
            }
        }
        for (lane, readings) in chunk.lanes.iter().enumerate() {
            self.visit_lane(lane, readings);
        }
        if self.stop.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn visit_instant(&mut self, Instant { time, levels }: Instant) {
        let defined = PinSet::row(0, self.wires.len()) - levels.undefined;
        for pin in (levels.changed(self.previous) & defined).iter() {
            let activity = &mut *self.wires[pin.index()].activity;
            let value = if levels.is_high(pin) { HIGH } else { LOW };
            activity.observe(time, value, self.enough.is_some());
            if self.enough == Some(activity.edges) {
                self.stop = Some(time);
            }
        }
        self.previous = levels;
    }

    fn visit_lane(&mut self, lane: usize, readings: &[Reading]) {
        let activity = &mut *self.lanes[lane].activity;
        for reading in readings {
            if self.stop.is_some_and(|stop| reading.time > stop) {
                break;
            }
            if let Some(value) = activity.value(reading.volts) {
                activity.observe(reading.time, value, self.enough.is_some());
            }
        }
    }
}

impl Capture {
    /// The activity of these channels: in the whole capture, or until one has had `enough` edges.
    pub fn survey(
        &self,
        channels: &[&Channel],
        enough: Option<u64>,
        pass: &Pass,
    ) -> Result<(Vec<Activity>, Summary)> {
        let mut activities = vec![Activity::default(); channels.len()];
        let mut wires = Vec::new();
        let mut lanes = Vec::new();
        for (&channel, activity) in channels.iter().zip(&mut activities) {
            match channel.kind {
                Kind::Level => wires.push(Watched { channel, activity }),
                Kind::Vector { .. } | Kind::Volts => lanes.push(Watched { channel, activity }),
                Kind::Other => {}
            }
        }
        self.find_swings(&mut lanes, pass)?;
        let summary = self.tour(wires, lanes, enough, *pass)?;
        Ok((activities, summary))
    }

    /// Follows the lanes and as many wires as there are pins, and the other wires in further passes.
    fn tour<'a>(
        &self,
        mut wires: Vec<Watched<'a>>,
        mut lanes: Vec<Watched<'a>>,
        enough: Option<u64>,
        mut pass: Pass,
    ) -> Result<Summary> {
        let keep_at_last = pass.keep_of_pipe;
        loop {
            let batch = wires.drain(..wires.len().min(Pin::COUNT)).collect();
            pass.keep_of_pipe = if wires.is_empty() { keep_at_last } else { u64::MAX };
            let tour = Tour::new(batch, std::mem::take(&mut lanes), enough);
            let selection = tour.selection();
            let tour = InOrder::new(tour);
            let summary = self.stream(&selection, &pass, |chunk, ticket, (): &mut ()| {
                Ok(tour.in_turn(ticket, |tour| tour.visit(chunk)))
            })?;
            if wires.is_empty() {
                return Ok(summary);
            }
            // Later batches cover no more time than this one did.
            pass.window.to = tour.into_inner().stop.or(pass.window.to);
        }
    }

    fn find_swings(&self, lanes: &mut [Watched], pass: &Pass) -> Result<()> {
        let voltages: Vec<_> = lanes.iter_mut().filter(|lane| lane.channel.kind == Kind::Volts).collect();
        if voltages.is_empty() {
            return Ok(());
        }
        let signals = voltages.iter().map(|lane| lane.channel.signal).collect();
        let selection = Selection { lanes: signals, ..Selection::default() };
        let pass = Pass { keep_of_pipe: u64::MAX, ..*pass };
        let dwells: Vec<Dwell> = voltages.iter().map(|_| Dwell::new(self.header.holds_values)).collect();
        let dwells = InOrder::new(dwells);
        let summary = self.stream(&selection, &pass, |chunk, ticket, (): &mut ()| {
            dwells.in_turn(ticket, |dwells| {
                for (dwell, readings) in dwells.iter_mut().zip(&chunk.lanes) {
                    dwell.add(readings);
                }
            });
            Ok(ControlFlow::Continue(()))
        })?;
        let end = summary.span.map_or(Ticks::ZERO, |(_, end)| end);
        for (lane, mut dwell) in voltages.into_iter().zip(dwells.into_inner()) {
            lane.activity.swing = dwell.swing(end);
        }
        Ok(())
    }
}

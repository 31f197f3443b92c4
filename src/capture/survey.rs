//! How channels switch, whatever they are wired to: for `inspect`, and for telling pins by behaviour.

use std::ops::ControlFlow;

use super::channels::{Channel, ChannelKind};
use super::file::Capture;
use super::sampling::Summary;
use super::selection::Selection;
use super::stream::{Chunk, PassSettings};
use crate::signal::levels::{Levels, Reading, Snapshot};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::swing::{Swing, VoltageHistogram};
use crate::signal::time::Ticks;
use crate::support::error::Result;

const KEPT_EDGES: usize = 1 << 15;
/// `watch` first asks whether it has seen enough after so many snapshots, and again whenever they have grown by half.
const FIRST_QUERY: u64 = 1 << 15;
/// A watch ends after so many snapshots anyway: three frames of 1920×1080.
const MAX_SNAPSHOTS: u64 = 1 << 24;
/// A voltage that moves less than this is taken as flat, since a scope's own noise is nearly as large.
const LEAST_SWING_VOLTS: f64 = 0.1;
/// So many of a wire's edges are placed against the other wires', which tells whether it keeps step with a clock.
const PLACED_EDGES: usize = 256;
const LOW: f32 = 0.0;
const HIGH: f32 = 1.0;
/// A voltage is low under 30 % of its swing and high over 70 %, as at a CMOS input, so noise makes no edges.
const LOW_SHARE: f64 = 0.3;
const HIGH_SHARE: f64 = 0.7;

/// Whether the activities so far show all that a watch is for.
type Enough<'a> = &'a (dyn Fn(&[Activity]) -> bool + Sync);

/// A channel to follow, or one bit of it.
#[derive(Clone, Copy)]
pub(crate) struct Watched<'a> {
    pub channel: &'a Channel,
    /// In a vector, counted from the right of the written value.
    pub position: Option<u32>,
}

impl Watched<'_> {
    fn is_wire(self) -> bool {
        self.channel.kind == ChannelKind::Level || self.position.is_some()
    }
}

/// What one channel did.
#[derive(Clone, Default)]
pub(crate) struct Activity {
    /// Changes from one defined value to another.
    pub edges: u64,
    pub starts_high: bool,
    /// The times of the first edges.
    pub times: Vec<Ticks>,
    /// For each of its first edges, the time of every watched wire's latest rise.
    pub rises_before: Vec<Vec<Ticks>>,
    pub last_edge: Option<Ticks>,
    /// When its first value was seen, and up to when it was watched.
    pub since: Ticks,
    pub until: Ticks,
    pub swing: Option<Swing>,
    last: Option<f32>,
}

impl Activity {
    /// Whether it keeps the times of no more edges.
    pub fn is_full(&self) -> bool {
        self.times.len() == KEPT_EDGES
    }

    fn observe(&mut self, time: Ticks, value: f32, keeps_times: bool) {
        match self.last.replace(value) {
            None => {
                self.starts_high = value != LOW;
                self.since = time;
            }
            Some(last) if last == value => {}
            Some(_) => {
                self.edges += 1;
                self.last_edge = Some(time);
                if keeps_times && !self.is_full() {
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
            share if share > HIGH_SHARE => Some(HIGH),
            share if share < LOW_SHARE => Some(LOW),
            _ => None,
        }
    }
}

/// One pass's progress through some channels.
struct ActivityPass<'a> {
    activities: &'a mut [Activity],
    /// The index of each wire's activity, by the number of the pin that it is led to.
    wires: &'a [usize],
    lanes: &'a [usize],
    previous: Levels,
    /// For each watched channel, its latest rise.
    rises: Vec<Ticks>,
    /// When to stop, if not the whole capture is wanted.
    enough: Option<Enough<'a>>,
    snapshots: u64,
    next_query: u64,
    stop: Option<Ticks>,
}

impl ActivityPass<'_> {
    fn selection(&self, watched: &[Watched]) -> Selection {
        let lanes = self.lanes.iter().map(|&index| watched[index].channel.signal).collect();
        let mut selection = Selection { lanes, ..Selection::default() };
        for (number, &index) in self.wires.iter().enumerate() {
            let Watched { channel, position } = watched[index];
            selection.tap(channel.signal, position.unwrap_or(0), Pin::number(number).alone());
        }
        selection
    }

    fn visit(&mut self, chunk: &Chunk) -> ControlFlow<()> {
        for &snapshot in &chunk.snapshots {
            if self.stop.is_some() {
                break;
            }
            if !snapshot.levels.is_gap() {
                self.visit_snapshot(snapshot);
            }
        }
        for (lane, readings) in chunk.lanes.iter().enumerate() {
            self.visit_lane(lane, readings);
        }
        if self.stop.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn visit_snapshot(&mut self, Snapshot { time, levels }: Snapshot) {
        let defined = PinSet::row(0, self.wires.len()) - levels.undefined;
        let changed = levels.changed(self.previous) & defined;
        self.previous = levels;
        if changed.is_empty() {
            return;
        }
        for pin in (changed & levels.high).iter() {
            self.rises[self.wires[pin.index()]] = time;
        }
        for pin in changed.iter() {
            let activity = &mut self.activities[self.wires[pin.index()]];
            activity.observe(time, if levels.is_high(pin) { HIGH } else { LOW }, self.enough.is_some());
            if activity.rises_before.len() < activity.times.len().min(PLACED_EDGES) {
                activity.rises_before.push(self.rises.clone());
            }
        }
        self.snapshots += 1;
        if self.snapshots == self.next_query {
            self.ask(time);
        }
    }

    fn ask(&mut self, now: Ticks) {
        let Some(is_enough) = self.enough else { return };
        self.next_query += self.next_query / 2;
        self.watched_until(now);
        if self.snapshots >= MAX_SNAPSHOTS || is_enough(self.activities) {
            self.stop = Some(now);
        }
    }

    fn watched_until(&mut self, time: Ticks) {
        for activity in self.activities.iter_mut() {
            activity.until = time;
        }
    }

    fn visit_lane(&mut self, lane: usize, readings: &[Reading]) {
        let activity = &mut self.activities[self.lanes[lane]];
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
    /// The activity of these channels in the whole capture, without the times of their edges.
    pub fn survey(&self, channels: &[&Channel], pass: &PassSettings) -> Result<(Vec<Activity>, Summary)> {
        let watched: Vec<_> = channels.iter().map(|&channel| Watched { channel, position: None }).collect();
        self.follow(&watched, None, *pass)
    }

    /// The activity of these channels from the start of the pass's window, until it is enough.
    pub fn watch(&self, watched: &[Watched], enough: Enough, pass: &PassSettings) -> Result<Vec<Activity>> {
        let (activities, _) =
            self.follow(watched, Some(enough), PassSettings { gathers_steps: false, ..*pass })?;
        Ok(activities)
    }

    /// Follows the lanes and as many wires as there are pins, and the other wires in further passes.
    fn follow(
        &self,
        watched: &[Watched],
        enough: Option<Enough>,
        mut pass: PassSettings,
    ) -> Result<(Vec<Activity>, Summary)> {
        let mut activities = vec![Activity::default(); watched.len()];
        let usable = (0..watched.len()).filter(|&index| watched[index].channel.kind != ChannelKind::Other);
        let (mut wires, mut lanes): (Vec<usize>, Vec<usize>) =
            usable.partition(|&index| watched[index].is_wire());
        self.find_swings(watched, &mut activities, &pass)?;

        let keep_at_last = pass.keep_of_pipe;
        loop {
            let batch: Vec<usize> = wires.drain(..wires.len().min(Pin::COUNT)).collect();
            pass.keep_of_pipe = if wires.is_empty() { keep_at_last } else { u64::MAX };
            let mut follower = ActivityPass {
                activities: &mut activities,
                wires: &batch,
                lanes: &lanes,
                previous: Levels::new(PinSet::NONE, PinSet::ALL),
                rises: vec![Ticks(-Ticks::LIMIT); watched.len()],
                enough,
                snapshots: 0,
                next_query: FIRST_QUERY,
                stop: None,
            };
            let selection = follower.selection(watched);
            let summary = self.stream_in_order(&selection, &pass, |chunk| follower.visit(chunk))?;
            if let (None, Some((_, end))) = (follower.stop, summary.span) {
                follower.watched_until(end);
            }
            if wires.is_empty() {
                return Ok((activities, summary));
            }
            // Later batches cover no more time than this one did.
            pass.window.to = follower.stop.or(pass.window.to);
            lanes.clear();
        }
    }

    fn find_swings(
        &self,
        watched: &[Watched],
        activities: &mut [Activity],
        pass: &PassSettings,
    ) -> Result<()> {
        let voltages: Vec<usize> =
            (0..watched.len()).filter(|&index| watched[index].channel.kind == ChannelKind::Volts).collect();
        if voltages.is_empty() {
            return Ok(());
        }
        let signals = voltages.iter().map(|&index| watched[index].channel.signal).collect();
        let selection = Selection { lanes: signals, ..Selection::default() };
        let pass = PassSettings { keep_of_pipe: u64::MAX, ..*pass };
        let mut histograms: Vec<_> =
            voltages.iter().map(|_| VoltageHistogram::new(self.header.holds_values)).collect();
        let summary = self.stream_in_order(&selection, &pass, |chunk| {
            for (histogram, readings) in histograms.iter_mut().zip(&chunk.lanes) {
                histogram.add(readings);
            }
            ControlFlow::Continue(())
        })?;
        let end = summary.span.map_or(Ticks::ZERO, |(_, end)| end);
        for (index, mut histogram) in voltages.into_iter().zip(histograms) {
            activities[index].swing = histogram.swing(end);
        }
        Ok(())
    }
}

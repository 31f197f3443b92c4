//! The recent past of a capture, in which an observer can look up the surroundings of a measurement.

use std::collections::VecDeque;
use std::sync::Arc;

use super::frame::Frame;
use super::task::Task;
use crate::bus::pins::{CLOCK, DATA};
use crate::signal::levels::{Levels, Reading, Snapshot};
use crate::signal::pins::Pin;
use crate::signal::time::Ticks;

/// Measurements are placed within a frame of being taken; this is twice the tallest frame.
const KEPT_LINES: usize = 8192;
/// A frame's own rows are measured at the next frame's start, so that frame must still be at hand.
const KEPT_FRAMES: usize = 2;
const KEPT_SNAPSHOTS: usize = 16_384;
const KEPT_CONTROLS: usize = 32_768;
const KEPT_READINGS: usize = 16_384;
/// With more changes than this, a drawing shows the control lines alone.
const DRAWN_SNAPSHOTS: usize = 240;
const DRAWN_CONTROLS: usize = 4096;
const DRAWN_READINGS: usize = 400;

/// A frame and a line of it, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FramePlace {
    pub frame: u64,
    pub line: u64,
}

/// Something that can be looked up once the capture has been read far enough.
#[derive(Clone, Debug)]
pub(crate) enum Later<T> {
    Waiting,
    Done(Option<T>),
}

impl<T> Later<T> {
    pub fn get(&self) -> Option<&T> {
        if let Self::Done(found) = self { found.as_ref() } else { None }
    }

    pub fn is_waiting(&self) -> bool {
        matches!(self, Self::Waiting)
    }
}

/// The signals around one moment.
#[derive(Debug)]
pub(crate) struct Surroundings {
    pub start: Ticks,
    pub end: Ticks,
    /// The first may be from before `start`.
    pub snapshots: Vec<Snapshot>,
    /// Whether the clock and the data are in `snapshots`.
    pub is_detailed: bool,
    pub voltages: Vec<(Pin, Vec<Reading>)>,
}

struct LineSpan {
    start: Ticks,
    end: Ticks,
    place: Option<FramePlace>,
}

#[derive(Default)]
pub(crate) struct History {
    lines: VecDeque<LineSpan>,
    line_start: Ticks,
    /// The first complete frame and the latest ones, where traces are kept.
    first_frame: Option<Arc<Frame>>,
    frames: Vec<Arc<Frame>>,
    /// The number of the frame that may yet be completed.
    pub(super) open_frame: Option<u64>,
    signals: Option<Signals>,
    /// Where the capture starts, how far it has been read, and whether that is all.
    start: Option<Ticks>,
    pub(super) end: Ticks,
    has_ended: bool,
}

struct Signals {
    snapshots: Recent<Snapshot>,
    controls: Recent<Snapshot>,
    lanes: Vec<(Pin, Recent<Reading>)>,
    /// The least time to show on each side of a measurement.
    surroundings: Ticks,
}

impl History {
    pub(super) fn new(task: &Task) -> Self {
        let signals = task.keeps_traces.then(|| Signals {
            snapshots: Recent::new(),
            controls: Recent::new(),
            lanes: task.voltages.iter().map(|voltage| (voltage.pin, Recent::new())).collect(),
            surroundings: task.resolution.timebase.ticks((3.2 * task.pulse_ns).clamp(20.0, 1e6)),
        });
        Self { signals, ..Self::default() }
    }

    pub(super) fn reach(&mut self, end: Ticks, has_ended: bool) {
        self.end = end;
        self.has_ended = has_ended;
    }

    pub(super) fn start_line(&mut self, time: Ticks) {
        self.start.get_or_insert(time);
        self.line_start = time;
    }

    pub(super) fn end_line(&mut self, end: Ticks, place: Option<FramePlace>) {
        self.lines.push_back(LineSpan { start: self.line_start, end, place });
        self.line_start = end;
    }

    /// Takes back the places in a frame that turns out not to count.
    pub(super) fn forget_frame(&mut self, number: u64) {
        for line in
            self.lines.iter_mut().rev().take_while(|line| line.place.is_some_and(|at| at.frame == number))
        {
            line.place = None;
        }
    }

    pub(super) fn add_frames(&mut self, frames: &[Arc<Frame>]) {
        if self.signals.is_none() {
            return;
        }
        if self.first_frame.is_none() {
            self.first_frame = frames.first().cloned();
        }
        self.frames.extend_from_slice(frames);
    }

    /// `controls` are the snapshots at which a control line changes.
    pub(super) fn add_signals(
        &mut self,
        snapshots: impl Iterator<Item = Snapshot>,
        controls: impl Iterator<Item = Snapshot>,
        lanes: &[Vec<Reading>],
    ) {
        let Some(signals) = &mut self.signals else { return };
        signals.snapshots.items.extend(snapshots);
        let alone = |Snapshot { time, levels }| Snapshot {
            time,
            levels: levels.with(DATA | CLOCK, Levels::default()),
        };
        signals.controls.items.extend(controls.map(alone));
        for ((_, recent), readings) in signals.lanes.iter_mut().zip(lanes) {
            recent.items.extend(readings);
        }
    }

    pub(super) fn forget_old(&mut self) {
        self.lines.drain(..self.lines.len().saturating_sub(KEPT_LINES));
        self.frames.drain(..self.frames.len().saturating_sub(KEPT_FRAMES));
        let Some(signals) = &mut self.signals else { return };
        signals.snapshots.keep(KEPT_SNAPSHOTS);
        signals.controls.keep(KEPT_CONTROLS);
        for (_, recent) in &mut signals.lanes {
            recent.keep(KEPT_READINGS);
        }
    }

    pub(super) fn first_and_last_frame(&self) -> Option<(Arc<Frame>, Arc<Frame>)> {
        self.first_frame.clone().zip(self.frames.last().cloned())
    }

    /// The first and the last time so far.
    pub fn span(&self) -> (Ticks, Ticks) {
        (self.start.unwrap_or(self.end), self.end)
    }

    pub fn place(&self, time: Ticks) -> Later<FramePlace> {
        match self.lines.get(self.lines.partition_point(|line| line.end < time)) {
            Some(line) if line.start <= time => Later::Done(line.place),
            Some(_) => Later::Done(None),
            None => Later::Waiting,
        }
    }

    /// The frame with this number, if it is complete.
    pub fn frame(&self, number: u64) -> Later<Arc<Frame>> {
        if self.open_frame == Some(number) {
            return Later::Waiting;
        }
        Later::Done(self.frames.iter().find(|frame| frame.number == number).cloned())
    }

    /// The signals around the interval between two times. That of a single edge gets a closer look.
    pub fn trace(&self, from: Ticks, to: Ticks, is_one_edge: bool) -> Later<Arc<Surroundings>> {
        let Some(signals) = &self.signals else { return Later::Done(None) };
        let first = from.min(to);
        let last = from.max(to);
        let length = (last - first).0;
        let beside = if is_one_edge {
            length.saturating_mul(3).max(signals.surroundings.0 / 8)
        } else {
            (length / 4).max(signals.surroundings.0)
        };
        let start = Ticks(first.0.saturating_sub(beside).max(-Ticks::LIMIT));
        let end = Ticks(last.0.saturating_add(beside));
        if end > self.end && !self.has_ended {
            return Later::Waiting;
        }
        Later::Done(signals.trace(start, end.min(self.end.max(last))))
    }
}

impl Signals {
    fn trace(&self, start: Ticks, end: Ticks) -> Option<Arc<Surroundings>> {
        let detailed = self.snapshots.between(start, end, DRAWN_SNAPSHOTS, |snapshot| snapshot.time);
        let is_detailed = detailed.is_some();
        let snapshots = match detailed {
            Some(snapshots) => snapshots,
            None => self.controls.between(start, end, DRAWN_CONTROLS, |snapshot| snapshot.time)?,
        };
        let mut voltages = Vec::new();
        for (pin, recent) in &self.lanes {
            if let Some(readings) = recent.between(start, end, KEPT_READINGS / 2, |reading| reading.time) {
                voltages.push((*pin, thinned(&readings)));
            }
        }
        let start = snapshots.first().map_or(start, |first| start.max(first.time));
        Some(Arc::new(Surroundings { start, end, snapshots, is_detailed, voltages }))
    }
}

/// The latest items of a series.
struct Recent<T> {
    items: VecDeque<T>,
    /// Whether none has been dropped yet.
    is_whole: bool,
}

impl<T: Copy> Recent<T> {
    fn new() -> Self {
        Self { items: VecDeque::new(), is_whole: true }
    }

    fn keep(&mut self, count: usize) {
        if self.items.len() > count {
            self.items.drain(..self.items.len() - count);
            self.is_whole = false;
        }
    }

    /// The items from the last one at `start` up to `end`, if they are all still here and at most `most`.
    fn between(&self, start: Ticks, end: Ticks, most: usize, time: fn(&T) -> Ticks) -> Option<Vec<T>> {
        let earlier = self.items.partition_point(|item| time(item) <= start);
        if earlier == 0 && !self.is_whole {
            return None;
        }
        let first = earlier.saturating_sub(1);
        let last = self.items.partition_point(|item| time(item) <= end).max(first);
        (last - first <= most).then(|| self.items.range(first..last).copied().collect())
    }
}

/// Few enough readings to draw, keeping the lowest and the highest of each group so that no spike is lost.
fn thinned(readings: &[Reading]) -> Vec<Reading> {
    let by_volts = |a: &Reading, b: &Reading| a.volts.total_cmp(&b.volts);
    let mut kept = Vec::new();
    for group in readings.chunks((2 * readings.len()).div_ceil(DRAWN_READINGS).max(1)) {
        let readable = group.iter().copied().filter(|reading| !reading.volts.is_nan());
        match (readable.clone().min_by(by_volts), readable.max_by(by_volts)) {
            (Some(lowest), Some(highest)) if lowest.time < highest.time => kept.extend([lowest, highest]),
            (Some(lowest), Some(highest)) if lowest.time > highest.time => kept.extend([highest, lowest]),
            (only, _) => kept.push(only.unwrap_or(group[0])),
        }
    }
    kept
}

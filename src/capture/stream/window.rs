//! Cuts chunks down to the part of a capture that is asked for.

use super::chunk::Chunk;
use crate::signal::levels::{Reading, Snapshot};
use crate::signal::time::Ticks;

/// The part of a capture to deliver.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Window {
    pub from: Option<Ticks>,
    pub to: Option<Ticks>,
}

/// Takes the chunks in order.
pub(super) struct Clipper {
    window: Window,
    /// Each lane's last reading before the window, which gives its voltage at the window's start.
    before_window: Vec<Option<Reading>>,
}

impl Clipper {
    pub fn new(window: Window, lanes: usize) -> Self {
        Self { window, before_window: vec![None; lanes] }
    }

    pub fn ends_within(&self, chunk: &Chunk) -> bool {
        self.window.to.is_some_and(|to| reaches_past(chunk, to))
    }

    pub fn clip(&mut self, chunk: &mut Chunk) {
        if let Some(to) = self.window.to
            && reaches_past(chunk, to)
        {
            end_at(chunk, to);
        }
        if let Some(from) = self.window.from {
            start_snapshots_at(chunk, from);
            self.start_lanes_at(chunk, from);
        }
    }

    fn start_lanes_at(&mut self, chunk: &mut Chunk, from: Ticks) {
        let has_opened = reaches_past(chunk, from);
        for (lane, before) in chunk.lanes.iter_mut().zip(&mut self.before_window) {
            let early = lane.partition_point(|reading| reading.time <= from);
            if let Some(last) = lane.drain(..early).next_back() {
                *before = Some(last);
            }
            if has_opened && let Some(reading) = before.take() {
                lane.insert(0, Reading { time: from, ..reading });
            }
        }
    }
}

fn reaches_past(chunk: &Chunk, time: Ticks) -> bool {
    chunk.snapshots.last().is_some_and(|last| last.time > time)
}

fn end_at(chunk: &mut Chunk, to: Ticks) {
    let within = chunk.snapshots.partition_point(|snapshot| snapshot.time <= to);
    chunk.snapshots.truncate(within);
    if let Some(&last) = chunk.snapshots.last()
        && last.time < to
    {
        chunk.snapshots.push(Snapshot { time: to, ..last });
    }
    for lane in &mut chunk.lanes {
        lane.retain(|reading| reading.time <= to);
    }
    chunk.is_last = true;
}

/// The last instant before the window stays, since it gives the levels at the window's start.
fn start_snapshots_at(chunk: &mut Chunk, from: Ticks) {
    let early = chunk.snapshots.partition_point(|snapshot| snapshot.time <= from);
    chunk.snapshots.drain(..early.saturating_sub(1));
    match chunk.snapshots.as_mut_slice() {
        [only] if chunk.is_last && only.time <= from => chunk.snapshots.clear(),
        [first, _, ..] => first.time = first.time.max(from),
        _ => {}
    }
}

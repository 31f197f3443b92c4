//! The settings of one pass over a capture, and the clipping of chunks to its window of time.

pub(crate) use fearless_simd::Level as Vectors;

use super::chunk::Chunk;
use crate::signal::levels::{Reading, Snapshot};
use crate::signal::time::Ticks;

/// Large enough that the turns cost little, and small enough to stay near one core's cache.
const CHUNK_BYTES: usize = 256 << 10;
/// About what a snapshot takes in a text.
const BYTES_PER_SNAPSHOT: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct PassSettings {
    pub jobs: usize,
    pub chunk_bytes: usize,
    pub window: Window,
    /// How many bytes of a pipe to keep for a later pass.
    pub keep_of_pipe: u64,
    /// Whether to gather what the sample period is inferred from.
    pub gathers_steps: bool,
    /// The instructions for the fast paths. Without any, each step takes its plain path, which tests compare with.
    pub vectors: Option<Vectors>,
}

impl Default for PassSettings {
    fn default() -> Self {
        Self {
            jobs: std::thread::available_parallelism().map_or(1, usize::from),
            chunk_bytes: CHUNK_BYTES,
            window: Window::default(),
            keep_of_pipe: u64::MAX,
            gathers_steps: true,
            vectors: best_vectors(),
        }
    }
}

fn best_vectors() -> Option<Vectors> {
    let is_wanted = std::env::var_os("PANELCHECK_PLAIN").is_none_or(|value| value.is_empty());
    // The fast scans join bytes into wider numbers.
    (is_wanted && cfg!(target_endian = "little")).then(Vectors::new)
}

impl PassSettings {
    pub fn is_fast(&self) -> bool {
        self.vectors.is_some()
    }

    /// The size of a chunk, for a feed that makes snapshots rather than bytes.
    pub(in crate::capture) fn chunk_snapshots(&self) -> usize {
        self.chunk_bytes / BYTES_PER_SNAPSHOT + 1
    }
}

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

/// The last snapshot before the window stays, since it gives the levels at the window's start.
fn start_snapshots_at(chunk: &mut Chunk, from: Ticks) {
    let early = chunk.snapshots.partition_point(|snapshot| snapshot.time <= from);
    chunk.snapshots.drain(..early.saturating_sub(1));
    match chunk.snapshots.as_mut_slice() {
        [only] if chunk.is_last && only.time <= from => chunk.snapshots.clear(),
        [first, _, ..] => first.time = first.time.max(from),
        _ => {}
    }
}

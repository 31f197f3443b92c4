//! The unit of parallel work.

use std::io::Read;

use super::bytes::Region;
use crate::capture::sampling::Digits;
use crate::signal::levels::{Levels, Reading, Snapshot};
use crate::signal::time::Ticks;
use crate::support::error::{Result, unreadable};

/// Stands for the last time of the chunk before, which a scan does not know.
pub(crate) const EARLIER: Ticks = Ticks(i64::MIN);

/// A stretch of a capture. Workers reuse theirs, so that nothing is allocated as they go.
#[derive(Default)]
pub(crate) struct Chunk {
    /// As delivered: each snapshot at which a selected level changes.
    ///
    /// As scanned: each time in the file, after one entry for the changes that precede the first.
    pub snapshots: Vec<Snapshot>,
    /// The readings of each of the selection's lanes.
    pub lanes: Vec<Vec<Reading>>,
    /// The time up to which the capture has now been delivered.
    pub end: Option<Ticks>,
    pub is_last: bool,
    pub(in crate::capture) fetched: Fetched,
    pub(in crate::capture) scanned: Scanned,
}

/// What a feed hands to a scan.
#[derive(Default)]
pub(crate) struct Fetched {
    /// Only the first `length` bytes belong to this chunk.
    pub buffer: Vec<u8>,
    pub length: usize,
    /// Where those bytes are, if the feed has left it to the worker to read them.
    pub(super) unread: Option<Region>,
    /// In a format that holds every sample: so many samples of each array, and the number of the first.
    pub arrays: Vec<Vec<u8>>,
    pub samples: usize,
    pub first_sample: u64,
}

impl Fetched {
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.length]
    }

    pub(super) fn make_room(&mut self, bytes: usize) {
        if self.buffer.len() < bytes {
            self.buffer.resize(bytes, 0);
        }
    }

    /// Reads what the feed has left unread.
    pub(super) fn complete(&mut self) -> Result<()> {
        let Some(mut region) = self.unread.take() else { return Ok(()) };
        self.length = region.length() as usize;
        self.make_room(self.length);
        region.read_exact(&mut self.buffer[..self.length]).map_err(unreadable)
    }
}

/// What a scan learns beside the snapshots.
#[derive(Default)]
pub(crate) struct Scanned {
    pub unfinished: Unfinished,
    pub line_ends: u64,
    pub rows: u64,
    /// Rows that gave other values for the time of the row before.
    pub repeated_times: u64,
    pub digits: Digits,
    pub truncation: Option<Truncation>,
}

/// Where a file that ends in mid-line breaks off.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Truncation {
    BetweenSnapshots,
    /// Some of the last snapshot's changes are missing, so none of them can be used.
    WithinSnapshot,
}

/// A construct that a chunk ends inside of.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Unfinished {
    #[default]
    Nothing,
    Comment,
    /// A value whose id is still to come.
    Value(Vec<u8>),
}

/// Where a scan starts from.
#[derive(Clone)]
pub(crate) struct Start {
    pub time: Ticks,
    pub unfinished: Unfinished,
}

impl Start {
    /// What the first scan of a chunk assumes. It is repeated if that was wrong.
    pub const ASSUMED: Self = Self { time: EARLIER, unfinished: Unfinished::Nothing };

    /// The entry for the changes that precede a chunk's first time.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot { time: self.time, levels: Levels::INHERITED }
    }
}

impl Chunk {
    pub(in crate::capture) fn with_lanes(count: usize) -> Self {
        Self { lanes: vec![Vec::new(); count], ..Self::default() }
    }

    /// Forgets all that was scanned.
    pub(in crate::capture) fn clear(&mut self) {
        self.snapshots.clear();
        for lane in &mut self.lanes {
            lane.clear();
        }
        self.scanned = Scanned::default();
    }

    /// Empties the chunk but for the entry that precedes its first time.
    pub(in crate::capture) fn restart(&mut self) {
        self.clear();
        self.snapshots.push(Start::ASSUMED.snapshot());
    }
}

/// Adds a reading to a lane. Of several at one time, the last stands.
pub(crate) fn push_reading(lane: &mut Vec<Reading>, reading: Reading) {
    match lane.last_mut() {
        Some(last) if last.time == reading.time => *last = reading,
        _ => lane.push(reading),
    }
}

//! The unit of parallel work, and what a format must do to fill one.

use super::digits::Digits;
use crate::signal::levels::{Instant, Levels, Reading};
use crate::signal::time::Ticks;
use crate::support::error::Error;

/// Stands for the last time of the chunk before, which a scan does not know.
pub(super) const EARLIER: Ticks = Ticks(i64::MIN);

/// A stretch of a capture. Workers reuse theirs, so that nothing is allocated as they go.
#[derive(Default)]
pub(crate) struct Chunk {
    /// As delivered: each instant at which a selected level changes.
    ///
    /// As scanned: each time in the file, after one entry for the changes that precede the first.
    pub instants: Vec<Instant>,
    /// The readings of each of the selection's lanes.
    pub lanes: Vec<Vec<Reading>>,
    /// The time up to which the capture has now been delivered.
    pub end: Option<Ticks>,
    pub is_last: bool,
    /// Only the first `length` bytes belong to this chunk.
    pub(super) buffer: Vec<u8>,
    pub(super) length: usize,
    /// The number of the first sample, in a format that holds every sample.
    pub(super) first_sample: u64,
    pub(super) scanned: Scanned,
}

/// What a scan learns beside the instants.
#[derive(Default)]
pub(super) struct Scanned {
    pub unfinished: Unfinished,
    pub line_ends: u64,
    pub rows: u64,
    /// Rows that gave other values for the time of the row before.
    pub repeated_times: u64,
    pub digits: Digits,
    pub cut: Option<Cut>,
}

/// How a file that ends in mid-line was closed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cut {
    BetweenInstants,
    /// Some of the last instant's changes are missing, so none of them can be used.
    WithinInstant,
}

/// A construct that a chunk ends inside of.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Unfinished {
    #[default]
    Nothing,
    Comment,
    /// A value whose id is still to come.
    Value(Vec<u8>),
}

/// Where a scan starts from. The first scan assumes the default, and is repeated if that was wrong.
#[derive(Clone)]
pub(super) struct Start {
    pub time: Ticks,
    pub unfinished: Unfinished,
}

impl Default for Start {
    fn default() -> Self {
        Self { time: EARLIER, unfinished: Unfinished::Nothing }
    }
}

/// An error, with its place in the chunk's text if it has one.
#[derive(Debug)]
pub(super) struct Fault {
    pub error: Error,
    pub offset: Option<usize>,
}

impl Fault {
    pub fn at(offset: usize, error: Error) -> Self {
        Self { error, offset: Some(offset) }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self { error, offset: None }
    }
}

/// The serial half of a reader.
pub(super) trait Feed: Send {
    /// Puts the next bytes into the chunk, or its instants if there is nothing to scan, and sets `is_last`.
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), Fault>;

    /// The number of the body's first line.
    fn first_line(&self) -> u64 {
        1
    }
}

/// The parallel half of a reader.
pub(super) trait Scan: Sync {
    /// Turns the chunk's bytes into instants. Those before a fault are left in place.
    fn scan(&self, chunk: &mut Chunk, start: Start) -> Result<(), Fault>;

    /// Gives times to rows that are only counted, once the number of rows before them is known.
    fn place(&self, _chunk: &mut Chunk, _rows_before: u64) -> Result<(), Fault> {
        Ok(())
    }
}

/// The scan of a format whose feed makes the instants.
pub(super) struct AlreadyScanned;

impl Scan for AlreadyScanned {
    fn scan(&self, _: &mut Chunk, _: Start) -> Result<(), Fault> {
        Ok(())
    }
}

impl Chunk {
    pub(super) fn bytes(&self) -> &[u8] {
        &self.buffer[..self.length]
    }

    pub(super) fn clear(&mut self) {
        self.instants.clear();
        self.lanes.iter_mut().for_each(Vec::clear);
        self.scanned = Scanned::default();
    }

    /// Empties the chunk but for the entry that precedes its first time.
    pub(super) fn restart(&mut self) {
        self.clear();
        self.instants.push(Instant { time: EARLIER, levels: Levels::INHERITED });
    }
}

/// Adds a reading to a lane. Of several at one time, the last stands.
pub(super) fn push_reading(lane: &mut Vec<Reading>, reading: Reading) {
    match lane.last_mut() {
        Some(last) if last.time == reading.time => *last = reading,
        _ => lane.push(reading),
    }
}

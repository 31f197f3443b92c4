//! What a format must do to be read in chunks.

use super::chunk::{Chunk, Start};
use super::input::Input;
use super::pass::Pass;
use crate::capture::sampling::Rates;
use crate::capture::selection::Selection;
use crate::signal::time::Ticks;
use crate::support::error::{Error, Result};

/// A format's way to read its body, as often as asked.
pub(crate) trait Body: Send + Sync {
    fn reader<'a>(
        &'a self,
        input: &Input,
        selection: &'a Selection,
        pass: &Pass,
    ) -> Result<CaptureReader<'a>>;

    /// The rates of the selected channels, where some are voltages that have a rate of their own.
    fn rates(&self, _selection: &Selection) -> Option<Rates> {
        None
    }
}

pub(crate) struct CaptureReader<'a> {
    pub(super) feed: Box<dyn Feed + 'a>,
    pub(super) scan: Box<dyn Scan + 'a>,
    /// The number of the body's first line.
    pub(super) first_line: u64,
}

impl<'a> CaptureReader<'a> {
    pub fn new(feed: impl Feed + 'a, scan: impl Scan + 'a) -> Self {
        Self { feed: Box::new(feed), scan: Box::new(scan), first_line: 1 }
    }
}

/// The serial half of a reader, which fetches chunks in order.
pub(crate) trait Feed: Send {
    /// Puts the next bytes into the chunk, or its snapshots if there is nothing to scan, and sets `is_last`.
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), Fault>;
}

/// The parallel half of a reader, which takes chunks in any order.
pub(crate) trait Scan: Sync {
    /// Turns the chunk's bytes into snapshots. Those before a fault are left in place.
    fn scan(&self, chunk: &mut Chunk, start: Start) -> Result<(), Fault>;

    /// What the file calls time 0.
    fn time_zero(&self) -> Ticks {
        Ticks::ZERO
    }

    /// Gives times to rows that are only counted, once the number of rows before them is known.
    fn place(&self, _chunk: &mut Chunk, _rows_before: u64) -> Result<(), Fault> {
        Ok(())
    }
}

/// The scan of a format whose feed makes the snapshots.
pub(crate) struct AlreadyScanned;

impl Scan for AlreadyScanned {
    fn scan(&self, _: &mut Chunk, _: Start) -> Result<(), Fault> {
        Ok(())
    }
}

/// An error, with its place in the chunk's text if it has one.
#[derive(Debug)]
pub(crate) struct Fault {
    pub(super) error: Error,
    pub(super) offset: Option<usize>,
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

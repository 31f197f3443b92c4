//! What a format must implement to be read in chunks, and the ready-made feeds for text.
//!
//! Opening a file gives a [`Body`]. For each pass, the body makes a reader of two halves. The [`Feed`] runs on one
//! thread at a time, so it should do little: for a VCD it only finds where the next chunk ends. The [`Scan`] parses
//! chunks in parallel and in any order, and may be called again for a chunk, so it keeps no state. A format that can
//! only be decoded in order, such as FST, makes the snapshots in its feed and uses [`AlreadyScanned`].

use std::io::{self, Read};

use super::bytes::{Region, Stream, read_fully};
use super::chunk::{Chunk, Fetched, Start};
use super::input::{Input, Progress};
use super::pass::PassSettings;
use crate::capture::header::Header;
use crate::capture::limits::{MAX_TOKEN_BYTES, token_too_long};
use crate::capture::sampling::Rates;
use crate::capture::selection::Selection;
use crate::signal::time::Ticks;
use crate::support::error::{Error, Result, unreadable};

/// A cut is nearly always within this much of a chunk's end.
const SEARCHED_BYTES: usize = 2 << 10;

pub(crate) struct Opened {
    pub header: Header,
    pub body: Box<dyn Body>,
}

impl Opened {
    pub fn new(header: Header, body: impl Body + 'static) -> Self {
        Self { header, body: Box::new(body) }
    }
}

/// A format's way to read its body, as often as asked.
pub(crate) trait Body: Send + Sync {
    fn reader(&self, input: &Input, selection: &Selection, pass: &PassSettings) -> Result<CaptureReader<'_>>;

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
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), ChunkError>;
}

/// The parallel half of a reader, which takes chunks in any order.
pub(crate) trait Scan: Sync {
    /// Turns the chunk's bytes into snapshots. Those before an error are left in place.
    fn scan(&self, chunk: &mut Chunk, start: Start) -> Result<(), ChunkError>;

    /// What the file calls time 0.
    fn time_zero(&self) -> Ticks {
        Ticks::ZERO
    }

    /// Gives times to rows that are only counted, once the number of rows before them is known.
    fn place(&self, _chunk: &mut Chunk, _rows_before: u64) -> Result<(), ChunkError> {
        Ok(())
    }
}

/// The scan of a format whose feed makes the snapshots.
pub(crate) struct AlreadyScanned;

impl Scan for AlreadyScanned {
    fn scan(&self, _: &mut Chunk, _: Start) -> Result<(), ChunkError> {
        Ok(())
    }
}

/// An error, with its place in the chunk's text if it has one.
#[derive(Debug)]
pub(crate) struct ChunkError {
    pub(super) error: Error,
    pub(super) offset: Option<usize>,
}

impl ChunkError {
    pub fn at(offset: usize, error: Error) -> Self {
        Self { error, offset: Some(offset) }
    }
}

impl From<Error> for ChunkError {
    fn from(error: Error) -> Self {
        Self { error, offset: None }
    }
}

/// Where a body starts in the decoded text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BodyStart {
    pub offset: u64,
    pub line: u64,
}

impl BodyStart {
    pub const TOP: Self = Self { offset: 0, line: 1 };
}

/// Gives the length of the longest start of the text that can be scanned alone.
type FindCut = fn(&[u8]) -> Option<usize>;

/// The reader of a text whose chunks may end where `find_cut` says.
pub(crate) fn text_reader<'a>(
    input: &Input,
    start: BodyStart,
    pass: &PassSettings,
    find_cut: FindCut,
    scan: impl Scan + 'a,
) -> Result<CaptureReader<'a>> {
    let chunk_bytes = pass.chunk_bytes;
    let reader = if let Some(mut rest) = input.stored_text()? {
        rest.front(start.offset).map_err(unreadable)?;
        CaptureReader::new(FileFeed { rest, chunk_bytes, find_cut, progress: input.progress() }, scan)
    } else {
        let mut stream = input.text(pass.keep_of_pipe)?;
        io::copy(&mut stream.by_ref().take(start.offset), &mut io::sink()).map_err(unreadable)?;
        CaptureReader::new(StreamFeed { stream, chunk_bytes, find_cut, rest: Vec::new() }, scan)
    };
    Ok(CaptureReader { first_line: start.line, ..reader })
}

/// Only finds where each chunk ends. The workers then read their chunks side by side.
struct FileFeed {
    rest: Region,
    chunk_bytes: usize,
    find_cut: FindCut,
    progress: Option<Progress>,
}

impl Feed for FileFeed {
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), ChunkError> {
        let length = self.next_length(&mut chunk.fetched)?;
        chunk.fetched.unread = Some(self.rest.front(length).map_err(unreadable)?);
        chunk.is_last = self.rest.length() == 0;
        if let Some(progress) = &self.progress {
            progress(self.rest.start(), Some(self.rest.start() + self.rest.length()));
        }
        Ok(())
    }
}

impl FileFeed {
    /// Looks for a cut in ever more of the chunk's end, and then beyond it.
    fn next_length(&self, scratch: &mut Fetched) -> Result<u64, ChunkError> {
        let mut searched = SEARCHED_BYTES.min(self.chunk_bytes);
        loop {
            let longest = self.chunk_bytes.max(searched) as u64;
            if self.rest.length() <= longest {
                return Ok(self.rest.length());
            }
            let skipped = longest - searched as u64;
            scratch.unread = Some(self.rest.part(skipped, searched as u64).map_err(unreadable)?);
            scratch.complete()?;
            if let Some(cut) = (self.find_cut)(scratch.bytes()) {
                return Ok(skipped + cut as u64);
            }
            if searched >= MAX_TOKEN_BYTES {
                return Err(ChunkError::at(0, token_too_long()));
            }
            searched *= 2;
        }
    }
}

/// For what can only be read in order: a pipe, or a file that is packed or must be decoded.
struct StreamFeed {
    stream: Stream,
    chunk_bytes: usize,
    find_cut: FindCut,
    /// What followed the last cut.
    rest: Vec<u8>,
}

impl Feed for StreamFeed {
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), ChunkError> {
        let text = &mut chunk.fetched;
        let mut wanted = self.chunk_bytes.max(self.rest.len() * 2);
        text.make_room(wanted);
        text.length = self.rest.len();
        text.buffer[..text.length].copy_from_slice(&self.rest);
        loop {
            text.length += read_fully(&mut self.stream, &mut text.buffer[text.length..wanted])?;
            chunk.is_last = text.length < wanted;
            if chunk.is_last {
                return Ok(());
            }
            if let Some(cut) = (self.find_cut)(text.bytes()) {
                self.rest.clear();
                self.rest.extend_from_slice(&text.bytes()[cut..]);
                text.length = cut;
                return Ok(());
            }
            if text.length >= MAX_TOKEN_BYTES {
                return Err(ChunkError::at(0, token_too_long()));
            }
            wanted *= 2;
            text.make_room(wanted);
        }
    }
}

pub(crate) fn count_line_ends(text: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', text).count() as u64
}

//! Cuts a text format's body into chunks.

use std::io::Read;

use super::chunk::{Chunk, Fault, Feed};
use super::input::{Input, Stream, read_fully};
use super::stream::Pass;
use crate::support::error::{Error, Result, unreadable};

/// The longest word of a VCD, or line of a CSV.
pub(super) const MAX_TOKEN_BYTES: usize = 2 << 20;

/// Where a body starts in the decoded text.
#[derive(Clone, Copy, Debug)]
pub(super) struct BodyStart {
    pub offset: u64,
    pub line: u64,
}

/// Gives the length of the longest start of the text that can be scanned alone.
type FindCut = fn(&[u8]) -> Option<usize>;

pub(super) struct TextFeed {
    stream: Stream,
    first_line: u64,
    chunk_bytes: usize,
    find_cut: FindCut,
    /// What followed the last cut.
    rest: Vec<u8>,
}

impl TextFeed {
    pub fn new(input: &Input, start: BodyStart, pass: &Pass, find_cut: FindCut) -> Result<Self> {
        let mut stream = input.text(pass.keep_of_pipe)?;
        std::io::copy(&mut stream.by_ref().take(start.offset), &mut std::io::sink()).map_err(unreadable)?;
        Ok(Self { stream, first_line: start.line, chunk_bytes: pass.chunk_bytes, find_cut, rest: Vec::new() })
    }
}

impl Feed for TextFeed {
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), Fault> {
        let mut filled = self.rest.len();
        let mut wanted = self.chunk_bytes.max(filled * 2);
        if chunk.buffer.len() < wanted {
            chunk.buffer.resize(wanted, 0);
        }
        chunk.buffer[..filled].copy_from_slice(&self.rest);
        loop {
            filled += read_fully(&mut self.stream, &mut chunk.buffer[filled..wanted])?;
            chunk.length = filled;
            chunk.is_last = filled < wanted;
            if chunk.is_last {
                return Ok(());
            }
            if let Some(cut) = (self.find_cut)(chunk.bytes()) {
                self.rest.clear();
                self.rest.extend_from_slice(&chunk.buffer[cut..filled]);
                chunk.length = cut;
                return Ok(());
            }
            if filled >= MAX_TOKEN_BYTES {
                return Err(Fault::at(0, too_long()));
            }
            wanted *= 2;
            chunk.buffer.resize(wanted.max(chunk.buffer.len()), 0);
        }
    }

    fn first_line(&self) -> u64 {
        self.first_line
    }
}

pub(super) fn too_long() -> Error {
    Error::new("a word or row is over the limit of 2 MiB")
        .with_help("The file is probably damaged; save it again.")
}

pub(super) fn count_line_ends(text: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', text).count() as u64
}

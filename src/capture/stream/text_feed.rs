//! Cuts a text format's body into chunks.

use std::io::{self, Read};

use super::bytes::{Stream, read_fully};
use super::chunk::{Chunk, Fetched};
use super::input::Input;
use super::pass::Pass;
use super::reader::{Fault, Feed};
use crate::capture::limits::{MAX_TOKEN_BYTES, token_too_long};
use crate::support::error::{Result, unreadable};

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

pub(crate) struct TextFeed {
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
        let mut header = stream.by_ref().take(start.offset);
        io::copy(&mut header, &mut io::sink()).map_err(unreadable)?;
        Ok(Self { stream, first_line: start.line, chunk_bytes: pass.chunk_bytes, find_cut, rest: Vec::new() })
    }
}

impl Feed for TextFeed {
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), Fault> {
        let text = &mut chunk.fetched;
        let mut wanted = self.chunk_bytes.max(self.rest.len() * 2);
        make_room(text, wanted);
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
                return Err(Fault::at(0, token_too_long()));
            }
            wanted *= 2;
            make_room(text, wanted);
        }
    }

    fn first_line(&self) -> u64 {
        self.first_line
    }
}

fn make_room(text: &mut Fetched, bytes: usize) {
    if text.buffer.len() < bytes {
        text.buffer.resize(bytes, 0);
    }
}

pub(crate) fn count_line_ends(text: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', text).count() as u64
}

//! Splits a dump's header into words.

use std::io::{BufRead, BufReader};
use std::ops::RangeInclusive;

use crate::capture::limits::{MAX_HEADER_BYTES, MAX_TOKEN_BYTES, token_too_long, within_size};
use crate::capture::stream::{BodyStart, Stream, count_line_ends};
use crate::support::error::{Error, Result, unreadable};
use crate::support::text::decode;

/// Of a long comment, only this much is kept.
const MAX_SECTION_BYTES: usize = 1 << 16;

/// NUL is no space: a run of them is a hole in the file, which must not be passed over.
pub(super) const SPACES: RangeInclusive<u8> = 1..=b' ';

#[inline]
pub(super) fn is_space(byte: u8) -> bool {
    SPACES.contains(&byte)
}

pub(super) struct Words {
    reader: BufReader<Stream>,
    /// The last word read, and the place right after it.
    pub word: Vec<u8>,
    pub at: BodyStart,
}

impl Words {
    pub fn new(stream: Stream) -> Self {
        Self { reader: BufReader::new(stream), word: Vec::new(), at: BodyStart::TOP }
    }

    /// Reads the next word, and stops before the space that ends it.
    pub fn advance(&mut self) -> Result<()> {
        self.word.clear();
        loop {
            let is_whole = self.read_on()?;
            within_size("the size of the header", self.at.offset as usize, MAX_HEADER_BYTES)?;
            if self.word.len() > MAX_TOKEN_BYTES {
                return Err(token_too_long());
            }
            if is_whole {
                return Ok(());
            }
        }
    }

    /// Takes what the buffer holds of the word, and tells whether that was the end of it.
    fn read_on(&mut self) -> Result<bool> {
        let buffer = self.reader.fill_buf().map_err(unreadable)?;
        let mut start = 0;
        if self.word.is_empty() {
            if buffer.is_empty() {
                return Err(Error::new("the file ends in its header, before `$enddefinitions`")
                    .with_help("It was cut short; dump or copy it again."));
            }
            start = buffer.iter().take_while(|&&byte| is_space(byte)).count();
        }
        let end = start + buffer[start..].iter().take_while(|&&byte| !is_space(byte)).count();
        let is_whole = end < buffer.len() || buffer.is_empty();
        self.word.extend_from_slice(&buffer[start..end]);
        self.at.line += count_line_ends(&buffer[..start]);
        self.at.offset += end as u64;
        self.reader.consume(end);
        Ok(is_whole)
    }

    /// The words up to `$end`, joined by spaces. The first `fields` are never taken for the end.
    pub fn section(&mut self, fields: usize) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        for index in 0.. {
            self.advance()?;
            let last_word = if index < fields { None } else { self.word.strip_suffix(b"$end") };
            if text.len() < MAX_SECTION_BYTES {
                text.extend_from_slice(last_word.unwrap_or(&self.word));
                text.push(b' ');
            }
            if last_word.is_some() {
                break;
            }
        }
        text.truncate(text.trim_ascii_end().len());
        Ok(text)
    }

    /// The words up to `$end`, as text.
    pub fn section_text(&mut self) -> Result<String> {
        Ok(decode(&self.section(0)?).to_string())
    }

    /// Reads on for at most `count` words, and tells whether `wanted` is among them.
    pub fn comes_within(&mut self, count: usize, wanted: &[u8]) -> bool {
        for _ in 0..count {
            if self.advance().is_ok() && self.word == wanted {
                return true;
            }
        }
        false
    }
}

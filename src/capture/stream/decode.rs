//! Brings text into the one form that the readers know.

use std::io::{self, Read};

use super::bytes::{Stream, peek};
use crate::support::error::Result;

/// So much of a text tells how its lines end.
const TELLING_BYTES: u64 = 1 << 14;

/// The text without a byte-order mark, in an encoding that has ASCII, with lines that end in LF.
pub(super) fn decoded(stream: Stream) -> Result<Stream> {
    with_line_feeds(without_utf16(stream)?)
}

fn without_utf16(stream: Stream) -> Result<Stream> {
    let (start, stream) = peek(stream, 4)?;
    let utf16 = match start.as_slice() {
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0] => Some(encoding_rs::UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127] => Some(encoding_rs::UTF_16BE),
        _ => None,
    };
    let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
    decoder.encoding(utf16).utf8_passthru(true).strip_bom(true);
    Ok(Box::new(decoder.build(stream)))
}

fn with_line_feeds(stream: Stream) -> Result<Stream> {
    let (start, stream) = peek(stream, TELLING_BYTES)?;
    if start.contains(&b'\r') && !start.contains(&b'\n') {
        return Ok(Box::new(OldMacLines(stream)));
    }
    Ok(stream)
}

/// Text whose lines end in CR alone.
struct OldMacLines(Stream);

impl Read for OldMacLines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read(buffer)?;
        for byte in &mut buffer[..read] {
            *byte = if *byte == b'\r' { b'\n' } else { *byte };
        }
        Ok(read)
    }
}

//! Brings text into the one form that the readers know.

use std::io::{self, Read};

use super::bytes::{Stream, peek};
use crate::support::error::Result;

/// So much of a text tells how it is encoded, and how its lines end.
pub(super) const TELLING_BYTES: u64 = 1 << 14;
const UTF16_TELLING_BYTES: u64 = 4;
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// The text without a byte-order mark, in an encoding that has ASCII, with lines that end in LF.
pub(super) fn decoded(stream: Stream) -> Result<Stream> {
    let (start, stream) = peek(stream, UTF16_TELLING_BYTES)?;
    let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
    decoder.encoding(utf16(&start)).utf8_passthru(true).strip_bom(true);
    let (start, stream) = peek(Box::new(decoder.build(stream)), TELLING_BYTES)?;
    Ok(if has_old_mac_lines(&start) { Box::new(OldMacLines(stream)) } else { stream })
}

/// Where a text that starts so begins, if the rest of it needs no decoding.
pub(super) fn start_of_plain_text(start: &[u8]) -> Option<u64> {
    if utf16(start).is_some() || has_old_mac_lines(start) {
        return None;
    }
    Some(if start.starts_with(UTF8_MARK) { UTF8_MARK.len() as u64 } else { 0 })
}

fn utf16(start: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match start {
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => Some(encoding_rs::UTF_16BE),
        _ => None,
    }
}

fn has_old_mac_lines(start: &[u8]) -> bool {
    start.contains(&b'\r') && !start.contains(&b'\n')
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

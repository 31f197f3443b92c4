//! Small helpers for streams of bytes.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};

use crate::support::error::{Result, unreadable};

pub(crate) type Stream = Box<dyn Read + Send>;

/// The next `length` bytes of a stream, or all that is left of it.
pub(crate) fn first_bytes(stream: impl Read, length: u64) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    stream.take(length).read_to_end(&mut start).map_err(unreadable)?;
    Ok(start)
}

/// The first bytes of a stream, and the stream with them still in it.
pub(super) fn peek(mut stream: Stream, length: u64) -> Result<(Vec<u8>, Stream)> {
    let start = first_bytes(&mut stream, length)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(stream))))
}

/// Reads until `buffer` is full or the stream ends, and gives the number of bytes read.
pub(crate) fn read_fully(stream: &mut impl Read, buffer: &mut [u8]) -> Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match stream.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(read) => filled += read,
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(cause) => return Err(unreadable(cause)),
        }
    }
    Ok(filled)
}

pub(crate) fn temporary_copy(mut stream: impl Read) -> Result<File> {
    let mut file = tempfile::tempfile().map_err(unreadable)?;
    io::copy(&mut stream, &mut file).map_err(unreadable)?;
    file.rewind().map_err(unreadable)?;
    Ok(file)
}

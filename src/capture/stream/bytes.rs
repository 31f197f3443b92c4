//! Small helpers for streams of bytes.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};

use crate::support::error::{Error, Result, unreadable};

/// Keeps a small archive from filling the disk.
const MAX_COPY_BYTES: u64 = 4 << 30;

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
pub(super) fn read_fully(stream: &mut impl Read, buffer: &mut [u8]) -> Result<usize> {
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

pub(crate) fn temporary_copy(stream: impl Read) -> Result<File> {
    copy_of_at_most(stream, MAX_COPY_BYTES)
}

fn copy_of_at_most(stream: impl Read, limit: u64) -> Result<File> {
    let mut file = tempfile::tempfile().map_err(unreadable)?;
    if io::copy(&mut stream.take(limit + 1), &mut file).map_err(unreadable)? > limit {
        return Err(Error::new(format_args!("its temporary copy is over the limit of {limit} bytes"))
            .with_help("Give it as a plain file, neither packed nor through a pipe."));
    }
    file.rewind().map_err(unreadable)?;
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_of_an_endless_stream_stops_at_its_limit() {
        assert!(copy_of_at_most(io::repeat(0), 100).unwrap_err().to_string().contains("limit of 100"));
        assert_eq!(copy_of_at_most(io::repeat(0).take(100), 100).unwrap().metadata().unwrap().len(), 100);
    }
}

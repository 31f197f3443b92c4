//! Small helpers for streams of bytes.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};
use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::support::error::{Error, Result, in_temporary_file, unreadable};

/// A copy may be so many times its source, within these limits. That keeps a small archive from filling the disk.
const MAX_COPY_RATIO: u64 = 100;
const COPY_LIMITS: RangeInclusive<u64> = (256 << 20)..=(4 << 30);
const COPY_STEP_BYTES: usize = 1 << 20;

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

/// `packed_bytes` tells how large the stream's source is, or how much of it has been read.
pub(crate) fn temporary_copy(mut stream: impl Read, packed_bytes: impl Fn() -> u64) -> Result<File> {
    let unwritable = |cause| unreadable(in_temporary_file(cause));
    let mut file = tempfile::tempfile().map_err(unwritable)?;
    let mut buffer = vec![0; COPY_STEP_BYTES];
    let mut size = 0;
    loop {
        let read = read_fully(&mut stream, &mut buffer)?;
        file.write_all(&buffer[..read]).map_err(unwritable)?;
        size += read as u64;
        refuse_large_copy(size, packed_bytes())?;
        if read < COPY_STEP_BYTES {
            file.rewind().map_err(unwritable)?;
            return Ok(file);
        }
    }
}

fn refuse_large_copy(size: u64, packed_bytes: u64) -> Result<()> {
    let limit = packed_bytes.saturating_mul(MAX_COPY_RATIO).clamp(*COPY_LIMITS.start(), *COPY_LIMITS.end());
    if size > limit {
        return Err(Error::new(format_args!("its temporary copy is over the limit of {} MiB", limit >> 20))
            .with_help("Give it as a plain file, neither packed nor through a pipe."));
    }
    Ok(())
}

/// The bytes from `start` up to `end`. Reading moves the start.
#[derive(Clone)]
pub(crate) struct Region {
    file: Arc<File>,
    start: u64,
    end: u64,
}

impl Region {
    pub fn whole(file: File) -> io::Result<Self> {
        let size = file.metadata()?.len();
        Ok(Self::first(file, size))
    }

    pub(super) fn first(file: File, length: u64) -> Self {
        Self { file: Arc::new(file), start: 0, end: length }
    }

    /// Where it starts in the file.
    pub fn start(&self) -> u64 {
        self.start
    }

    pub fn length(&self) -> u64 {
        self.end - self.start
    }

    /// So many bytes, from so far into it.
    pub fn part(&self, offset: u64, length: u64) -> io::Result<Self> {
        let mut rest = self.clone();
        rest.front(offset)?;
        rest.front(length)
    }

    /// Splits off the first bytes.
    pub fn front(&mut self, length: u64) -> io::Result<Self> {
        let start = self.start;
        self.start += self.fitting(length)?;
        Ok(Self { file: self.file.clone(), start, end: self.start })
    }

    /// Splits off the last bytes.
    pub fn back(&mut self, length: u64) -> io::Result<Self> {
        let end = self.end;
        self.end -= self.fitting(length)?;
        Ok(Self { file: self.file.clone(), start: self.end, end })
    }

    fn fitting(&self, length: u64) -> io::Result<u64> {
        if length > self.length() {
            return Err(io::Error::other(format!("a length near byte {} is impossible", self.start)));
        }
        Ok(length)
    }
}

impl Read for Region {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.length().min(buffer.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        let read = read_at(&self.file, &mut buffer[..wanted], self.start)?;
        if read == 0 {
            return Err(io::Error::other("the file shrank while it was being read"));
        }
        self.start += read as u64;
        Ok(read)
    }
}

#[cfg(unix)]
fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::unix::fs::FileExt::read_at(file, buffer, offset)
}

/// This moves the file's own position, which nothing uses once the file is a region.
#[cfg(windows)]
fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::windows::fs::FileExt::seek_read(file, buffer, offset)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_may_be_a_hundred_times_its_source_within_bounds() {
        for (packed, most) in [(1, 256 << 20), (10 << 20, 1000 << 20), (1 << 30, 4 << 30)] {
            assert!(refuse_large_copy(most, packed).is_ok());
            assert!(refuse_large_copy(most + 1, packed).is_err());
        }
    }
}

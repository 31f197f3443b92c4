//! A part of a file that any number of threads read at once, each at its own place.

use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;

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

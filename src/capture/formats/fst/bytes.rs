//! Parts of an FST file, each read at its own pace, and the numbers in them.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::sync::Mutex;

use crate::support::error::Error;
use crate::support::order::lock;

pub(super) type Bytes<'a> = BufReader<Box<dyn Read + Send + 'a>>;

pub(super) fn damaged(cause: impl Display) -> Error {
    Error::new(format_args!("the FST file is cut short or damaged ({cause})")).with_help(
        "Let the simulation end by itself so that it closes the file, or dump VCD, which can be read when cut.",
    )
}

/// The bytes from `start` up to `end`. Reading moves the start.
#[derive(Clone, Copy)]
pub(super) struct Region<'a> {
    pub file: &'a Mutex<File>,
    pub start: u64,
    pub end: u64,
}

impl<'a> Region<'a> {
    pub fn length(&self) -> u64 {
        self.end - self.start
    }

    /// Splits off the first bytes.
    pub fn front(&mut self, length: u64) -> io::Result<Self> {
        let start = self.start;
        self.start += self.fitting(length)?;
        Ok(Self { start, end: self.start, ..*self })
    }

    /// Splits off the last bytes.
    pub fn back(&mut self, length: u64) -> io::Result<Self> {
        let end = self.end;
        self.end -= self.fitting(length)?;
        Ok(Self { start: self.end, end, ..*self })
    }

    fn fitting(&self, length: u64) -> io::Result<u64> {
        if length > self.length() {
            return Err(io::Error::other(format!("a length near byte {} is impossible", self.start)));
        }
        Ok(length)
    }

    pub fn bytes(self) -> Bytes<'a> {
        BufReader::new(Box::new(self))
    }
}

impl Read for Region<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.length();
        if length == 0 {
            return Ok(0);
        }
        let mut file = lock(self.file);
        file.seek(SeekFrom::Start(self.start))?;
        let read = file.by_ref().take(length).read(buffer)?;
        if read == 0 && !buffer.is_empty() {
            return Err(io::Error::other("the file shrank while it was being read"));
        }
        self.start += read as u64;
        Ok(read)
    }
}

pub(super) trait Fields: Read + Sized {
    #[inline]
    fn array<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    #[inline]
    fn byte(&mut self) -> io::Result<u8> {
        self.array().map(|[byte]| byte)
    }

    /// Eight bytes, the highest first.
    fn number(&mut self) -> io::Result<u64> {
        self.array().map(u64::from_be_bytes)
    }

    /// Seven bits to a byte, the lowest first.
    #[inline]
    fn varint(&mut self) -> io::Result<u64> {
        self.varint_and_bits().map(|(value, _)| value)
    }

    /// A varint, and the number of bits that were written.
    #[inline]
    fn varint_and_bits(&mut self) -> io::Result<(u64, u32)> {
        let mut value = 0;
        let mut bits = 0;
        while bits < u64::BITS {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << bits;
            bits += 7;
            if byte < 0x80 {
                return Ok((value, bits.min(u64::BITS)));
            }
        }
        Err(io::Error::other("a number has no end"))
    }

    fn pass_over(&mut self, length: u64) -> io::Result<()> {
        let passed = io::copy(&mut self.take(length), &mut io::sink())?;
        if passed < length { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(()) }
    }

    #[inline]
    fn has_ended(&mut self) -> io::Result<bool>
    where
        Self: BufRead,
    {
        Ok(self.fill_buf()?.is_empty())
    }
}

impl<R: Read> Fields for R {}

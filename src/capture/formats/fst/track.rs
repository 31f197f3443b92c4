//! One signal's changes within a block.

use std::io::{self, Read};

use super::bytes::{ByteSlice, FieldReader};
use crate::capture::limits::MAX_TOKEN_BYTES;

/// What a single bit can be beside 0 and 1.
const OTHER_DIGITS: &[u8; 8] = b"xzhuwl-?";

/// How a signal's values are stored.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ValueStorage {
    Bits(u32),
    Real,
    Text,
}

impl ValueStorage {
    pub fn of_width(width: u64) -> Self {
        match u32::try_from(width) {
            Ok(0) => Self::Real,
            Ok(u32::MAX) | Err(_) => Self::Text,
            Ok(width) => Self::Bits(width),
        }
    }

    /// The bytes of a value that is written out. A text has no fixed number.
    pub fn length(self) -> u64 {
        match self {
            Self::Bits(width) => width.into(),
            Self::Real => 8,
            Self::Text => 0,
        }
    }
}

pub(super) struct SignalTrack {
    bytes: ByteSlice,
    shape: ValueStorage,
    /// The number that opens the next change. Its low bits tell the value, or how that is stored.
    code: u64,
    /// Which of the block's times the next change is at.
    pub due: Option<u64>,
}

impl SignalTrack {
    pub fn new(bytes: ByteSlice, shape: ValueStorage) -> io::Result<Self> {
        let mut track = Self { bytes, shape, code: 0, due: Some(0) };
        track.look_ahead()?;
        Ok(track)
    }

    /// Puts the value that is due into `value`: a digit for each bit, or the bytes of a real or a text.
    #[inline]
    pub fn take(&mut self, value: &mut Vec<u8>) -> io::Result<()> {
        let is_binary = self.code & 1 == 0;
        let digit_code = (self.code >> 1) as u8;
        value.clear();
        match self.shape {
            ValueStorage::Bits(1) if is_binary => value.push(b'0' + (digit_code & 1)),
            ValueStorage::Bits(1) => value.push(OTHER_DIGITS[usize::from(digit_code & 7)]),
            ValueStorage::Text => {
                let length = self.bytes.varint()?;
                read_value(&mut self.bytes, length, value)?;
            }
            shape if is_binary => self.read_bits(value_length(shape.length())?, value)?,
            shape => read_value(&mut self.bytes, shape.length(), value)?,
        }
        self.look_ahead()
    }

    fn read_bits(&mut self, width: usize, value: &mut Vec<u8>) -> io::Result<()> {
        while value.len() < width {
            let byte = self.bytes.byte()?;
            value.extend([7, 6, 5, 4, 3, 2, 1, 0].map(|bit| b'0' + ((byte >> bit) & 1)));
        }
        value.truncate(width);
        Ok(())
    }

    #[inline]
    fn look_ahead(&mut self) -> io::Result<()> {
        if self.bytes.has_ended()? {
            self.due = None;
            return Ok(());
        }
        self.code = self.bytes.varint()?;
        let value_bits = match self.shape {
            ValueStorage::Bits(1) if self.code & 1 == 0 => 2,
            ValueStorage::Bits(1) => 4,
            _ => 1,
        };
        self.due = self.due.map(|due| due.saturating_add(self.code >> value_bits));
        Ok(())
    }
}

pub(super) fn read_value(bytes: &mut ByteSlice, length: u64, value: &mut Vec<u8>) -> io::Result<()> {
    value.resize(value_length(length)?, 0);
    bytes.read_exact(value)
}

fn value_length(length: u64) -> io::Result<usize> {
    if length > MAX_TOKEN_BYTES as u64 {
        return Err(io::Error::other("a value is over the limit of 2 MiB"));
    }
    Ok(length as usize)
}

//! One command with what follows it, as far as the capture shows them.

use std::fmt;

use super::codes::{MEMORY_WRITE, WRITE_CONTINUE};
use crate::signal::time::Ticks;

/// As many as the longest command, the colour table, has.
const KEPT_BYTES: usize = 128;

/// All that the protocol takes from a link, in the order in which the panel gets it.
#[derive(Clone, Copy)]
pub(crate) enum DcsEvent {
    Command(DcsWord),
    /// A parameter, or a part of a pixel.
    Data(DcsWord),
    /// A word that the host reads from the panel.
    Read(DcsWord),
    /// RESX changes, is active where a recording starts, or goes out of view where one ends.
    Reset(ResetLevel),
    /// The panel may get writes that are not seen: a recording ends, the clock loses its level, or DCX or CSX is unknown.
    Lost,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ResetLevel {
    Active,
    Inactive,
    Undefined,
    NotRecorded,
}

#[derive(Clone, Copy)]
pub(crate) struct DcsWord {
    pub low: Byte,
    /// Only pixels have one, and only on a link of 16 lines.
    pub high: Byte,
    /// Whether DCX, RDX or RESX is tied with the clock, so that it may be a command, data or no write at all.
    pub is_unsure: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Byte {
    pub value: u8,
    /// The bits that were not captured or had no level, and those that may have been read wrongly.
    pub missing: u8,
    pub tied: u8,
}

impl Byte {
    /// Its likeliest value, if all bits were seen.
    pub fn seen(self) -> Option<u8> {
        (self.missing == 0).then_some(self.value)
    }

    /// Its value, if that is beyond doubt. Only this may fail a row.
    pub fn sure(self) -> Option<u8> {
        self.seen().filter(|_| self.tied == 0)
    }

    pub fn may_be(self, value: u8) -> bool {
        (self.value ^ value) & !(self.missing | self.tied) == 0
    }
}

/// Two hexadecimal digits, with `?` for one that lacks a bit.
impl fmt::Display for Byte {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for shift in [4, 0] {
            if (self.missing >> shift) & 0xF == 0 {
                write!(out, "{:X}", (self.value >> shift) & 0xF)?;
            } else {
                out.write_str("?")?;
            }
        }
        Ok(())
    }
}

/// The first bytes of any number.
#[derive(Default)]
pub(super) struct ByteList {
    pub first: Vec<Byte>,
    pub count: u64,
}

impl ByteList {
    pub fn push(&mut self, byte: Byte) {
        if self.first.len() < KEPT_BYTES {
            self.first.push(byte);
        }
        self.count += 1;
    }

    /// The first `N` values, if there are so many and `read` gives each.
    pub fn values<const N: usize>(&self, read: fn(Byte) -> Option<u8>) -> Option<[u8; N]> {
        let mut values = [0; N];
        for (value, &byte) in values.iter_mut().zip(self.first.first_chunk::<N>()?) {
            *value = read(byte)?;
        }
        Some(values)
    }
}

#[derive(Default)]
pub(super) struct Command {
    pub time: Ticks,
    /// None for data whose command is not in the capture.
    pub code: Option<Byte>,
    pub parameters: ByteList,
    pub replies: ByteList,
    /// The bytes that it has written to memory.
    pub pixel_bytes: u64,
    /// Whether more may have followed than was seen.
    pub is_cut: bool,
}

impl Command {
    pub fn new(time: Ticks, code: Option<Byte>) -> Self {
        Self { time, code, ..Self::default() }
    }

    pub fn takes_pixels(&self) -> bool {
        matches!(self.code.and_then(Byte::seen), Some(MEMORY_WRITE | WRITE_CONTINUE))
    }
}

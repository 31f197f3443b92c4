//! The sections of an FST file, and the ways in which it writes numbers.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Read};

use crate::capture::stream::{Region, Stream};
use crate::support::error::Error;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Header,
    Changes(IndexStyle),
    /// The times of `$dumpoff` and `$dumpon`.
    Switches,
    Widths,
    Names(NamesPacking),
    Other,
}

/// How a block's index says that one signal has the changes of another.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum IndexStyle {
    Escaped,
    Signed,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum NamesPacking {
    Gzip,
    Lz4,
    Lz4Twice,
}

/// Splits the next section off the rest of a file.
pub(super) fn next_section(rest: &mut Region) -> io::Result<Option<(Section, Region)>> {
    if rest.length() == 0 {
        return Ok(None);
    }
    let start = rest.start();
    let section = match rest.byte()? {
        0 => Section::Header,
        1 | 5 => Section::Changes(IndexStyle::Escaped),
        2 => Section::Switches,
        3 => Section::Widths,
        4 => Section::Names(NamesPacking::Gzip),
        6 => Section::Names(NamesPacking::Lz4),
        7 => Section::Names(NamesPacking::Lz4Twice),
        8 => Section::Changes(IndexStyle::Signed),
        255 => Section::Other,
        _ => return Err(io::Error::other(format!("the section at byte {start} is of no known kind"))),
    };
    // The length counts its own bytes, and is 0 in a section that was only begun.
    let Some(length) = rest.number()?.checked_sub(8) else { return Ok(None) };
    Ok(Some((section, rest.front(length)?)))
}

pub(super) type ByteSlice = BufReader<Stream>;

pub(super) fn damaged(cause: impl Display) -> Error {
    Error::new(format_args!("the FST file is cut short or damaged ({cause})")).with_help(
        "Let the simulation end by itself so that it closes the file, or dump VCD, which can be read when cut.",
    )
}

pub(super) trait FieldReader: Read + Sized {
    fn buffered(self) -> ByteSlice
    where
        Self: Send + 'static,
    {
        BufReader::new(Box::new(self))
    }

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

impl<R: Read> FieldReader for R {}

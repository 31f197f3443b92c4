//! Rows of levels, which after their time differ only in the low bits of their digits.
//!
//! Any other row is left to `scan`, which tests compare this with.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::clock::Clock;
use super::column::Column;
use super::cursor::Cursor;
use super::layout::Layout;
use crate::capture::formats::route::Route;
use crate::capture::formats::vector::{
    BLOCK_BYTES, Pattern, Scatter, Stamp, Written, bits_of, block_at, has_room, load,
};
use crate::capture::sampling::{Digits, Spelling};
use crate::capture::stream::Vectors;
use crate::signal::levels::{Instant, Levels};
use crate::signal::pins::PinSet;
use crate::signal::units::Decimal;

/// After so many times in a row that are not like the last shape, a new one is learnt.
const PATIENCE: usize = 4;

/// How a row starts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Opening {
    NoTime,
    Time,
    QuotedTime,
}

pub(super) struct Template {
    opening: Opening,
    /// The tail, which is all of a row after its time.
    parts: Vec<Part>,
    tail_length: usize,
}

impl Template {
    /// The template that the layout's model row makes, if it holds nothing but levels and perhaps a time.
    pub fn new(layout: &Layout, routes: &[Route]) -> Option<Self> {
        let row = layout.model_row.as_slice();
        let opening = match layout.columns.first()? {
            Column::Time if row.starts_with(b"\"") => Opening::QuotedTime,
            Column::Time => Opening::Time,
            _ => Opening::NoTime,
        };
        let tail = &row[opening.time(row, layout.point())?.text.len()..];
        let bytes = describe(tail, opening, layout, routes)?;
        Some(Self {
            opening,
            parts: bytes.chunks(BLOCK_BYTES).map(Part::new).collect(),
            tail_length: tail.len(),
        })
    }

    /// Scans from the cursor up to the first row that is not like the template.
    pub fn scan(&self, vectors: Vectors, layout: &Layout, text: &[u8], cursor: &mut Cursor) {
        dispatch!(vectors, simd => self.rows(simd, layout, text, cursor));
    }

    #[inline(always)]
    fn rows<S: Simd>(&self, simd: S, layout: &Layout, text: &[u8], cursor: &mut Cursor) {
        let mut shape = None;
        let mut unlike_rows = 0;
        while let Some(time) = self.take_row(simd, layout, text, cursor) {
            unlike_rows += 1;
            if unlike_rows == PATIENCE {
                shape = TimeShape::of(time, layout.clock, cursor);
                unlike_rows = 0;
            }
            if let Some(shape) = &shape
                && self.take_alike(simd, shape, text, cursor) > 0
            {
                unlike_rows = 0;
            }
        }
    }

    /// Takes a row however its time is written, and gives that time.
    #[inline(always)]
    fn take_row<'a, S: Simd>(
        &self,
        simd: S,
        layout: &Layout,
        text: &'a [u8],
        cursor: &mut Cursor,
    ) -> Option<Time<'a>> {
        let row = &text[cursor.at..];
        let written = self.opening.time(row, layout.point())?;
        let high = high_pins(simd, &self.parts, row, written.text.len())?;
        let scanned = &mut *cursor.scanned;
        let time = layout.clock.time_after(
            scanned.rows,
            written.number,
            cursor.current.time,
            &mut scanned.digits,
        )?;
        scanned.line_ends += 1;
        cursor.push(time, Levels::new(high, PinSet::NONE));
        cursor.at += written.text.len() + self.tail_length;
        Some(written)
    }

    /// Takes the rows whose times have this shape and the last one's decade, and gives their number.
    #[inline(always)]
    fn take_alike<S: Simd>(&self, simd: S, shape: &TimeShape, text: &[u8], cursor: &mut Cursor) -> u64 {
        let row_length = shape.stamp.length() + self.tail_length;
        let start = cursor.at;
        // With the number of parts known, their loop is unrolled.
        match self.parts.len() {
            1 => alike_rows(simd, shape.stamp, &self.parts[..1], row_length, text, cursor),
            2 => alike_rows(simd, shape.stamp, &self.parts[..2], row_length, text, cursor),
            _ => alike_rows(simd, shape.stamp, &self.parts, row_length, text, cursor),
        }
        let mut taken = text[start..cursor.at].chunks(row_length);
        let rows = taken.len() as u64;
        if rows > 0 {
            let ends_in_zero = taken.any(|row| row[shape.last_digit] == b'0');
            let spelling = Spelling { place: shape.place, is_padded: shape.has_decimals && ends_in_zero };
            cursor.scanned.digits.add(spelling, cursor.current.time, rows);
        }
        cursor.scanned.rows += rows;
        cursor.scanned.line_ends += rows;
        rows
    }
}

#[inline(always)]
fn alike_rows<S: Simd>(
    simd: S,
    stamp: Stamp,
    parts: &[Part],
    row_length: usize,
    text: &[u8],
    cursor: &mut Cursor,
) {
    // Locals stay in registers, where the cursor's fields would not.
    let mut current = cursor.current;
    let mut instants = std::mem::take(cursor.instants);
    let mut rest = &text[cursor.at..];
    let latest = Digits::end_of_decade(current.time);
    while let Some(window) = rest.first_chunk()
        && let Some(time) = stamp.read(simd, window)
        && current.time < time
        && time <= latest
        && has_room(&instants)
        && let Some(high) = high_pins(simd, parts, rest, stamp.length())
    {
        instants.push(current);
        current = Instant { time, levels: Levels::new(high, PinSet::NONE) };
        rest = &rest[row_length..];
    }
    *cursor.instants = instants;
    cursor.current = current;
    cursor.at = text.len() - rest.len();
}

/// The pins that are high in the tail at this place, if it is like the template's.
#[inline(always)]
fn high_pins<S: Simd>(simd: S, parts: &[Part], text: &[u8], mut at: usize) -> Option<PinSet> {
    let mut high = PinSet::NONE;
    for part in parts {
        let block = block_at(text, at)?;
        if !part.pattern.matches(simd, block) {
            return None;
        }
        high |= part.scatter.high(bits_of(load(simd, block).simd_eq(b'1')));
        at += BLOCK_BYTES;
    }
    Some(high)
}

/// All of a row before its tail.
#[derive(Clone, Copy)]
struct Time<'a> {
    text: &'a [u8],
    number: Option<Decimal>,
}

impl Opening {
    #[inline(always)]
    fn time(self, row: &[u8], point: u8) -> Option<Time<'_>> {
        let unquoted = match self {
            Self::NoTime => return Some(Time { text: &[], number: None }),
            Self::Time => row,
            Self::QuotedTime => row.strip_prefix(b"\"")?,
        };
        let (number, length) = Decimal::parse_prefix(unquoted, point)?;
        Some(Time { text: &row[..row.len() - unquoted.len() + length], number: Some(number) })
    }
}

/// How a run of times is written.
struct TimeShape {
    stamp: Stamp,
    /// Where the last digit is, and the power of ten of ticks that it stands for.
    last_digit: usize,
    place: i32,
    has_decimals: bool,
}

impl TimeShape {
    /// That of the cursor's last row.
    fn of(time: Time, clock: Clock, cursor: &Cursor) -> Option<Self> {
        let (Clock::Written { power }, Some(number)) = (clock, time.number) else { return None };
        let place = number.exponent + power;
        let written = Written {
            text: time.text,
            time: cursor.current.time,
            unit: Decimal { mantissa: 1, exponent: place },
        };
        let last_digit = written.digits().next()?;
        Some(Self {
            stamp: Stamp::like(&written, &[])?,
            last_digit,
            place,
            has_decimals: number.exponent < 0,
        })
    }
}

/// One byte of a tail.
#[derive(Clone, Copy)]
enum Byte {
    Fixed(u8),
    /// A 0 or a 1, which is the level of these pins.
    Level(PinSet),
}

/// What each byte of the model row's tail is, if no cell there holds anything but a level.
fn describe(tail: &[u8], opening: Opening, layout: &Layout, routes: &[Route]) -> Option<Vec<Byte>> {
    let separator = layout.separator;
    let cells: Vec<&[u8]> = tail.strip_suffix(b"\n")?.split_inclusive(|&byte| byte == separator).collect();
    if cells.len() < layout.needed_cells() {
        return None;
    }
    let after_time: &[u8] = if opening == Opening::QuotedTime { b"\"" } else { b"" };
    let mut bytes = Vec::new();
    for (index, cell) in cells.into_iter().enumerate() {
        let mut content = cell.to_vec();
        content.retain(|byte| ![b' ', b'\r', separator].contains(byte));
        let pins = match (layout.columns.get(index), content.as_slice()) {
            (Some(Column::Level), b"0" | b"1" | b"\"0\"" | b"\"1\"") => routes[index].pins,
            (Some(Column::Time), content) if index == 0 && content == after_time => PinSet::NONE,
            (Some(Column::Ignored) | None, b"" | b"\"\"") => PinSet::NONE,
            _ => return None,
        };
        for &byte in cell {
            bytes.push(if byte.is_ascii_digit() { Byte::Level(pins) } else { Byte::Fixed(byte) });
        }
    }
    bytes.push(Byte::Fixed(b'\n'));
    Some(bytes)
}

/// One block of a tail.
struct Part {
    pattern: Pattern,
    scatter: Scatter,
}

impl Part {
    fn new(bytes: &[Byte]) -> Self {
        let (ranges, pins): (Vec<_>, Vec<_>) = bytes
            .iter()
            .map(|&byte| match byte {
                Byte::Fixed(byte) => (byte..=byte, PinSet::NONE),
                Byte::Level(pins) => (b'0'..=b'1', pins),
            })
            .unzip();
        Self { pattern: Pattern::new(ranges), scatter: Scatter::new(pins) }
    }
}

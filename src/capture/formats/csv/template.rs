//! Rows of levels, taken with vector instructions.
//!
//! Any other row is left to `scan`, which tests compare this with.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::clock::RowClock;
use super::cursor::CsvCursor;
use super::layout::CsvLayout;
use super::opening::{Opening, Time};
use super::tail::{RowTail, TailBlock, high_pins};
use crate::capture::formats::route::Route;
use crate::capture::formats::vector::{Stamp, WrittenTime, has_room};
use crate::capture::sampling::{Digits, Spelling};
use crate::capture::stream::Vectors;
use crate::signal::levels::{Levels, Snapshot};
use crate::signal::pins::PinSet;
use crate::signal::units::Decimal;

/// After so many times in a row that are not like the last shape, a new one is learnt.
const PATIENCE: usize = 4;

pub(super) struct Template {
    opening: Opening,
    tail: RowTail,
}

impl Template {
    /// The template that the layout's model row makes, if it holds nothing but levels and perhaps a time.
    pub fn new(layout: &CsvLayout, routes: &[Route]) -> Option<Self> {
        let opening = Opening::of(layout)?;
        Some(Self { opening, tail: RowTail::of(layout, opening, routes)? })
    }

    /// Scans from the cursor up to the first row that is not like the template.
    pub fn scan(&self, vectors: Vectors, layout: &CsvLayout, text: &[u8], cursor: &mut CsvCursor) {
        dispatch!(vectors, simd => self.rows(simd, layout, text, cursor));
    }

    #[inline(always)]
    fn rows<S: Simd>(&self, simd: S, layout: &CsvLayout, text: &[u8], cursor: &mut CsvCursor) {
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
        layout: &CsvLayout,
        text: &'a [u8],
        cursor: &mut CsvCursor,
    ) -> Option<Time<'a>> {
        let row = &text[cursor.at..];
        let written = self.opening.time(row, layout.point())?;
        let high = high_pins(simd, &self.tail.parts, row, written.text.len())?;
        let scanned = &mut *cursor.scanned;
        let time = layout.clock.time_after(
            scanned.rows,
            written.number,
            cursor.current.time,
            &mut scanned.digits,
        )?;
        scanned.line_ends += 1;
        cursor.push(time, Levels::new(high, PinSet::NONE));
        cursor.at += written.text.len() + self.tail.length;
        Some(written)
    }

    /// Takes the rows whose times have this shape and the last one's decade, and gives their number.
    #[inline(always)]
    fn take_alike<S: Simd>(&self, simd: S, shape: &TimeShape, text: &[u8], cursor: &mut CsvCursor) -> u64 {
        let row_length = shape.stamp.length() + self.tail.length;
        let start = cursor.at;
        // With the number of parts known, their loop is unrolled.
        match self.tail.parts.len() {
            1 => alike_rows(simd, shape.stamp, &self.tail.parts[..1], row_length, text, cursor),
            2 => alike_rows(simd, shape.stamp, &self.tail.parts[..2], row_length, text, cursor),
            _ => alike_rows(simd, shape.stamp, &self.tail.parts, row_length, text, cursor),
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
    parts: &[TailBlock],
    row_length: usize,
    text: &[u8],
    cursor: &mut CsvCursor,
) {
    // Locals stay in registers, where the cursor's fields would not.
    let mut current = cursor.current;
    let mut snapshots = std::mem::take(cursor.snapshots);
    let mut rest = &text[cursor.at..];
    let latest = Digits::end_of_decade(current.time);
    while let Some(window) = rest.first_chunk()
        && let Some(time) = stamp.read(simd, window)
        && current.time < time
        && time <= latest
        && has_room(&snapshots)
        && let Some(high) = high_pins(simd, parts, rest, stamp.length())
    {
        snapshots.push(current);
        current = Snapshot { time, levels: Levels::new(high, PinSet::NONE) };
        rest = &rest[row_length..];
    }
    *cursor.snapshots = snapshots;
    cursor.current = current;
    cursor.at = text.len() - rest.len();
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
    fn of(time: Time, clock: RowClock, cursor: &CsvCursor) -> Option<Self> {
        let (RowClock::Written { power }, Some(number)) = (clock, time.number) else { return None };
        let place = number.exponent + power;
        let written = WrittenTime {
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

//! Reads common rows without splitting them into cells. Any other row is left to the plain scan.
//!
//! Rows of levels such as `0.000120,0,1,1` differ only in their digits. A [`RowTemplate`] tests the tail `,0,1,1`
//! with one vector comparison, and looks up the pins from the places of its ones. Rows with voltages vary in length,
//! so `take_numeric_row` parses their numbers in place.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::cells::volts_of;
use super::clock::RowClock;
use super::columns::Column;
use super::layout::{CsvCursor, CsvLayout};
use crate::capture::formats::vector::{
    BLOCK_BYTES, BytePattern, PinLookup, TimePattern, WrittenTime, bits_of, block_at, has_room, load,
};
use crate::capture::sampling::{Digits, Spelling};
use crate::capture::selection::Route;
use crate::capture::stream::Vectors;
use crate::signal::levels::{Levels, Snapshot};
use crate::signal::pins::PinSet;
use crate::signal::units::Decimal;

/// After so many rows whose times do not fit the pattern, a new pattern is made.
const ROWS_TO_RELEARN: usize = 4;

/// The shape that nearly every row has in a table of levels: a time, and then a tail of fixed length.
pub(super) struct RowTemplate {
    row_start: RowStart,
    /// From row to row, only the zeros and ones of the tail differ.
    tail: Vec<TailBlock>,
    tail_length: usize,
}

impl RowTemplate {
    /// The template that the layout's model row makes, if it holds nothing but levels and perhaps a time.
    pub fn new(layout: &CsvLayout, routes: &[Route]) -> Option<Self> {
        let row = layout.model_row.as_slice();
        let row_start = match layout.columns.first()? {
            Column::Time if row.starts_with(b"\"") => RowStart::QuotedTime,
            Column::Time => RowStart::Time,
            _ => RowStart::NoTime,
        };
        let text = &row[row_start.time(row, layout.point())?.text.len()..];
        let pins = pins_of_bytes(text, row_start, layout, routes)?;
        let range = |&byte: &u8| if byte.is_ascii_digit() { b'0'..=b'1' } else { byte..=byte };
        let block = |(text, pins): (&[u8], &[PinSet])| TailBlock {
            pattern: BytePattern::new(text.iter().map(range)),
            lookup: PinLookup::new(pins.iter().copied()),
        };
        let tail = text.chunks(BLOCK_BYTES).zip(pins.chunks(BLOCK_BYTES)).map(block).collect();
        Some(Self { row_start, tail, tail_length: text.len() })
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
            if unlike_rows == ROWS_TO_RELEARN {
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
    ) -> Option<TimeCell<'a>> {
        let row = &text[cursor.at..];
        let written = self.row_start.time(row, layout.point())?;
        let high = high_pins(simd, &self.tail, row, written.text.len())?;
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
    fn take_alike<S: Simd>(&self, simd: S, shape: &TimeShape, text: &[u8], cursor: &mut CsvCursor) -> u64 {
        let row_length = shape.time_pattern.length() + self.tail_length;
        let start = cursor.at;
        // With the number of parts known, their loop is unrolled.
        match self.tail.len() {
            1 => alike_rows(simd, shape.time_pattern, &self.tail[..1], row_length, text, cursor),
            2 => alike_rows(simd, shape.time_pattern, &self.tail[..2], row_length, text, cursor),
            _ => alike_rows(simd, shape.time_pattern, &self.tail, row_length, text, cursor),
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
    time_pattern: TimePattern,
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
        && let Some(time) = time_pattern.read(simd, window)
        && current.time < time
        && time <= latest
        && has_room(&snapshots)
        && let Some(high) = high_pins(simd, parts, rest, time_pattern.length())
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
    time_pattern: TimePattern,
    /// Where the last digit is, and the power of ten of ticks that it stands for.
    last_digit: usize,
    place: i32,
    has_decimals: bool,
}

impl TimeShape {
    /// The shape of the time in the cursor's last row.
    fn of(time: TimeCell, clock: RowClock, cursor: &CsvCursor) -> Option<Self> {
        let (RowClock::Written { power }, Some(number)) = (clock, time.number) else { return None };
        let place = number.exponent + power;
        let written = WrittenTime {
            text: time.text,
            time: cursor.current.time,
            unit: Decimal { mantissa: 1, exponent: place },
        };
        let last_digit = written.digits().next()?;
        Some(Self {
            time_pattern: TimePattern::like(&written, &[])?,
            last_digit,
            place,
            has_decimals: number.exponent < 0,
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum RowStart {
    NoTime,
    Time,
    QuotedTime,
}

/// All of a row before its tail.
#[derive(Clone, Copy)]
struct TimeCell<'a> {
    text: &'a [u8],
    number: Option<Decimal>,
}

impl RowStart {
    #[inline(always)]
    fn time(self, row: &[u8], point: u8) -> Option<TimeCell<'_>> {
        let unquoted = match self {
            Self::NoTime => return Some(TimeCell { text: &[], number: None }),
            Self::Time => row,
            Self::QuotedTime => row.strip_prefix(b"\"")?,
        };
        let (number, length) = Decimal::parse_prefix(unquoted, point)?;
        Some(TimeCell { text: &row[..row.len() - unquoted.len() + length], number: Some(number) })
    }
}

/// The pins that are high in the tail at this place, if it is like these parts.
#[inline(always)]
fn high_pins<S: Simd>(simd: S, parts: &[TailBlock], text: &[u8], mut at: usize) -> Option<PinSet> {
    let mut high = PinSet::NONE;
    for part in parts {
        let block = block_at(text, at)?;
        if !part.pattern.matches(simd, block) {
            return None;
        }
        high |= part.lookup.high(bits_of(load(simd, block).simd_eq(b'1')));
        at += BLOCK_BYTES;
    }
    Some(high)
}

/// The pins that each byte of the model row's tail sets, if no cell there holds anything but a level.
fn pins_of_bytes(
    tail: &[u8],
    row_start: RowStart,
    layout: &CsvLayout,
    routes: &[Route],
) -> Option<Vec<PinSet>> {
    let separator = layout.separator;
    let cells: Vec<&[u8]> = tail.strip_suffix(b"\n")?.split_inclusive(|&byte| byte == separator).collect();
    if cells.len() < layout.needed_cells() {
        return None;
    }
    let after_time: &[u8] = if row_start == RowStart::QuotedTime { b"\"" } else { b"" };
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
        bytes.extend(cell.iter().map(|byte| if byte.is_ascii_digit() { pins } else { PinSet::NONE }));
    }
    // For the line end.
    bytes.push(PinSet::NONE);
    Some(bytes)
}

/// One block of a tail.
struct TailBlock {
    pattern: BytePattern,
    lookup: PinLookup,
}

/// Takes the row at the cursor if it has no quotes, and only bare numbers where numbers belong.
#[inline]
pub(super) fn take_numeric_row(
    layout: &CsvLayout,
    routes: &[Route],
    text: &[u8],
    cursor: &mut CsvCursor,
) -> Option<()> {
    let mut row = RowRest { text: &text[cursor.at..], separator: layout.separator, point: layout.point() };
    let mut number = None;
    let mut levels = Levels::default();
    for (index, (&column, route)) in layout.columns.iter().zip(routes).enumerate() {
        if index > 0 && row.take_separator().is_none() {
            // Rigol's rows stop short of its last columns.
            if column == Column::Ignored {
                continue;
            }
            return None;
        }
        match column {
            Column::Time => number = Some(row.take_number()?),
            Column::Level => levels.high |= Levels::at(route.pins, row.take_level()?).high,
            Column::Volts(power) => {
                let volts = row.take_number()?.shifted(power);
                for &lane in &route.lanes {
                    cursor.volts[lane] = volts_of(volts);
                }
            }
            Column::Ignored => row.skip_cell()?,
            Column::Bus(_) | Column::Window => return None,
        }
    }
    let later = row.after_line_end()?;
    let scanned = &mut *cursor.scanned;
    let time = layout.clock.time_after(scanned.rows, number, cursor.current.time, &mut scanned.digits)?;
    scanned.line_ends += 1;
    cursor.push(time, levels);
    cursor.at = text.len() - later.len();
    Some(())
}

/// The text from the middle of a row on.
struct RowRest<'a> {
    text: &'a [u8],
    separator: u8,
    point: u8,
}

impl<'a> RowRest<'a> {
    #[inline(always)]
    fn take_separator(&mut self) -> Option<()> {
        self.text = match self.text {
            [first, b' ', later @ ..] | [first, later @ ..] if *first == self.separator => later,
            _ => return None,
        };
        Some(())
    }

    #[inline(always)]
    fn take_number(&mut self) -> Option<Decimal> {
        let (number, length) = Decimal::parse_prefix(self.text, self.point)?;
        self.text = &self.text[length..];
        Some(number)
    }

    /// Tells whether the level is high.
    #[inline(always)]
    fn take_level(&mut self) -> Option<bool> {
        let [digit @ (b'0' | b'1'), later @ ..] = self.text else { return None };
        self.text = later;
        Some(*digit == b'1')
    }

    /// Stops too at a mark that could start a quote, a comment or a fence, which fails the row.
    #[inline(always)]
    fn skip_cell(&mut self) -> Option<()> {
        let stops = |&byte: &u8| byte == self.separator || matches!(byte, b'\n' | b'"' | b';' | b'`');
        let length = self.text.iter().position(stops)?;
        self.text = &self.text[length..];
        Some(())
    }

    #[inline(always)]
    fn after_line_end(self) -> Option<&'a [u8]> {
        match self.text {
            [b'\n', later @ ..] | [b'\r', b'\n', later @ ..] => Some(later),
            _ => None,
        }
    }
}

//! Rows of levels, which after their time differ only in the low bits of their digits.
//!
//! Any other row is left to `scan`, which tests compare this with.

use super::column::Column;
use super::cursor::Cursor;
use super::layout::Layout;
use super::times::Times;
use crate::capture::formats::route::Route;
use crate::signal::levels::{Instant, Levels};
use crate::signal::pins::PinSet;
use crate::signal::units::Decimal;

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
    words: Vec<Word>,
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
        let mut tail = if opening == Opening::QuotedTime { &row[1..] } else { row };
        if opening != Opening::NoTime {
            let (_, length) = Decimal::parse_prefix(tail, layout.point())?;
            tail = &tail[length..];
        }
        let bytes = describe(tail, opening, layout, routes)?;
        Some(Self { opening, words: bytes.chunks(8).map(Word::new).collect(), tail_length: tail.len() })
    }

    /// Scans from the cursor up to the first row that is not like the template.
    pub fn scan(&self, layout: &Layout, text: &[u8], cursor: &mut Cursor) {
        // With the number of words known, their loop is unrolled.
        match self.words.len() {
            ..=2 => self.rows(&self.words, layout, text, cursor),
            3 => self.rows(&self.words[..3], layout, text, cursor),
            4 => self.rows(&self.words[..4], layout, text, cursor),
            5 => self.rows(&self.words[..5], layout, text, cursor),
            _ => self.rows(&self.words, layout, text, cursor),
        }
    }

    #[inline(always)]
    fn rows(&self, words: &[Word], layout: &Layout, text: &[u8], cursor: &mut Cursor) {
        // Locals stay in registers, where the fields of the layout and the cursor would not.
        let point = layout.point();
        let clock = layout.clock;
        let mut rest = &text[cursor.at..];
        let mut current = cursor.current;
        let mut instants = std::mem::take(cursor.instants);
        let mut times = Times::NONE;
        while let Some((number, tail)) = self.split_time(rest, &mut times, point) {
            let Some(high) = high_pins(words, tail) else { break };
            // Each row so far has put the one before it among the instants.
            let row = instants.len() as u64;
            let Some(time) = clock.time_after(row, number, current.time, &mut cursor.scanned.digits) else {
                break;
            };
            instants.push(current);
            current = Instant { time, levels: Levels::new(high, PinSet::NONE) };
            rest = &tail[self.tail_length..];
        }
        let rows = instants.len() as u64;
        cursor.scanned.line_ends += rows - cursor.scanned.rows;
        cursor.scanned.rows = rows;
        cursor.at = text.len() - rest.len();
        cursor.current = current;
        *cursor.instants = instants;
    }

    /// The number in the time column of the row that `text` starts with, and the text after it.
    #[inline(always)]
    fn split_time<'a>(
        &self,
        text: &'a [u8],
        times: &mut Times,
        point: u8,
    ) -> Option<(Option<Decimal>, &'a [u8])> {
        let text = match self.opening {
            Opening::NoTime => return Some((None, text)),
            Opening::Time => text,
            Opening::QuotedTime => text.strip_prefix(b"\"")?,
        };
        let (number, length) = times.read(text, point)?;
        Some((Some(number), text.get(length..)?))
    }
}

/// The pins that are high in the tail that `text` starts with, if that is like the template's.
#[inline(always)]
fn high_pins(words: &[Word], text: &[u8]) -> Option<PinSet> {
    let (eights, _) = text.get(..8 * words.len())?.as_chunks();
    let mut strays = 0;
    let mut high = PinSet::NONE;
    for (word, &bytes) in words.iter().zip(eights) {
        let bytes = u64::from_le_bytes(bytes);
        strays |= (bytes & word.fixed) ^ word.expected;
        // The multiplication gathers each byte's low bit, the first byte's lowest.
        let digits = (bytes & word.digits).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        high |= word.high[digits as usize];
    }
    (strays == 0).then_some(high)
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

/// Eight bytes of a tail.
struct Word {
    /// The bits that are the same in every row, and their values.
    fixed: u64,
    expected: u64,
    /// The low bit of each byte that is a level.
    digits: u64,
    /// The pins that are high, by those eight bits.
    high: [PinSet; 256],
}

impl Word {
    fn new(bytes: &[Byte]) -> Self {
        let mut word = Self { fixed: 0, expected: 0, digits: 0, high: [PinSet::NONE; 256] };
        for (index, &byte) in bytes.iter().enumerate() {
            match byte {
                Byte::Fixed(byte) => word.expect(index, 0xff, byte),
                Byte::Level(pins) => word.add_level(index, pins),
            }
        }
        word
    }

    fn expect(&mut self, index: usize, mask: u8, value: u8) {
        self.fixed |= u64::from(mask) << (8 * index);
        self.expected |= u64::from(value) << (8 * index);
    }

    fn add_level(&mut self, index: usize, pins: PinSet) {
        self.expect(index, 0xfe, b'0');
        self.digits |= 1 << (8 * index);
        for (digits, high) in self.high.iter_mut().enumerate() {
            if digits & (1 << index) != 0 {
                *high |= pins;
            }
        }
    }
}

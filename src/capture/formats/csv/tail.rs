//! The rest of a row of levels, after its time. From row to row, only its zeros and ones differ.

use fearless_simd::prelude::*;

use super::column::Column;
use super::layout::CsvLayout;
use super::opening::Opening;
use crate::capture::formats::route::Route;
use crate::capture::formats::vector::{BLOCK_BYTES, BytePattern, Scatter, bits_of, block_at, load};
use crate::signal::pins::PinSet;

pub(super) struct RowTail {
    pub parts: Vec<TailBlock>,
    pub length: usize,
}

impl RowTail {
    /// That of the layout's model row, if it holds nothing but levels.
    pub fn of(layout: &CsvLayout, opening: Opening, routes: &[Route]) -> Option<Self> {
        let row = layout.model_row.as_slice();
        let text = &row[opening.time(row, layout.point())?.text.len()..];
        let bytes = describe(text, opening, layout, routes)?;
        Some(Self { parts: bytes.chunks(BLOCK_BYTES).map(TailBlock::new).collect(), length: text.len() })
    }
}

/// The pins that are high in the tail at this place, if it is like these parts.
#[inline(always)]
pub(super) fn high_pins<S: Simd>(simd: S, parts: &[TailBlock], text: &[u8], mut at: usize) -> Option<PinSet> {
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

/// One byte of a tail.
#[derive(Clone, Copy)]
enum TailByte {
    Fixed(u8),
    /// A 0 or a 1, which is the level of these pins.
    Level(PinSet),
}

/// What each byte of the model row's tail is, if no cell there holds anything but a level.
fn describe(tail: &[u8], opening: Opening, layout: &CsvLayout, routes: &[Route]) -> Option<Vec<TailByte>> {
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
            bytes.push(if byte.is_ascii_digit() { TailByte::Level(pins) } else { TailByte::Fixed(byte) });
        }
    }
    bytes.push(TailByte::Fixed(b'\n'));
    Some(bytes)
}

/// One block of a tail.
pub(super) struct TailBlock {
    pattern: BytePattern,
    scatter: Scatter,
}

impl TailBlock {
    fn new(bytes: &[TailByte]) -> Self {
        let (ranges, pins): (Vec<_>, Vec<_>) = bytes
            .iter()
            .map(|&byte| match byte {
                TailByte::Fixed(byte) => (byte..=byte, PinSet::NONE),
                TailByte::Level(pins) => (b'0'..=b'1', pins),
            })
            .unzip();
        Self { pattern: BytePattern::new(ranges), scatter: Scatter::new(pins) }
    }
}

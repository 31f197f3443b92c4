//! Reads the words that make up nearly all of a dump with vector instructions.
//!
//! In `#120 1! 0" 1%`, the time is read by a [`TimePattern`]. How many changes follow depends on the picture, so a
//! processor could not predict a loop over them. [`Scalars`] instead shuffles up to ten into table keys at once,
//! joins their entries into the pins to raise and the pins to lower, and applies those in one step. Vectors and
//! long ids go through `read_change`. Anything else stops the loop, and is left to the plain scan.

use std::hint::black_box;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u8x16, u16x16};

use super::effects::{BitChanges, Effect, Effects, Lookup, VALUE_BIT, VcdChanges};
use super::header::{SPACES, is_space};
use super::signals::{Routes, VcdDump};
use crate::capture::formats::vector::{
    BLOCK_BYTES, Block, BytePattern, LineWindow, TimePattern, WrittenTime, bits_of, block_at, has_room, load,
};
use crate::capture::stream::{Unfinished, Vectors};
use crate::signal::levels::{Levels, Reading, Snapshot};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;
use crate::signal::units::Decimal;

/// A shuffle reaches over half a block, so the lines are taken in two halves.
const HALF_BYTES: usize = BLOCK_BYTES / 2;
const BLOCK_KEYS: usize = BLOCK_BYTES / 2;
/// The keys that can hold a line: five of the shortest fit in each half.
const USED_KEYS: [usize; 10] = [0, 1, 2, 3, 4, 8, 9, 10, 11, 12];
const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// A scan of one chunk in progress, which the plain scan and the fast one hand back and forth.
pub(super) struct VcdCursor<'a> {
    pub at: usize,
    /// The snapshot that changes are being added to.
    pub current: Snapshot,
    pub snapshots: &'a mut Vec<Snapshot>,
    pub lanes: &'a mut [Vec<Reading>],
    pub unfinished: Unfinished,
}

impl VcdCursor<'_> {
    pub fn set(&mut self, pins: impl Into<PinSet>, levels: Levels) {
        self.current.levels = self.current.levels.with(pins, levels);
    }
}

pub(super) struct FastScan<'a> {
    vectors: Vectors,
    /// The ticks in each unit of the file's times.
    scale: i64,
    effects: Effects<'a>,
    changes: VcdChanges,
    /// For lines that end in one space, and in two.
    scalars: [Scalars; 2],
}

/// How the next times and changes are expected to be written.
#[derive(Clone, Copy)]
pub(super) struct ExpectedShape {
    time_pattern: TimePattern,
    /// After each word.
    spaces: usize,
}

impl ExpectedShape {
    pub const UNKNOWN: Self = Self { time_pattern: TimePattern::NONE, spaces: 1 };
}

impl<'a> FastScan<'a> {
    pub fn new(vectors: Vectors, dump: &'a VcdDump, routes: &Routes) -> Self {
        let effects = Effects::new(&dump.ids, routes);
        let changes = VcdChanges::new(&dump.ids, &effects);
        let scalars = [1, 2].map(|spaces| Scalars::new(changes.id_length, spaces));
        Self { vectors, scale: dump.timescale.scale, effects, changes, scalars }
    }

    /// The shape of a word that the plain scan has read as `time`, and of the text after it.
    pub fn shape_of(&self, word: &[u8], time: Ticks, rest: &[u8]) -> Option<ExpectedShape> {
        let unit = Decimal { mantissa: self.scale, ..Decimal::parse(&word[1..], b'.')? };
        // Changes end as their time does: in LF, in CR and LF, or in a space where all share a line.
        let spaces = if rest.get(1).copied().is_some_and(is_space) { 2 } else { 1 };
        let time_pattern = TimePattern::like(&WrittenTime { text: word, time, unit }, &[SPACES; 2][..spaces]);
        Some(ExpectedShape { time_pattern: time_pattern.unwrap_or(TimePattern::NONE), spaces })
    }

    /// Scans from the cursor up to the first word that is not a common one.
    pub fn scan(&self, shape: ExpectedShape, text: &[u8], cursor: &mut VcdCursor) {
        // Without the code for other lines, the loop has all the registers that it needs.
        if self.changes.is_complete {
            dispatch!(self.vectors, simd => scan_lines::<_, true>(simd, self, shape, text, cursor));
        } else {
            dispatch!(self.vectors, simd => scan_lines::<_, false>(simd, self, shape, text, cursor));
        }
    }
}

#[inline(always)]
fn scan_lines<S: Simd, const HAS_ONLY_SCALARS: bool>(
    simd: S,
    fast: &FastScan,
    ExpectedShape { time_pattern, spaces }: ExpectedShape,
    text: &[u8],
    cursor: &mut VcdCursor,
) {
    let scalars = &fast.scalars[spaces - 1];
    let changes = fast.changes.lookup();
    // Locals stay in registers, where the cursor's fields would not.
    let Snapshot { mut time, mut levels } = cursor.current;
    let mut snapshots = std::mem::take(cursor.snapshots);
    let mut rest = &text[cursor.at..];
    loop {
        // A time, and the changes of single bits after it.
        while let Some::<&LineWindow>(window @ [b'#', ..]) = rest.first_chunk()
            && let Some(next) = time_pattern.read(simd, window)
            && next > time
            && has_room(&snapshots)
            && let Some(block) = block_at(window, time_pattern.length())
        {
            snapshots.push(Snapshot { time, levels });
            time = next;
            let (change, length) = scalars.read(simd, changes, block);
            rest = &rest[time_pattern.length()..];
            let Some(changed) = change.apply(levels) else { break };
            levels = changed;
            rest = &rest[length..];
        }
        let Some::<&LineWindow>(window) = rest.first_chunk() else { break };
        let lines = if HAS_ONLY_SCALARS {
            let (change, length) = scalars.read(simd, changes, &window.as_chunks().0[0]);
            change.apply(levels).zip((length > 0).then_some(length))
        } else {
            read_change(simd, &fast.effects, window, rest, levels)
        };
        if let Some((changed, length)) = lines {
            levels = changed;
            rest = &rest[length..];
        } else if is_space(window[0]) {
            rest = &rest[1..];
        } else {
            break;
        }
    }
    *cursor.snapshots = snapshots;
    cursor.at = text.len() - rest.len();
    cursor.current = Snapshot { time, levels };
}

/// The shape of a line: a 0 or a 1, an id of one byte or two, and one space or two.
struct Scalars {
    pattern: BytePattern,
    line_length: u8,
    id_mask: u16,
    /// Where the second half starts.
    middle: usize,
    /// For each key, where in its half the id is, and where the digit.
    ids: Block,
    digits: Block,
    /// For each number of bytes, the length of the whole lines within it, and the bits of their keys.
    lengths: [u8; BLOCK_BYTES + 1],
    key_masks: [[u16; BLOCK_KEYS]; BLOCK_BYTES + 1],
}

impl Scalars {
    fn new(id_length: usize, spaces: usize) -> Self {
        let mut line = vec![b'0'..=b'1'];
        line.resize(1 + id_length, b'!'..=b'~');
        line.resize(1 + id_length + spaces, SPACES);
        let length = line.len();
        let lines_in_half = HALF_BYTES / length;
        let mut shape = Self {
            pattern: BytePattern::new(line.into_iter().cycle()),
            line_length: length as u8,
            id_mask: if id_length == 1 { 0x00ff } else { 0x7fff },
            middle: lines_in_half * length,
            ids: [0; BLOCK_BYTES],
            digits: [0; BLOCK_BYTES],
            lengths: [0; BLOCK_BYTES + 1],
            key_masks: [[0; BLOCK_KEYS]; BLOCK_BYTES + 1],
        };
        for number in 0..2 * lines_in_half {
            let key = number / lines_in_half * BLOCK_KEYS / 2 + number % lines_in_half;
            let start = (number % lines_in_half * length) as u8;
            shape.digits[2 * key] = start;
            shape.ids[2 * key] = start + 1;
            shape.ids[2 * key + 1] = start + 2;
            let end = (number + 1) * length;
            for bytes in end..=BLOCK_BYTES {
                shape.lengths[bytes] = end as u8;
                shape.key_masks[bytes][key] = shape.id_mask | 1 << VALUE_BIT;
            }
        }
        shape
    }

    /// What the lines of this shape do that the block starts with, and their length. There may be none.
    #[inline(always)]
    fn read<S: Simd>(&self, simd: S, changes: Lookup, block: &Block) -> (BitChanges, usize) {
        let matching = self.pattern.matching_length(simd, block);
        // At every other time, only the clock changes.
        if matching == usize::from(self.line_length) {
            let id = u16::from_le_bytes([block[1], block[2]]) & self.id_mask;
            return (changes.of(id | u16::from(block[0]) << VALUE_BIT), self.line_length.into());
        }
        let keys = self.keys(simd, block) & u16x16::load_array_ref(simd, &self.key_masks[matching]);
        // Taken from memory, each key costs half of what it would from the register.
        let keys = keys.to_array();
        let keys = black_box(&keys);
        let mut change = BitChanges::NOTHING;
        for key in USED_KEYS {
            change = change.and(changes.of(keys[key]));
        }
        (change, self.lengths[matching].into())
    }

    /// Each line's digit over the two bytes after it, which in a line of this shape are ASCII.
    #[inline(always)]
    fn keys<S: Simd>(&self, simd: S, block: &Block) -> u16x16<S> {
        let first = u8x16::from_slice(simd, &block[..HALF_BYTES]);
        let halves =
            first.combine(u8x16::from_slice(simd, &block[self.middle.min(HALF_BYTES)..][..HALF_BYTES]));
        let ids: u16x16<S> = halves.swizzle_dyn_within_blocks(load(simd, &self.ids)).bitcast();
        let digits: u16x16<S> = halves.swizzle_dyn_within_blocks(load(simd, &self.digits)).bitcast();
        ids | (digits << VALUE_BIT)
    }
}

/// The levels after the change that `text` starts with, and its length. The window is the start of the text.
#[inline(always)]
fn read_change<S: Simd>(
    simd: S,
    effects: &Effects,
    window: &LineWindow,
    text: &[u8],
    levels: Levels,
) -> Option<(Levels, usize)> {
    if window[0] == b'b' {
        let value = VectorValue::in_block(simd, window, 1)?;
        if is_space(window[1 + value.digits]) {
            let id = SignalId::at(effects, window, 2 + value.digits)?;
            return Some((id.effect.apply(value.bits, value.digits, levels)?, id.end));
        }
    }
    match window[0] {
        digit @ (b'0' | b'1') => {
            let id = SignalId::at(effects, window, 1)?;
            Some((id.effect.apply((digit & 1).into(), 1, levels)?, id.end))
        }
        b'b' | b'r' | b's' => read_other(simd, effects, text, levels),
        _ => None,
    }
}

/// A value that is longer than a block, or is not binary.
#[inline(always)]
fn read_other<S: Simd>(simd: S, effects: &Effects, text: &[u8], levels: Levels) -> Option<(Levels, usize)> {
    let mut end = 1;
    let mut bits = 0u64;
    let mut is_binary = text[0] == b'b';
    let mut length = BLOCK_BYTES;
    while length == BLOCK_BYTES {
        length = bits_of(load(simd, block_at(text, end)?).simd_le(b' ')).trailing_zeros() as usize;
        let part = VectorValue::in_block(simd, text, end)?;
        bits = (bits << length) | part.bits;
        is_binary &= part.digits == length;
        end += length;
    }
    let id = SignalId::at(effects, text, end + 1).filter(|_| is_space(text[end]))?;
    if id.effect.is_ignored() {
        return Some((levels, id.end));
    }
    Some((id.effect.apply(bits, end - 1, levels).filter(|_| is_binary)?, id.end))
}

/// Some binary digits.
struct VectorValue {
    bits: u64,
    digits: usize,
}

impl VectorValue {
    /// Those that the block at this place starts with.
    #[inline(always)]
    fn in_block<S: Simd>(simd: S, text: &[u8], at: usize) -> Option<Self> {
        let bytes = load(simd, block_at(text, at)?);
        let digits = bits_of((bytes | 1).simd_eq(b'1')).trailing_ones();
        let first_highest = u64::from(bits_of(bytes.reverse().simd_eq(b'1')));
        Some(Self { bits: first_highest >> (u32::BITS - digits), digits: digits as usize })
    }
}

struct SignalId<'a> {
    effect: &'a Effect,
    /// After the space that ends it.
    end: usize,
}

impl<'a> SignalId<'a> {
    #[inline(always)]
    fn at(effects: &'a Effects, text: &[u8], at: usize) -> Option<Self> {
        let bytes: &[u8; 8] = text.get(at..)?.first_chunk()?;
        if is_space(bytes[1]) {
            return Some(Self { effect: effects.of_short_id(bytes[0].into()), end: at + 2 });
        }
        let packed = u64::from_le_bytes(*bytes);
        if is_space(bytes[2]) && bytes[1] != 0 {
            return Some(Self { effect: effects.of_short_id(packed as u16), end: at + 3 });
        }
        let length = word_length(packed);
        if !is_space(*bytes.get(length)?) {
            return None;
        }
        Some(Self { effect: effects.of_packed_id(packed & ((1 << (8 * length)) - 1))?, end: at + length + 1 })
    }
}

/// How many of these bytes come before the first that is a space or lower.
#[inline(always)]
fn word_length(bytes: u64) -> usize {
    let spaces = bytes.wrapping_sub(EACH_BYTE * 0x21) & !bytes & (EACH_BYTE * 0x80);
    spaces.trailing_zeros() as usize / 8
}

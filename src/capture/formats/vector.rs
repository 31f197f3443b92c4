//! What the fast scans share: ways to look at 32 bytes at once.
//!
//! Nearly every line of a capture is written like the one before. So once the plain scan has read `#123450`, a
//! [`TimePattern`] is made for "`#`, six digits, a line end". One comparison then tests a whole line, and three
//! multiplications turn its digits into a number. `#1000000` does not match, and goes to the plain scan.
//!
//! `fearless_simd` makes AVX2, SSE or NEON of one source. A function that takes a `Simd` is always inlined,
//! since only the code inside `dispatch!` is compiled for the instructions that were chosen.

pub(crate) const BLOCK_BYTES: usize = 32;
/// The digits that vary lie within so many bytes.
const FIELD_BYTES: usize = 16;
/// A `Decimal` drops any more.
const MAX_DIGITS: usize = 18;
/// Makes a shuffle give zero.
const NO_BYTE: u8 = u8::MAX;

/// A scan that stops at a full vector makes no call to grow it, and so can keep it in registers.
#[inline(always)]
pub(super) fn has_room<T>(items: &Vec<T>) -> bool {
    items.len() != items.capacity()
}

use std::ops::RangeInclusive;

use fearless_simd::prelude::*;
use fearless_simd::{i16x8, mask8x32, u8x16, u8x32, u16x8, u64x2};

use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;
use crate::signal::units::Decimal;

pub(crate) type Block = [u8; BLOCK_BYTES];
/// A line is looked at through this, which costs one bounds check for a block anywhere in its first.
pub(crate) type LineWindow = [u8; 2 * BLOCK_BYTES];

#[inline(always)]
pub(crate) fn block_at(text: &[u8], at: usize) -> Option<&Block> {
    text.get(at..)?.first_chunk()
}

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, block: &Block) -> u8x32<S> {
    u8x32::load_array_ref(simd, block)
}

/// A bit for each byte, the first byte's lowest.
#[inline(always)]
pub(crate) fn bits_of<S: Simd>(mask: mask8x32<S>) -> u32 {
    mask.to_bitmask() as u32
}

/// A range for each byte of a block.
#[derive(Clone, Copy)]
pub(crate) struct BytePattern {
    lowest: Block,
    /// How far above the lowest each byte may be.
    spans: Block,
}

impl BytePattern {
    /// Only a block of zeros matches it.
    pub const ZEROS: Self = Self { lowest: [0; BLOCK_BYTES], spans: [0; BLOCK_BYTES] };

    /// Bytes after the last range may be anything.
    pub fn new(ranges: impl IntoIterator<Item = RangeInclusive<u8>>) -> Self {
        let mut pattern = Self { lowest: [0; BLOCK_BYTES], spans: [u8::MAX; BLOCK_BYTES] };
        for (index, range) in ranges.into_iter().take(BLOCK_BYTES).enumerate() {
            pattern.lowest[index] = *range.start();
            pattern.spans[index] = range.end() - range.start();
        }
        pattern
    }

    #[inline(always)]
    pub fn matches<S: Simd>(&self, simd: S, block: &Block) -> bool {
        self.excess(simd, block).simd_eq(0).all_true()
    }

    /// The number of bytes before the first that is out of its range.
    #[inline(always)]
    pub fn matching_length<S: Simd>(&self, simd: S, block: &Block) -> usize {
        bits_of(self.excess(simd, block).simd_eq(0)).trailing_ones() as usize
    }

    /// How far each byte is over its range. One that is under it wraps round.
    #[inline(always)]
    fn excess<S: Simd>(&self, simd: S, block: &Block) -> u8x32<S> {
        (load(simd, block) - load(simd, &self.lowest)).saturating_sub(load(simd, &self.spans))
    }
}

pub(crate) struct PinLookup {
    /// For each byte of the word, the pins that each of its values sets high.
    by_byte: [[PinSet; 256]; 4],
}

impl PinLookup {
    /// Takes the pins of each bit, from the lowest.
    pub fn new(pins_of_bits: impl IntoIterator<Item = PinSet>) -> Self {
        let mut by_byte = [[PinSet::NONE; 256]; 4];
        for (bit, pins) in (0..u32::BITS as usize).zip(pins_of_bits) {
            for (value, high) in by_byte[bit / 8].iter_mut().enumerate() {
                if value & (1 << (bit % 8)) != 0 {
                    *high |= pins;
                }
            }
        }
        Self { by_byte }
    }

    #[inline(always)]
    pub fn high(&self, bits: u32) -> PinSet {
        let mut high = PinSet::NONE;
        for (pins, byte) in self.by_byte.iter().zip(bits.to_le_bytes()) {
            high |= pins[usize::from(byte)];
        }
        high
    }
}

/// A time as the plain scan has read it.
pub(crate) struct WrittenTime<'a> {
    /// The number, with any mark before it.
    pub text: &'a [u8],
    pub time: Ticks,
    /// The ticks that its last digit stands for.
    pub unit: Decimal,
}

impl WrittenTime<'_> {
    /// Where each digit before any exponent is, from the last.
    pub fn digits(&self) -> impl Iterator<Item = usize> {
        let end = self.text.iter().position(u8::is_ascii_alphabetic).unwrap_or(self.text.len());
        (0..end).rev().filter(|&at| self.text[at].is_ascii_digit())
    }

    /// Where each digit is that may vary, from the last, and the ticks that the last stands for.
    ///
    /// Those are whole ticks, within one field, and too few to take a time out of range.
    fn varying_digits(&self) -> Option<(Vec<usize>, i64)> {
        let mut whole =
            (0..).zip(self.digits()).filter_map(|(power, at)| Some((at, self.unit.shifted(power).whole()?)));
        let (last, unit) = whole.next()?;
        let room = (Ticks::LIMIT - self.time.0.abs()) / 10;
        let fitting = [(last, unit)].into_iter().chain(whole);
        let fitting = fitting.take_while(|&(at, ticks)| last - at < FIELD_BYTES && ticks <= room);
        Some((fitting.map(|(at, _)| at).collect(), unit))
    }
}

/// The shape of a time: which of its bytes are fixed, and which are digits that vary.
#[derive(Clone, Copy)]
pub(crate) struct TimePattern {
    pattern: BytePattern,
    length: usize,
    /// Where the field starts, and where in it each digit of a number of 16 is.
    field: usize,
    digits: [u8; FIELD_BYTES],
    /// The time with those digits zero, and the ticks that each unit of them adds.
    base: i64,
    scale: i64,
}

impl TimePattern {
    /// Matches no time.
    pub const NONE: Self = Self {
        pattern: BytePattern::ZEROS,
        length: 0,
        field: 0,
        digits: [0; FIELD_BYTES],
        base: 0,
        scale: 0,
    };

    /// The shape of this time, and of the bytes that must follow it.
    pub fn like(written: &WrittenTime, ending: &[RangeInclusive<u8>]) -> Option<Self> {
        let text = written.text;
        let length = text.len() + ending.len();
        if length >= BLOCK_BYTES || written.digits().count() > MAX_DIGITS {
            return None;
        }
        let (varying, unit) = written.varying_digits()?;
        let field = (varying.first()? + 1).saturating_sub(FIELD_BYTES);
        let mut ranges: Vec<_> = text.iter().map(|&byte| byte..=byte).collect();
        let mut digits = [NO_BYTE; FIELD_BYTES];
        let mut number = 0;
        for (power, &at) in varying.iter().enumerate() {
            ranges[at] = b'0'..=b'9';
            digits[FIELD_BYTES - 1 - power] = (at - field) as u8;
            number += i64::from(text[at] - b'0') * 10i64.pow(power as u32);
        }
        let is_negative = text[..varying[0]].contains(&b'-');
        let scale = if is_negative { -unit } else { unit };
        let pattern = BytePattern::new(ranges.into_iter().chain(ending.iter().cloned()));
        Some(Self { pattern, length, field, digits, base: written.time.0 - number * scale, scale })
    }

    /// With its ending. Here and below, the remainder changes nothing but spares a bounds check.
    #[inline(always)]
    pub fn length(&self) -> usize {
        self.length % BLOCK_BYTES
    }

    /// The time that the window starts with, if it has this shape.
    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, window: &LineWindow) -> Option<Ticks> {
        if !self.pattern.matches(simd, window.first_chunk()?) {
            return None;
        }
        let field = u8x16::load_array_ref(simd, window[self.field % BLOCK_BYTES..].first_chunk()?);
        let digits = (field - b'0').swizzle_dyn_precise(u8x16::load_array_ref(simd, &self.digits));
        Some(Ticks(self.base + sixteen_digits(simd, digits) * self.scale))
    }
}

/// Each step joins neighbours: digits into pairs, pairs into fours, fours into eights.
#[inline(always)]
fn sixteen_digits<S: Simd>(simd: S, digits: u8x16<S>) -> i64 {
    let weights = |first| i16x8::load_array(simd, [first, 1, first, 1, first, 1, first, 1]);
    let pairs = (digits.bitcast::<u16x8<S>>() * (1 + (10 << 8))) >> 8;
    let fours = pairs.bitcast::<i16x8<S>>().pairwise_dot_product(weights(100));
    let eights = fours.saturating_narrow(fours).pairwise_dot_product(weights(10_000));
    let both = eights.bitcast::<u64x2<S>>()[0];
    (u64::from(both as u32) * 100_000_000 + (both >> 32)).cast_signed()
}

//! Takes one change of any common kind: of a bit or a vector, with an id of up to seven bytes.

use fearless_simd::prelude::*;

use super::effects::{Effect, Effects};
use super::words::is_space;
use crate::capture::formats::vector::{BLOCK_BYTES, LineWindow, bits_of, block_at, load};
use crate::signal::levels::Levels;

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// The levels after the change that `text` starts with, and its length. The window is the start of the text.
#[inline(always)]
pub(super) fn read<S: Simd>(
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

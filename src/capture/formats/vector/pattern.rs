//! Compares a block of bytes with what each of them may be.

use std::ops::RangeInclusive;

use fearless_simd::prelude::*;
use fearless_simd::{mask8x32, u8x32};

pub(crate) const BLOCK_BYTES: usize = 32;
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

//! Takes a run of changes of single bits, up to ten at once and with no loop over them.
//!
//! How many lines change at a clock edge follows the picture, so no processor could predict such a loop.

use std::hint::black_box;

use fearless_simd::prelude::*;
use fearless_simd::{u8x16, u16x16};

use super::changes::{BitChanges, Lookup, VALUE_BIT};
use super::words::SPACES;
use crate::capture::formats::vector::{BLOCK_BYTES, Block, BytePattern, load};

/// A shuffle reaches over half a block, so the lines are taken in two halves.
const HALF_BYTES: usize = BLOCK_BYTES / 2;
const KEYS: usize = BLOCK_BYTES / 2;
/// The keys that can hold a line: five of the shortest fit in each half.
const USED_KEYS: [usize; 10] = [0, 1, 2, 3, 4, 8, 9, 10, 11, 12];

/// The shape of a line: a 0 or a 1, an id of one byte or two, and one space or two.
pub(super) struct Scalars {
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
    key_masks: [[u16; KEYS]; BLOCK_BYTES + 1],
}

impl Scalars {
    pub fn new(id_length: usize, spaces: usize) -> Self {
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
            key_masks: [[0; KEYS]; BLOCK_BYTES + 1],
        };
        for number in 0..2 * lines_in_half {
            let key = number / lines_in_half * KEYS / 2 + number % lines_in_half;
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
    pub fn read<S: Simd>(&self, simd: S, changes: Lookup, block: &Block) -> (BitChanges, usize) {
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

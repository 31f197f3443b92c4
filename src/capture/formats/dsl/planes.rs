//! Turns arrays of bits, one for each channel, into snapshots.

use fearless_simd::prelude::*;
use fearless_simd::u32x8;

use crate::capture::formats::archive::Times;
use crate::capture::formats::vector::{BLOCK_BYTES, Block, load};
use crate::signal::levels::Snapshot;
use crate::signal::pins::{Pin, PinSet};

/// A block is eight words of so many samples.
const WORD_SAMPLES: usize = 32;
const BLOCK_SAMPLES: usize = 8 * BLOCK_BYTES;

/// Eight squares of bits side by side. Each has a row for each of 32 pins, or for each sample of a word.
type Squares<S> = [u32x8<S>; WORD_SAMPLES];

/// One pin's samples, with the earliest in the lowest bit of the first byte.
struct Plane<'a> {
    pin: Pin,
    blocks: &'a [Block],
}

impl Plane<'_> {
    fn is_high(&self, sample: usize) -> bool {
        self.blocks.as_flattened()[sample / 8] & (1 << (sample % 8)) != 0
    }
}

pub(super) struct Planes<'a> {
    planes: Vec<Plane<'a>>,
    samples: usize,
}

impl<'a> Planes<'a> {
    /// Each array is whole blocks long, and leads to its like in `pins`.
    pub fn new(arrays: &'a [Vec<u8>], pins: &[PinSet], samples: usize) -> Self {
        let mut planes = Vec::new();
        for (bytes, pins) in arrays.iter().zip(pins) {
            planes.extend(pins.iter().map(|pin| Plane { pin, blocks: bytes.as_chunks().0 }));
        }
        Self { planes, samples }
    }

    pub fn every_sample(&self, times: Times, snapshots: &mut Vec<Snapshot>) {
        for sample in 0..self.samples {
            let high = self.planes.iter().filter(|plane| plane.is_high(sample));
            snapshots.push(times.snapshot(sample, high.map(|plane| plane.pin).collect()));
        }
    }

    /// The same, but most samples that repeat the one before are left out.
    #[inline(always)]
    pub fn changes<S: Simd>(&self, simd: S, times: Times, snapshots: &mut Vec<Snapshot>) {
        let has_upper_pins = self.planes.iter().any(|plane| plane.pin.index() >= WORD_SAMPLES);
        let mut lower = [u32x8::splat(simd, 0); WORD_SAMPLES];
        let mut upper = lower;
        for (block, first) in (0..self.samples).step_by(BLOCK_SAMPLES).enumerate() {
            let changed = self.changed(simd, block);
            self.fill(simd, block, 0, &mut lower);
            if has_upper_pins {
                self.fill(simd, block, WORD_SAMPLES, &mut upper);
            }
            for (word, mut changed) in changed.into_iter().enumerate() {
                while changed != 0 {
                    let row = changed.trailing_zeros() as usize;
                    let sample = first + word * WORD_SAMPLES + row;
                    if sample >= self.samples {
                        return;
                    }
                    let high = u64::from(upper[row][word]) << WORD_SAMPLES | u64::from(lower[row][word]);
                    snapshots.push(times.snapshot(sample, PinSet::from_bits(high)));
                    changed &= changed - 1;
                }
            }
        }
    }

    /// A bit for each of a block's samples that differs from the one before, and for its first.
    #[inline(always)]
    fn changed<S: Simd>(&self, simd: S, block: usize) -> [u32; 8] {
        let mut changed = u32x8::load_array(simd, [1, 0, 0, 0, 0, 0, 0, 0]);
        for plane in &self.planes {
            let words: u32x8<S> = load(simd, &plane.blocks[block]).bitcast();
            let earlier = (words << 1) | (words.shift_elements_right::<1>(0) >> 31);
            changed |= words ^ earlier;
        }
        changed.to_array()
    }

    /// For each of a block's samples, which of the 32 pins from `first_pin` on are high.
    #[inline(always)]
    fn fill<S: Simd>(&self, simd: S, block: usize, first_pin: usize, squares: &mut Squares<S>) {
        squares.fill(u32x8::splat(simd, 0));
        for plane in &self.planes {
            if let Some(row) = squares.get_mut(plane.pin.index().wrapping_sub(first_pin)) {
                *row = load(simd, &plane.blocks[block]).bitcast();
            }
        }
        transpose(squares);
    }
}

/// In each square, bit `i` of row `j` becomes bit `j` of row `i`.
#[inline(always)]
fn transpose<S: Simd>(squares: &mut Squares<S>) {
    exchange_corners::<S, 16>(squares);
    exchange_corners::<S, 8>(squares);
    exchange_corners::<S, 4>(squares);
    exchange_corners::<S, 2>(squares);
    exchange_corners::<S, 1>(squares);
}

/// Exchanges the two corners off the diagonal, in each smaller square of twice `SIDE` bits.
#[inline(always)]
fn exchange_corners<S: Simd, const SIDE: usize>(squares: &mut Squares<S>) {
    // `SIDE` ones and `SIDE` zeros, over and over.
    let low_halves = u32::MAX / ((1 << SIDE) + 1);
    for rows in squares.chunks_exact_mut(2 * SIDE) {
        let (upper, lower) = rows.split_at_mut(SIDE);
        for (upper, lower) in upper.iter_mut().zip(lower) {
            let difference = ((*upper >> SIDE as u32) ^ *lower) & low_halves;
            *upper ^= difference << SIDE as u32;
            *lower ^= difference;
        }
    }
}

//! Turns arrays of bits, one for each channel, into instants.

use crate::capture::formats::archive::Times;
use crate::signal::levels::Instant;
use crate::signal::pins::{Pin, PinSet};

const WORD_SAMPLES: usize = 64;

/// One pin's samples, with the earliest in the lowest bit of the first word.
struct Plane<'a> {
    pin: Pin,
    words: &'a [[u8; 8]],
}

impl Plane<'_> {
    #[inline]
    fn word(&self, index: usize) -> u64 {
        u64::from_le_bytes(self.words[index])
    }

    fn is_high(&self, sample: usize) -> bool {
        self.word(sample / WORD_SAMPLES) & (1 << (sample % WORD_SAMPLES)) != 0
    }

    /// A bit for each of a word's samples that differs from the one before. Before the first, it is low.
    #[inline]
    fn changes(&self, index: usize) -> u64 {
        let last_before = index.checked_sub(1).map_or(0, |before| self.word(before) >> 63);
        self.word(index) ^ (self.word(index) << 1 | last_before)
    }
}

pub(super) struct Planes<'a> {
    planes: Vec<Plane<'a>>,
    samples: usize,
}

impl<'a> Planes<'a> {
    /// Each array is whole words long, and leads to its like in `pins`.
    pub fn new(arrays: &'a [Vec<u8>], pins: &[PinSet], samples: usize) -> Self {
        let mut planes = Vec::new();
        for (bytes, pins) in arrays.iter().zip(pins) {
            planes.extend(pins.iter().map(|pin| Plane { pin, words: bytes.as_chunks().0 }));
        }
        Self { planes, samples }
    }

    pub fn every_sample(&self, times: Times, instants: &mut Vec<Instant>) {
        for sample in 0..self.samples {
            let high = self.planes.iter().filter(|plane| plane.is_high(sample));
            instants.push(times.instant(sample, high.map(|plane| plane.pin).collect()));
        }
    }

    /// The same, without the samples that repeat the one before.
    pub fn changes(&self, times: Times, instants: &mut Vec<Instant>) {
        for (index, first) in (0..self.samples).step_by(WORD_SAMPLES).enumerate() {
            let mut changed = self.changed(index);
            if changed == 0 {
                continue;
            }
            let high = self.high(index);
            while changed != 0 {
                let sample = changed.trailing_zeros() as usize;
                instants.push(times.instant(first + sample, PinSet::from_bits(high[sample])));
                changed &= changed - 1;
            }
        }
    }

    /// A bit for each of a word's samples that starts an instant, as a chunk's first always does.
    #[inline]
    fn changed(&self, index: usize) -> u64 {
        let mut changed = u64::from(index == 0);
        for plane in &self.planes {
            changed |= plane.changes(index);
        }
        let padding = ((index + 1) * WORD_SAMPLES).saturating_sub(self.samples);
        changed & (u64::MAX >> padding)
    }

    /// For each of a word's samples, the pins that are high.
    #[inline]
    fn high(&self, index: usize) -> [u64; WORD_SAMPLES] {
        let mut square = [0; WORD_SAMPLES];
        for plane in &self.planes {
            square[plane.pin.index()] = plane.word(index);
        }
        transpose(&mut square);
        square
    }
}

/// Bit `i` of word `j` becomes bit `j` of word `i`.
fn transpose(square: &mut [u64; 64]) {
    exchange_corners::<32>(square);
    exchange_corners::<16>(square);
    exchange_corners::<8>(square);
    exchange_corners::<4>(square);
    exchange_corners::<2>(square);
    exchange_corners::<1>(square);
}

/// Exchanges the two corners off the diagonal, in each square of twice `SIDE` bits.
#[inline]
fn exchange_corners<const SIDE: usize>(square: &mut [u64; 64]) {
    // `SIDE` ones and `SIDE` zeros, over and over.
    let low_halves = u64::MAX / ((1 << SIDE) + 1);
    for rows in square.chunks_exact_mut(2 * SIDE) {
        let (upper, lower) = rows.split_at_mut(SIDE);
        for (upper, lower) in upper.iter_mut().zip(lower) {
            let difference = ((*upper >> SIDE) ^ *lower) & low_halves;
            *upper ^= difference << SIDE;
            *lower ^= difference;
        }
    }
}

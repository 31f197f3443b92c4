//! Turns sigrok's logic samples, which have a bit for each channel, into snapshots.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u8x64;

use crate::capture::formats::archive::Times;
use crate::capture::formats::vector::Scatter;
use crate::capture::selection::Tap;
use crate::signal::levels::Snapshot;
use crate::signal::pins::PinSet;

/// So many bytes are compared before any sample becomes an instant, one for each bit of a `u64`.
const ROW_BYTES: usize = 64;
/// A sample's channels are led to their pins so many bytes at a time.
const WORD_BYTES: usize = 4;

pub(super) struct Logic {
    sample_bytes: usize,
    /// For each word of a sample, up to the last that has a tap.
    scatters: Vec<Scatter>,
    /// The bits of a row's whole samples that have a tap.
    tapped: [u8; ROW_BYTES],
    /// The number of the sample that each byte of a row is in.
    sample_of_byte: [u8; ROW_BYTES],
    /// A bit for the last byte of each whole sample in a row.
    last_bytes: u64,
}

impl Logic {
    pub fn new(taps: &[Tap], sample_bytes: usize) -> Self {
        let pins_of = |bit: usize| -> PinSet {
            taps.iter().filter(|tap| tap.signal as usize == bit).map(|tap| tap.pins).collect()
        };
        let tapped_bits = taps.iter().map(|tap| tap.signal as usize + 1).max().unwrap_or(0);
        let first_bits = (0..tapped_bits).step_by(8 * WORD_BYTES);
        let mut tapped = [0; ROW_BYTES];
        let mut last_bytes = 0;
        for (number, sample) in tapped.chunks_exact_mut(sample_bytes).enumerate() {
            for tap in taps {
                sample[tap.signal as usize / 8] |= 1 << (tap.signal % 8);
            }
            last_bytes |= 1 << ((number + 1) * sample_bytes - 1);
        }
        Self {
            sample_bytes,
            scatters: first_bits.map(|first| Scatter::new((first..).map(pins_of))).collect(),
            tapped,
            sample_of_byte: std::array::from_fn(|byte| (byte / sample_bytes) as u8),
            last_bytes,
        }
    }

    /// An instant for each of these samples. Without taps, no bytes are needed.
    pub fn every_sample(
        &self,
        bytes: &[u8],
        samples: Range<usize>,
        times: Times,
        snapshots: &mut Vec<Snapshot>,
    ) {
        for index in samples {
            let mut high = PinSet::NONE;
            let sample = bytes.get(index * self.sample_bytes..).unwrap_or_default();
            for (scatter, part) in self.scatters.iter().zip(sample.chunks(WORD_BYTES)) {
                high |= scatter.high(part.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte)));
            }
            snapshots.push(times.snapshot(index, high));
        }
    }

    /// The same for the first `count`, but samples that repeat the one before may be left out.
    #[inline(always)]
    pub fn changes<S: Simd>(
        &self,
        simd: S,
        bytes: &[u8],
        count: usize,
        times: Times,
        out: &mut Vec<Snapshot>,
    ) {
        let mut first = count.min(1);
        self.every_sample(bytes, 0..first, times, out);
        let row_samples = self.last_bytes.count_ones() as usize;
        let bytes = &bytes[..count * self.sample_bytes];
        // The last word of a row's last sample may reach beyond the row.
        while row_samples > 0 && first * self.sample_bytes + ROW_BYTES + WORD_BYTES <= bytes.len() {
            let start = first * self.sample_bytes;
            let mut changed = self.changed(simd, &bytes[start..], &bytes[start - self.sample_bytes..]);
            while changed != 0 {
                let last_byte = changed.trailing_zeros() as usize;
                let high = self.high(&bytes[start + last_byte + 1 - self.sample_bytes..]);
                out.push(times.snapshot(first + usize::from(self.sample_of_byte[last_byte]), high));
                changed &= changed - 1;
            }
            first += row_samples;
        }
        self.every_sample(bytes, first..count, times, out);
    }

    /// The bit of the last byte of each sample in a row that differs from its like in `earlier`.
    #[inline(always)]
    fn changed<S: Simd>(&self, simd: S, row: &[u8], earlier: &[u8]) -> u64 {
        let differences =
            u8x64::from_slice(simd, &row[..ROW_BYTES]) ^ u8x64::from_slice(simd, &earlier[..ROW_BYTES]);
        let differing = !(differences & u8x64::load_array_ref(simd, &self.tapped)).simd_eq(0).to_bitmask();
        // Adding ones to a sample's other bits carries into its last, if any of them is set.
        let others = !self.last_bytes;
        ((differing & others).wrapping_add(others) | differing) & self.last_bytes
    }

    #[inline(always)]
    fn high(&self, sample: &[u8]) -> PinSet {
        let mut high = PinSet::NONE;
        for (scatter, &word) in self.scatters.iter().zip(sample.as_chunks::<WORD_BYTES>().0) {
            high |= scatter.high(u32::from_le_bytes(word));
        }
        high
    }
}

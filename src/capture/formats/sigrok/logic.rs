//! Turns sigrok's logic samples, which have a bit for each channel, into instants.

use crate::capture::formats::archive::Times;
use crate::capture::selection::Tap;
use crate::signal::levels::Instant;
use crate::signal::pins::PinSet;

/// So many samples are compared before any becomes an instant, one for each bit of a word.
const BLOCK_SAMPLES: usize = 64;

pub(super) struct Logic {
    sample_bytes: usize,
    /// For each byte of a sample, the pins that each of its values sets high. It ends with the last that has a tap.
    pins_by_byte: Vec<[PinSet; 256]>,
    /// Those of a sample's first 64 bits that have a tap.
    tapped: u64,
}

impl Logic {
    pub fn new(taps: &[Tap], sample_bytes: usize) -> Self {
        let tapped_bytes = taps.iter().map(|tap| tap.signal as usize / 8 + 1).max().unwrap_or(0);
        let mut pins_by_byte = vec![[PinSet::NONE; 256]; tapped_bytes];
        let mut tapped = 0;
        for tap in taps {
            tapped |= 1u64.checked_shl(tap.signal).unwrap_or(0);
            for (value, pins) in pins_by_byte[tap.signal as usize / 8].iter_mut().enumerate() {
                if value & (1 << (tap.signal % 8)) != 0 {
                    *pins |= tap.pins;
                }
            }
        }
        Self { sample_bytes, pins_by_byte, tapped }
    }

    /// An instant for each of the first `count` samples. Without taps, no bytes are needed.
    pub fn every_sample(&self, bytes: &[u8], count: usize, times: Times, instants: &mut Vec<Instant>) {
        for index in 0..count {
            let sample = bytes.get(index * self.sample_bytes..).unwrap_or_default();
            instants.push(times.instant(index, self.high(sample)));
        }
    }

    /// The same, but samples that repeat the one before may be left out.
    pub fn changes(&self, bytes: &[u8], count: usize, times: Times, instants: &mut Vec<Instant>) {
        match self.sample_bytes {
            1 => self.changes_of::<1>(&bytes.as_chunks().0[..count], times, instants),
            2 => self.changes_of::<2>(&bytes.as_chunks().0[..count], times, instants),
            3 => self.changes_of::<3>(&bytes.as_chunks().0[..count], times, instants),
            4 => self.changes_of::<4>(&bytes.as_chunks().0[..count], times, instants),
            8 => self.changes_of::<8>(&bytes.as_chunks().0[..count], times, instants),
            _ => self.every_sample(bytes, count, times, instants),
        }
    }

    fn changes_of<const N: usize>(&self, samples: &[[u8; N]], times: Times, instants: &mut Vec<Instant>) {
        let Some((first, later)) = samples.split_first() else { return };
        instants.push(times.instant(0, self.high(first)));
        for (number, block) in later.chunks(BLOCK_SAMPLES).enumerate() {
            let start = number * BLOCK_SAMPLES;
            let mut changed = differing(block, &samples[start..][..block.len()], self.tapped);
            while changed != 0 {
                let index = changed.trailing_zeros() as usize;
                instants.push(times.instant(1 + start + index, self.high(&block[index])));
                changed &= changed - 1;
            }
        }
    }

    #[inline]
    fn high(&self, sample: &[u8]) -> PinSet {
        self.pins_by_byte.iter().zip(sample).map(|(pins, &byte)| pins[usize::from(byte)]).collect()
    }
}

/// A bit for each sample of a block that differs from its like in `others`, in the bits of `mask`.
#[inline]
fn differing<const N: usize>(block: &[[u8; N]], others: &[[u8; N]], mask: u64) -> u64 {
    if block == others {
        return 0;
    }
    let mut differing = 0;
    for (index, (sample, other)) in block.iter().zip(others).enumerate() {
        let differs = (word(sample) ^ word(other)) & mask != 0;
        differing |= u64::from(differs) << index;
    }
    differing
}

#[inline]
fn word<const N: usize>(sample: &[u8; N]) -> u64 {
    let mut bytes = [0; 8];
    bytes[..N].copy_from_slice(sample);
    u64::from_le_bytes(bytes)
}

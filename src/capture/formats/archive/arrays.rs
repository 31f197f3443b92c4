//! The serial half of a session's reader: it unpacks the same samples of several arrays into each chunk.

use std::io::{BufReader, Read};

use super::member::{Content, Unpacker};
use crate::capture::formats::vector::BLOCK_BYTES;
use crate::capture::header::Header;
use crate::capture::limits::time_out_of_range;
use crate::capture::stream::{Chunk, Fault, Feed, Pass};
use crate::signal::levels::{Levels, Snapshot};
use crate::signal::pins::PinSet;
use crate::signal::time::{Ticks, Timebase};
use crate::support::error::{Result, unreadable};
use crate::support::text::list;

/// A chunk's arrays are whole blocks long, and all but the last chunk's hold a multiple of so many samples.
const BLOCK_BITS: usize = 8 * BLOCK_BYTES;
/// Unpacking in smaller pieces is far slower.
const UNPACKED_BYTES: usize = 1 << 15;
/// Each sample can become an instant, so a chunk has only one for so many of its bytes.
const BYTES_PER_SAMPLE: usize = 8;

/// Every sample of one channel, or of several side by side.
pub(crate) struct Array {
    content: Content,
    sample_bits: usize,
    pub samples: u64,
}

impl Array {
    pub fn new(content: Content, sample_bits: usize) -> Self {
        let samples = content.size().saturating_mul(8) / sample_bits as u64;
        Self { content, sample_bits, samples }
    }
}

pub(crate) fn note_left_out(header: &mut Header, names: &[String]) {
    if !names.is_empty() {
        header.note(&format!("Channels without samples are left out: {}.", list(names)));
    }
}

pub(crate) fn note_unequal_lengths<'a>(header: &mut Header, mut arrays: impl Iterator<Item = &'a Array>) {
    let Some(first) = arrays.next() else { return };
    if arrays.any(|array| array.samples != first.samples) {
        header.note("The session's channels differ in length; those in use are read as far as the shortest.");
    }
}

struct ArraySource {
    unpacker: BufReader<Unpacker>,
    sample_bits: usize,
}

pub(crate) struct ArrayFeed {
    sources: Vec<ArraySource>,
    chunk_samples: u64,
    next_sample: u64,
    samples: u64,
}

impl ArrayFeed {
    /// Ends with the shortest of the arrays. Without any, it runs for `length` samples.
    pub fn new(arrays: &[&Array], length: u64, pass: &Pass) -> Self {
        let source = |(index, array): (usize, &&Array)| {
            // Were all buffers of one size, all would be filled in the same turn, while the other workers wait.
            let buffer_bytes = UNPACKED_BYTES + index % 32 * UNPACKED_BYTES / 32;
            let unpacker = BufReader::with_capacity(buffer_bytes, array.content.unpack());
            ArraySource { unpacker, sample_bits: array.sample_bits }
        };
        let bits: usize = arrays.iter().map(|array| array.sample_bits).sum();
        let chunk_samples = pass.chunk_bytes.div_ceil(BYTES_PER_SAMPLE.max(bits / 8));
        Self {
            sources: arrays.iter().enumerate().map(source).collect(),
            chunk_samples: chunk_samples.next_multiple_of(BLOCK_BITS) as u64,
            next_sample: 0,
            samples: arrays.iter().map(|array| array.samples).min().unwrap_or(length),
        }
    }
}

impl Feed for ArrayFeed {
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), Fault> {
        let fetched = &mut chunk.fetched;
        fetched.first_sample = self.next_sample;
        fetched.samples = self.chunk_samples.min(self.samples - self.next_sample) as usize;
        self.next_sample += fetched.samples as u64;
        chunk.is_last = self.next_sample == self.samples;

        fetched.arrays.resize(self.sources.len(), Vec::new());
        for (ArraySource { unpacker, sample_bits }, bytes) in self.sources.iter_mut().zip(&mut fetched.arrays)
        {
            let bits = fetched.samples * *sample_bits;
            bytes.resize(bits.next_multiple_of(BLOCK_BITS) / 8, 0);
            unpacker.read_exact(&mut bytes[..bits.div_ceil(8)]).map_err(unreadable)?;
            if chunk.is_last {
                unpacker.get_mut().finish_member().map_err(unreadable)?;
            }
        }
        Ok(())
    }
}

/// The times of a chunk's samples, all of which are in range.
#[derive(Clone, Copy)]
pub(crate) struct Times {
    first_sample: f64,
    period: f64,
}

impl Times {
    pub fn of(chunk: &Chunk, hertz: Option<f64>) -> Result<Self> {
        let period = Timebase::Picoseconds.period_or_tick(hertz);
        let first_sample = chunk.fetched.first_sample as f64;
        let end = first_sample + chunk.fetched.samples as f64;
        Ticks::nearest(end * period).ok_or_else(time_out_of_range)?;
        Ok(Self { first_sample, period })
    }

    /// `sample` counts from the chunk's first.
    #[inline(always)]
    pub fn at(self, sample: usize) -> Ticks {
        // `round` is a call on most processors, and no time is negative.
        Ticks(((self.first_sample + f64::from(sample as u32)) * self.period + 0.5) as i64)
    }

    #[inline(always)]
    pub fn snapshot(self, sample: usize, high: PinSet) -> Snapshot {
        Snapshot { time: self.at(sample), levels: Levels::new(high, PinSet::NONE) }
    }

    /// A capture's last sample lasts as long as the others.
    pub fn close(self, chunk: &mut Chunk) {
        if let Some(&last) = chunk.snapshots.last()
            && chunk.is_last
        {
            chunk.snapshots.push(Snapshot { time: self.at(chunk.fetched.samples), ..last });
        }
    }
}

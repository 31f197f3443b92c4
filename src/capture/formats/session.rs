//! What sigrok's and DSView's session files share: settings in `key=value` lines, and arrays of every sample.

use std::collections::BTreeMap;
use std::io::{BufReader, Read};

use super::archive::{Archive, Content, Unpacker};
use super::vector::BLOCK_BYTES;
use crate::capture::channels::{Channel, ChannelKind, Channels};
use crate::capture::header::{Header, StatedSampling};
use crate::capture::limits::{time_out_of_range, within};
use crate::capture::stream::{CaptureReader, Chunk, ChunkError, Feed, PassSettings, Scan, Start};
use crate::signal::levels::{Levels, Snapshot};
use crate::signal::pins::PinSet;
use crate::signal::time::{Ticks, Timebase};
use crate::support::error::{Result, unreadable};
use crate::support::text::list;

const MAX_NUMBERED: usize = 1024;
/// A chunk's arrays are whole blocks long, and all but the last chunk's hold a multiple of so many samples.
const BLOCK_BITS: usize = 8 * BLOCK_BYTES;
/// Unpacking in smaller pieces is far slower.
const UNPACKED_BYTES: usize = 1 << 15;
/// Each sample can become a snapshot, so a chunk has only one for so many of its bytes.
const BYTES_PER_SAMPLE: usize = 8;

/// An opened session file, and the channels that have been found in it so far.
pub(super) struct Session {
    pub archive: Archive,
    /// Lines of `key=value`.
    settings: String,
    channels: Vec<Channel>,
    /// The names of the channels that have no samples.
    pub left_out: Vec<String>,
}

impl Session {
    pub fn open(archive: Archive, settings_member: &str) -> Result<Self> {
        let settings = archive.text(settings_member)?;
        Ok(Self { archive, settings, channels: Vec::new(), left_out: Vec::new() })
    }

    fn settings(&self) -> impl Iterator<Item = (&str, &str)> {
        let pairs = self.settings.split(['\r', '\n']).filter_map(|line| line.split_once('='));
        pairs.map(|(key, value)| (key.trim(), value.trim()))
    }

    pub fn setting(&self, wanted: &str) -> Option<&str> {
        let (_, value) = self.settings().find(|&(key, _)| key == wanted)?;
        Some(value)
    }

    /// The values of the keys such as `probe3`, by their numbers.
    pub fn numbered(&self, stem: &str) -> Result<BTreeMap<usize, String>> {
        let mut values = BTreeMap::new();
        for (key, value) in self.settings() {
            if let Some(Ok(number)) = key.strip_prefix(stem).map(str::parse) {
                values.insert(number, value.to_owned());
            }
        }
        within("the number of channels", values.len(), MAX_NUMBERED)?;
        Ok(values)
    }

    pub fn add_channel(&mut self, name: &str, signal: usize, kind: ChannelKind) {
        self.channels.push(Channel::unscoped(name, signal as u32, kind));
    }

    pub fn into_header(self, format: &'static str, hertz: Option<f64>) -> Header {
        let sampling = hertz.map_or(StatedSampling::Untimed, StatedSampling::Stated);
        let mut header = Header::sampled(format, Channels::flat(self.channels), sampling);
        if !self.left_out.is_empty() {
            header.note(&format!("Channels without samples are left out: {}.", list(self.left_out)));
        }
        header
    }
}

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

/// Reads the arrays side by side as far as the shortest, or for `length` samples if there are none.
/// `scan` turns the samples in `chunk.fetched.arrays` into snapshots and readings.
pub(super) fn array_reader<'a>(
    arrays: &[&Array],
    length: u64,
    hertz: Option<f64>,
    pass: &PassSettings,
    scan: impl Fn(&mut Chunk, SampleTimes) + Sync + 'a,
) -> CaptureReader<'a> {
    let source = |(index, array): (usize, &&Array)| {
        // Were all buffers of one size, all would be filled in the same turn, while the other workers wait.
        let buffer_bytes = UNPACKED_BYTES + index % 32 * UNPACKED_BYTES / 32;
        (BufReader::with_capacity(buffer_bytes, array.content.unpack()), array.sample_bits)
    };
    let bits: usize = arrays.iter().map(|array| array.sample_bits).sum();
    let chunk_samples = pass.chunk_bytes.div_ceil(BYTES_PER_SAMPLE.max(bits / 8));
    let feed = ArrayFeed {
        sources: arrays.iter().enumerate().map(source).collect(),
        chunk_samples: chunk_samples.next_multiple_of(BLOCK_BITS) as u64,
        next_sample: 0,
        samples: arrays.iter().map(|array| array.samples).min().unwrap_or(length),
    };
    CaptureReader::new(feed, ArrayScan { period: Timebase::Picoseconds.period_or_tick(hertz), scan })
}

struct ArrayFeed {
    /// Each array's bytes, and the bits in one of its samples.
    sources: Vec<(BufReader<Unpacker>, usize)>,
    chunk_samples: u64,
    next_sample: u64,
    samples: u64,
}

impl Feed for ArrayFeed {
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), ChunkError> {
        let fetched = &mut chunk.fetched;
        fetched.first_sample = self.next_sample;
        fetched.samples = self.chunk_samples.min(self.samples - self.next_sample) as usize;
        self.next_sample += fetched.samples as u64;
        chunk.is_last = self.next_sample == self.samples;

        fetched.arrays.resize(self.sources.len(), Vec::new());
        for ((unpacker, sample_bits), bytes) in self.sources.iter_mut().zip(&mut fetched.arrays) {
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

struct ArrayScan<F> {
    period: f64,
    scan: F,
}

impl<F: Fn(&mut Chunk, SampleTimes) + Sync> Scan for ArrayScan<F> {
    fn scan(&self, chunk: &mut Chunk, _: Start) -> Result<(), ChunkError> {
        chunk.restart();
        let times = SampleTimes { first_sample: chunk.fetched.first_sample as f64, period: self.period };
        let end = times.first_sample + chunk.fetched.samples as f64;
        Ticks::nearest(end * self.period).ok_or_else(time_out_of_range)?;
        (self.scan)(chunk, times);
        // A capture's last sample lasts as long as the others.
        if let Some(&last) = chunk.snapshots.last()
            && chunk.is_last
        {
            chunk.snapshots.push(Snapshot { time: times.at(chunk.fetched.samples), ..last });
        }
        Ok(())
    }
}

/// The times of a chunk's samples, all of which are in range.
#[derive(Clone, Copy)]
pub(crate) struct SampleTimes {
    first_sample: f64,
    period: f64,
}

impl SampleTimes {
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
}

#[cfg(test)]
mod tests {
    use std::io::{Cursor, Write};

    use proptest::prelude::*;

    use crate::signal::time::Ticks;
    use crate::tests::{any_pass, plain_pass, read, seeded};

    /// At 25 MS/s.
    const PERIOD_PS: i64 = 40_000;

    fn zipped(members: Vec<(String, Vec<u8>)>) -> Vec<u8> {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (name, bytes) in members {
            let stored =
                zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
            archive.start_file(name, stored).unwrap();
            archive.write_all(&bytes).unwrap();
        }
        archive.finish().unwrap().into_inner()
    }

    fn probes(first: usize, channels: usize) -> String {
        (first..first + channels).map(|number| format!("probe{number}=P{number}\n")).collect()
    }

    fn sigrok(samples: &[u64], channels: usize, member_bytes: usize) -> Vec<u8> {
        let size = channels.div_ceil(8);
        let metadata =
            format!("capturefile=logic-1\nsamplerate=25 MHz\nunitsize={size}\n{}", probes(1, channels));
        let bytes: Vec<u8> =
            samples.iter().flat_map(|sample| sample.to_le_bytes().into_iter().take(size)).collect();
        let mut members = vec![("metadata".to_owned(), metadata.into())];
        for (number, part) in (1..).zip(bytes.chunks(member_bytes)) {
            members.push((format!("logic-1-{number}"), part.to_vec()));
        }
        zipped(members)
    }

    fn dsview(samples: &[u64], channels: usize, member_bytes: usize) -> Vec<u8> {
        let header =
            format!("samplerate = 25 MHz\ntotal samples = {}\n{}", samples.len(), probes(0, channels));
        let mut members = vec![("header".to_owned(), header.into())];
        for channel in 0..channels {
            let byte = |eight: &[u64]| {
                eight.iter().rev().fold(0, |byte, sample| byte << 1 | (sample >> channel & 1) as u8)
            };
            let bytes: Vec<u8> = samples.chunks(8).map(byte).collect();
            for (number, part) in bytes.chunks(member_bytes).enumerate() {
                members.push((format!("L-{channel}/{number}"), part.to_vec()));
            }
        }
        zipped(members)
    }

    proptest! {
        #![proptest_config(seeded(96))]

        #[test]
        fn a_session_gives_the_changes_of_its_samples(
            runs in prop::collection::vec((any::<u64>(), prop_oneof![3 => 1..4usize, 1 => 60..200usize]), 1..30),
            channels in 1..=63usize,
            member_bytes in 30..300usize,
            pass in any_pass(),
        ) {
            let samples: Vec<u64> = runs.iter().flat_map(|&(bits, length)| std::iter::repeat_n(bits, length)).collect();
            let kept = |bits: u64| bits & ((1 << channels) - 1);
            let mut expected: Vec<_> = (0..).zip(&samples).map(|(n, &bits)| (Ticks(n * PERIOD_PS), kept(bits))).collect();
            expected.dedup_by_key(|&mut (_, bits)| bits);
            for write in [sigrok, dsview] {
                let file = write(&samples, channels, member_bytes);
                let fast = read(&file, pass).unwrap();
                let changes: Vec<_> = fast.snapshots.iter().map(|snapshot| (snapshot.time, snapshot.levels.high.bits())).collect();
                prop_assert_eq!(&changes, &expected);
                prop_assert_eq!(fast, read(&file, plain_pass()).unwrap());
            }
        }
    }
}

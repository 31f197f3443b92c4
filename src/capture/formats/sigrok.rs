//! sigrok's session file: a ZIP of settings, an array of logic samples, and one of volts for each analog channel.
//!
//! Most samples repeat the one before. So the fast scan compares 64 bytes at once with the same bytes one sample
//! earlier, and makes snapshots only where a selected bit differs: of `05 05 07 07 05`, at samples 0, 2 and 4.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u8x64};

use super::archive::{Archive, Content, damaged};
use super::session::{Array, SampleTimes, Session, array_reader};
use super::vector::PinLookup;
use crate::capture::channels::ChannelKind;
use crate::capture::header::Given;
use crate::capture::limits::{no_samples, within};
use crate::capture::selection::{Selection, Tap, finite_or_nan};
use crate::capture::stream::{Body, CaptureReader, Chunk, Input, Opened, PassSettings, Vectors};
use crate::signal::levels::{Reading, Snapshot};
use crate::signal::pins::PinSet;
use crate::signal::units::parse_rate;
use crate::support::error::Result;

/// The member that holds the settings.
pub(super) const METADATA: &str = "metadata";
const MAX_SAMPLE_BYTES: usize = 128;
const MAX_ANALOG_CHANNELS: usize = 128;
/// The signal of a logic channel is its bit in a sample. Those of the analog channels follow.
const FIRST_ANALOG_SIGNAL: usize = 8 * MAX_SAMPLE_BYTES;
const VOLTS_BITS: usize = 32;
/// So many bytes are compared before any sample becomes a snapshot, one for each bit of a `u64`.
const ROW_BYTES: usize = 64;
/// A sample's channels are led to their pins so many bytes at a time.
const WORD_BYTES: usize = 4;

pub(super) fn open(archive: Archive, Given { rate, .. }: Given) -> Result<Opened> {
    let mut session = Session::open(archive, METADATA)?;
    let hertz = session.setting("samplerate").and_then(parse_rate).or(rate);
    let mut body = SigrokSession { logic: None, sample_bytes: 1, analog: Vec::new(), hertz };
    body.add_logic(&mut session)?;
    body.add_analog(&mut session)?;
    let length = body.arrays().next().ok_or_else(no_samples)?.samples;

    let mut header = session.into_header("sigrok-sr", hertz);
    header.is_mainly_logic = body.logic.is_some();
    if body.arrays().any(|array| array.samples != length) {
        header.note("The session's channels differ in length; those in use are read as far as the shortest.");
    }
    Ok(Opened::new(header, body))
}

/// A value without GKeyFile's escapes. A backslash that starts none stays.
fn unescaped(value: &str) -> String {
    let plain =
        |part: &str| part.replace("\\s", " ").replace("\\t", "\t").replace("\\n", "\n").replace("\\r", "\r");
    let parts: Vec<String> = value.split("\\\\").map(plain).collect();
    parts.join("\\")
}

/// `logic-1` alone, or `logic-1-1`, `logic-1-2` and so on.
fn samples(archive: &Archive, stem: &str) -> Result<Content> {
    if archive.has(stem) { archive.content(stem) } else { archive.series(&format!("{stem}-"), 1) }
}

struct SigrokSession {
    /// No array is empty.
    logic: Option<Array>,
    sample_bytes: usize,
    analog: Vec<Array>,
    hertz: Option<f64>,
}

impl SigrokSession {
    fn add_logic(&mut self, session: &mut Session) -> Result<()> {
        let content = samples(&session.archive, session.setting("capturefile").unwrap_or("logic-1"))?;
        if content.size() > 0 {
            let text = session.setting("unitsize").unwrap_or_default();
            let Ok(sample_bytes @ 1..=MAX_SAMPLE_BYTES) = text.parse() else {
                return Err(damaged(format_args!("its unitsize is `{text}`")));
            };
            self.sample_bytes = sample_bytes;
            self.logic = Some(Array::new(content, 8 * sample_bytes)).filter(|array| array.samples > 0);
        }
        // Some drivers name all their probes, and store only the bytes that hold those in use.
        for (number, name) in session.numbered("probe")? {
            if self.logic.is_some() && (1..=8 * self.sample_bytes).contains(&number) {
                session.add_channel(&unescaped(&name), number - 1, ChannelKind::Level);
            } else {
                session.left_out.push(unescaped(&name));
            }
        }
        Ok(())
    }

    fn add_analog(&mut self, session: &mut Session) -> Result<()> {
        for (number, name) in session.numbered("analog")? {
            let array = Array::new(samples(&session.archive, &format!("analog-1-{number}"))?, VOLTS_BITS);
            if array.samples == 0 {
                session.left_out.push(unescaped(&name));
                continue;
            }
            session.add_channel(
                &unescaped(&name),
                FIRST_ANALOG_SIGNAL + self.analog.len(),
                ChannelKind::Volts,
            );
            self.analog.push(array);
        }
        within("the number of analog channels", self.analog.len(), MAX_ANALOG_CHANNELS)
    }

    fn arrays(&self) -> impl Iterator<Item = &Array> {
        self.logic.iter().chain(&self.analog)
    }
}

impl Body for SigrokSession {
    fn reader(&self, _: &Input, selection: &Selection, pass: &PassSettings) -> Result<CaptureReader<'_>> {
        let lanes = selection.lanes.iter().map(|&signal| &self.analog[signal as usize - FIRST_ANALOG_SIGNAL]);
        let mut arrays: Vec<&Array> = lanes.collect();
        if !selection.taps.is_empty() {
            arrays.extend(&self.logic);
        }
        let longest = self.arrays().map(|array| array.samples).max().unwrap_or(0);
        let logic = Logic::new(&selection.taps, self.sample_bytes);
        // Voltages are measured and clipped as far as the snapshots reach, so they need one for each sample.
        let vectors =
            if selection.lanes.is_empty() && !selection.taps.is_empty() { pass.vectors } else { None };
        Ok(array_reader(&arrays, longest, self.hertz, pass, move |chunk, times| {
            scan(&logic, vectors, chunk, times)
        }))
    }
}

/// A chunk's arrays are those of its lanes, and then the logic samples if any pin needs them.
fn scan(logic: &Logic, vectors: Option<Vectors>, chunk: &mut Chunk, times: SampleTimes) {
    let count = chunk.fetched.samples;
    let mut arrays = chunk.fetched.arrays.iter();
    for (lane, bytes) in chunk.lanes.iter_mut().zip(&mut arrays) {
        let (floats, _) = bytes.as_chunks();
        for (sample, &float) in floats[..count].iter().enumerate() {
            lane.push(Reading { time: times.at(sample), volts: finite_or_nan(f32::from_le_bytes(float)) });
        }
    }
    let bytes = arrays.next().map_or(&[][..], Vec::as_slice);
    if let Some(vectors) = vectors {
        dispatch!(vectors, simd => logic.changes(simd, bytes, count, times, &mut chunk.snapshots));
    } else {
        logic.every_sample(bytes, 0..count, times, &mut chunk.snapshots);
    }
}

struct Logic {
    sample_bytes: usize,
    /// For each word of a sample, up to the last that has a tap.
    lookups: Vec<PinLookup>,
    /// The bits of a row's whole samples that have a tap.
    tapped: [u8; ROW_BYTES],
    /// The number of the sample that each byte of a row is in.
    sample_of_byte: [u8; ROW_BYTES],
    /// A bit for the last byte of each whole sample in a row.
    last_bytes: u64,
}

impl Logic {
    fn new(taps: &[Tap], sample_bytes: usize) -> Self {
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
            lookups: first_bits.map(|first| PinLookup::new((first..).map(pins_of))).collect(),
            tapped,
            sample_of_byte: std::array::from_fn(|byte| (byte / sample_bytes) as u8),
            last_bytes,
        }
    }

    /// A snapshot for each of these samples. Without taps, no bytes are needed.
    fn every_sample(
        &self,
        bytes: &[u8],
        samples: Range<usize>,
        times: SampleTimes,
        snapshots: &mut Vec<Snapshot>,
    ) {
        for index in samples {
            let mut high = PinSet::NONE;
            let sample = bytes.get(index * self.sample_bytes..).unwrap_or_default();
            for (lookup, part) in self.lookups.iter().zip(sample.chunks(WORD_BYTES)) {
                high |= lookup.high(part.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte)));
            }
            snapshots.push(times.snapshot(index, high));
        }
    }

    /// The same for the first `count`, but samples that repeat the one before may be left out.
    #[inline(always)]
    fn changes<S: Simd>(
        &self,
        simd: S,
        bytes: &[u8],
        count: usize,
        times: SampleTimes,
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

    /// The bit of the last byte of each sample in a row that differs from the sample before it, in `earlier`.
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
        for (lookup, &word) in self.lookups.iter().zip(sample.as_chunks::<WORD_BYTES>().0) {
            high |= lookup.high(u32::from_le_bytes(word));
        }
        high
    }
}

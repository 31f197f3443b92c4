//! DSView's session file: a ZIP of settings, and an array of bits for each channel.
//!
//! The file has a word of 32 samples for each channel, and a snapshot needs a word of pins for each sample. So the
//! fast scan transposes squares of 32 by 32 bits, eight at a time. XOR with the word shifted by one sample shows
//! where a channel changes: `0011_1000` gives `0100_1000`, so only samples 3 and 6 need a snapshot.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x8};

use super::archive::{Archive, damaged};
use super::session::{Array, SampleTimes, Session, array_reader};
use super::vector::{BLOCK_BYTES, Block, load};
use crate::capture::channels::ChannelKind;
use crate::capture::header::Given;
use crate::capture::limits::no_samples;
use crate::capture::selection::{Route, Selection};
use crate::capture::stream::{Body, CaptureReader, Input, Opened, PassSettings};
use crate::signal::levels::Snapshot;
use crate::signal::pins::{Pin, PinSet};
use crate::signal::units::parse_rate;
use crate::support::error::{Error, Result};

/// The member that holds the settings.
pub(super) const HEADER: &str = "header";
/// The member that holds the device's options, as JSON.
const OPTIONS: &str = "session";
const LOGIC_MODE: &str = "0";
/// Samples are stored in words, so the last may have fewer than this.
const STORED_WORD_SAMPLES: u64 = 64;
/// A block is eight words of so many samples.
const WORD_SAMPLES: usize = 32;
const BLOCK_SAMPLES: usize = 8 * BLOCK_BYTES;

pub(super) fn open(archive: Archive, Given { rate, .. }: Given) -> Result<Opened> {
    let mut session = Session::open(archive, HEADER)?;
    refuse_other_kinds(&session)?;
    let mut arrays: Vec<Array> = Vec::new();
    for (number, name) in session.numbered("probe")? {
        let mut array = Array::new(session.archive.series(&format!("L-{number}/"), 0)?, 1);
        if array.samples == 0 {
            session.left_out.push(name);
            continue;
        }
        array.samples = without_padding(array.samples, &session);
        if arrays.first().is_some_and(|first| first.samples != array.samples) {
            return Err(damaged(format_args!("`L-{number}` is not as long as the channels before it")));
        }
        session.add_channel(&name, arrays.len(), ChannelKind::Level);
        arrays.push(array);
    }
    let samples = arrays.first().ok_or_else(no_samples)?.samples;

    let has_own_clock = !uses_external_clock(&session.archive)?;
    let hertz =
        if has_own_clock { session.setting("samplerate").and_then(parse_rate).or(rate) } else { rate };
    let mut header = session.into_header("dsview-dsl", hertz);
    if !has_own_clock {
        let note = "DSView sampled on an external clock, so --sample-rate must be that clock's rate.";
        header.notes.insert(0, note.to_owned());
    }
    Ok(Opened::new(header, DslSession { arrays, samples, hertz }))
}

fn refuse_other_kinds(session: &Session) -> Result<()> {
    let kind = if session.setting("device mode").is_some_and(|mode| mode != LOGIC_MODE) {
        "holds an oscilloscope's samples"
    } else if session.archive.has("data") {
        "is of version 1"
    } else {
        return Ok(());
    };
    Err(Error::new(format_args!("this DSView session {kind}, which panelcheck does not read"))
        .with_help("Open it in DSView and choose File > Export, as CSV."))
}

/// The stated number of samples is often only the one asked for, so it counts only within the last word.
fn without_padding(stored: u64, session: &Session) -> u64 {
    let stated = session.setting("total samples").and_then(|text| text.parse::<u64>().ok());
    let is_in_last_word =
        |&stated: &u64| (1..=stored).contains(&stated) && stored - stated < STORED_WORD_SAMPLES;
    stated.filter(is_in_last_word).unwrap_or(stored)
}

/// With an external clock, the header still states the rate of the analyzer's own clock, which is then wrong.
fn uses_external_clock(archive: &Archive) -> Result<bool> {
    if !archive.has(OPTIONS) {
        return Ok(false);
    }
    let options: serde_json::Value = serde_json::from_str(&archive.text(OPTIONS)?).unwrap_or_default();
    let option = &options["Using External Clock"];
    Ok(*option == 1 || *option == true)
}

struct DslSession {
    /// By signal.
    arrays: Vec<Array>,
    samples: u64,
    hertz: Option<f64>,
}

impl Body for DslSession {
    fn reader(&self, _: &Input, selection: &Selection, pass: &PassSettings) -> Result<CaptureReader<'_>> {
        let signals = selection.signals();
        let arrays: Vec<&Array> = signals.iter().map(|&signal| &self.arrays[signal as usize]).collect();
        let pins: Vec<PinSet> = signals.iter().map(|&signal| Route::of(signal, selection).pins).collect();
        let vectors = pass.vectors;
        Ok(array_reader(&arrays, self.samples, self.hertz, pass, move |chunk, times| {
            let planes = Planes::new(&chunk.fetched.arrays, &pins, chunk.fetched.samples);
            if let Some(vectors) = vectors {
                dispatch!(vectors, simd => planes.changes(simd, times, &mut chunk.snapshots));
            } else {
                planes.every_sample(times, &mut chunk.snapshots);
            }
        }))
    }
}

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

struct Planes<'a> {
    planes: Vec<Plane<'a>>,
    samples: usize,
}

impl<'a> Planes<'a> {
    /// Each array is whole blocks long, and drives the pins at the same index in `pins`.
    fn new(arrays: &'a [Vec<u8>], pins: &[PinSet], samples: usize) -> Self {
        let mut planes = Vec::new();
        for (bytes, pins) in arrays.iter().zip(pins) {
            planes.extend(pins.iter().map(|pin| Plane { pin, blocks: bytes.as_chunks().0 }));
        }
        Self { planes, samples }
    }

    fn every_sample(&self, times: SampleTimes, snapshots: &mut Vec<Snapshot>) {
        for sample in 0..self.samples {
            let high = self.planes.iter().filter(|plane| plane.is_high(sample));
            snapshots.push(times.snapshot(sample, high.map(|plane| plane.pin).collect()));
        }
    }

    /// The same, but most samples that repeat the one before are left out.
    #[inline(always)]
    fn changes<S: Simd>(&self, simd: S, times: SampleTimes, snapshots: &mut Vec<Snapshot>) {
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

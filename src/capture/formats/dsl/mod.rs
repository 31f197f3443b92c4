//! DSView's session file: a ZIP of settings, and an array of bits for each channel.

mod planes;

use fearless_simd::dispatch;

use self::planes::Planes;
use super::archive::{Archive, Array, ArrayFeed, SessionSettings, Times, damaged, note_left_out};
use super::opened::{Opened, no_samples};
use super::route::Route;
use crate::capture::channels::{Channel, ChannelKind, Channels};
use crate::capture::given::Given;
use crate::capture::header::{Header, StatedSampling};
use crate::capture::selection::Selection;
use crate::capture::stream::{Body, CaptureReader, Chunk, Fault, Input, Pass, Scan, Start, Vectors};
use crate::signal::pins::PinSet;
use crate::signal::units::parse_rate;
use crate::support::error::{Error, Result};

/// The member that holds the settings.
pub(super) const HEADER: &str = "header";
/// The member that holds the device's options, as JSON.
const OPTIONS: &str = "session";
const LOGIC_MODE: &str = "0";
/// Samples are stored in words, so the last may have fewer than this.
const WORD_SAMPLES: u64 = 64;

pub(super) fn open(archive: Archive, Given { rate, .. }: Given) -> Result<Opened> {
    let settings = SessionSettings(archive.text(HEADER)?);
    refuse_other_kinds(&archive, &settings)?;
    let mut channels = Vec::new();
    let mut left_out = Vec::new();
    let mut arrays: Vec<Array> = Vec::new();
    for (number, name) in settings.numbered("probe")? {
        let mut array = Array::new(archive.series(&format!("L-{number}/"), 0)?, 1);
        if array.samples == 0 {
            left_out.push(name.to_owned());
            continue;
        }
        array.samples = without_padding(array.samples, &settings);
        if arrays.first().is_some_and(|first| first.samples != array.samples) {
            return Err(damaged(format_args!("`L-{number}` is not as long as the channels before it")));
        }
        channels.push(Channel::unscoped(name, arrays.len() as u32, ChannelKind::Level));
        arrays.push(array);
    }
    let samples = arrays.first().ok_or_else(no_samples)?.samples;

    let has_own_clock = !uses_external_clock(&archive)?;
    let hertz = settings.get("samplerate").filter(|_| has_own_clock).and_then(parse_rate).or(rate);
    let sampling = hertz.map_or(StatedSampling::Untimed, StatedSampling::Stated);
    let mut header = Header::sampled("dsview-dsl", Channels::flat(channels), sampling);
    if !has_own_clock {
        header.note("DSView sampled on an external clock, so --sample-rate must be that clock's rate.");
    }
    note_left_out(&mut header, &left_out);
    Ok(Opened::new(header, DslSession { arrays, samples, hertz }))
}

fn refuse_other_kinds(archive: &Archive, settings: &SessionSettings) -> Result<()> {
    let kind = if settings.get("device mode").is_some_and(|mode| mode != LOGIC_MODE) {
        "holds an oscilloscope's samples"
    } else if archive.has("data") {
        "is of version 1"
    } else {
        return Ok(());
    };
    Err(Error::new(format_args!("this DSView session {kind}, which panelcheck does not read"))
        .with_help("Open it in DSView and choose File > Export, as CSV."))
}

/// The stated number of samples is often only the one asked for, so it counts only within the last word.
fn without_padding(stored: u64, settings: &SessionSettings) -> u64 {
    let stated = settings.get("total samples").and_then(|text| text.parse::<u64>().ok());
    let is_in_last_word = |&stated: &u64| (1..=stored).contains(&stated) && stored - stated < WORD_SAMPLES;
    stated.filter(is_in_last_word).unwrap_or(stored)
}

/// The header then still states the rate of the analyzer's own clock.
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
    fn reader<'a>(&'a self, _: &Input, selection: &'a Selection, pass: &Pass) -> Result<CaptureReader<'a>> {
        let signals = selection.signals();
        let arrays: Vec<&Array> = signals.iter().map(|&signal| &self.arrays[signal as usize]).collect();
        let pins = signals.iter().map(|&signal| Route::of(signal, selection).pins).collect();
        let scanner = DslScanner { pins, hertz: self.hertz, vectors: pass.vectors };
        Ok(CaptureReader::new(ArrayFeed::new(&arrays, self.samples, pass), scanner))
    }
}

struct DslScanner {
    /// The pins that each of a chunk's arrays leads to.
    pins: Vec<PinSet>,
    hertz: Option<f64>,
    vectors: Option<Vectors>,
}

impl Scan for DslScanner {
    fn scan(&self, chunk: &mut Chunk, _: Start) -> Result<(), Fault> {
        chunk.restart();
        let times = Times::of(chunk, self.hertz)?;
        let planes = Planes::new(&chunk.fetched.arrays, &self.pins, chunk.fetched.samples);
        if let Some(vectors) = self.vectors {
            dispatch!(vectors, simd => planes.changes(simd, times, &mut chunk.snapshots));
        } else {
            planes.every_sample(times, &mut chunk.snapshots);
        }
        times.close(chunk);
        Ok(())
    }
}

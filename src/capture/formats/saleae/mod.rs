//! Saleae Logic 2's binary export: a folder with one file for each channel, of edge times or of voltages.

mod channel;

use std::fs::File;
use std::path::{Path, PathBuf};

use self::channel::{ChannelChange, ChannelEvent, ChannelReader, Events, MAGIC, bad_export};
use crate::capture::channels::{Channel, ChannelKind, Channels, ROOT};
use crate::capture::header::{Given, Header, StatedSampling};
use crate::capture::limits::no_samples;
use crate::capture::sampling::{Rates, Steps, apparent_period};
use crate::capture::selection::{Route, Selection};
use crate::capture::stream::{
    AlreadyScanned, Body, CaptureReader, Chunk, ChunkError, Feed, Input, Opened, PassSettings, push_reading,
};
use crate::signal::levels::{Levels, Reading, Snapshot};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;
use crate::support::error::{Error, Result, unreadable};

/// The scope of the voltages of channels that were recorded as levels too.
const ANALOG_SCOPE: &str = "analog";

pub(super) fn is_channel_file(start: &[u8]) -> bool {
    start.starts_with(MAGIC)
}

pub(super) fn open_folder(folder: &Path) -> Result<Opened> {
    let mut files = Vec::new();
    for (number, path) in channel_files(folder)? {
        let file = File::open(&path).map_err(unreadable)?;
        let file_name = path.file_name().unwrap_or_default().to_string_lossy();
        let opened = ChannelFile::open(file, format!("Channel {number}"), &file_name);
        files.push(opened.map_err(|error| error.about(&file_name))?);
    }
    if files.is_empty() {
        return Err(Error::new(
            "this folder holds no digital_N.bin or analog_N.bin files of a Saleae export",
        )
        .with_help("Give a capture file, or the folder that Logic 2's File > Export Raw Data wrote."));
    }
    open(files)
}

/// One channel's file, given alone.
pub(super) fn open_file(input: &Input, _: Given) -> Result<Opened> {
    let mut opened = open(vec![ChannelFile::open(input.seekable()?, "Channel".to_owned(), "its channel")?])?;
    opened.header.note("This file holds one channel of a Saleae export; give its folder to read them all.");
    Ok(opened)
}

fn open(mut files: Vec<ChannelFile>) -> Result<Opened> {
    // A voltage has a rate unless it has no samples.
    files.retain(|file| file.kind == ChannelKind::Level || file.hertz.is_some());
    if files.is_empty() {
        return Err(no_samples());
    }
    let mut export = Export { files, logic_hertz: None };
    export.logic_hertz = slowest(export.of_kind(ChannelKind::Level));
    let has_logic = export.of_kind(ChannelKind::Level).next().is_some();
    let voltage_hertz = slowest(export.of_kind(ChannelKind::Volts));
    let hertz = if has_logic { export.logic_hertz } else { voltage_hertz };
    let sampling = hertz.map_or(StatedSampling::Unstated, StatedSampling::Stated);
    let mut header = Header::sampled("saleae-binary", export.channels(), sampling);
    header.is_mainly_logic = has_logic;
    if hertz.is_none() && voltage_hertz.is_some() {
        export.logic_hertz = export.apparent_logic_rate(&header)?;
    }
    Ok(Opened::new(header, export))
}

fn slowest<'a>(files: impl Iterator<Item = &'a ChannelFile>) -> Option<f64> {
    files.filter_map(|file| file.hertz).reduce(f64::min)
}

struct ChannelFile {
    file: File,
    channel_name: String,
    file_name: String,
    kind: ChannelKind,
    hertz: Option<f64>,
}

impl ChannelFile {
    fn open(file: File, channel_name: String, file_name: &str) -> Result<Self> {
        let reader = ChannelReader::open(&file)?;
        let kind = if reader.is_analog { ChannelKind::Volts } else { ChannelKind::Level };
        let hertz = reader.slowest_rate()?;
        Ok(Self { file, channel_name, file_name: file_name.to_owned(), kind, hertz })
    }
}

struct Export {
    /// By signal.
    files: Vec<ChannelFile>,
    logic_hertz: Option<f64>,
}

impl Export {
    fn of_kind(&self, kind: ChannelKind) -> impl Iterator<Item = &ChannelFile> {
        self.files.iter().filter(move |file| file.kind == kind)
    }

    fn channels(&self) -> Channels {
        let mut channels = Channels::default();
        let mut analog_scope = None;
        for (signal, file) in (0..).zip(&self.files) {
            let mut channel = Channel::unscoped(&file.channel_name, signal, file.kind);
            if channels.list.iter().any(|other| other.name == channel.name) {
                channel.scope = *analog_scope.get_or_insert_with(|| channels.add_scope(ROOT, ANALOG_SCOPE));
            }
            channels.list.push(channel);
        }
        channels
    }

    /// The rate that the first edges show. A pass with voltages cannot tell it, as their times are among the edges.
    fn apparent_logic_rate(&self, header: &Header) -> Result<Option<f64>> {
        let mut merge = ChannelMerger::new(false, 0);
        for file in self.of_kind(ChannelKind::Level) {
            merge.add(file, Route::default())?;
        }
        let mut steps = Steps::default();
        let mut times = Vec::new();
        while !steps.has_first_steps()
            && let Some(snapshot) = merge.next_snapshot(&mut [])?
        {
            // The first time and the last are no edges, and may be off the grid.
            if let [_, .., earlier, later] = times[..] {
                steps.add_first_step(Some(later - earlier), PinSet::NONE);
            }
            times.push(snapshot.time);
        }
        Ok(apparent_period(header, &steps).map(|period| 1e9 * header.timebase.ticks_per_ns() / period))
    }
}

impl Body for Export {
    fn reader(&self, _: &Input, selection: &Selection, pass: &PassSettings) -> Result<CaptureReader<'_>> {
        let mut merge = ChannelMerger::new(selection.is_bus, pass.chunk_snapshots());
        for signal in selection.signals() {
            merge.add(&self.files[signal as usize], Route::of(signal, selection))?;
        }
        Ok(CaptureReader::new(merge, AlreadyScanned))
    }

    fn rates(&self, selection: &Selection) -> Option<Rates> {
        let voltages = slowest(selection.lanes.iter().map(|&signal| &self.files[signal as usize]))?;
        let logic = if selection.taps.is_empty() { None } else { self.logic_hertz };
        Some(Rates { voltages, logic })
    }
}

/// The digital channels' files in order, and then the analog ones'.
fn channel_files(folder: &Path) -> Result<Vec<(u32, PathBuf)>> {
    let mut files = numbered_files(folder, "digital_")?;
    files.extend(numbered_files(folder, "analog_")?);
    Ok(files)
}

/// The table in a folder that holds a CSV export rather than a binary one.
pub(crate) fn exported_table(folder: &Path) -> Option<PathBuf> {
    if numbered_files(folder, "digital_").is_ok_and(|files| !files.is_empty()) {
        return None;
    }
    let tables = [folder.join("digital.csv"), folder.join("analog.csv")];
    tables.into_iter().find(|table| table.is_file())
}

/// The files that are named by `stem`, a number and `.bin`, each with its number, in order.
fn numbered_files(folder: &Path, stem: &str) -> Result<Vec<(u32, PathBuf)>> {
    let number_of = |path: &Path| {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        name.strip_prefix(stem)?.strip_suffix(".bin")?.parse().ok()
    };
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(unreadable)? {
        let path = entry.map_err(unreadable)?.path();
        if let Some(number) = number_of(&path) {
            files.push((number, path));
        }
    }
    files.sort();
    Ok(files)
}

struct MergeInput {
    file_name: String,
    events: Box<dyn Events>,
    next: Option<ChannelEvent>,
    route: Route,
    is_recording: bool,
}

impl MergeInput {
    fn advance(&mut self) -> Result<()> {
        let next = self.events.next().map_err(|error| error.about(&self.file_name))?;
        if next.zip(self.next).is_some_and(|(next, last)| next.time < last.time) {
            return Err(bad_export("time runs backwards").about(&self.file_name));
        }
        self.next = next;
        Ok(())
    }
}

#[derive(Default)]
struct ChannelMerger {
    is_bus: bool,
    chunk_snapshots: usize,
    sources: Vec<MergeInput>,
    /// Each channel's last level.
    levels: Levels,
    /// The levels of the last snapshot.
    recorded: Levels,
}

impl ChannelMerger {
    fn new(is_bus: bool, chunk_snapshots: usize) -> Self {
        Self { is_bus, chunk_snapshots, recorded: Levels::GAP, ..Self::default() }
    }

    fn add(&mut self, file: &ChannelFile, route: Route) -> Result<()> {
        let events = ChannelReader::open(&file.file)?.into_events()?;
        let file_name = file.file_name.clone();
        let mut source = MergeInput { file_name, events, next: None, route, is_recording: false };
        source.advance()?;
        self.sources.push(source);
        Ok(())
    }

    /// Takes all the events of the next time, if there is one.
    fn next_snapshot(&mut self, lanes: &mut [Vec<Reading>]) -> Result<Option<Snapshot>> {
        let events = self.sources.iter().filter_map(|source| source.next);
        let Some(time) = events.map(|event| event.time).min() else { return Ok(None) };
        self.take_events(time, lanes)?;
        // The capture still has its levels at the time at which it ends.
        if self.sources.iter().any(|source| source.next.is_some()) {
            self.recorded = self.recorded_levels();
        }
        Ok(Some(Snapshot { time, levels: self.recorded }))
    }

    fn take_events(&mut self, time: Ticks, lanes: &mut [Vec<Reading>]) -> Result<()> {
        for source in &mut self.sources {
            while let Some(ChannelEvent { change, .. }) = source.next.filter(|event| event.time == time) {
                let Route { pins, lanes: routed, .. } = &source.route;
                match change {
                    ChannelChange::Level(is_high) => {
                        self.levels = self.levels.with(*pins, Levels::at(*pins, is_high))
                    }
                    ChannelChange::Volts(volts) => {
                        for &lane in routed {
                            push_reading(&mut lanes[lane], Reading { time, volts });
                        }
                    }
                    ChannelChange::Stop => {}
                }
                source.is_recording = !matches!(change, ChannelChange::Stop);
                source.advance()?;
            }
        }
        Ok(())
    }

    /// The pins of a channel that is not recording are undefined, and on a bus that is a gap.
    fn recorded_levels(&self) -> Levels {
        let stopped = || self.sources.iter().filter(|source| !source.is_recording);
        match stopped().count() {
            0 => self.levels,
            count if self.is_bus || count == self.sources.len() => Levels::GAP,
            _ => {
                let pins: PinSet = stopped().map(|source| source.route.pins).collect();
                self.levels.with(pins, Levels::new(PinSet::NONE, pins))
            }
        }
    }
}

impl Feed for ChannelMerger {
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), ChunkError> {
        chunk.restart();
        chunk.is_last = false;
        while !chunk.is_last && chunk.snapshots.len() <= self.chunk_snapshots {
            match self.next_snapshot(&mut chunk.lanes)? {
                Some(snapshot) => chunk.snapshots.push(snapshot),
                None => chunk.is_last = true,
            }
        }
        Ok(())
    }
}

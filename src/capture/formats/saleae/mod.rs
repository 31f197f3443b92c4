//! Saleae Logic 2's binary export: a folder with one file for each channel, of edge times or of voltages.

mod edges;
mod event;
mod fields;
mod folder;
mod merge;
mod volts;

use std::fs::File;
use std::path::Path;

use self::edges::Edges;
use self::event::Events;
use self::fields::{Fields, MAGIC};
pub(super) use self::folder::exported_table;
use self::folder::{NumberedFile, channel_files};
use self::merge::Merge;
use self::volts::Volts;
use super::opened::{Opened, no_samples};
use super::route::Route;
use crate::capture::channels::{Channel, ChannelKind, Channels, ROOT};
use crate::capture::given::Given;
use crate::capture::header::{Header, StatedSampling};
use crate::capture::sampling::{Rates, Steps, apparent_period};
use crate::capture::selection::Selection;
use crate::capture::stream::{AlreadyScanned, Body, CaptureReader, Input, Pass};
use crate::signal::pins::PinSet;
use crate::support::error::{Error, Result, unreadable};

/// The scope of the voltages of channels that were recorded as levels too.
const ANALOG_SCOPE: &str = "analog";

pub(super) fn is_channel_file(start: &[u8]) -> bool {
    start.starts_with(MAGIC)
}

pub(super) fn open_folder(folder: &Path) -> Result<Opened> {
    let mut files = Vec::new();
    for NumberedFile { number, path } in channel_files(folder)? {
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
        let fields = Fields::open(&file)?;
        let kind = if fields.is_analog { ChannelKind::Volts } else { ChannelKind::Level };
        let hertz =
            if fields.is_analog { volts::slowest_rate(fields)? } else { edges::slowest_rate(fields)? };
        Ok(Self { file, channel_name, file_name: file_name.to_owned(), kind, hertz })
    }

    fn add_to(&self, merge: &mut Merge, route: Route) -> Result<()> {
        let fields = Fields::open(&self.file)?;
        let events: Box<dyn Events> = if self.kind == ChannelKind::Volts {
            Box::new(Volts::new(fields)?)
        } else {
            Box::new(Edges::new(fields))
        };
        merge.add(&self.file_name, events, route)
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
        let mut channels = Channels::flat(Vec::new());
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
        let mut merge = Merge::new(false, 0);
        for file in self.of_kind(ChannelKind::Level) {
            file.add_to(&mut merge, Route::default())?;
        }
        let mut steps = Steps::default();
        let mut times = Vec::new();
        while !steps.has_whole_lead()
            && let Some(snapshot) = merge.next_snapshot(&mut [])?
        {
            // The first time and the last are no edges, and may be off the grid.
            if let [_, .., earlier, later] = times[..] {
                steps.extend_lead(Some(later - earlier), PinSet::NONE);
            }
            times.push(snapshot.time);
        }
        Ok(apparent_period(header, &steps).map(|period| 1e9 * header.timebase.ticks_per_ns() / period))
    }
}

impl Body for Export {
    fn reader<'a>(&'a self, _: &Input, selection: &'a Selection, pass: &Pass) -> Result<CaptureReader<'a>> {
        let mut merge = Merge::new(selection.is_bus, pass.chunk_snapshots());
        for signal in selection.signals() {
            self.files[signal as usize].add_to(&mut merge, Route::of(signal, selection))?;
        }
        Ok(CaptureReader::new(merge, AlreadyScanned))
    }

    fn rates(&self, selection: &Selection) -> Option<Rates> {
        let voltages = slowest(selection.lanes.iter().map(|&signal| &self.files[signal as usize]))?;
        Some(Rates { voltages, logic: self.logic_hertz.filter(|_| !selection.taps.is_empty()) })
    }
}

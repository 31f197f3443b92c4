//! Saleae Logic 2's binary export: a folder with one file of edge times for each channel.

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use super::chunk::{AlreadyScanned, Chunk, Fault, Feed};
use super::stream::Pass;
use super::{Body, Channels, Header, Input, Kind, Reader, Sampling, Selection, time_out_of_range};
use crate::signal::levels::{Instant, Levels};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;
use crate::signal::units::is_plausible_rate;
use crate::support::error::{Error, Result, unreadable};

pub(super) const MAGIC: &[u8] = b"<SALEAE>";
const EXPORT: &str =
    "In Logic 2, choose File > Export Raw Data, and give the folder or the CSV that it writes.";

/// The table in a folder that holds a CSV export rather than a binary one.
pub(super) fn exported_table(folder: &Path) -> Option<PathBuf> {
    let has_binary = numbered_files(folder, "digital_").is_ok_and(|files| !files.is_empty());
    ["digital.csv", "analog.csv"]
        .iter()
        .map(|name| folder.join(name))
        .find(|table| !has_binary && table.is_file())
}

fn numbered_files(folder: &Path, stem: &str) -> Result<Vec<(u32, PathBuf)>> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(unreadable)? {
        let path = entry.map_err(unreadable)?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let number = name.strip_prefix(stem).and_then(|rest| rest.strip_suffix(".bin")?.parse().ok());
        files.extend(number.map(|number| (number, path)));
    }
    files.sort();
    Ok(files)
}

pub(super) fn open_folder(folder: &Path) -> Result<(Header, Box<dyn Body>)> {
    let files = numbered_files(folder, "digital_")?;
    if files.is_empty() {
        return Err(Error::new("this folder holds no digital_N.bin files of a Saleae export")
            .with_help("Give a capture file, or the folder that Logic 2's File > Export Raw Data wrote. Export voltages as CSV."));
    }
    let opened = files.iter().map(|(number, path)| Ok((*number, File::open(path).map_err(unreadable)?)));
    let (mut header, body) = open(opened.collect::<Result<_>>()?)?;
    if !numbered_files(folder, "analog_")?.is_empty() {
        header
            .notes
            .push("The export's analog files are not read; export them as CSV to check voltages.".to_owned());
    }
    Ok((header, body))
}

/// One channel's file, given alone.
pub(super) fn open_file(input: &Input) -> Result<(Header, Box<dyn Body>)> {
    let (mut header, body) = open(vec![(0, input.seekable()?)])?;
    header.channels = Channels::flat([(0, "Channel".to_owned(), Kind::Level)]);
    header
        .notes
        .push("This file holds one channel of a Saleae export; give its folder to read them all.".to_owned());
    Ok((header, body))
}

fn open(files: Vec<(u32, File)>) -> Result<(Header, Box<dyn Body>)> {
    let export = Export { files };
    let mut slowest: Option<f64> = None;
    for signal in 0..export.files.len() {
        slowest = export.edges(signal, PinSet::NONE)?.hertz.into_iter().chain(slowest).reduce(f64::min);
    }
    let named = (0..)
        .zip(&export.files)
        .map(|(signal, (number, _))| (signal, format!("Channel {number}"), Kind::Level));
    let sampling = slowest.map_or(Sampling::Unstated, Sampling::Stated);
    Ok((Header::sampled("saleae-binary", Channels::flat(named), sampling), Box::new(export)))
}

struct Export {
    /// Each channel's number and file.
    files: Vec<(u32, File)>,
}

impl Export {
    fn edges(&self, signal: usize, slots: PinSet) -> Result<Edges> {
        let (number, file) = &self.files[signal];
        let mut file = file.try_clone().map_err(unreadable)?;
        file.rewind().map_err(unreadable)?;
        let mut edges = Edges {
            file: BufReader::new(file),
            name: format!("digital_{number}.bin"),
            slots,
            states_rate: false,
            hertz: None,
            stretches_left: 1,
            edges_left: 0,
            end: Ticks::ZERO,
            next: None,
        };
        edges.start().map_err(|error| error.about(&edges.name))?;
        Ok(edges)
    }
}

impl Body for Export {
    fn reader<'a>(&'a self, _: &Input, selection: &'a Selection, pass: &Pass) -> Result<Reader<'a>> {
        let channels = selection
            .signals()
            .into_iter()
            .map(|signal| self.edges(signal as usize, selection.route(signal).slots));
        let channels: Vec<Edges> = channels.collect::<Result<_>>()?;
        let feed = Merge {
            is_bus: selection.is_bus,
            silent: selection.slots(),
            channels,
            high: PinSet::NONE,
            size: pass.chunk_bytes / 16 + 1,
        };
        Ok((Box::new(feed), Box::new(AlreadyScanned)))
    }
}

/// What a channel does next.
#[derive(Clone, Copy)]
enum Event {
    Level(bool),
    /// A stretch of recording ends, and another follows.
    Pause,
    End,
}

/// One channel's file, read in step with the others.
struct Edges {
    file: BufReader<File>,
    name: String,
    slots: PinSet,
    states_rate: bool,
    hertz: Option<f64>,
    stretches_left: u64,
    edges_left: u64,
    end: Ticks,
    next: Option<(Ticks, Event)>,
}

impl Edges {
    fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.file
            .read_exact(&mut bytes)
            .map_err(|_| Error::new("the file is cut short").with_help(EXPORT))?;
        Ok(bytes)
    }

    fn time(&mut self) -> Result<Ticks> {
        Ticks::nearest(f64::from_le_bytes(self.bytes()?) * 1e12).ok_or_else(time_out_of_range)
    }

    fn start(&mut self) -> Result<()> {
        let magic: [u8; 8] = self.bytes()?;
        match (i32::from_le_bytes(self.bytes()?), i32::from_le_bytes(self.bytes()?)) {
            (0, 0) if magic == MAGIC => {}
            (1, 0) if magic == MAGIC => {
                (self.states_rate, self.stretches_left) = (true, u64::from_le_bytes(self.bytes()?))
            }
            _ => {
                return Err(Error::new("this is not a digital channel in version 0 or 1 of Saleae's export")
                    .with_help(EXPORT));
            }
        }
        self.next = self.stretch()?;
        Ok(())
    }

    fn stretch(&mut self) -> Result<Option<(Ticks, Event)>> {
        let Some(left) = self.stretches_left.checked_sub(1) else { return Ok(None) };
        self.stretches_left = left;
        let is_high = u32::from_le_bytes(self.bytes()?) != 0;
        if self.states_rate {
            self.hertz = Some(f64::from_le_bytes(self.bytes()?)).filter(|&hertz| is_plausible_rate(hertz));
        }
        let begin = self.time()?;
        (self.end, self.edges_left) = (self.time()?, u64::from_le_bytes(self.bytes()?));
        Ok(Some((begin, Event::Level(is_high))))
    }

    fn advance(&mut self, now: Ticks, event: Event) -> Result<()> {
        self.next = match event {
            Event::Level(is_high) if self.edges_left > 0 => {
                self.edges_left -= 1;
                Some((self.time()?, Event::Level(!is_high)))
            }
            Event::Level(_) => {
                Some((self.end.max(now), if self.stretches_left > 0 { Event::Pause } else { Event::End }))
            }
            Event::Pause => self.stretch()?,
            Event::End => None,
        };
        match self.next {
            Some((time, _)) if time < now => Err(Error::new("time runs backwards").with_help(EXPORT)),
            _ => Ok(()),
        }
    }
}

struct Merge {
    is_bus: bool,
    channels: Vec<Edges>,
    high: PinSet,
    /// The slots of the channels that are not recording.
    silent: PinSet,
    size: usize,
}

impl Feed for Merge {
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), Fault> {
        chunk.restart();
        chunk.is_last = false;
        while chunk.instants.len() <= self.size {
            let Some(time) = self.channels.iter().filter_map(|channel| Some(channel.next?.0)).min() else {
                chunk.is_last = true;
                break;
            };
            let mut ended = PinSet::NONE;
            for channel in &mut self.channels {
                while let Some((_, event)) = channel.next.filter(|next| next.0 == time) {
                    match event {
                        Event::Level(is_high) => {
                            self.high = self.high - channel.slots | Levels::at(channel.slots, is_high).high;
                            self.silent -= channel.slots;
                        }
                        Event::Pause => self.silent |= channel.slots,
                        Event::End => ended |= channel.slots,
                    }
                    channel.advance(time, event).map_err(|error| error.about(&channel.name))?;
                }
            }
            let is_gap = !self.silent.is_empty()
                && (self.is_bus || self.channels.iter().all(|channel| channel.slots.meets(self.silent)));
            let levels = if is_gap { Levels::GAP } else { Levels::new(self.high - self.silent, self.silent) };
            chunk.instants.push(Instant { time, levels });
            self.silent |= ended;
        }
        Ok(())
    }
}

//! Saleae Logic 2's binary export: a folder with one file of edge times for each channel.

mod edges;
mod merge;

use std::fs::File;
use std::path::{Path, PathBuf};

use self::edges::{ChannelFile, Edges, MAGIC};
use self::merge::Merge;
use super::opened::Opened;
use super::route::Route;
use crate::capture::channels::{Channel, Channels, Kind};
use crate::capture::given::Given;
use crate::capture::header::{Header, Sampling};
use crate::capture::selection::Selection;
use crate::capture::stream::{AlreadyScanned, Body, Input, Pass, Reader};
use crate::support::error::{Error, Result, unreadable};

pub(super) fn is_channel_file(start: &[u8]) -> bool {
    start.starts_with(MAGIC)
}

/// The table in a folder that holds a CSV export rather than a binary one.
pub(super) fn exported_table(folder: &Path) -> Option<PathBuf> {
    if numbered_files(folder, "digital_").is_ok_and(|files| !files.is_empty()) {
        return None;
    }
    let tables = [folder.join("digital.csv"), folder.join("analog.csv")];
    tables.into_iter().find(|table| table.is_file())
}

pub(super) fn open_folder(folder: &Path) -> Result<Opened> {
    let mut files = Vec::new();
    for NumberedFile { number, path } in numbered_files(folder, "digital_")? {
        files.push(ChannelFile { number, file: File::open(path).map_err(unreadable)? });
    }
    if files.is_empty() {
        return Err(Error::new("this folder holds no digital_N.bin files of a Saleae export").with_help(
            "Give a capture file, or the folder that Logic 2's File > Export Raw Data wrote. \
             Export voltages as CSV.",
        ));
    }
    let export = Export { files };
    let mut header = export.header(|file| format!("Channel {}", file.number))?;
    if !numbered_files(folder, "analog_")?.is_empty() {
        header.note("The export's analog files are not read; export them as CSV to check voltages.");
    }
    Ok(Opened::new(header, export))
}

/// One channel's file, given alone.
pub(super) fn open_file(input: &Input, _: Given) -> Result<Opened> {
    let export = Export { files: vec![ChannelFile { number: 0, file: input.seekable()? }] };
    let mut header = export.header(|_| "Channel".to_owned())?;
    header.note("This file holds one channel of a Saleae export; give its folder to read them all.");
    Ok(Opened::new(header, export))
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct NumberedFile {
    number: u32,
    path: PathBuf,
}

/// The files that are named by `stem`, a number and `.bin`, in order.
fn numbered_files(folder: &Path, stem: &str) -> Result<Vec<NumberedFile>> {
    let number_of = |path: &Path| {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        name.strip_prefix(stem)?.strip_suffix(".bin")?.parse().ok()
    };
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(unreadable)? {
        let path = entry.map_err(unreadable)?.path();
        if let Some(number) = number_of(&path) {
            files.push(NumberedFile { number, path });
        }
    }
    files.sort();
    Ok(files)
}

struct Export {
    /// By signal.
    files: Vec<ChannelFile>,
}

impl Export {
    fn header(&self, name_of: fn(&ChannelFile) -> String) -> Result<Header> {
        let mut channels = Vec::new();
        let mut rates = Vec::new();
        for (signal, file) in self.files.iter().enumerate() {
            channels.push(Channel::unscoped(&name_of(file), signal as u32, Kind::Level));
            if let Some(hertz) = Edges::open(file)?.hertz {
                rates.push(hertz);
            }
        }
        let slowest = rates.into_iter().reduce(f64::min);
        let sampling = slowest.map_or(Sampling::Unstated, Sampling::Stated);
        Ok(Header::sampled("saleae-binary", Channels::flat(channels), sampling))
    }
}

impl Body for Export {
    fn reader<'a>(&'a self, _: &Input, selection: &'a Selection, pass: &Pass) -> Result<Reader<'a>> {
        let mut merge = Merge::new(selection.is_bus, pass.chunk_instants());
        for signal in selection.signals() {
            let edges = Edges::open(&self.files[signal as usize])?;
            merge.add(edges, Route::of(signal, selection).pins);
        }
        Ok(Reader::new(merge, AlreadyScanned))
    }
}

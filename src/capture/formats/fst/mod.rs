//! GTKWave's FST. Each followed signal is unpacked as it is read, so the size of a block does not matter.
//!
//! A file is a row of `sections`: a `header`, the signals' names, and blocks of changes. A `block` has one table of
//! times, and for each signal a compressed track whose entries say how many times to skip and what the new value is.
//! With the times 0, 10, 20 and 30, the track "skip 1, high; skip 2, low" rises at 10 and falls at 30. The reader
//! walks the table, takes what is due from the track of each selected signal, and makes one snapshot for each time.

mod block;
mod header;
mod sections;
mod unpack;

use std::fs::File;
use std::io;

use self::block::{ValueBlock, ValueStorage, WantedSignals};
use self::header::FstDump;
use self::sections::{ByteSlice, FieldReader, Section, damaged, next_section};
use crate::capture::header::Given;
use crate::capture::limits::time_out_of_range;
use crate::capture::selection::{Level, Route, Selection, digest, finite_or_nan};
use crate::capture::stream::{
    AlreadyScanned, Body, CaptureReader, Chunk, ChunkError, Feed, Input, Opened, PassSettings, Region,
    push_reading, temporary_copy,
};
use crate::signal::levels::{Levels, Reading, Snapshot};
use crate::signal::pins::Pin;
use crate::signal::time::Ticks;
use crate::support::error::{Result, unreadable};

const HEADER_SECTION: [u8; 9] = [0, 0, 0, 0, 0, 0, 0, 1, 73];
const GZIP_WRAPPER: u8 = 254;
/// The wrapper's kind, its length and the length of what it holds.
const GZIP_WRAPPER_BYTES: usize = 17;

pub(super) fn is_fst(start: &[u8]) -> bool {
    start.starts_with(&HEADER_SECTION) || start.starts_with(&[GZIP_WRAPPER, 0, 0])
}

pub(super) fn open(input: &Input, given: Given) -> Result<Opened> {
    let (header, dump) = FstDump::open(unwrapped(input.seekable()?)?, given)?;
    Ok(Opened::new(header, dump))
}

/// Unpacks a file that is gzipped as a whole onto disk.
fn unwrapped(mut file: File) -> Result<File> {
    let start: [u8; GZIP_WRAPPER_BYTES] = file.array().map_err(damaged)?;
    if start[0] != GZIP_WRAPPER {
        return Ok(file);
    }
    let packed_bytes = file.metadata().map_err(unreadable)?.len();
    temporary_copy(flate2::read::GzDecoder::new(file), || packed_bytes)
}

impl Body for FstDump {
    fn reader(&self, _: &Input, selection: &Selection, pass: &PassSettings) -> Result<CaptureReader<'_>> {
        let changes = FstChanges::new(self, &self.timescale.with_gaps(selection), pass).map_err(damaged)?;
        Ok(CaptureReader::new(changes, AlreadyScanned))
    }
}

/// Its times are in the file's units.
struct FstChanges<'a> {
    dump: &'a FstDump,
    wanted: WantedSignals<'a>,
    block: Option<ValueBlock>,
    /// The file after that block.
    rest: Region,
    switches: DumpSwitches,
    /// The next snapshot's time.
    now: Option<u64>,
    has_begun: bool,
    state: SignalStates,
    value: Vec<u8>,
    chunk_snapshots: usize,
}

impl Feed for FstChanges<'_> {
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), ChunkError> {
        chunk.restart();
        while let Some(now) = self.now
            && chunk.snapshots.len() <= self.chunk_snapshots
        {
            let time = self.ticks(now).ok_or_else(time_out_of_range)?;
            self.take_changes(now, time, chunk).map_err(damaged)?;
            chunk.snapshots.push(Snapshot { time, levels: self.state.levels });
            self.now = self.time_after(now);
        }
        chunk.is_last = self.now.is_none();
        Ok(())
    }
}

impl<'a> FstChanges<'a> {
    fn new(dump: &'a FstDump, selection: &Selection, pass: &PassSettings) -> io::Result<Self> {
        let wanted = WantedSignals { signals: selection.signals(), storages: &dump.storages };
        let mut rest = dump.whole.clone();
        let block = next_block(&mut rest, &wanted)?;
        let route_of = |&signal: &u32| (Route::of(signal, selection), dump.storages[signal as usize]);
        let routes = wanted.signals.iter().map(route_of).collect();
        Ok(Self {
            dump,
            wanted,
            now: Some(block.as_ref().map_or(dump.header_section.times.start, |block| block.start)),
            block,
            rest,
            switches: DumpSwitches::new(dump.switches.clone())?,
            has_begun: false,
            state: SignalStates {
                routes,
                read_real: dump.header_section.read_real,
                levels: Levels::INHERITED,
            },
            value: Vec::new(),
            chunk_snapshots: pass.chunk_snapshots(),
        })
    }

    fn ticks(&self, time: u64) -> Option<Ticks> {
        let timescale = &self.dump.timescale;
        Ticks::checked(i128::from(time) * i128::from(timescale.scale) + i128::from(timescale.zero.0))
    }

    fn take_changes(&mut self, now: u64, time: Ticks, chunk: &mut Chunk) -> io::Result<()> {
        while let Some(is_off) = self.switches.take_due(now)? {
            self.state.levels = self.state.levels.with(Pin::GAP, Levels::at(Pin::GAP.alone(), is_off));
        }
        let mut show = |place, value: &[u8]| self.state.change(place, value, time, &mut chunk.lanes);
        while let Some(block) = &mut self.block {
            if !self.has_begun {
                self.has_begun = true;
                block.take_first_values(&self.wanted, &mut show)?;
            }
            match block.time {
                Some(due) if due > now => break,
                Some(due) if due < now => return Err(io::Error::other("time runs backwards")),
                Some(_) => block.take_changes(&mut self.value, &mut show)?,
                None => self.block = next_block(&mut self.rest, &self.wanted)?,
            }
        }
        Ok(())
    }

    fn time_after(&self, now: u64) -> Option<u64> {
        let next = match &self.block {
            Some(block) => block.time?,
            None if now < self.dump.header_section.times.end => self.dump.header_section.times.end,
            None => return None,
        };
        Some(self.switches.next.map_or(next, |switch| switch.time.min(next)))
    }
}

fn next_block(rest: &mut Region, wanted: &WantedSignals) -> io::Result<Option<ValueBlock>> {
    while let Some((section, region)) = next_section(rest)? {
        if let Section::Changes(style) = section {
            return ValueBlock::open(region, style, wanted).map(Some);
        }
    }
    Ok(None)
}

/// The levels so far, and where the values of each wanted signal go.
struct SignalStates {
    routes: Vec<(Route, ValueStorage)>,
    read_real: fn([u8; 8]) -> f64,
    levels: Levels,
}

impl SignalStates {
    fn change(&mut self, place: usize, value: &[u8], time: Ticks, lanes: &mut [Vec<Reading>]) {
        let (route, storage) = &self.routes[place];
        let levels = route.levels(value).unwrap_or(Level::Undefined.on(route.pins));
        self.levels = self.levels.with(route.pins, levels);
        for &lane in &route.lanes {
            let volts = match (storage, value.try_into()) {
                (ValueStorage::Real, Ok(bytes)) => finite_or_nan((self.read_real)(bytes) as f32),
                _ => digest(value),
            };
            push_reading(&mut lanes[lane], Reading { time, volts });
        }
    }
}

/// A `$dumpoff` or a `$dumpon`.
#[derive(Clone, Copy)]
struct DumpSwitch {
    time: u64,
    is_off: bool,
}

struct DumpSwitches {
    bytes: ByteSlice,
    next: Option<DumpSwitch>,
}

impl DumpSwitches {
    fn new(section: Region) -> io::Result<Self> {
        let mut switches = Self { bytes: section.buffered(), next: None };
        if !switches.bytes.has_ended()? {
            let _count = switches.bytes.varint()?;
            switches.next = switches.read_after(0)?;
        }
        Ok(switches)
    }

    /// Whether the next switch is to off, if it is due by `now`.
    fn take_due(&mut self, now: u64) -> io::Result<Option<bool>> {
        let Some(switch) = self.next.filter(|switch| switch.time <= now) else { return Ok(None) };
        self.next = self.read_after(switch.time)?;
        Ok(Some(switch.is_off))
    }

    fn read_after(&mut self, time: u64) -> io::Result<Option<DumpSwitch>> {
        if self.bytes.has_ended()? {
            return Ok(None);
        }
        let is_off = self.bytes.byte()? == 0;
        Ok(Some(DumpSwitch { time: time.saturating_add(self.bytes.varint()?), is_off }))
    }
}

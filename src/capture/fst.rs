//! GTKWave's FST, through `fst-reader`.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};

use fst_reader::{
    FstFilter, FstHierarchyEntry, FstReader, FstSignalHandle, FstSignalValue, FstVarType, ReadSignalsError,
};

use super::channels::{Hierarchy, MAX_CHANNELS};
use super::chunk::{AlreadyScanned, Chunk, Fault, Feed, push_reading};
use super::input::temporary_copy;
use super::selection::{Route, digest};
use super::stream::Pass;
use super::vcd::Writer;
use super::{Body, Header, Input, Kind, Reader, Selection, time_out_of_range};
use crate::signal::levels::{Instant, Levels, Reading};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::time::{Ticks, Timebase};
use crate::support::error::{Error, Result};
use crate::support::order::lock;

const HEADER_BLOCK: [u8; 9] = [0, 0, 0, 0, 0, 0, 0, 1, 73];
const GZIP_WRAPPER: u8 = 254;
/// No real block unpacks to this much; a damaged length must not become an allocation.
const MAX_UNPACKED_BYTES: u64 = 1 << 31;

pub(super) fn is_fst(start: &[u8]) -> bool {
    start.starts_with(&HEADER_BLOCK) || start.starts_with(&[GZIP_WRAPPER, 0, 0])
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(format_args!("the FST file is cut short or damaged ({cause})"))
        .with_help("Let the simulation end by itself so that it closes the file, or dump VCD, which can be read when cut.")
}

/// `fst-reader` asserts where a file is damaged.
fn guarded<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged("its blocks do not add up")))
}

#[derive(Clone)]
struct Fst {
    reader: Arc<Mutex<FstReader<BufReader<File>>>>,
    scale: i64,
    /// Each time at which dumping was switched, and whether off.
    pauses: Arc<[(u64, bool)]>,
}

pub(super) fn open(input: &Input) -> Result<(Header, Box<dyn Body>)> {
    let mut file = BufReader::new(unwrapped(input.seekable()?)?);
    let pauses = walk_blocks(&mut file).and_then(|pauses| file.rewind().map(|()| pauses)).map_err(damaged)?;
    let mut reader = guarded(|| FstReader::open(file).map_err(damaged))?;
    let (mut hierarchy, mut declared) = (Hierarchy::new(), Ok(()));
    guarded(|| {
        let declare = |entry| {
            declared = std::mem::replace(&mut declared, Ok(())).and_then(|()| declare(&mut hierarchy, entry))
        };
        reader.read_hierarchy(declare).map_err(damaged)
    })?;
    declared?;

    let about = reader.get_header();
    let femtoseconds = u32::try_from(i32::from(about.timescale_exponent) + 15)
        .ok()
        .and_then(|power| 10i64.checked_pow(power));
    let (timebase, scale) =
        Timebase::counting(femtoseconds.ok_or_else(|| damaged("its timescale is out of range"))?);
    let (channels, mut writer) = (hierarchy.finish(), Writer::default());
    writer.add(&about.version);
    let sampling = writer.sampling(&channels, true);
    let header = Header::dump("fst", channels, sampling, timebase, scale);
    Ok((header, Box::new(Fst { reader: Arc::new(Mutex::new(reader)), scale, pauses: pauses.into() })))
}

fn declare(hierarchy: &mut Hierarchy, entry: FstHierarchyEntry) -> Result<()> {
    match entry {
        FstHierarchyEntry::Scope { name, .. } => hierarchy.enter(&name)?,
        FstHierarchyEntry::UpScope => hierarchy.leave(),
        FstHierarchyEntry::Var { tpe, name, length, handle, .. } => {
            let is_other = matches!(tpe, FstVarType::GenericString | FstVarType::Event);
            let kind = if tpe.is_real() { Some(Kind::Volts) } else { is_other.then_some(Kind::Other) };
            hierarchy.declare(&name, length, kind, handle.get_index() as u32)?;
        }
        _ => {}
    }
    Ok(())
}

/// Unpacks a file that is gzipped as a whole onto disk, where `fst-reader` would do so in memory.
fn unwrapped(mut file: File) -> Result<File> {
    let mut start = [0; 17];
    file.read_exact(&mut start).map_err(damaged)?;
    if start[0] == GZIP_WRAPPER { temporary_copy(flate2::read::GzDecoder::new(file)) } else { Ok(file) }
}

/// Checks the lengths that `fst-reader` trusts, and reads the `$dumpoff` times, which it does not give out.
fn walk_blocks(file: &mut BufReader<File>) -> std::io::Result<Vec<(u64, bool)>> {
    fn bytes<const N: usize>(file: &mut impl Read) -> std::io::Result<[u8; N]> {
        let mut bytes = [0; N];
        file.read_exact(&mut bytes).map(|()| bytes)
    }
    fn varint(file: &mut impl Read) -> std::io::Result<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let [byte] = bytes(file)?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                break;
            }
        }
        Ok(value)
    }
    let at_most = |file: &mut BufReader<File>, limit: u64| match u64::from_be_bytes(bytes(file)?) {
        length if length <= limit => Ok(length),
        _ => Err(std::io::Error::other("a block's length is impossible")),
    };
    let (size, mut block, mut pauses) = (file.seek(SeekFrom::End(0))?, 0, Vec::new());
    while block < size {
        file.seek(SeekFrom::Start(block))?;
        let [kind] = bytes(file)?;
        let length = at_most(file, size - block - 1)?;
        block += 1 + length.max(8);
        match kind {
            // Value changes, which end in their time table's unpacked size, packed size and count.
            1 | 5 | 8 => {
                file.seek(SeekFrom::Start(block.saturating_sub(24)))?;
                let unpacked = at_most(file, MAX_UNPACKED_BYTES)?;
                at_most(file, length).and_then(|_| at_most(file, unpacked))?;
            }
            2 => {
                let mut time = 0u64;
                for _ in 0..varint(file)?.min(MAX_CHANNELS as u64) {
                    let [is_dumping] = bytes(file)?;
                    time = time.saturating_add(varint(file)?);
                    pauses.push((time, is_dumping == 0));
                }
            }
            // The signals' widths: their unpacked size and their count.
            3 => drop(at_most(file, MAX_UNPACKED_BYTES).and_then(|unpacked| at_most(file, unpacked))?),
            4 | 6 | 7 => drop(at_most(file, MAX_UNPACKED_BYTES)?),
            _ => {}
        }
    }
    Ok(pauses)
}

impl Body for Fst {
    fn reader<'a>(&'a self, _: &Input, selection: &'a Selection, pass: &Pass) -> Result<Reader<'a>> {
        // `fst-reader` calls back for each change, so a thread of its own turns that into chunks.
        let (sender, chunks) = sync_channel(2);
        let (fst, selection, size) = (self.clone(), selection.clone(), pass.chunk_bytes / 16 + 1);
        std::thread::spawn(move || {
            let mut collector = Collector::new(&fst, &selection, size, &sender);
            if let Err(error) = guarded(|| collector.run(&selection)) {
                // If this fails, nobody is listening any more.
                let _ = sender.send(Err(error));
            }
        });
        Ok((Box::new(Chunks(chunks)), Box::new(AlreadyScanned)))
    }
}

struct Chunks(Receiver<Result<Chunk>>);

impl Feed for Chunks {
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), Fault> {
        *chunk = self.0.recv().map_err(damaged)??;
        Ok(())
    }
}

struct Collector<'a> {
    fst: &'a Fst,
    sender: &'a SyncSender<Result<Chunk>>,
    /// Each selected signal and its route, in the order of the signals.
    routes: Vec<(u32, Route)>,
    chunk: Chunk,
    size: usize,
    /// The instant being built, in the file's units.
    now: Option<u64>,
    levels: Levels,
    pauses_passed: usize,
}

impl<'a> Collector<'a> {
    fn new(fst: &'a Fst, selection: &Selection, size: usize, sender: &'a SyncSender<Result<Chunk>>) -> Self {
        let routes =
            selection.signals().into_iter().map(|signal| (signal, selection.route(signal))).collect();
        let chunk = Self::empty_chunk(selection.lanes.len());
        Self { fst, sender, routes, chunk, size, now: None, levels: Levels::INHERITED, pauses_passed: 0 }
    }

    fn empty_chunk(lanes: usize) -> Chunk {
        let mut chunk = Chunk { lanes: vec![Vec::new(); lanes], ..Chunk::default() };
        chunk.restart();
        chunk
    }

    fn run(&mut self, selection: &Selection) -> Result<()> {
        let reader = &mut *lock(&self.fst.reader);
        let about = reader.get_header();
        let handles =
            selection.signals().into_iter().map(|signal| FstSignalHandle::from_index(signal as usize));
        self.advance(about.start_time)?;
        let read =
            reader.read_signals(&FstFilter::filter_signals(handles.collect()), |time, handle, value| {
                self.advance(time)?;
                self.change(handle.get_index() as u32, value)
            });
        read.map_err(|cause| match cause {
            ReadSignalsError::CallbackError(error) => error,
            ReadSignalsError::ReadError(cause) => damaged(cause),
        })?;
        self.advance(about.end_time.max(self.now.unwrap_or(0)))?;
        self.close_instant()?;
        self.chunk.is_last = true;
        self.send()
    }

    fn ticks(&self) -> Result<Ticks> {
        Ticks::checked(i128::from(self.now.unwrap_or(0)) * i128::from(self.fst.scale))
            .ok_or_else(time_out_of_range)
    }

    fn advance(&mut self, time: u64) -> Result<()> {
        while let Some(&(at, is_off)) =
            self.fst.pauses.get(self.pauses_passed).filter(|pause| pause.0 <= time)
        {
            self.move_to(at)?;
            self.levels = self.levels.with(Pin::GAP, if is_off { Levels::GAP } else { Levels::default() });
            self.pauses_passed += 1;
        }
        self.move_to(time)
    }

    fn move_to(&mut self, time: u64) -> Result<()> {
        match self.now {
            Some(now) if time < now => return Err(damaged("time runs backwards")),
            Some(now) if time > now => self.close_instant()?,
            _ => {}
        }
        self.now = Some(time);
        Ok(())
    }

    fn close_instant(&mut self) -> Result<()> {
        let time = self.ticks()?;
        self.chunk.instants.push(Instant { time, levels: self.levels });
        if self.chunk.instants.len() > self.size { self.send() } else { Ok(()) }
    }

    fn send(&mut self) -> Result<()> {
        let empty = Self::empty_chunk(self.chunk.lanes.len());
        self.sender
            .send(Ok(std::mem::replace(&mut self.chunk, empty)))
            .map_err(|_| Error::new("the pass has ended"))
    }

    fn change(&mut self, signal: u32, value: FstSignalValue) -> Result<()> {
        let Ok(found) = self.routes.binary_search_by_key(&signal, |route| route.0) else { return Ok(()) };
        let route = &self.routes[found].1;
        if let FstSignalValue::String(digits) = value {
            self.levels = self
                .levels
                .with(route.slots, route.levels(digits).unwrap_or(Levels::new(PinSet::NONE, route.slots)));
        }
        for &lane in &route.lanes {
            let volts = match value {
                FstSignalValue::Real(volts) => {
                    Some(volts as f32).filter(|volts| volts.is_finite()).unwrap_or(f32::NAN)
                }
                FstSignalValue::String(digits) => digest(digits),
            };
            let time = self.ticks()?;
            push_reading(&mut self.chunk.lanes[lane], Reading { time, volts });
        }
        Ok(())
    }
}

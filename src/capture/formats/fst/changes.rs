//! An FST's changes as chunks. `fst-reader` calls back for each change, so it runs on a thread of its own.

use std::fs::File;
use std::io::BufReader;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};

use fst_reader::{FstFilter, FstReader, FstSignalHandle, FstSignalValue, ReadSignalsError};

use super::blocks::Switch;
use super::damage::{damaged, guarded};
use crate::capture::formats::level::{Level, digest};
use crate::capture::formats::route::{Route, finite_or_nan};
use crate::capture::limits::time_out_of_range;
use crate::capture::selection::Selection;
use crate::capture::stream::{AlreadyScanned, Body, Chunk, Fault, Feed, Input, Pass, Reader, push_reading};
use crate::signal::levels::{Instant, Levels, Reading};
use crate::signal::pins::Pin;
use crate::signal::time::Ticks;
use crate::support::error::{Error, Result};
use crate::support::order::lock;

#[derive(Clone)]
pub(super) struct Dump {
    pub reader: Arc<Mutex<FstReader<BufReader<File>>>>,
    /// One unit of the file's times.
    pub unit: Ticks,
    pub switches: Arc<[Switch]>,
}

impl Body for Dump {
    fn reader<'a>(&'a self, _: &Input, selection: &'a Selection, pass: &Pass) -> Result<Reader<'a>> {
        let (sender, chunks) = sync_channel(2);
        let collector = Collector::new(self.clone(), selection, pass, sender);
        std::thread::spawn(|| collector.run());
        Ok(Reader::new(Chunks(chunks), AlreadyScanned))
    }
}

struct Chunks(Receiver<Result<Chunk>>);

impl Feed for Chunks {
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), Fault> {
        let collected = self.0.recv().map_err(damaged)?;
        *chunk = collected?;
        Ok(())
    }
}

struct Collector {
    dump: Dump,
    sender: SyncSender<Result<Chunk>>,
    /// The selected signals in order, and the route of each.
    signals: Vec<u32>,
    routes: Vec<Route>,
    chunk: Chunk,
    chunk_instants: usize,
    /// The time of the instant being built, in the file's units.
    now: Option<u64>,
    levels: Levels,
    switches_passed: usize,
}

impl Collector {
    fn new(dump: Dump, selection: &Selection, pass: &Pass, sender: SyncSender<Result<Chunk>>) -> Self {
        let signals = selection.signals();
        Self {
            dump,
            sender,
            routes: signals.iter().map(|&signal| Route::of(signal, selection)).collect(),
            signals,
            chunk: empty_chunk(selection.lanes.len()),
            chunk_instants: pass.chunk_instants(),
            now: None,
            levels: Levels::INHERITED,
            switches_passed: 0,
        }
    }

    fn run(mut self) {
        if let Err(error) = guarded(|| self.collect()) {
            // If this fails, nobody is listening any more.
            let _ = self.sender.send(Err(error));
        }
    }

    fn collect(&mut self) -> Result<()> {
        let reader = self.dump.reader.clone();
        let mut reader = lock(&reader);
        let about = reader.get_header();
        let handles = self.signals.iter().map(|&signal| FstSignalHandle::from_index(signal as usize));
        let filter = FstFilter::filter_signals(handles.collect());
        self.advance(about.start_time)?;
        let outcome = reader.read_signals(&filter, |time, handle, value| {
            self.advance(time)?;
            self.change(handle.get_index() as u32, value)
        });
        outcome.map_err(|cause| match cause {
            ReadSignalsError::CallbackError(error) => error,
            ReadSignalsError::ReadError(cause) => damaged(cause),
        })?;
        self.advance(about.end_time.max(self.now.unwrap_or(0)))?;
        self.close_instant()?;
        self.chunk.is_last = true;
        self.send()
    }

    /// Moves to `time` by way of each switch before it.
    fn advance(&mut self, time: u64) -> Result<()> {
        while let Some(&switch) = self.dump.switches.get(self.switches_passed)
            && switch.time <= time
        {
            self.move_to(switch.time)?;
            self.levels = self.levels.with(Pin::GAP, Levels::at(Pin::GAP.alone(), switch.is_off));
            self.switches_passed += 1;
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

    fn change(&mut self, signal: u32, value: FstSignalValue) -> Result<()> {
        let Ok(index) = self.signals.binary_search(&signal) else { return Ok(()) };
        let route = &self.routes[index];
        if let FstSignalValue::String(digits) = value {
            let levels = route.levels(digits).unwrap_or(Level::Undefined.on(route.pins));
            self.levels = self.levels.with(route.pins, levels);
        }
        for &lane in &route.lanes {
            let volts = match value {
                FstSignalValue::Real(volts) => finite_or_nan(volts as f32),
                FstSignalValue::String(digits) => digest(digits),
            };
            let time = self.ticks()?;
            push_reading(&mut self.chunk.lanes[lane], Reading { time, volts });
        }
        Ok(())
    }

    fn ticks(&self) -> Result<Ticks> {
        let units = i128::from(self.now.unwrap_or(0));
        Ticks::checked(units * i128::from(self.dump.unit.0)).ok_or_else(time_out_of_range)
    }

    fn close_instant(&mut self) -> Result<()> {
        let time = self.ticks()?;
        self.chunk.instants.push(Instant { time, levels: self.levels });
        if self.chunk.instants.len() > self.chunk_instants {
            self.send()?;
        }
        Ok(())
    }

    fn send(&mut self) -> Result<()> {
        let empty = empty_chunk(self.chunk.lanes.len());
        let full = std::mem::replace(&mut self.chunk, empty);
        self.sender.send(Ok(full)).map_err(|_| Error::new("the pass has ended"))
    }
}

fn empty_chunk(lanes: usize) -> Chunk {
    let mut chunk = Chunk::with_lanes(lanes);
    chunk.restart();
    chunk
}

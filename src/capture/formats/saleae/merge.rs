//! Reads the channels' files in step, and makes snapshots and readings of their events.

use super::event::{ChannelChange, ChannelEvent, Events};
use super::fields::faulty;
use crate::capture::formats::route::Route;
use crate::capture::stream::{Chunk, Fault, Feed, push_reading};
use crate::signal::levels::{Levels, Reading, Snapshot};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;
use crate::support::error::Result;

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
            return Err(faulty("time runs backwards").about(&self.file_name));
        }
        self.next = next;
        Ok(())
    }
}

pub(super) struct Merge {
    is_bus: bool,
    chunk_snapshots: usize,
    sources: Vec<MergeInput>,
    /// Each channel's last level.
    levels: Levels,
    /// The levels of the last instant.
    recorded: Levels,
}

impl Merge {
    pub fn new(is_bus: bool, chunk_snapshots: usize) -> Self {
        Self {
            is_bus,
            chunk_snapshots,
            sources: Vec::new(),
            levels: Levels::default(),
            recorded: Levels::GAP,
        }
    }

    pub fn add(&mut self, file_name: &str, events: Box<dyn Events>, route: Route) -> Result<()> {
        let mut source =
            MergeInput { file_name: file_name.to_owned(), events, next: None, route, is_recording: false };
        source.advance()?;
        self.sources.push(source);
        Ok(())
    }

    /// Takes all the events of the next time, if there is one.
    pub fn next_snapshot(&mut self, lanes: &mut [Vec<Reading>]) -> Result<Option<Snapshot>> {
        let events = self.sources.iter().filter_map(|source| source.next);
        let Some(time) = events.map(|event| event.time).min() else { return Ok(None) };
        self.take_events(time, lanes)?;
        // The capture still has its levels at the instant at which it ends.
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
                    ChannelChange::Level { is_high } => {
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
        let silent = || self.sources.iter().filter(|source| !source.is_recording);
        match silent().count() {
            0 => self.levels,
            count if self.is_bus || count == self.sources.len() => Levels::GAP,
            _ => {
                let pins: PinSet = silent().map(|source| source.route.pins).collect();
                self.levels.with(pins, Levels::new(PinSet::NONE, pins))
            }
        }
    }
}

impl Feed for Merge {
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), Fault> {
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

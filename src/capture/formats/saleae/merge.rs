//! Reads the channels' files in step, and makes instants of their events.

use super::edges::{Change, Edges};
use crate::capture::stream::{Chunk, Fault, Feed};
use crate::signal::levels::{Instant, Levels};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;
use crate::support::error::Result;

struct Source {
    edges: Edges,
    pins: PinSet,
}

pub(super) struct Merge {
    is_bus: bool,
    chunk_instants: usize,
    sources: Vec<Source>,
    /// The pins of a channel that is not recording are undefined.
    levels: Levels,
}

impl Merge {
    pub fn new(is_bus: bool, chunk_instants: usize) -> Self {
        Self { is_bus, chunk_instants, sources: Vec::new(), levels: Levels::default() }
    }

    pub fn add(&mut self, edges: Edges, pins: PinSet) {
        self.sources.push(Source { edges, pins });
        self.silence(pins);
    }

    fn silence(&mut self, pins: PinSet) {
        self.levels.high -= pins;
        self.levels.undefined |= pins;
    }

    fn next_time(&self) -> Option<Ticks> {
        let events = self.sources.iter().filter_map(|source| source.edges.next);
        events.map(|event| event.time).min()
    }

    /// Takes every event at this time.
    fn instant_at(&mut self, time: Ticks) -> Result<Instant> {
        let mut ended = PinSet::NONE;
        for Source { edges, pins } in &mut self.sources {
            while let Some(event) = edges.next
                && event.time == time
            {
                match event.change {
                    Change::Level { is_high } => {
                        self.levels = self.levels.with(*pins, Levels::at(*pins, is_high))
                    }
                    Change::Pause => self.levels = self.levels.with(*pins, Levels::new(PinSet::NONE, *pins)),
                    Change::End => ended |= *pins,
                }
                edges.advance()?;
            }
        }
        let levels = if self.is_gap() { Levels::GAP } else { self.levels };
        // A channel still has its level at the instant at which it ends.
        self.silence(ended);
        Ok(Instant { time, levels })
    }

    fn is_gap(&self) -> bool {
        let silent = self.levels.undefined;
        if silent.is_empty() {
            return false;
        }
        self.is_bus || self.sources.iter().all(|source| source.pins.meets(silent))
    }
}

impl Feed for Merge {
    fn fill(&mut self, chunk: &mut Chunk) -> Result<(), Fault> {
        chunk.restart();
        chunk.is_last = false;
        while chunk.instants.len() <= self.chunk_instants {
            let Some(time) = self.next_time() else {
                chunk.is_last = true;
                break;
            };
            chunk.instants.push(self.instant_at(time)?);
        }
        Ok(())
    }
}

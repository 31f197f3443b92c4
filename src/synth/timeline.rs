//! Puts a bus's changes, which are made line by line, into the order of time.

use std::io;

use super::range::Cycle;
use super::write::Sink;
use crate::panel::pins::{CLOCK, DATA};
use crate::signal::pins::PinSet;

pub(super) struct Timeline<'a> {
    sink: &'a mut dyn Sink,
    /// Each change's time, slots and new levels.
    changes: Vec<(i64, PinSet, PinSet)>,
    levels: PinSet,
}

impl<'a> Timeline<'a> {
    pub fn new(sink: &'a mut dyn Sink) -> Self {
        Self { sink, changes: Vec::new(), levels: PinSet::NONE }
    }

    pub fn set(&mut self, time: i64, slots: PinSet, is_high: bool) {
        self.changes.push((time, slots, if is_high { slots } else { PinSet::NONE }));
    }

    /// One clock that samples `dots` at the time `edge`.
    pub fn clock(&mut self, edge: i64, cycle: Cycle, dots: u32) {
        self.set(edge - cycle.lead, CLOCK, true);
        self.changes.push((edge - cycle.data_lead, DATA, PinSet::from_bits(dots.into())));
        self.set(edge, CLOCK, false);
    }

    /// Writes the changes before `time`. None may be added before it afterwards.
    pub fn flush(&mut self, time: i64) -> io::Result<()> {
        self.changes.sort_by_key(|change| change.0);
        let due = self.changes.partition_point(|change| change.0 < time);
        for instant in self.changes[..due].chunk_by(|a, b| a.0 == b.0) {
            let levels = instant.iter().fold(self.levels, |levels, &(_, slots, new)| levels - slots | new);
            if std::mem::replace(&mut self.levels, levels) != levels || instant[0].0 == 0 {
                self.sink.instant(instant[0].0, levels)?;
            }
        }
        self.changes.drain(..due);
        Ok(())
    }

    pub fn finish(&mut self, end: i64) -> io::Result<()> {
        self.flush(end)?;
        self.sink.instant(end, self.levels)
    }
}

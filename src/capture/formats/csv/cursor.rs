//! A scan of one chunk in progress, which the plain scan and the fast ones hand back and forth.

use crate::capture::stream::{Scanned, push_reading};
use crate::signal::levels::{Levels, Reading, Snapshot};
use crate::signal::time::Ticks;

pub(super) struct CsvCursor<'a> {
    pub at: usize,
    /// The last row.
    pub current: Snapshot,
    pub snapshots: &'a mut Vec<Snapshot>,
    pub lanes: &'a mut [Vec<Reading>],
    pub scanned: &'a mut Scanned,
    /// The voltage of each lane in the row being read.
    pub volts: Vec<f32>,
}

impl CsvCursor<'_> {
    /// Adds a row whose time is later than the last one's.
    #[inline(always)]
    pub fn push(&mut self, time: Ticks, levels: Levels) {
        self.snapshots.push(self.current);
        self.current = Snapshot { time, levels };
        for (lane, &volts) in self.lanes.iter_mut().zip(&self.volts) {
            lane.push(Reading { time, volts });
        }
        self.scanned.rows += 1;
    }

    /// Lets a row stand in place of the last one, whose time it has.
    pub fn replace(&mut self, levels: Levels) {
        self.current.levels = levels;
        for (lane, &volts) in self.lanes.iter_mut().zip(&self.volts) {
            push_reading(lane, Reading { time: self.current.time, volts });
        }
        self.scanned.repeated_times += 1;
    }
}

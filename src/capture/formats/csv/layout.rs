//! How to read a table's rows.

use super::clock::RowClock;
use super::columns::Column;
use crate::capture::stream::{BodyStart, Scanned, push_reading};
use crate::signal::levels::{Levels, Reading, Snapshot};
use crate::signal::time::Ticks;

pub(super) struct CsvLayout {
    pub start: BodyStart,
    pub separator: u8,
    pub columns: Vec<Column>,
    pub clock: RowClock,
    /// A row from the start of the file, which most others will look like.
    pub model_row: Vec<u8>,
    /// Whether X means that a channel was not recorded, rather than undefined.
    pub x_is_missing: bool,
}

impl CsvLayout {
    /// The mark that may stand for a decimal point in an unquoted number.
    pub fn point(&self) -> u8 {
        if self.separator == b',' { b'.' } else { b',' }
    }

    /// The number of cells up to the last that is read.
    pub fn needed_cells(&self) -> usize {
        let ignored = self.columns.iter().rev().take_while(|&&column| column == Column::Ignored).count();
        self.columns.len() - ignored
    }
}

/// A scan of one chunk in progress, which the plain scan and the fast ones hand back and forth.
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

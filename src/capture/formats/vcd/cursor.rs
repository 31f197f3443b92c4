//! A scan of one chunk in progress, which the plain scan and the fast one hand back and forth.

use crate::capture::stream::Unfinished;
use crate::signal::levels::{Levels, Reading, Snapshot};
use crate::signal::pins::PinSet;

pub(super) struct VcdCursor<'a> {
    pub at: usize,
    /// The instant that changes are being added to.
    pub current: Snapshot,
    pub snapshots: &'a mut Vec<Snapshot>,
    pub lanes: &'a mut [Vec<Reading>],
    pub unfinished: Unfinished,
}

impl VcdCursor<'_> {
    pub fn set(&mut self, pins: impl Into<PinSet>, levels: Levels) {
        self.current.levels = self.current.levels.with(pins, levels);
    }
}

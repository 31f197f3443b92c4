//! The set-up and hold time of some pins against the edges that read them. The data, the syncs, FRM, DCX and CSX are
//! all measured here.
//!
//! ```text
//! clock  ‾‾‾\___/‾‾‾\___/‾‾‾\___
//! pins   ======X==X=============
//!           |->|  |-->|
//!           hold  set-up
//! ```
//!
//! The first change after an edge ends a hold time, and the last change before an edge starts a set-up time. An edge
//! with no change beside it gives neither. An edge reads the level from before its own moment, so a change at that
//! moment is given after the edge, and has a hold time of 0.

use super::measurement::{RawValue, TimeResolution};
use crate::signal::time::Ticks;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SetupHoldFollower {
    /// The pins' last change since they were last read.
    pub(super) changed: Option<Ticks>,
}

impl SetupHoldFollower {
    /// Takes an edge that reads the pins, and gives the set-up time up to `until`, where that edge begins.
    #[inline]
    pub fn read(&mut self, until: Ticks) -> Option<RawValue> {
        Some(RawValue::interval(self.changed.take()?, until))
    }

    /// Takes a change, which begins at `leaves` and is over at `arrives`. Gives the hold time, if it ends one.
    #[inline]
    pub fn change(
        &mut self,
        leaves: Ticks,
        arrives: Ticks,
        last_read: Option<Ticks>,
        resolution: TimeResolution,
    ) -> Option<RawValue> {
        if self.changed.replace(arrives).is_some() {
            return None;
        }
        let edge = last_read?;
        Some(RawValue { is_tied: resolution.is_tied(edge, leaves), ..RawValue::interval(edge, leaves) })
    }
}

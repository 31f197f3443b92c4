//! What the writes mean.

#![expect(dead_code, reason = "the transfers are only taken so far")]

use crate::bus::Bus;
use crate::measure::{Meter, Remarks};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

/// One write to the panel, or one read from it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transfer {
    /// When its strobe ended.
    pub time: Ticks,
    pub is_command: bool,
    /// Bit n is Dn. A pin that is undefined or not captured gives 0.
    pub data: u16,
    /// The data pins that had no level.
    pub undefined: PinSet,
    /// Those of the data pins and DCX that changed in the same sample, and so may have been read wrongly.
    pub tied: PinSet,
}

/// Is given all that the panel gets, in order.
pub(super) struct Interpreter;

impl Interpreter {
    pub fn new(_: &Bus) -> Self {
        Self
    }

    pub fn write(&mut self, _: Transfer, _: &mut Meter) {}

    pub fn read(&mut self, _: Transfer, _: &mut Meter) {}

    /// RESX becomes active, or is so where a recording starts.
    pub fn hold_reset(&mut self, _: Ticks, _: &mut Meter) {}

    pub fn release_reset(&mut self, _: Ticks, _: &mut Meter) {}

    /// The panel may get writes that are not seen: a recording ends (the last one too), WRX loses its level, or a strobe
    /// finds DCX or CSX unknown.
    pub fn lose_track(&mut self, _: Ticks, _: &mut Meter) {}

    pub fn finish(&mut self, _: &mut Meter) -> Remarks {
        Remarks::default()
    }
}

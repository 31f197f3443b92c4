//! Puts a bus's changes, which are made line by line, into the order of time.

use std::io;

use super::limits::CycleTiming;
use super::write::CaptureWriter;
use crate::bus::Bus;
use crate::bus::pins::{CLOCK, DATA};
use crate::picture::{Image, pack_row};
use crate::signal::pins::PinSet;

struct ScheduledChange {
    time: i64,
    pins: PinSet,
    /// Those of `pins` that are high afterwards.
    high: PinSet,
}

/// Takes each pin in its role's usual polarity, and writes it in the panel's.
pub(crate) struct Timeline<'a> {
    sink: &'a mut dyn CaptureWriter,
    inverted: PinSet,
    changes: Vec<ScheduledChange>,
    high: PinSet,
}

impl<'a> Timeline<'a> {
    pub(super) fn new(sink: &'a mut dyn CaptureWriter, inverted: PinSet) -> Self {
        Self { sink, inverted, changes: Vec::new(), high: PinSet::NONE }
    }

    pub fn set_high(&mut self, time: i64, pins: impl Into<PinSet>) {
        let pins = pins.into();
        self.changes.push(ScheduledChange { time, pins, high: pins });
    }

    pub fn set_low(&mut self, time: i64, pins: impl Into<PinSet>) {
        self.changes.push(ScheduledChange { time, pins: pins.into(), high: PinSet::NONE });
    }

    /// One clock that takes `sample` from the data pins at the time `edge`.
    pub fn clock(&mut self, edge: i64, cycle: CycleTiming, sample: u32) {
        self.set_high(edge - cycle.lead, CLOCK);
        let high = PinSet::from_bits(sample.into());
        self.changes.push(ScheduledChange { time: edge - cycle.data_lead, pins: DATA, high });
        self.set_low(edge, CLOCK);
    }

    /// Writes the changes before `time`. None may be added before it afterwards.
    pub fn flush(&mut self, time: i64) -> io::Result<()> {
        self.changes.sort_by_key(|change| change.time);
        let due = self.changes.partition_point(|change| change.time < time);
        for together in self.changes[..due].chunk_by(|one, other| one.time == other.time) {
            let before = self.high;
            for change in together {
                self.high = (self.high - change.pins) | change.high;
            }
            let now = together[0].time;
            if self.high != before || now == 0 {
                self.sink.snapshot(now, self.high ^ self.inverted)?;
            }
        }
        self.changes.drain(..due);
        Ok(())
    }

    pub fn finish(&mut self, end: i64) -> io::Result<()> {
        self.flush(end)?;
        self.sink.snapshot(end, self.high ^ self.inverted)
    }
}

pub(crate) struct FrameSource<'a> {
    bus: &'a Bus,
    draw: &'a dyn Fn(u64) -> Image,
    /// The frame that was drawn last, and its picture.
    frame: u64,
    picture: Image,
}

impl<'a> FrameSource<'a> {
    pub(super) fn new(bus: &'a Bus, draw: &'a dyn Fn(u64) -> Image) -> Self {
        Self { bus, draw, frame: 0, picture: draw(0) }
    }

    /// What the data pins carry on each clock of a row of a frame.
    pub fn row(&mut self, frame: u64, row: usize) -> Vec<u32> {
        pack_row(self.bus, self.picture(frame), row)
    }

    pub fn picture(&mut self, frame: u64) -> &Image {
        if frame != self.frame {
            self.frame = frame;
            self.picture = (self.draw)(frame);
        }
        &self.picture
    }
}

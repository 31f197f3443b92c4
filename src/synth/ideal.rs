//! The ideal bus of a mode, as a dump that is made while it is read.

use std::io::{self, Cursor, Read, Write};
use std::ops::Range;

use crate::bus::pins::CLOCK;
use crate::panel::modes::ModeTiming;
use crate::signal::pins::{Pin, PinSet};

/// The dump starts and ends this many rows inside the pictures around a whole one.
const SPARE_ROWS: i64 = 3;

pub(crate) struct IdealBus {
    timing: ModeTiming,
    levels: fn(&ModeTiming, i64, i64) -> PinSet,
    pins: PinSet,
    inverted: PinSet,
    cycle_fs: i64,
    /// The lines that are still to come, from the start of a frame's sync.
    lines: Range<i64>,
    now_fs: i64,
    /// None before the first snapshot.
    high: Option<PinSet>,
    unread: Cursor<Vec<u8>>,
}

impl IdealBus {
    /// `levels` gives the pins in their usual polarity, and those in `inverted` are inverted.
    pub fn new(
        timing: &ModeTiming,
        clock_hz: i64,
        levels: fn(&ModeTiming, i64, i64) -> PinSet,
        pins: PinSet,
        inverted: PinSet,
    ) -> Self {
        let mut header = "$timescale 1 fs $end\n".to_owned();
        for pin in pins.iter() {
            header += &format!("$var wire 1 {} {} $end\n", code(pin) as char, Self::channel(pin));
        }
        header += "$enddefinitions $end\n";
        let frame = timing.vertical;
        Self {
            timing: timing.clone(),
            levels,
            pins,
            inverted,
            cycle_fs: (1e15 / clock_hz as f64).round() as i64,
            lines: -frame.front_porch.typ - SPARE_ROWS..frame.total() + frame.start() + SPARE_ROWS,
            now_fs: 0,
            high: None,
            unread: Cursor::new(header.into_bytes()),
        }
    }

    /// The name of a pin's channel.
    pub fn channel(pin: Pin) -> String {
        format!("wire_{}", pin.index())
    }

    fn line(&mut self, line: i64) -> io::Result<Vec<u8>> {
        let mut text = Vec::new();
        let line = line.rem_euclid(self.timing.vertical.total());
        for clock in 0..self.timing.horizontal.total() {
            let levels = (self.levels)(&self.timing, line, clock);
            self.snapshot(self.now_fs, levels | CLOCK, &mut text)?;
            self.snapshot(self.now_fs + self.cycle_fs / 2, levels, &mut text)?;
            self.now_fs += self.cycle_fs;
        }
        Ok(text)
    }

    fn snapshot(&mut self, time_fs: i64, high: PinSet, text: &mut Vec<u8>) -> io::Result<()> {
        let changed = self.high.replace(high).map_or(PinSet::ALL, |before| before ^ high);
        writeln!(text, "#{time_fs}")?;
        for pin in (changed & self.pins).iter() {
            let level = if (high ^ self.inverted).contains(pin) { b'1' } else { b'0' };
            text.extend([level, code(pin), b'\n']);
        }
        Ok(())
    }
}

/// A pin's identifier in the dump.
fn code(pin: Pin) -> u8 {
    b'%' + pin.index() as u8
}

impl Read for IdealBus {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let is_used_up = self.unread.position() == self.unread.get_ref().len() as u64;
        if is_used_up && let Some(line) = self.lines.next() {
            self.unread = Cursor::new(self.line(line)?);
        }
        self.unread.read(buffer)
    }
}

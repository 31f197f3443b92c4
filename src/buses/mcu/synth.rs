//! A legal 8080 bus: a reset, the least that starts a panel, and then each frame as RGB565.

use std::io;

use super::bus::{COMMAND_HOLD, COMMAND_SETUP, SELECT_HOLD, SELECT_SETUP, SELECT_WAIT};
use crate::bus::measures::LAUNCH_CYCLE;
use crate::protocols::dcs::codes::{COLUMNS, DISPLAY_ON, MEMORY_WRITE, PIXEL_FORMAT, ROWS, SLEEP_OUT};
use crate::protocols::dcs::pins::{COMMAND, HIGH_BYTE, RESET, SELECT};
use crate::protocols::dcs::{RESET_WAIT, SLEEP_WAIT};
use crate::support::error::Result;
use crate::synth::{BusPeriods, CycleTiming, FrameSource, Limits, Player, Range, Timeline};

const USUAL_CYCLE_NS: f64 = 100.0;
const RESET_PULSE_NS: f64 = 20e3;
/// Panels want up to 120 ms from a reset to leaving sleep.
const USUAL_WAIT_NS: f64 = 130e6;

const RGB565: u8 = 0x55;

/// A bus's figures, with times in steps.
struct McuTiming {
    cycle: CycleTiming,
    command_setup: i64,
    command_hold: i64,
    select_setup: i64,
    select_hold: i64,
    select_wait: i64,
    reset_pulse: i64,
    reset_wait: i64,
    sleep_wait: i64,
    width: usize,
    height: usize,
    is_wide: bool,
}

pub(super) fn solve(limits: &Limits) -> Result<Box<dyn Player>> {
    let steps = |ns| limits.steps(ns) as i64;
    let period = limits.period().and(limits.of(LAUNCH_CYCLE)).pick(steps(USUAL_CYCLE_NS))?;
    let pick = |measure, wish| limits.of(measure).and(Range::at_least(1)).pick(wish);
    let bus = limits.bus();
    Ok(Box::new(McuTiming {
        cycle: limits.cycle(period)?,
        command_setup: pick(COMMAND_SETUP, period / 4)?,
        command_hold: pick(COMMAND_HOLD, period / 4)?,
        select_setup: pick(SELECT_SETUP, period)?,
        select_hold: pick(SELECT_HOLD, period / 2)?,
        select_wait: pick(SELECT_WAIT, period)?,
        reset_pulse: steps(RESET_PULSE_NS),
        reset_wait: pick(RESET_WAIT, steps(USUAL_WAIT_NS))?,
        sleep_wait: pick(SLEEP_WAIT, steps(USUAL_WAIT_NS))?,
        width: bus.width,
        height: bus.height,
        is_wide: bus.pins.data().contains(HIGH_BYTE),
    }))
}

impl Player for McuTiming {
    fn periods(&self) -> BusPeriods {
        BusPeriods { period: self.cycle.period, line: None }
    }

    fn play(&self, frames: u64, frame_source: &mut FrameSource, timeline: &mut Timeline) -> io::Result<()> {
        timeline.set_high(0, COMMAND | SELECT);
        timeline.set_high(self.reset_pulse, RESET);
        timeline.set_low(2 * self.reset_pulse, RESET);
        let mut host =
            Host { timing: self, timeline, now: 2 * self.reset_pulse + self.reset_wait, written: 0 };
        host.send(SLEEP_OUT, &[]);
        host.now += self.sleep_wait;
        host.send(PIXEL_FORMAT, &[RGB565]);
        host.send(DISPLAY_ON, &[]);
        for frame in 0..frames {
            host.send(COLUMNS, &(self.width as u32 - 1).to_be_bytes());
            host.send(ROWS, &(self.height as u32 - 1).to_be_bytes());
            host.begin(MEMORY_WRITE);
            for row in 0..self.height {
                for &pixel in frame_source.picture(frame).row(row) {
                    host.write_pixel(pixel, self.cycle.of_line(row as i64));
                }
                host.timeline.flush(host.written)?;
            }
            host.end();
        }
        host.timeline.finish(host.now)
    }
}

struct Host<'a, 'b> {
    timing: &'a McuTiming,
    timeline: &'a mut Timeline<'b>,
    /// When the next write ends, or between commands when the next may begin.
    now: i64,
    /// When the last write ended.
    written: i64,
}

impl Host<'_, '_> {
    fn send(&mut self, command: u8, parameters: &[u8]) {
        self.begin(command);
        for &parameter in parameters {
            self.write(parameter.into(), self.timing.cycle);
        }
        self.end();
    }

    fn begin(&mut self, command: u8) {
        let McuTiming { cycle, command_setup, command_hold, select_setup, .. } = *self.timing;
        let command_lead = command_setup + cycle.lead;
        self.now += select_setup.max(command_lead).max(cycle.data_lead);
        self.timeline.set_low(self.now - select_setup, SELECT);
        self.timeline.set_low(self.now - command_lead, COMMAND);
        self.write(command.into(), cycle);
        self.timeline.set_high(self.written + command_hold, COMMAND);
        self.now = self.now.max(self.written + command_hold + command_lead);
    }

    fn write(&mut self, word: u16, cycle: CycleTiming) {
        self.timeline.clock(self.now, cycle, word.into());
        self.written = self.now;
        self.now += cycle.period;
    }

    fn write_pixel(&mut self, pixel: [u8; 3], cycle: CycleTiming) {
        let [red, green, blue] = pixel.map(u16::from);
        let word = red >> 3 << 11 | green >> 2 << 5 | blue >> 3;
        if self.timing.is_wide {
            return self.write(word, cycle);
        }
        for byte in word.to_be_bytes() {
            self.write(byte.into(), cycle);
        }
    }

    fn end(&mut self) {
        let McuTiming { command_hold, select_hold, select_wait, .. } = *self.timing;
        self.timeline.set_high(self.written + select_hold, SELECT);
        self.now = self.now.max(self.written + command_hold.max(select_hold) + select_wait);
    }
}

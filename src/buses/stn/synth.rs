//! A legal STN bus.

use std::io;

use super::bus::{
    CLOCK_TO_LOAD_FALL, CLOCK_TO_LOAD_RISE, FRAME_HOLD, FRAME_MARKS, FRAME_SETUP, LINE_CLOCK_RATE, LOAD_HIGH,
    LOAD_LOW, LOAD_PAUSE, LOAD_TO_CLOCK,
};
use crate::bus::measures::{FRAME_LINES, FRAME_RATE, LINE_CLOCKS, LINE_CYCLE};
use crate::bus::pins::{DISPLAY, FRAME, LINE};
use crate::support::error::Result;
use crate::synth::{BusPeriods, CycleTiming, FrameSource, Limits, Player, Range, Timeline};

const USUAL_FRAME_HZ: f64 = 75.0;
const LINES_AROUND: u64 = 3;

/// A bus's figures, with times in steps.
struct StnTiming {
    cycle: CycleTiming,
    clocks: i64,
    rows: u64,
    lines: u64,
    line_time: i64,
    load: Load,
    frame_setup: i64,
    frame_hold: i64,
    marked_lines: u64,
}

/// Where LOAD's pulse lies.
struct Load {
    /// From a line's last sampling edge.
    to_fall: i64,
    width: i64,
}

/// What is allowed of the tail of a line: the time between its last clock and the next line's first.
struct LineTail {
    /// The three parts: before LOAD's pulse, the pulse, and after it.
    gap: Range,
    pulse: Range,
    rest: Range,
    /// The first two parts together, and the last two.
    to_fall: Range,
    from_rise: Range,
}

impl LineTail {
    fn new(limits: &Limits) -> Self {
        let gap = limits.of(CLOCK_TO_LOAD_RISE).and(Range::at_least(1));
        let pulse = limits.of(LOAD_HIGH).and(Range::at_least(1));
        let rest = limits.of(LOAD_TO_CLOCK).and(Range::at_least(1));
        let to_fall = limits.of(CLOCK_TO_LOAD_FALL).and(&gap + &pulse);
        let from_rise = (&pulse + &rest).and(limits.relative(LOAD_TO_CLOCK));
        Self { gap, pulse, rest, to_fall, from_rise }
    }

    fn total(&self) -> Range {
        (&self.to_fall + &self.rest).and(&self.gap + &self.from_rise)
    }

    fn place_load(self, limits: &Limits, line_time: i64, clocks: i64, cycle: CycleTiming) -> Result<Load> {
        let total = line_time - (clocks - 1) * cycle.period - cycle.lead;
        let usual_fall = (total / 2).min(2 * cycle.period);
        let to_fall = self.to_fall.and(Range::from(total) - &self.rest).pick(usual_fall)?;
        let width = self
            .pulse
            .and(Range::from(to_fall) - &self.gap)
            .and(self.from_rise - (total - to_fall))
            .and(Range::from(line_time) - limits.of(LOAD_LOW))
            .pick(to_fall / 2)?;
        Ok(Load { to_fall, width })
    }
}

pub(super) fn solve(limits: &Limits) -> Result<Box<dyn Player>> {
    let rows = limits.bus().scanned_rows() as i64;
    let row_clocks = limits.bus().row_clocks() as i64;
    let clocks = limits.of(LINE_CLOCKS).and(Range::at_least(row_clocks)).nearest(row_clocks)?;
    let periods = limits.period().and(limits.of(LINE_CLOCK_RATE));
    let tail = LineTail::new(limits);

    let line_times = limits
        .of(LINE_CYCLE)
        .and(limits.of(LOAD_PAUSE))
        .and(limits.of(LOAD_LOW) + &tail.pulse)
        .and(&periods * clocks + tail.total());
    let frame_times = limits.of(FRAME_RATE);
    let lines =
        limits.of(FRAME_LINES).and(Range::at_least(rows)).and(&frame_times / &line_times).nearest(rows)?;
    let usual_line_time = limits.steps(1e9 / USUAL_FRAME_HZ) as i64 / lines;
    let line_time = line_times.and(frame_times / lines).pick(usual_line_time)?;
    let period =
        periods.and((Range::from(line_time) - tail.total()) / clocks).pick(line_time / (clocks + 6))?;
    let cycle = limits.cycle(period)?;

    let load = tail.place_load(limits, line_time, clocks, cycle)?;
    let under_half_a_line = Range::between(1.0, (line_time / 2 - 1) as f64);
    Ok(Box::new(StnTiming {
        cycle,
        clocks,
        rows: rows as u64,
        lines: lines as u64,
        line_time,
        frame_setup: limits.of(FRAME_SETUP).and(&under_half_a_line).pick(load.to_fall)?,
        frame_hold: limits.of(FRAME_HOLD).and(&under_half_a_line).pick(load.to_fall)?,
        marked_lines: limits.of(FRAME_MARKS).and(Range::at_least(1)).nearest(1)? as u64,
        load,
    }))
}

impl Player for StnTiming {
    fn periods(&self) -> BusPeriods {
        BusPeriods { period: self.cycle.period, line: Some(self.line_time) }
    }

    fn play(&self, frames: u64, frame_source: &mut FrameSource, timeline: &mut Timeline) -> io::Result<()> {
        timeline.set_high(0, DISPLAY);
        let mut start = 2 * self.cycle.period;
        // The lines around the frames are the end of one before and the start of one after.
        let around = LINES_AROUND.min(self.lines - 1);
        let first = self.lines - around;
        let end = (frames + 1) * self.lines + self.marked_lines + around - 1;
        for count in first..end {
            let frame = (count / self.lines).saturating_sub(1);
            let line = count % self.lines;
            let row = if line < self.rows { frame_source.row(frame, line as usize) } else { Vec::new() };
            self.play_line(start, line, &row, timeline);
            timeline.flush(start)?;
            start += self.line_time;
        }
        timeline.finish(start - self.cycle.lead)
    }
}

impl StnTiming {
    /// `start` is the time of the line's first sampling edge.
    fn play_line(&self, start: i64, line: u64, row: &[u32], timeline: &mut Timeline) {
        let edge = |clock: i64| start + clock * self.cycle.period;
        let cycle = self.cycle.of_line(line as i64);
        for clock in 0..self.clocks {
            timeline.clock(edge(clock), cycle, row.get(clock as usize).copied().unwrap_or(0));
        }
        let fall = edge(self.clocks - 1) + self.load.to_fall;
        timeline.set_high(fall - self.load.width, LINE);
        timeline.set_low(fall, LINE);
        if line == 0 {
            timeline.set_high(fall - self.frame_setup, FRAME);
        }
        if line + 1 == self.marked_lines {
            timeline.set_low(fall + self.frame_hold, FRAME);
        }
    }
}

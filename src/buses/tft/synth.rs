//! A legal TFT bus, with or without syncs and DE.

use std::io;

use super::bus::{
    ENABLE, ENABLE_PHASE, ENABLE_SAMPLING, FixedPlace, H_ACTIVE, H_BACK_PORCH, H_BLANK, H_FRONT_PORCH,
    H_START, HSYNC_PHASE, HSYNC_SAMPLING, HSYNC_WIDTH, V_ACTIVE, V_BACK_PORCH, V_BLANK, V_FRONT_PORCH,
    V_START, VSYNC_PHASE, VSYNC_SAMPLING, VSYNC_WIDTH,
};
use crate::bus::Measure;
use crate::bus::measures::{FRAME_LINES, FRAME_RATE, LINE_CLOCKS, LINE_CYCLE};
use crate::bus::pins::{DISPLAY, FRAME, LINE};
use crate::support::error::Result;
use crate::synth::{BusPeriods, CycleTiming, FrameSource, Limits, Player, Range, Timeline};

const USUAL_FRAME_HZ: f64 = 60.0;
const LINES_BEFORE: i64 = 3;

/// The measures along one direction.
struct Direction {
    sync: Measure,
    back: Measure,
    start: Measure,
    front: Measure,
    blank: Measure,
    total: Measure,
}

const ACROSS: Direction = Direction {
    sync: HSYNC_WIDTH,
    back: H_BACK_PORCH,
    start: H_START,
    front: H_FRONT_PORCH,
    blank: H_BLANK,
    total: LINE_CLOCKS,
};

const DOWN: Direction = Direction {
    sync: VSYNC_WIDTH,
    back: V_BACK_PORCH,
    start: V_START,
    front: V_FRONT_PORCH,
    blank: V_BLANK,
    total: FRAME_LINES,
};

/// What is allowed along one direction: in clocks across, or in lines down.
struct AxisLimits {
    size: i64,
    sync: Range,
    back: Range,
    /// The sync and the back porch together.
    start: Range,
    front: Range,
    total: Range,
}

/// The figures chosen along one direction.
struct AxisTiming {
    size: i64,
    sync: i64,
    /// Where the picture starts, from the start of the sync.
    start: i64,
    total: i64,
}

impl AxisLimits {
    fn new(limits: &Limits, size: usize, direction: &Direction) -> Self {
        let size = size as i64;
        let has_syncs = limits.bus().pins.has(LINE);
        let blank = limits.of(direction.blank).and(Range::at_least(1));
        Self {
            size,
            sync: if has_syncs { limits.of(direction.sync).and(Range::at_least(1)) } else { Range::from(0) },
            back: limits.of(direction.back),
            start: limits.of(direction.start),
            front: limits.of(direction.front),
            total: limits.of(direction.total).and(blank + size),
        }
    }

    fn across(limits: &Limits, enable_width: i64) -> Self {
        let bus = limits.bus();
        let mut axis = Self::new(limits, bus.width, &ACROSS);
        if let Some(first) = FixedPlace::of(bus).clock
            && !bus.pins.has(ENABLE)
        {
            if FixedPlace::of(bus).is_from_sync_start {
                axis.start = axis.start.and(first as i64);
            } else {
                axis.back = axis.back.and(first as i64);
            }
        }
        let porch_less_total = limits.relative(H_BACK_PORCH).and(Range::between(f64::NEG_INFINITY, 0.0));
        axis.total = axis
            .total
            .and(Range::from(enable_width) - limits.relative(H_ACTIVE))
            .and(&axis.back - porch_less_total);
        axis
    }

    fn down(limits: &Limits) -> Result<Self> {
        let mut axis = Self::new(limits, limits.bus().height, &DOWN);
        if let Some(first) = FixedPlace::of(limits.bus()).line {
            axis.start = axis.start.and(first as i64);
        }
        // There is nothing to choose, but a row may conflict with the panel's height.
        limits.of(V_ACTIVE).and(axis.size).nearest(axis.size)?;
        Ok(axis)
    }

    fn start(&self) -> Range {
        (&self.sync + &self.back).and(&self.start)
    }

    fn total(&self) -> Range {
        self.total.clone().and(self.start() + self.size + &self.front)
    }

    fn split(&self, total: i64) -> Result<AxisTiming> {
        let blank = total - self.size;
        let start = self.start().and(Range::from(blank) - &self.front).pick(blank * 3 / 4)?;
        let sync = self.sync.clone().and(Range::from(start) - &self.back).pick(start / 4)?;
        Ok(AxisTiming { size: self.size, sync, start, total })
    }
}

/// How long before a sampling edge each control pin changes.
struct Leads {
    hsync: i64,
    vsync: i64,
    enable: i64,
}

impl Leads {
    fn solve(limits: &Limits, cycle: CycleTiming) -> Result<Self> {
        let allowed = |sampling| limits.before_edge(sampling, cycle.period);
        let by_phase = |phase| limits.of(phase).and(limits.relative(phase) + cycle.period);
        Ok(Self {
            hsync: allowed(HSYNC_SAMPLING).and(by_phase(HSYNC_PHASE)).pick(cycle.lead)?,
            vsync: allowed(VSYNC_SAMPLING).pick(cycle.lead)?,
            enable: allowed(ENABLE_SAMPLING).and(by_phase(ENABLE_PHASE)).pick(cycle.lead)?,
        })
    }
}

/// A bus's figures, with times in steps.
struct TftTiming {
    cycle: CycleTiming,
    across: AxisTiming,
    down: AxisTiming,
    enable_width: i64,
    leads: Leads,
}

pub(super) fn solve(limits: &Limits) -> Result<Box<dyn Player>> {
    let enable_width = enable_width(limits)?;
    let mut across = AxisLimits::across(limits, enable_width);
    let down = AxisLimits::down(limits)?;

    let frame_times = limits.of(FRAME_RATE);
    let line_times = limits.of(LINE_CYCLE).and(across.total() * limits.period());
    let lines = down.total().and(&frame_times / &line_times).pick(down.size + down.size / 11)?;
    let line_times = line_times.and(frame_times / lines);
    let clocks = across.total().and(&line_times / limits.period()).pick(across.size + across.size / 4)?;
    let usual_period = limits.steps(1e9 / USUAL_FRAME_HZ) as i64 / lines / clocks;
    let period = limits.period().and(line_times / clocks).pick(usual_period)?;
    let cycle = limits.cycle(period)?;
    let leads = Leads::solve(limits, cycle)?;

    across.back = across.back.and(limits.relative(H_BACK_PORCH) + clocks);
    across.sync = across.sync.and(limits.of(VSYNC_PHASE) / period);
    Ok(Box::new(TftTiming {
        cycle,
        across: across.split(clocks)?,
        down: down.split(lines)?,
        enable_width,
        leads,
    }))
}

/// Only a panel that counts its own pixels takes a DE pulse of another width than the row's.
fn enable_width(limits: &Limits) -> Result<i64> {
    let width = limits.bus().width as i64;
    let counts_pixels = FixedPlace::of(limits.bus()).line.is_some();
    let allowed = if counts_pixels { Range::at_least(1) } else { Range::from(width) };
    limits.of(H_ACTIVE).and(allowed).nearest(width)
}

/// One line to play. It runs from HSYNC's fall, so that the syncs fall together.
struct LineToPlay {
    /// The time of its first sampling edge.
    start: i64,
    /// Its number in its frame, or `None` before the first frame.
    number: Option<i64>,
    /// Empty in the blanking.
    row: Vec<u32>,
}

impl Player for TftTiming {
    fn periods(&self) -> BusPeriods {
        BusPeriods { period: self.cycle.period, line: Some(self.across.total * self.cycle.period) }
    }

    fn play(&self, frames: u64, frame_source: &mut FrameSource, timeline: &mut Timeline) -> io::Result<()> {
        let down = &self.down;
        timeline.set_high(0, LINE | FRAME | DISPLAY);
        let mut start = 2 * self.cycle.period;
        // The next frame runs to its second row, which closes every interval of the last whole one.
        let end = frames as i64 * down.total + down.start + (down.size - 1).clamp(1, 2);
        for count in -LINES_BEFORE..end {
            let mut line = LineToPlay { start, number: None, row: Vec::new() };
            if count >= 0 {
                let number = count % down.total;
                line.number = Some(number);
                let row = number - down.start;
                if (0..down.size).contains(&row) {
                    line.row = frame_source.row((count / down.total) as u64, row as usize);
                }
            }
            self.play_controls(&line, timeline);
            self.play_data(&line, timeline);
            timeline.flush(start)?;
            start += self.across.total * self.cycle.period;
        }
        timeline.finish(start)
    }
}

impl TftTiming {
    fn edge(&self, line: &LineToPlay, clock: i64) -> i64 {
        line.start + clock * self.cycle.period
    }

    fn play_controls(&self, line: &LineToPlay, timeline: &mut Timeline) {
        let Self { across, leads, .. } = self;
        timeline.set_low(line.start - leads.hsync, LINE);
        timeline.set_high(self.edge(line, across.sync) - leads.hsync, LINE);
        if line.number.is_some_and(|number| number < self.down.sync) {
            timeline.set_low(line.start - leads.vsync, FRAME);
        } else {
            timeline.set_high(line.start - leads.vsync, FRAME);
        }
        if !line.row.is_empty() {
            timeline.set_high(self.edge(line, across.start) - leads.enable, ENABLE);
            timeline.set_low(self.edge(line, across.start + self.enable_width) - leads.enable, ENABLE);
        }
    }

    fn play_data(&self, line: &LineToPlay, timeline: &mut Timeline) {
        let cycle = self.cycle.of_line(line.number.unwrap_or(0));
        for clock in 0..self.across.total {
            let sample = match usize::try_from(clock - self.across.start) {
                // Data means nothing in the blanking, so there the first lines can show the grid early.
                _ if line.number.is_none() => clock as u32 % 2,
                Ok(pixel) if pixel < line.row.len() => line.row[pixel],
                _ => 0,
            };
            timeline.clock(self.edge(line, clock), cycle, sample);
        }
    }
}

//! A legal TFT bus, with or without syncs and DE.

use std::io;

use super::Dots;
use super::range::{Cycle, Limits, Range};
use super::timeline::Timeline;
use crate::panel::Measure::{self, *};
use crate::panel::pins::{DISPLAY, ENABLE, FRAME, LINE, Role};
use crate::support::error::Result;

const USUAL_FRAME_HZ: f64 = 60.0;
const LINES_BEFORE: i64 = 3;

/// What is allowed along one direction: in clocks across, or in lines down.
struct Axis {
    size: i64,
    sync: Range,
    back: Range,
    /// The sync and the back porch together.
    start: Range,
    front: Range,
    total: Range,
}

/// The figures chosen along one direction.
#[derive(Clone, Copy)]
struct Extent {
    size: i64,
    sync: i64,
    back: i64,
    total: i64,
}

impl Axis {
    /// The measures are the sync's width, the back porch, the start, the front porch, the blanking and the total.
    fn new(limits: &Limits, size: usize, measures: [Measure; 6]) -> Self {
        let [sync, back, start, front, blank, total] = measures.map(|measure| limits.of(measure));
        let sync = if limits.panel.pins.has(Role::Line) { sync.and(Range::at_least(1)) } else { 0.into() };
        let total = total.and(blank.and(Range::at_least(1)) + size as i64);
        Self { size: size as i64, sync, back, start, front, total }
    }

    fn total(&self) -> Range {
        self.total.clone().and((&self.sync + &self.back).and(&self.start) + self.size + &self.front)
    }

    fn split(&self, total: i64) -> Result<Extent> {
        let blank = total - self.size;
        let start = (&self.sync + &self.back)
            .and(&self.start)
            .and(Range::from(blank) - &self.front)
            .pick(blank * 3 / 4)?;
        let sync = self.sync.clone().and(Range::from(start) - &self.back).pick(start / 4)?;
        Ok(Extent { size: self.size, sync, back: start - sync, total })
    }
}

pub(super) struct Timing {
    cycle: Cycle,
    across: Extent,
    down: Extent,
    enable_width: i64,
    /// How long before a sampling edge HSYNC, VSYNC and DE change.
    leads: [i64; 3],
}

impl Timing {
    pub fn solve(limits: &Limits, first_line: Option<usize>, first_clock: Option<usize>) -> Result<Self> {
        let panel = limits.panel;
        let mut across =
            Axis::new(limits, panel.width, [HsyncWidth, HBackPorch, HStart, HFrontPorch, HBlank, LineClocks]);
        let mut down = Axis::new(
            limits,
            panel.height,
            [VsyncWidth, VBackPorch, VStart, VFrontPorch, VBlank, FrameLines],
        );
        if let Some(first) = first_line {
            down.start = down.start.and(first as i64);
        }
        if let Some(first) = first_clock.filter(|_| !panel.pins.has(Role::Enable)) {
            across.back = across.back.and(first as i64);
        }
        // Only a panel that counts its own pixels takes a DE pulse of another width than the row's.
        let enable_width = limits
            .of(HActive)
            .and(if first_line.is_some() { Range::at_least(1) } else { across.size.into() })
            .nearest(across.size)?;
        limits.of(VActive).and(down.size).nearest(down.size)?;
        across.total = across
            .total
            .and(Range::from(enable_width) - limits.relative(HActive))
            .and(&across.back - limits.relative(HBackPorch).and(Range::between(f64::NEG_INFINITY, 0.0)));

        let line = limits.of(LineCycle).and(across.total() * limits.period());
        let lines = down.total().and(limits.of(FrameRate) / &line).pick(down.size + down.size / 11)?;
        let line = line.and(limits.of(FrameRate) / lines);
        let clocks = across.total().and(&line / limits.period()).pick(across.size + across.size / 4)?;
        let period = limits
            .period()
            .and(line / clocks)
            .pick(limits.steps(1e9 / USUAL_FRAME_HZ) as i64 / lines / clocks)?;
        let cycle = limits.cycle(period)?;
        across.back = across.back.and(limits.relative(HBackPorch) + clocks);

        let lead = |setup, phase: Option<Measure>| {
            let by_phase = phase
                .map_or(Range::at_least(0), |phase| limits.of(phase).and(limits.relative(phase) + period));
            limits.before_edge(setup, period).and(by_phase).pick(cycle.lead)
        };
        let leads = [
            lead(HsyncSetup, Some(HsyncPhase))?,
            lead(VsyncSetup, None)?,
            lead(EnableSetup, Some(EnablePhase))?,
        ];
        across.sync = across.sync.and(limits.of(VsyncPhase) / period);
        Ok(Self { cycle, across: across.split(clocks)?, down: down.split(lines)?, enable_width, leads })
    }

    /// Each line here runs from HSYNC's fall, so that the syncs fall together.
    pub fn play(&self, frames: u64, dots: Dots, timeline: &mut Timeline) -> io::Result<()> {
        let Self { cycle, across, down, leads: [hsync_lead, vsync_lead, enable_lead], .. } = *self;
        let (first_pixel, first_row) = (across.sync + across.back, down.sync + down.back);
        timeline.set(0, LINE | FRAME | DISPLAY, true);
        let mut start = 2 * cycle.period;
        // The next frame runs to its second row, which closes every interval of the last whole one.
        for count in -LINES_BEFORE..frames as i64 * down.total + first_row + 2.min(down.size - 1).max(1) {
            let (frame, line) = (count.div_euclid(down.total), count.rem_euclid(down.total));
            let edge = |clock: i64| start + clock * cycle.period;
            timeline.set(edge(0) - hsync_lead, LINE, false);
            timeline.set(edge(across.sync) - hsync_lead, LINE, true);
            timeline.set(edge(0) - vsync_lead, FRAME, count < 0 || line >= down.sync);
            let is_row = count >= 0 && (0..down.size).contains(&(line - first_row));
            let row = if is_row { dots(frame as u64, (line - first_row) as usize) } else { Vec::new() };
            if is_row {
                timeline.set(edge(first_pixel) - enable_lead, ENABLE, true);
                timeline.set(edge(first_pixel + self.enable_width) - enable_lead, ENABLE, false);
            }
            for clock in 0..across.total {
                let pixel = usize::try_from(clock - first_pixel).ok().and_then(|pixel| row.get(pixel));
                // Data means nothing in the blanking, so there the first lines can show the grid early.
                let (cycle, idle) =
                    if count < 0 { (cycle.of_line(0), clock as u32 & 1) } else { (cycle.of_line(line), 0) };
                timeline.clock(edge(clock), cycle, pixel.copied().unwrap_or(idle));
            }
            timeline.flush(start)?;
            start += across.total * cycle.period;
        }
        timeline.finish(start)
    }
}

//! A legal STN bus.

use std::io;

use super::Dots;
use super::range::{Cycle, Limits, Range};
use super::timeline::Timeline;
use crate::panel::Measure::*;
use crate::panel::pins::{DISPLAY, FRAME, LINE};
use crate::support::error::Result;

const USUAL_FRAME_HZ: f64 = 75.0;
const LINES_AROUND: u64 = 3;

pub(super) struct Timing {
    cycle: Cycle,
    clocks: i64,
    rows: u64,
    lines: u64,
    line: i64,
    /// From the last sampling edge to LOAD's rise, and from there to its fall.
    gap: i64,
    pulse: i64,
    frame_setup: i64,
    frame_hold: i64,
    marked_lines: u64,
}

impl Timing {
    pub fn solve(limits: &Limits) -> Result<Self> {
        let (rows, clocks) = (limits.panel.scanned_rows() as i64, limits.panel.row_clocks() as i64);
        let clocks = limits.of(LineClocks).and(Range::at_least(clocks)).nearest(clocks)?;
        let pulse = limits.of(LoadHigh).and(Range::at_least(1));
        let gap = limits.of(ClockToLoadRise).and(Range::at_least(1));
        let rest = limits.of(LoadToClock).and(Range::at_least(1));
        // What a line holds beside its clocks.
        let to_fall = limits.of(ClockToLoadFall).and(&gap + &pulse);
        let from_rise = (&pulse + &rest).and(limits.relative(LoadToClock));
        let tail = (&to_fall + &rest).and(&gap + &from_rise);

        let line = limits
            .of(LineCycle)
            .and(limits.of(LoadPause))
            .and(limits.of(LoadLow) + &pulse)
            .and(limits.period() * clocks + &tail);
        let lines = limits
            .of(FrameLines)
            .and(Range::at_least(rows))
            .and(limits.of(FrameRate) / &line)
            .nearest(rows)?;
        let line =
            line.and(limits.of(FrameRate) / lines).pick(limits.steps(1e9 / USUAL_FRAME_HZ) as i64 / lines)?;
        let cycle = limits
            .cycle(limits.period().and((Range::from(line) - &tail) / clocks).pick(line / (clocks + 6))?)?;

        let tail = line - (clocks - 1) * cycle.period - cycle.lead;
        let to_fall = to_fall.and(Range::from(tail) - &rest).pick((tail / 2).min(2 * cycle.period))?;
        let pulse = pulse
            .and(Range::from(to_fall) - &gap)
            .and(from_rise - (tail - to_fall))
            .and(Range::from(line) - limits.of(LoadLow))
            .pick(to_fall / 2)?;
        let beside_load =
            |measure| limits.of(measure).and(Range::between(1.0, (line / 2 - 1) as f64)).pick(to_fall);
        Ok(Self {
            cycle,
            clocks,
            rows: rows as u64,
            lines: lines as u64,
            line,
            gap: to_fall - pulse,
            pulse,
            frame_setup: beside_load(FrameSetup)?,
            frame_hold: beside_load(FrameHold)?,
            marked_lines: limits.of(FrameMarks).and(Range::at_least(1)).nearest(1)? as u64,
        })
    }

    pub fn play(&self, frames: u64, dots: Dots, timeline: &mut Timeline) -> io::Result<()> {
        timeline.set(0, DISPLAY, true);
        let mut start = 2 * self.cycle.period;
        // The lines around the frames are the end of one before and the start of one after.
        let before = LINES_AROUND.min(self.lines - 1);
        for count in self.lines - before..(frames + 1) * self.lines + self.marked_lines + before - 1 {
            let (frame, line) = ((count / self.lines).saturating_sub(1), count % self.lines);
            let row = if line < self.rows { dots(frame, line as usize) } else { Vec::new() };
            for clock in 0..self.clocks {
                timeline.clock(
                    start + clock * self.cycle.period,
                    self.cycle.of_line(line as i64),
                    row.get(clock as usize).copied().unwrap_or(0),
                );
            }
            let fall = start + (self.clocks - 1) * self.cycle.period + self.gap + self.pulse;
            timeline.set(fall - self.pulse, LINE, true);
            timeline.set(fall, LINE, false);
            if line == 0 {
                timeline.set(fall - self.frame_setup, FRAME, true);
            }
            if line + 1 == self.marked_lines {
                timeline.set(fall + self.frame_hold, FRAME, false);
            }
            timeline.flush(start)?;
            start += self.line;
        }
        timeline.finish(start - self.cycle.lead)
    }
}

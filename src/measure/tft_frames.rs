//! A TFT's frames. Their lines are numbered from 0, starting at the first HSYNC rise after VSYNC's fall.

use super::clock::Event;
use super::control::Point;
use super::lines::Scene;
use super::sample::Sample;
use crate::measure::legacy::Measure;
use crate::measure::legacy::pins::{CLOCK, ENABLE, FRAME, LINE};
use crate::signal::time::Ticks;

/// An edge of VSYNC, with the number of lines started up to it.
#[derive(Clone, Copy)]
struct Mark {
    point: Point,
    lines: i64,
    /// Whether a line started in the same sample, and so may belong on either side.
    is_tied: bool,
}

impl Mark {
    fn lines_to(self, later: Self) -> Sample {
        Sample::of(later.lines - self.lines, self.point.time, later.point.time)
            .with_slack(self.is_tied || later.is_tied)
    }
}

/// The frame that the current line belongs to.
struct Open {
    start: Mark,
    line: usize,
    /// The first line on which DE rose, and when.
    first_enabled: Option<(usize, Ticks)>,
    enabled_lines: usize,
}

/// The time from VSYNC's fall to the next line, waiting for the edges that its limits refer to.
struct Phase {
    fell: Mark,
    line_start: Point,
    previous_clock: Ticks,
    cycle: Option<i64>,
    /// The line's end, and its length without the sync pulse.
    line_end: Option<(Point, i64)>,
}

pub(super) struct Frames {
    /// The line that is row 1, on a panel that counts lines itself.
    first_line: Option<usize>,
    lines: i64,
    line_clocks: Option<i64>,
    fell: Option<Mark>,
    rose: Option<Point>,
    /// Whether VSYNC has fallen in the current line.
    is_ending: bool,
    open: Option<Open>,
    phase: Option<Phase>,
    /// Whether DE has risen in this frame, or before the first.
    is_enabled: bool,
    /// Whether DE's first rise since VSYNC's fall is still to come.
    awaits_rows: bool,
    enable_fell: Option<Point>,
}

impl Frames {
    pub fn new(first_line: Option<usize>) -> Self {
        Self {
            first_line,
            lines: 0,
            line_clocks: None,
            fell: None,
            rose: None,
            is_ending: false,
            open: None,
            phase: None,
            is_enabled: false,
            awaits_rows: false,
            enable_fell: None,
        }
    }

    pub fn is_enabled(&self) -> bool {
        self.is_enabled
    }

    /// Whether the current frame's start is in the capture.
    pub fn is_whole(&self) -> bool {
        self.open.is_some()
    }

    pub fn rows_follow_enable(&self) -> bool {
        self.first_line.is_none()
    }

    /// Whether more lines have passed than a frame can have without a row among them.
    pub fn has_passed_rows(&self, height: usize) -> bool {
        self.lines > height as i64
    }

    /// The picture's row that the current line is, if it is one or comes after the last.
    pub fn row(&self, is_enabled: bool) -> Option<usize> {
        let open = self.open.as_ref()?;
        match self.first_line {
            Some(first) => open.line.checked_sub(first),
            None => open.enabled_lines.checked_sub(1).filter(|_| is_enabled),
        }
    }

    /// At VSYNC's fall, the lines since the last row of a picture in its fixed place.
    pub fn fixed_front_porch(&self, now: Point, height: usize) -> Option<Sample> {
        let (open, first) = self.open.as_ref().zip(self.first_line).filter(|_| !self.is_enabled)?;
        Some(Sample::of(open.line as i64 + 1 - (first + height) as i64, open.start.point.time, now.time))
    }

    /// Moves on to the line that starts now, and tells whether it starts a frame.
    pub fn next_line(
        &mut self,
        event: &Event,
        now: Point,
        ended: Option<Point>,
        sync_fell: Option<Point>,
        scene: &mut Scene,
    ) -> bool {
        self.lines += 1;
        self.line_clocks = ended.map(|start| now.clocks - start.clocks);
        scene.raster.end_line(now.time, self.open.as_ref().map(|open| open.line));
        if let Some((phase, sync_fell)) = self.phase.as_mut().zip(sync_fell) {
            phase.line_end.get_or_insert((now, phase.line_start.interval_to(sync_fell).amount));
        }
        let Some(start) = self.fell.filter(|_| std::mem::take(&mut self.is_ending)) else {
            self.open.iter_mut().for_each(|open| open.line += 1);
            return false;
        };
        self.judge_rows(start, scene);
        self.open = Some(Open { start, line: 0, first_enabled: None, enabled_lines: 0 });
        self.is_enabled = false;
        scene.raster.begin_frame(now.time, event.after);
        true
    }

    fn judge_rows(&self, end: Mark, scene: &mut Scene) {
        let Some(open) = &self.open else { return };
        scene.facts.whole_frames += 1;
        // Where the panel counts lines itself, DE may pulse on all or none of them, and then marks no rows.
        if self.rows_follow_enable() || (1..=open.line).contains(&open.enabled_lines) {
            let from = open.first_enabled.map_or(open.start.point.time, |first| first.1);
            let to = self.enable_fell.map_or(end.point.time, |fell| fell.time).max(from);
            scene.record(Measure::VActive, Sample::of(open.enabled_lines as i64, from, to));
            if let Some((line, time)) = open.first_enabled {
                scene.record(
                    Measure::VStart,
                    Sample::of(line as i64, open.start.point.time, time).with_slack(open.start.is_tied),
                );
            }
        }
    }

    /// Takes any event, after HSYNC's edges in it and before DE's rise.
    pub fn event(&mut self, event: &Event, now: Point, line_start: Option<Point>, scene: &mut Scene) {
        if let Some(phase) = self.phase.as_mut().filter(|_| event.falls(CLOCK)) {
            phase.cycle.get_or_insert((now.time - phase.previous_clock).0);
        }
        if let Some(Phase { fell, cycle: Some(cycle), line_end: Some((end, longest)), .. }) = self.phase {
            let sample = fell.point.interval_to(end).relative_to(Some(cycle), Some(longest));
            scene.record(Measure::VsyncPhase, Sample { is_tied: fell.is_tied, ..sample });
            self.phase = None;
        }

        let mark = Mark {
            point: now,
            lines: self.lines,
            is_tied: scene.recorder.rules.is_sampled && event.rises(LINE),
        };
        if event.rises(FRAME) {
            self.fell.into_iter().for_each(|fell| scene.record(Measure::VsyncWidth, fell.lines_to(mark)));
            self.rose = Some(now);
        } else if event.falls(FRAME) {
            if let Some(fell) = self.fell.replace(mark) {
                scene.record(Measure::FrameLines, fell.lines_to(mark));
                scene.record(Measure::FrameRate, Sample::rate(1, fell.point.time, now.time));
            }
            if event.before.is_high(ENABLE) && event.after.is_high(ENABLE) {
                scene.record(Measure::VFrontPorch, Sample::of(-1, now.time, now.time));
            } else if let Some((fell, line_clocks)) =
                self.enable_fell.zip(self.line_clocks).filter(|_| !self.awaits_rows)
            {
                scene.record(Measure::VFrontPorch, fell.lines_to(now, line_clocks));
            }
            let phase = |(line_start, previous_clock)| Phase {
                fell: mark,
                line_start,
                previous_clock,
                cycle: None,
                line_end: None,
            };
            self.phase = line_start.zip(event.sampled).map(phase);
            (self.is_ending, self.awaits_rows) = (true, true);
        }
    }

    pub fn enable_rises(&mut self, event: &Event, now: Point, is_first_in_line: bool, scene: &mut Scene) {
        self.is_enabled = true;
        if let Some(open) = self.open.as_mut().filter(|_| is_first_in_line) {
            open.first_enabled.get_or_insert((open.line, now.time));
            open.enabled_lines += 1;
        }
        let Some(line_clocks) = self.line_clocks.filter(|_| std::mem::take(&mut self.awaits_rows)) else {
            return;
        };
        let porch =
            self.rose.filter(|_| event.after.is_high(FRAME)).map(|rose| rose.lines_to(now, line_clocks));
        scene.record(Measure::VBackPorch, porch.unwrap_or(Sample::of(-1, now.time, now.time)));
        self.enable_fell
            .into_iter()
            .for_each(|fell| scene.record(Measure::VBlank, fell.lines_to(now, line_clocks)));
    }

    pub fn enable_falls(&mut self, now: Point) {
        self.enable_fell = Some(now);
    }

    pub fn finish(&mut self, now: Point, scene: &mut Scene) {
        scene.raster.end_line(now.time, self.open.as_ref().map(|open| open.line));
        let Some(fell) = self.fell else { return };
        if self.is_ending {
            self.judge_rows(fell, scene);
        }
        let so_far = fell.lines_to(Mark { point: now, lines: self.lines, is_tied: false });
        scene.recorder.record_unfinished(Measure::FrameLines, so_far);
        if self.rose.is_none_or(|rose| rose.time < fell.point.time) {
            scene.recorder.record_unfinished(Measure::VsyncWidth, so_far);
        }
    }
}

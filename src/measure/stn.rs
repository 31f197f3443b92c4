//! An STN's lines and frames. LOAD's fall ends a line, and finds FRM high at the end of row 1.

use super::clock::Event;
use super::control::{Point, SetupHold};
use super::lines::{Decoder, Scene};
use super::sample::Sample;
use crate::measure::legacy::Measure;
use crate::measure::legacy::pins::{CLOCK, DISPLAY, FRAME, LINE};
use crate::signal::time::{Resolution, Ticks};

pub(super) struct Stn {
    rose: Option<Point>,
    fell: Option<Point>,
    /// The width of the pulse that ended at `fell`.
    pulse: Option<i64>,
    first_clock: Option<Ticks>,
    frame_timing: SetupHold,
    /// The LOAD falls in a row that have found FRM high.
    marks: i64,
    frame_start: Option<Point>,
    /// The index in its frame of the line that ended last.
    line: Option<usize>,
    /// Whether the frame's first row is in the capture, so that it has a number and a picture.
    is_whole_frame: bool,
}

impl Stn {
    pub fn new() -> Self {
        let frame_timing = SetupHold::new(Measure::FrameSetup, Measure::FrameHold);
        Self {
            rose: None,
            fell: None,
            pulse: None,
            first_clock: None,
            frame_timing,
            marks: 0,
            frame_start: None,
            line: None,
            is_whole_frame: false,
        }
    }

    fn first_clock(&mut self, event: &Event, scene: &mut Scene) {
        self.first_clock = Some(event.time);
        let needs_pulse = scene
            .setup
            .panel
            .rows()
            .iter()
            .any(|row| row.measure == Measure::LoadToClock && row.limit.min.relative.is_some());
        if let Some((fell, launched)) =
            self.fell.zip(event.launched).filter(|_| self.pulse.is_some() || !needs_pulse)
        {
            scene.record(
                Measure::LoadToClock,
                Sample::interval(fell.time, launched).relative_to(self.pulse.map(|width| -width), None),
            );
        }
    }

    fn end_line(&mut self, event: &Event, now: Point, scene: &mut Scene) {
        self.frame_timing.sample(now, &mut scene.recorder);
        let pulse = self.rose.map(|rose| rose.interval_to(now));
        pulse.into_iter().for_each(|pulse| scene.record(Measure::LoadHigh, pulse));
        let clocks = self.first_clock.zip(event.sampled);
        if let Some((_, last)) = clocks {
            scene.record(Measure::ClockToLoadFall, Sample::interval(last, now.leaves));
            self.rose
                .into_iter()
                .for_each(|rose| scene.record(Measure::ClockToLoadRise, Sample::interval(last, rose.leaves)));
        }
        self.pause(now, true, scene);
        self.count_line(event, now, scene);

        let row = self.line.filter(|&line| line < scene.setup.panel.scanned_rows());
        if let Some(fell) = self.fell {
            scene.record(Measure::LineCycle, fell.cycle_to(now));
            if scene.is_lit_from(fell.time) {
                let count = fell.clocks_to(now);
                scene.spread.add(fell.cycle_to(now));
                if count.amount > 0 || row.is_some() {
                    scene.record(Measure::LineClocks, count);
                }
                if let Some((first, last)) = clocks.filter(|_| count.amount > 1) {
                    scene.record(Measure::LineClockRate, Sample::rate(count.amount as u64 - 1, first, last));
                }
            }
        }
        match self.line {
            Some(line) if self.is_whole_frame || line > 0 => scene.end_row(line, now.time),
            // Before the first frame starts, any line may be a row. Only a start that is still undefined is excused.
            _ => {
                let fault = scene
                    .undefined_dot()
                    .filter(|dot| self.fell.is_some() && dot.pins.meets(scene.were_defined));
                fault.into_iter().for_each(|fault| scene.record(Measure::DefinedLevels, fault));
            }
        }
        scene.raster.end_line(now.time, self.line.filter(|_| self.is_whole_frame));
        scene.raster.begin_row(0);
        (self.fell, self.pulse, self.first_clock) = (Some(now), pulse.map(|pulse| pulse.amount), None);
    }

    /// Finds the ending line's place in its frame, and judges the frame before if this one starts another.
    fn count_line(&mut self, event: &Event, now: Point, scene: &mut Scene) {
        let is_marked = event.before.is_high(FRAME);
        let marks = std::mem::replace(&mut self.marks, 0);
        self.line = self.line.map(|line| line + 1);
        let lit_start = self.frame_start.filter(|start| scene.is_lit_from(start.time));
        if is_marked {
            self.marks = marks + 1;
        } else if let Some(start) = lit_start.filter(|_| marks > 0) {
            scene.record(
                Measure::FrameMarks,
                Sample::of(marks, start.time, self.fell.map_or(now.time, |fell| fell.time)),
            );
        }
        if self.marks != 1 {
            return;
        }
        if let Some((start, lines)) = lit_start.zip(self.line) {
            scene.record(Measure::FrameLines, Sample::of(lines as i64, start.time, now.time));
            scene.record(Measure::FrameRate, Sample::rate(1, start.time, now.time));
        }
        (self.frame_start, self.line) = (Some(now), Some(0));
        self.is_whole_frame = self.fell.is_some() || scene.raster.row_is_full();
        if self.is_whole_frame {
            scene.raster.begin_frame(now.time, event.before);
        }
    }

    /// A time without LOAD ends: by its fall, by the display going off, or with the recording.
    fn pause(&self, now: Point, by_load: bool, scene: &mut Scene) {
        let Some(lit_since) = scene.lit_since else { return };
        let fell = self.fell.map(|fell| fell.time);
        let start = match fell {
            // Without DISP, the display may have been off before LOAD's first fall and after its last.
            _ if !scene.setup.captured.meets(DISPLAY) => fell.filter(|_| by_load),
            _ => fell.max(Some(lit_since)),
        };
        let Some(pause) = start.map(|start| Sample::interval(start, now.time)) else { return };
        if by_load || fell.is_some() || !scene.recorder.would_pass(Measure::LoadPause, &pause) {
            scene.record(Measure::LoadPause, pause);
        }
    }
}

impl<'a> Decoder<'a> for Stn {
    fn event(&mut self, event: &Event, now: Point, scene: &mut Scene<'a>) {
        if event.falls(CLOCK) && self.first_clock.is_none() {
            self.first_clock(event, scene);
        }
        if event.falls(LINE) {
            self.end_line(event, now, scene);
        } else if event.rises(LINE) {
            self.fell.into_iter().for_each(|fell| scene.record(Measure::LoadLow, fell.interval_to(now)));
            self.rose = Some(now);
        }
        if event.changes(FRAME) {
            self.frame_timing.change(now, self.fell.map(|fell| fell.time), &mut scene.recorder);
        }
        if !event.after.is_high(DISPLAY) {
            self.pause(now, false, scene);
        }
    }

    fn finish(&mut self, now: Point, scene: &mut Scene<'a>) {
        self.pause(now, false, scene);
        scene.raster.end_line(now.time, self.line.filter(|_| self.is_whole_frame).map(|line| line + 1));
        if let Some((start, fell)) =
            self.frame_start.zip(self.fell).filter(|(start, _)| scene.is_lit_from(start.time))
        {
            scene.recorder.record_unfinished(Measure::FrameRate, Sample::rate(1, start.time, fell.time));
            scene
                .recorder
                .record_unfinished(Measure::FrameMarks, Sample::of(self.marks, start.time, fell.time));
        }
    }
}

/// The shortest and the longest LOAD cycle.
#[derive(Default)]
pub(super) struct Spread {
    extremes: Option<(Sample, Sample)>,
    cycles: u64,
}

impl Spread {
    fn add(&mut self, cycle: Sample) {
        let (shortest, longest) = self.extremes.get_or_insert((cycle, cycle));
        if cycle.amount < shortest.amount {
            *shortest = cycle;
        } else if cycle.amount > longest.amount {
            *longest = cycle;
        }
        self.cycles += 1;
    }

    pub fn sample(&self, resolution: Resolution) -> Option<Sample> {
        let (shortest, longest) = self.extremes.filter(|_| self.cycles > 1)?;
        // The later extreme is the one that strayed. Two cycles bring two samples of doubt.
        let strayed = if shortest.to > longest.to { shortest } else { longest };
        let spread =
            Sample { amount: longest.amount - shortest.amount, per: shortest.amount.max(1), ..strayed };
        Some(spread.with_slack(resolution.doubt().ceil() as i64))
    }
}

//! A TFT's lines. One runs from HSYNC's rise, the end of its pulse, to the next.

use super::clock::Event;
use super::control::{Clocking, Point};
use super::lines::{Decoder, Scene};
use super::rule::Rules;
use super::sample::Sample;
use super::tally::Recorder;
use super::tft_frames::Frames;
use crate::measure::legacy::Measure;
use crate::measure::legacy::pins::{ENABLE, FRAME, LINE};

/// DE pulses in one line beyond this many are not measured; such a line fails on those that are.
const MAX_PULSES: usize = 1024;

/// A line whose start is in the capture.
struct Line {
    start: Point,
    /// The fall of the HSYNC pulse that `start` ended.
    sync_start: Option<Point>,
    /// DE's first rise in this line.
    enabled: Option<Point>,
    /// The widths of the DE pulses that began and ended in this line.
    pulses: Vec<Sample>,
    /// Whether DE has been high since the start.
    is_held_high: bool,
}

/// A DE pulse that has not ended.
#[derive(Clone, Copy)]
struct Pulse {
    rose: Point,
    /// The clocks of the line that it began in, once that has ended.
    line_clocks: Option<i64>,
    has_filled_a_line: bool,
}

pub(super) struct Tft<'a> {
    /// The clock of the first pixel where DE stays low.
    first_clock: Option<usize>,
    clocking: [Clocking; 3],
    frames: Frames,
    line: Option<Line>,
    sync_fell: Option<Point>,
    pulse: Option<Pulse>,
    /// DE's last fall, until HSYNC's next fall.
    porch_start: Option<Point>,
    /// DE's last fall, while the line after it may yet bring a rise.
    blank_start: Option<Point>,
    /// What holds only if DE stays low through the frame, so that the picture is in its fixed place.
    unless_enabled: Recorder<'a>,
    was_enabled: bool,
}

impl<'a> Tft<'a> {
    pub fn new(first_line: Option<usize>, first_clock: Option<usize>, rules: &'a Rules) -> Self {
        use Measure::*;
        Self {
            first_clock,
            clocking: [
                Clocking::new(LINE, HsyncSetup, HsyncHold, Some(HsyncPhase)),
                Clocking::new(FRAME, VsyncSetup, VsyncHold, None),
                Clocking::new(ENABLE, EnableSetup, EnableHold, Some(EnablePhase)),
            ],
            frames: Frames::new(first_line),
            line: None,
            sync_fell: None,
            pulse: None,
            porch_start: None,
            blank_start: None,
            unless_enabled: Recorder::new(rules),
            was_enabled: false,
        }
    }

    /// The first pixel's clock, while the picture is taken to be in its fixed place.
    fn fixed_start(&self) -> Option<usize> {
        self.first_clock.filter(|_| !self.frames.is_enabled())
    }

    fn sync_falls(&mut self, event: &Event, now: Point, scene: &mut Scene) {
        self.sync_fell = Some(now);
        if let Some(fell) = self.porch_start.take().filter(|_| !event.after.is_high(ENABLE)) {
            scene.record(Measure::HFrontPorch, fell.clocks_to(now));
        }
        if let Some((line, first)) = self.line.as_ref().zip(self.fixed_start()) {
            let sample = line.start.clocks_to(now);
            self.unless_enabled.record(
                Measure::HFrontPorch,
                Sample { amount: sample.amount - (first + scene.setup.panel.width) as i64, ..sample },
            );
        }
    }

    fn sync_rises(&mut self, event: &Event, now: Point, scene: &mut Scene<'a>) {
        self.sync_fell.into_iter().for_each(|fell| scene.record(Measure::HsyncWidth, fell.clocks_to(now)));
        let ended = self.line.take();
        if let Some(line) = &ended {
            self.judge_line(line, now, scene);
        }
        self.end_row(ended.as_ref(), now, scene);
        let was_fixed = self.frames.is_whole() && !self.frames.is_enabled();
        if self.frames.next_line(event, now, ended.map(|line| line.start), self.sync_fell, scene) && was_fixed
        {
            scene.recorder.absorb(&mut self.unless_enabled);
            self.was_enabled = false;
        }
        let is_held_high = event.before.is_high(ENABLE) && event.after.is_high(ENABLE);
        self.line = Some(Line {
            start: now,
            sync_start: self.sync_fell,
            enabled: None,
            pulses: Vec::new(),
            is_held_high,
        });
        scene.raster.begin_row(self.first_clock.unwrap_or(0));
        if self.fixed_start().is_none() {
            scene.raster.stop_row();
        }
    }

    fn judge_line(&mut self, line: &Line, end: Point, scene: &mut Scene) {
        let total = line.start.clocks_to(end);
        let within_line = |sample: Sample| {
            sample.relative_to(None, Some(total.amount)).with_slack(sample.slack.max(total.slack))
        };
        scene.record(Measure::LineCycle, line.start.cycle_to(end));
        scene.record(Measure::LineClocks, total);
        line.pulses.iter().for_each(|&pulse| scene.record(Measure::HActive, within_line(pulse)));

        let width = scene.setup.panel.width as i64;
        let displayed = |room: Sample| {
            Sample { amount: room.amount.min(width), ..room }
                .with_slack(room.slack * i64::from(room.amount <= width))
        };
        if let Some(rose) = line.enabled {
            scene.record(Measure::HBackPorch, within_line(line.start.clocks_to(rose)));
            scene.record(Measure::HDisplay, displayed(rose.clocks_to(end)));
            line.sync_start.into_iter().for_each(|fell| scene.record(Measure::HStart, fell.clocks_to(rose)));
        } else {
            self.blank_start = None;
            if let Some(first) = self.fixed_start() {
                self.unless_enabled.record(
                    Measure::HDisplay,
                    displayed(Sample { amount: total.amount - first as i64, ..total }),
                );
            }
        }
        match &mut self.pulse {
            Some(pulse) => {
                pulse.line_clocks.get_or_insert(total.amount);
                pulse.has_filled_a_line |= line.is_held_high;
            }
            None if line.is_held_high => scene.record(Measure::HActive, within_line(total)),
            None => {}
        }
    }

    fn end_row(&mut self, line: Option<&Line>, now: Point, scene: &mut Scene) {
        let is_enabled = line.is_some_and(|line| line.enabled.is_some());
        match self.frames.row(is_enabled) {
            Some(row) if is_enabled => scene.end_row(row, now.time),
            Some(row) => {
                let fault = scene.undefined_dot().filter(|_| row < scene.setup.panel.height);
                fault.into_iter().for_each(|fault| self.unless_enabled.record(Measure::DefinedLevels, fault));
                scene.raster.end_row(row, now.time);
            }
            None => {}
        }
    }

    fn enable_rises(&mut self, event: &Event, now: Point, scene: &mut Scene) {
        if !self.frames.is_enabled() {
            self.unless_enabled.clear();
            scene.raster.blacken_frame();
        }
        self.was_enabled = true;
        let is_first = self.line.as_ref().is_some_and(|line| line.enabled.is_none());
        self.frames.enable_rises(event, now, is_first, scene);
        let Some(line) = &mut self.line else { return };
        self.pulse = Some(Pulse { rose: now, line_clocks: None, has_filled_a_line: false });
        if is_first {
            line.enabled = Some(now);
            self.blank_start
                .take()
                .into_iter()
                .for_each(|fell| scene.record(Measure::HBlank, fell.clocks_to(now)));
            scene.raster.begin_row(0);
        }
    }

    fn enable_falls(&mut self, event: &Event, now: Point, scene: &mut Scene) {
        self.frames.enable_falls(now);
        self.blank_start = Some(now);
        match self.sync_fell.filter(|_| {
            !event.before.is_high(LINE) || self.line.as_ref().is_some_and(|line| line.is_held_high)
        }) {
            // DE has run on into the sync pulse, so the porch is negative.
            Some(fell) => scene.record(Measure::HFrontPorch, now.clocks_to(fell)),
            None => self.porch_start = Some(now),
        }
        if self.frames.rows_follow_enable() {
            scene.raster.stop_row();
        }
        let Some(line) = &mut self.line else { return };
        line.is_held_high = false;
        match self.pulse.take() {
            Some(Pulse { rose, line_clocks: None, .. }) if line.pulses.len() < MAX_PULSES => {
                line.pulses.push(rose.clocks_to(now))
            }
            Some(Pulse { rose, line_clocks: total @ Some(_), .. }) => {
                scene.record(Measure::HActive, rose.clocks_to(now).relative_to(None, total))
            }
            _ => {}
        }
    }
}

impl<'a> Decoder<'a> for Tft<'a> {
    fn event(&mut self, event: &Event, now: Point, scene: &mut Scene<'a>) {
        self.clocking.iter_mut().for_each(|clocking| clocking.event(event, now, &mut scene.recorder));
        // Of edges at one instant, DE's fall belongs to the line that ends and its rise to the one that starts.
        if event.falls(ENABLE) {
            self.enable_falls(event, now, scene);
        }
        if event.falls(LINE) {
            self.sync_falls(event, now, scene);
        } else if event.rises(LINE) {
            self.sync_rises(event, now, scene);
        }
        let line_start = self.line.as_ref().map(|line| line.start);
        self.frames.event(event, now, line_start, scene);
        if event.falls(FRAME)
            && let Some(porch) = self.frames.fixed_front_porch(now, scene.setup.panel.height)
        {
            self.unless_enabled.record(Measure::VFrontPorch, porch);
        }
        if event.rises(ENABLE) {
            self.enable_rises(event, now, scene);
        }
    }

    fn finish(&mut self, now: Point, scene: &mut Scene<'a>) {
        let line = self.line.take();
        if scene.raster.row_is_full() {
            self.end_row(line.as_ref(), now, scene);
        }
        line.into_iter().for_each(|line| {
            scene.recorder.record_unfinished(Measure::LineClocks, line.start.clocks_to(now))
        });
        if let Some(pulse) = self.pulse.filter(|pulse| pulse.has_filled_a_line) {
            scene.record(Measure::HActive, pulse.rose.clocks_to(now).relative_to(None, pulse.line_clocks));
        }
        // A stretch too short to hold a frame may just have missed the lines on which DE pulses.
        let could_pulse = (scene.setup.captured - scene.setup.tied).meets(ENABLE);
        if !self.was_enabled && (!could_pulse || self.frames.has_passed_rows(scene.setup.panel.height)) {
            scene.facts.enable_stays_low = true;
            scene.recorder.absorb(&mut self.unless_enabled);
        }
        self.frames.finish(now, scene);
    }
}

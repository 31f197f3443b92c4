//! A TFT without syncs. DE's rise starts a row, and a pause of more than a line starts a frame.

use super::clock::Event;
use super::control::{Clocking, Point};
use super::lines::{Decoder, Scene};
use super::sample::Sample;
use crate::measure::legacy::Measure;
use crate::measure::legacy::pins::ENABLE;

pub(super) struct DeMode {
    clocking: Clocking,
    rose: Option<Point>,
    /// DE's last fall, or the first event, if DE was low then.
    low_since: Option<Point>,
    line_clocks: Option<i64>,
    /// The frame's start, and the index of the current row.
    frame: Option<(Point, usize)>,
}

impl DeMode {
    pub fn new() -> Self {
        let clocking =
            Clocking::new(ENABLE, Measure::EnableSetup, Measure::EnableHold, Some(Measure::EnablePhase));
        Self { clocking, rose: None, low_since: None, line_clocks: None, frame: None }
    }

    fn rise(&mut self, event: &Event, now: Point, scene: &mut Scene) {
        scene.raster.end_line(now.time, self.frame.map(|frame| frame.1));
        // Until a line has been seen, a pause as long as a row's pixels is taken to hold a whole line.
        let line_clocks = self.line_clocks.unwrap_or(scene.setup.panel.width as i64);
        match (self.low_since, self.rose) {
            (Some(fell), _) if now.clocks - fell.clocks > line_clocks => {
                self.start_frame(event, fell, now, scene)
            }
            (Some(fell), Some(rose)) => {
                scene.record(Measure::LineCycle, rose.cycle_to(now));
                scene.record(Measure::LineClocks, rose.clocks_to(now));
                scene.record(Measure::HBlank, fell.clocks_to(now));
                // A runt pulse must not make every later line look like a pause.
                self.line_clocks = Some((now.clocks - rose.clocks).max(scene.setup.panel.width as i64));
                self.frame = self.frame.map(|(start, row)| (start, row + 1));
            }
            _ => {}
        }
        self.rose = Some(now);
        scene.raster.begin_row(0);
    }

    fn start_frame(&mut self, event: &Event, fell: Point, now: Point, scene: &mut Scene) {
        if let Some((start, row)) = self.frame {
            let rows = Sample::of(row as i64 + 1, start.time, fell.time);
            scene.record(Measure::VActive, rows);
            scene.record(Measure::FrameRate, Sample::rate(1, start.time, now.time));
            if let Some(line_clocks) = self.line_clocks {
                let blank = fell.lines_to(now, line_clocks);
                scene.record(Measure::VBlank, blank);
                scene.record(
                    Measure::FrameLines,
                    Sample { amount: rows.amount + blank.amount, from: start.time, ..blank },
                );
            }
        }
        scene.raster.begin_frame(now.time, event.after);
        self.frame = Some((now, 0));
    }

    fn fall(&mut self, now: Point, scene: &mut Scene) {
        self.low_since = Some(now);
        let Some(rose) = self.rose else { return };
        scene.record(Measure::HActive, rose.clocks_to(now).relative_to(None, self.line_clocks));
        // Before the first frame starts, a pulse is still a row of the picture, though of none that is kept.
        scene.end_row(self.frame.map_or(0, |frame| frame.1), now.time);
        scene.raster.stop_row();
    }
}

impl<'a> Decoder<'a> for DeMode {
    fn begin(&mut self, event: &Event, now: Point) {
        self.low_since = Some(now).filter(|_| !event.after.is_high(ENABLE));
    }

    fn event(&mut self, event: &Event, now: Point, scene: &mut Scene<'a>) {
        self.clocking.event(event, now, &mut scene.recorder);
        if event.rises(ENABLE) {
            self.rise(event, now, scene);
        } else if event.falls(ENABLE) {
            self.fall(now, scene);
        }
    }

    fn finish(&mut self, now: Point, scene: &mut Scene<'a>) {
        scene.raster.end_line(now.time, self.frame.map(|frame| frame.1));
        let Some(rose) = self.rose else { return };
        if self.low_since.is_none_or(|fell| fell.time < rose.time) {
            scene.recorder.record_unfinished(Measure::HActive, rose.clocks_to(now));
        }
        if let Some(((start, _), line_clocks)) = self.frame.zip(self.line_clocks) {
            scene.recorder.record_unfinished(Measure::FrameLines, start.lines_to(now, line_clocks));
        }
    }
}

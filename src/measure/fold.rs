//! Adds chunks to the totals in order, and finds the place and the surroundings of each case that is kept.

use std::sync::Arc;

use super::clock::{Clocked, Edge};
use super::history::History;
use super::lines::Lines;
use super::rule::Rules;
use super::tally::{Later, Recorder};
use super::{Measured, Setup};
use crate::capture::Chunk;
use crate::measure::Frame;
use crate::signal::time::Ticks;

/// A frame's own rows are judged at the next frame's start, so that frame must still be at hand.
const KEPT_FRAMES: usize = 2;

pub(super) struct Fold<'a> {
    lines: Lines<'a>,
    history: Option<History>,
    first_frame: Option<Arc<Frame>>,
    latest_frames: Vec<Arc<Frame>>,
}

impl<'a> Fold<'a> {
    pub fn new(setup: &'a Setup<'a>, rules: &'a Rules) -> Self {
        let history = setup.keeps_evidence.then(|| History::new(setup));
        Self {
            lines: Lines::new(setup, Recorder::new(rules)),
            history,
            first_frame: None,
            latest_frames: Vec::new(),
        }
    }

    /// Takes a chunk's edges and its measurements, and gives the frames that it completes.
    pub fn chunk<E: Edge>(
        &mut self,
        edges: &[E],
        clocked: &Clocked,
        chunk: &Chunk,
        measured: &mut Recorder,
    ) -> Vec<Arc<Frame>> {
        self.lines.scene.recorder.absorb(measured);
        self.lines.follow(clocked);
        if chunk.is_last {
            self.lines.finish();
        }
        let frames = std::mem::take(&mut self.lines.scene.raster.completed);
        if let Some(history) = &mut self.history {
            history.extend(edges, clocked, &chunk.lanes);
            self.first_frame = self.first_frame.take().or(frames.first().cloned());
            self.latest_frames.extend(frames.iter().cloned());
        }
        if let Some(last) = clocked.events.last() {
            self.complete_cases(last.time, chunk.is_last);
        }
        self.latest_frames.drain(..self.latest_frames.len().saturating_sub(KEPT_FRAMES));
        self.lines.scene.raster.forget_old_lines();
        self.history.iter_mut().for_each(History::forget_old);
        frames
    }

    fn complete_cases(&mut self, now: Ticks, has_ended: bool) {
        let scene = &mut self.lines.scene;
        for (tally, row) in scene.recorder.tallies.iter_mut().zip(scene.setup.rows) {
            for case in tally.worst.iter_mut().chain(&mut tally.worst_advisory) {
                if let Some(history) = self.history.as_ref().filter(|_| case.trace.is_waiting()) {
                    case.trace = history.trace(case, row.measure.is_edge_time(), now, has_ended);
                }
            }
            for case in
                tally.worst.iter_mut().chain(&mut tally.worst_advisory).chain(&mut tally.first_violations)
            {
                if case.place.is_waiting() {
                    case.place = scene.raster.place(case.time());
                }
            }
            if let Some(case) = tally.first_violations.first_mut().filter(|case| case.frame.is_waiting())
                && let Some(place) = case.place.get().filter(|place| !scene.raster.is_drawing(place.frame))
            {
                case.frame =
                    Later::Done(self.latest_frames.iter().find(|frame| frame.number == place.frame).cloned());
            }
        }
    }

    /// `late` holds what could only be measured outside the order of the chunks.
    pub fn finish(mut self, late: &mut Recorder, end: Ticks) -> Measured {
        self.lines.scene.recorder.absorb(late);
        self.complete_cases(end, true);
        let scene = self.lines.scene;
        let mut facts = scene.facts;
        facts.complete_frames = scene.raster.frames_completed;
        facts.tied_measures = scene.recorder.tied_measures();
        // The cycles of one stretch share their edges, so their sum has the doubt of just one.
        let doubt = scene.setup.resolution.doubt() * facts.stretches as f64;
        let with_mean = |(tally, rule): (super::Tally, _)| {
            let mean = tally.mean(rule, doubt);
            (tally, mean)
        };
        let rows = scene.recorder.tallies.into_iter().zip(&scene.recorder.rules.all).map(with_mean).collect();
        Measured { rows, facts, frames: self.first_frame.zip(self.latest_frames.pop()) }
    }
}

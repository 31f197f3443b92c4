//! Measures the intervals that reach from one chunk into a later one.

use super::follow::{Loose, Start};
use super::mark::{Counts, Mark};
use crate::bus::Measure;
use crate::bus::pins::{Class, DISPLAY};
use crate::measure::findings::PinFindings;
use crate::measure::observer::Recorder;
use crate::measure::task::Task;

/// Takes the chunks in order.
pub(in crate::measure) struct Joiner<'a> {
    measures: &'a [Measure],
    /// For each measure, the edge that waits.
    starts: Vec<Option<Mark>>,
    counts: Counts,
}

impl<'a> Joiner<'a> {
    pub fn new(measures: &'a [Measure]) -> Self {
        Self { measures, starts: vec![None; measures.len()], counts: Counts::default() }
    }

    pub fn join(&mut self, loose: Loose, recorder: &mut Recorder) {
        for ((&measure, start), track) in self.measures.iter().zip(&mut self.starts).zip(loose.tracks) {
            if let (Some(start), Some(end)) = (*start, track.first_end) {
                recorder.record(measure, start.sample_to(end.after(self.counts), measure));
            }
            match track.start {
                Start::Inherited => {}
                Start::None => *start = None,
                Start::At(mark) => *start = Some(mark.after(self.counts)),
            }
        }
        self.counts = self.counts.plus(loose.counts);
    }

    /// A cycle that has not ended while the bus ran on, with the display on, is at least that long.
    pub fn finish(self, task: &Task, pins: &PinFindings, recorder: &mut Recorder) {
        let last_edge =
            task.bus.pins.of_class(Class::Timing).iter().filter_map(|pin| pins.last_edges[pin]).max();
        let Some(time) = last_edge.filter(|_| pins.last_high.contains(DISPLAY)) else { return };
        let end = Mark { time, leaves: time, counts: self.counts, is_tied: false };
        for (&measure, start) in self.measures.iter().zip(self.starts) {
            let is_cycle = measure.between.is_some_and(|between| between.is_cycle());
            if let Some(start) = start.filter(|start| is_cycle && start.time < time) {
                recorder.record(measure, start.sample_to(end, measure).cut_if(true));
            }
        }
    }
}

//! What the buses' control lines have in common: counting clocks between them, and their set-up and hold.

use super::clock::Event;
use super::sample::Sample;
use super::tally::Recorder;
use crate::measure::legacy::Measure;
use crate::measure::legacy::pins::CLOCK;
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

/// An edge of a control line, with the number of sampling edges up to it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub time: Ticks,
    pub leaves: Ticks,
    pub clocks: i64,
    /// Whether a sampling edge fell in the same sample, and so may belong on either side.
    pub is_tied: bool,
}

impl Point {
    pub fn clocks_to(self, later: Self) -> Sample {
        Sample::of(later.clocks - self.clocks, self.time, later.time)
            .with_slack(self.is_tied || later.is_tied)
    }

    /// The whole lines up to `later`, for lines of this many clocks.
    pub fn lines_to(self, later: Self, line_clocks: i64) -> Sample {
        let clocks = self.clocks_to(later);
        let lines = |clocks: i64| clocks.div_euclid(line_clocks.max(1));
        let is_doubtful = lines(clocks.amount - clocks.slack) != lines(clocks.amount + clocks.slack);
        Sample { amount: lines(clocks.amount), ..clocks }.with_slack(is_doubtful)
    }

    /// From this edge's arrival to the leaving of `later`.
    pub fn interval_to(self, later: Self) -> Sample {
        Sample::interval(self.time, later.leaves)
    }

    /// From this edge to a later one like it.
    pub fn cycle_to(self, later: Self) -> Sample {
        Sample::interval(self.time, later.time)
    }
}

/// The set-up and hold of one line against the edges that sample it.
pub(super) struct SetupHold {
    setup: Measure,
    hold: Measure,
    changed: Option<Ticks>,
}

impl SetupHold {
    pub fn new(setup: Measure, hold: Measure) -> Self {
        Self { setup, hold, changed: None }
    }

    pub fn sample(&mut self, edge: Point, recorder: &mut Recorder) {
        if let Some(changed) = self.changed.take() {
            recorder.record(self.setup, Sample::interval(changed, edge.leaves));
        }
    }

    pub fn change(&mut self, change: Point, last_edge: Option<Ticks>, recorder: &mut Recorder) {
        if let (None, Some(edge)) = (self.changed.replace(change.time), last_edge) {
            recorder.record(self.hold, Sample::hold(edge, change.leaves));
        }
    }
}

/// One of a TFT's control lines against its clock.
pub(super) struct Clocking {
    slot: PinSet,
    timing: SetupHold,
    /// The measure from the line's rise to the next sampling edge, if it has one.
    phase: Option<Measure>,
    /// The line's last rise, and the sampling edge before it.
    rose: Option<(Point, Ticks)>,
}

impl Clocking {
    pub fn new(slot: PinSet, setup: Measure, hold: Measure, phase: Option<Measure>) -> Self {
        Self { slot, timing: SetupHold::new(setup, hold), phase, rose: None }
    }

    pub fn event(&mut self, event: &Event, now: Point, recorder: &mut Recorder) {
        if event.falls(CLOCK) {
            self.timing.sample(now, recorder);
            if let Some((phase, (rose, previous))) = self.phase.zip(self.rose.take()) {
                // "Tc − x" is x after the previous edge, so the cycle is taken as the two parts together.
                let (sample, hold) = (rose.interval_to(now), Sample::hold(previous, rose.leaves));
                recorder.record(
                    phase,
                    Sample {
                        is_tied: hold.is_tied,
                        ..sample.relative_to(None, Some(sample.amount + hold.amount))
                    },
                );
            }
        }
        if event.changes(self.slot) {
            self.timing.change(now, event.sampled, recorder);
        }
        if event.rises(self.slot) {
            self.rose = event.sampled.map(|previous| (now, previous));
        }
    }
}

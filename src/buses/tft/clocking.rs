//! A TFT's control lines against its clock: their set-up and hold times, and their phases.
//!
//! Some datasheets limit a phase by its neighbours. "10 ns to Tc − 10 ns" is held against the clock cycle that the edge
//! lies in, so each such measurement carries that cycle as its reference.

use super::bus::VSYNC_PHASE;
use crate::bus::pins::CLOCK;
use crate::bus::{Measure, Sampling};
use crate::measure::{Meter, Point, RawValue, Reference, SetupHoldFollower, Step};
use crate::signal::bounds::Bounds;
use crate::signal::pins::Pin;
use crate::signal::time::Ticks;

pub(super) struct Clocking {
    pin: Pin,
    sampling: Sampling,
    times: SetupHoldFollower,
    /// The measure from the line's rise to the next sampling edge, if it has one.
    phase: Option<Measure>,
    /// The line's first and last rise since a sampling edge, each with that edge. Any between have more margin.
    rises: Vec<(Point, Option<Ticks>)>,
}

impl Clocking {
    pub fn new(pin: Pin, sampling: Sampling, phase: Option<Measure>) -> Self {
        Self { pin, sampling, times: SetupHoldFollower::default(), phase, rises: Vec::new() }
    }

    pub fn step(&mut self, step: &Step, meter: &mut Meter) {
        if step.falls(CLOCK) {
            meter.read(&self.sampling, &mut self.times, step.now.leaves);
            self.measure_phase(step.now, meter);
        }
        if step.changes(self.pin) {
            meter.change(&self.sampling, &mut self.times, step.now, step.sampled);
        }
        if step.rises(self.pin) {
            self.rises.truncate(1);
            self.rises.push((step.now, step.sampled));
            if let Some(phase) = self.phase.filter(|_| step.now.is_tied) {
                // It may have come just before this edge, and there may be no other.
                meter.record_possible(phase, step.now.time, Bounds::POSITIVE);
            }
        }
    }

    fn measure_phase(&mut self, edge: Point, meter: &mut Meter) {
        let Some(phase) = self.phase else { return };
        for (rose, previous) in self.rises.drain(..) {
            let mut setup = rose.interval_to(edge);
            if let Some(previous) = previous {
                // "Tc − x" is x after the previous edge, so the cycle is taken as the two parts together.
                let hold = rose.leaves - previous;
                setup.is_tied = meter.task.resolution.is_tied(previous, rose.leaves);
                setup.max_reference = Some(Reference::sharing_an_edge(setup.amount + hold.0));
            }
            meter.record(phase, setup);
        }
    }
}

/// Of more falls than this in one line, the first ones and the last have the longest and the shortest time.
const MAX_WAITING: usize = 8;

/// The times from VSYNC's fall to the next line, while they wait for the clock cycle and the line that limit them.
#[derive(Default)]
pub(super) struct VsyncPhases(Vec<VsyncPhase>);

impl VsyncPhases {
    /// VSYNC falls at this step, in a line that began at `line_start`.
    pub fn sync_falls(&mut self, step: &Step, line_start: Point) {
        if let Some(phase) = VsyncPhase::new(step, line_start) {
            self.0.truncate(MAX_WAITING - 1);
            self.0.push(phase);
        }
    }

    pub fn end_line(&mut self, sync_fell: Point, end: Point) {
        for phase in &mut self.0 {
            phase.end_line(sync_fell, end);
        }
    }

    pub fn step(&mut self, step: &Step, meter: &mut Meter) {
        self.0.retain_mut(|phase| !phase.step(step, meter));
    }
}

struct VsyncPhase {
    fell: Point,
    line_start: Point,
    previous_clock: Ticks,
    cycle: Option<i64>,
    /// The line's end, and its length without the sync pulse.
    line_end: Option<(Point, i64)>,
}

impl VsyncPhase {
    fn new(step: &Step, line_start: Point) -> Option<Self> {
        Some(Self { fell: step.now, line_start, previous_clock: step.sampled?, cycle: None, line_end: None })
    }

    fn end_line(&mut self, sync_fell: Point, end: Point) {
        self.line_end.get_or_insert((end, self.line_start.interval_to(sync_fell).amount));
    }

    /// Takes a later step, and tells whether the measurement is done.
    fn step(&mut self, step: &Step, meter: &mut Meter) -> bool {
        if step.falls(CLOCK) {
            self.cycle.get_or_insert((step.now.time - self.previous_clock).0);
        }
        let (Some(cycle), Some((end, longest))) = (self.cycle, self.line_end) else { return false };
        // Each reference is an interval of its own, with its own uncertainty.
        let reference = |amount| Some(Reference { amount, slack: meter.task.resolution.slack() });
        let raw = RawValue {
            min_reference: reference(cycle),
            max_reference: self.line_start.edge().and(reference(longest)),
            ..self.fell.interval_to(end)
        };
        meter.record(VSYNC_PHASE, raw);
        true
    }
}

//! One of a TFT's control lines against its clock.

use crate::bus::pins::CLOCK;
use crate::bus::{Measure, Sampling};
use crate::measure::{Meter, Point, Reference, SetupHoldFollower, Step};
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

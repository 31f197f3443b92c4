//! One of a TFT's control lines against its clock.

use crate::bus::pins::CLOCK;
use crate::bus::{Measure, Sampling};
use crate::measure::{Meter, Point, Reference, Sample, SetupHold, Step};
use crate::signal::pins::Pin;
use crate::signal::time::Ticks;

pub(super) struct Clocking {
    pin: Pin,
    timing: SetupHold,
    /// The measure from the line's rise to the next sampling edge, if it has one.
    phase: Option<Measure>,
    /// The line's last rise, and the sampling edge before it.
    rose: Option<(Point, Ticks)>,
}

impl Clocking {
    pub fn new(pin: Pin, sampling: Sampling, phase: Option<Measure>) -> Self {
        Self { pin, timing: SetupHold::new(sampling), phase, rose: None }
    }

    pub fn step(&mut self, step: &Step, meter: &mut Meter) {
        if step.falls(CLOCK) {
            self.timing.read(step.now, meter);
            self.measure_phase(step.now, meter);
        }
        if step.changes(self.pin) {
            self.timing.change(step.now, step.sampled, meter);
        }
        if step.rises(self.pin) {
            self.rose = step.sampled.map(|previous| (step.now, previous));
        }
    }

    fn measure_phase(&mut self, edge: Point, meter: &mut Meter) {
        let (Some(phase), Some((rose, previous))) = (self.phase, self.rose.take()) else { return };
        // "Tc − x" is x after the previous edge, so the cycle is taken as the two parts together.
        let setup = rose.interval_to(edge);
        let hold = rose.leaves - previous;
        let cycle = Reference::sharing_an_edge(setup.amount + hold.0);
        meter.record(phase, Sample { is_tied: hold == Ticks::ZERO, max_reference: Some(cycle), ..setup });
    }
}

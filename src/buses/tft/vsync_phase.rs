//! The time from VSYNC's fall to the next line, whose limits refer to the clock cycle and the line around it.

use super::bus::VSYNC_PHASE;
use crate::bus::pins::CLOCK;
use crate::measure::{Meter, Point, RawValue, Reference, Step};
use crate::signal::time::Ticks;

/// Of more falls than this in one line, the first ones and the last have the longest and the shortest time.
const MAX_WAITING: usize = 8;

/// The measurements that wait for their edges.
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
        // Each reference is an interval of its own, with its own doubt.
        let reference = |amount| Some(Reference { amount, slack: meter.task.resolution.slack() });
        let sample = RawValue {
            min_reference: reference(cycle),
            max_reference: self.line_start.edge().and(reference(longest)),
            ..self.fell.interval_to(end)
        };
        meter.record(VSYNC_PHASE, sample);
        true
    }
}

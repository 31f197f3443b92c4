//! The set-up and hold time of one control line against the edges that read it.

use super::meter::Meter;
use super::step::Point;
use crate::bus::Sampling;
use crate::measure::resolution::RawValue;
use crate::signal::bounds::Bounds;
use crate::signal::time::Ticks;

pub(crate) struct SetupHoldFollower {
    sampling: Sampling,
    /// The line's last change since it was last read.
    changed: Option<Ticks>,
}

impl SetupHoldFollower {
    pub fn new(sampling: Sampling) -> Self {
        Self { sampling, changed: None }
    }

    pub fn read(&mut self, edge: Point, meter: &mut Meter) {
        if let Some(changed) = self.changed.take() {
            meter.record(self.sampling.setup, RawValue::interval(changed, edge.leaves));
        }
    }

    /// The line changes, after it was `last_read`.
    pub fn change(&mut self, change: Point, last_read: Option<Ticks>, meter: &mut Meter) {
        let is_first = self.changed.replace(change.time).is_none();
        let Some(edge) = last_read.filter(|_| is_first) else { return };
        let is_tied = edge == change.leaves;
        meter.record(self.sampling.hold, RawValue { is_tied, ..RawValue::interval(edge, change.leaves) });
        if is_tied && meter.is_sampled() {
            meter.record_possible(self.sampling.setup, edge, Bounds::POSITIVE);
        }
    }
}

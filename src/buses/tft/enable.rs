//! DE as the panel samples it. A pulse or a gap that lies between two sampling edges is not there for it.

use super::pins::ENABLE;
use crate::bus::pins::CLOCK;
use crate::measure::{Meter, Point, Step};
use crate::signal::time::Ticks;

/// Without a sampling edge for this long, the clock is dead or not resolved, and every edge of DE counts.
const LONGEST_CYCLE_NS: f64 = 2000.0;

#[derive(Clone, Copy)]
pub(super) struct EnableEdge {
    pub at: Point,
    pub rises: bool,
}

/// Holds each edge of DE back until it is sampled.
pub(super) struct Enable {
    held: Option<EnableEdge>,
    /// Whether any edge has been taken back.
    has_undone: bool,
    longest_cycle: Ticks,
}

impl Enable {
    pub fn new(meter: &Meter) -> Self {
        Self {
            held: None,
            has_undone: false,
            longest_cycle: meter.task.gauge.timebase.ticks(LONGEST_CYCLE_NS),
        }
    }

    /// The edge that this step's sampling edge confirms.
    pub fn sampled(&mut self, step: &Step) -> Option<EnableEdge> {
        self.held.take_if(|_| step.falls(CLOCK))
    }

    fn is_undone_by(&self, step: &Step) -> bool {
        let is_clocked = step.sampled.is_some_and(|edge| step.now.time - edge <= self.longest_cycle);
        let goes_back = |held: EnableEdge| if held.rises { step.falls(ENABLE) } else { step.rises(ENABLE) };
        is_clocked && self.held.is_some_and(goes_back)
    }

    /// Takes this step's edge of DE, and gives an earlier one that stands.
    pub fn switch(&mut self, step: &Step) -> Option<EnableEdge> {
        if self.is_undone_by(step) {
            self.held = None;
            self.has_undone = true;
            return None;
        }
        self.held.replace(EnableEdge { at: step.now, rises: step.rises(ENABLE) })
    }

    /// Gives up the held edge, since something that must come after it is due.
    pub fn release(&mut self, step: &Step) -> Option<EnableEdge> {
        if self.is_undone_by(step) { None } else { self.held.take() }
    }

    /// Gives up the held edge where the view ends. Of a DE that pulses with the clock, a last fall ends nothing.
    pub fn give_up(&mut self) -> Option<EnableEdge> {
        self.held.take_if(|held| held.rises || !self.has_undone)
    }
}

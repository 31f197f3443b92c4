//! DE as the panel samples it. A pulse or a gap that lies between two sampling edges is not there for it.
//!
//! ```text
//! clock  ‾‾\___/‾‾‾\___/‾‾‾\___/‾‾‾\___
//! DE     ____/‾\______/‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾
//!            dropped  counts from the next falling edge of the clock on
//! ```
//!
//! So each edge of DE is held back until a sampling edge confirms it, or the opposite edge undoes it. It keeps its own
//! time. Where the clock is not seen to run, nothing can be confirmed, and every edge counts.

use super::bus::ENABLE;
use crate::bus::pins::{CLOCK, LINE};
use crate::measure::{Meter, Point, Step};
use crate::signal::time::Ticks;

/// Without a sampling edge for this long, the clock is dead or not resolved, and every edge of DE counts.
/// It is a cycle at 500 kHz, a tenth of the slowest clock that a TFT takes.
const LONGEST_CYCLE_NS: f64 = 2000.0;

#[derive(Clone, Copy)]
pub(super) struct EnableEdge {
    pub at: Point,
    pub rises: bool,
}

/// Whether the only sampling edge that a pulse may hold is in the same sample as one of its ends.
fn is_barely_sampled(start: Point, end: Point) -> bool {
    match end.clocks - start.clocks {
        0 => start.is_tied,
        1 => end.is_tied,
        _ => false,
    }
}

/// Holds each edge of DE back until it is sampled.
pub(super) struct Enable {
    held: Option<EnableEdge>,
    /// The last edge on the wire.
    last: Option<EnableEdge>,
    /// Whether any edge has been taken back.
    has_undone: bool,
    longest_cycle: Ticks,
}

impl Enable {
    pub fn new(meter: &Meter) -> Self {
        let longest_cycle = meter.task.resolution.timebase.ticks(LONGEST_CYCLE_NS);
        Self { held: None, last: None, has_undone: false, longest_cycle }
    }

    /// The edge that this step's sampling edge confirms.
    pub fn sampled(&mut self, step: &Step) -> Option<EnableEdge> {
        self.held.take_if(|_| step.falls(CLOCK))
    }

    fn is_clocked(&self, step: &Step) -> bool {
        step.sampled.is_some_and(|edge| step.now.time - edge <= self.longest_cycle)
    }

    /// Whether so little time has passed since an edge that a running clock may not have sampled it yet.
    fn is_recent(&self, edge: Point, step: &Step) -> bool {
        (step.now.time - edge.time).0 <= self.longest_cycle.0 / 2
    }

    /// The held edge, if it only waits for the next edge of a running clock.
    fn waiting(&self, step: &Step) -> Option<EnableEdge> {
        self.held.filter(|held| self.is_clocked(step) && self.is_recent(held.at, step))
    }

    fn is_undone_by(&self, step: &Step) -> bool {
        let goes_back = |held: EnableEdge| if held.rises { step.falls(ENABLE) } else { step.rises(ENABLE) };
        self.waiting(step).is_some_and(goes_back)
    }

    /// Takes this step's edge of DE, and gives an earlier one that stands.
    pub fn switch(&mut self, step: &Step, meter: &mut Meter) -> Option<EnableEdge> {
        let edge = EnableEdge { at: step.now, rises: step.rises(ENABLE) };
        if let Some(last) = self.last.replace(edge).filter(|last| self.is_recent(last.at, step)) {
            if last.at.clocks == step.now.clocks {
                meter.pin_findings().placed_by_clock |= ENABLE;
            }
            if is_barely_sampled(last.at, step.now) {
                meter.pin_findings().barely_sampled |= ENABLE;
            }
        }
        if self.is_undone_by(step) {
            self.held = None;
            self.has_undone = true;
            return None;
        }
        self.held.replace(edge)
    }

    /// Takes an edge of a sync, and gives the held edge if that comes first. A rise that the panel samples
    /// together with the sync does not: it belongs to the line that starts.
    pub fn release(&mut self, step: &Step, meter: &mut Meter) -> Option<EnableEdge> {
        if step.tied.meets(step.edges) {
            self.note_unsure_order(step, meter);
        }
        if self.is_undone_by(step) {
            return None;
        }
        if let Some(held) = self.waiting(step).filter(|held| held.rises) {
            let mut at = step.now;
            at.is_tied = held.at.is_tied;
            self.held = Some(EnableEdge { at, rises: true });
            return None;
        }
        self.held.take()
    }

    /// Notes where the samples leave open whether a sampling edge came between DE's rise and a sync's edge.
    fn note_unsure_order(&self, step: &Step, meter: &mut Meter) {
        if self.last.is_some_and(|last| last.rises && self.is_recent(last.at, step)) {
            meter.pin_findings().placed_by_clock |= ENABLE;
        }
        let is_held_tied = self.held.is_some_and(|held| held.rises && held.at.is_tied);
        let is_clock_silent = meter.task.probed.contains(CLOCK) && !self.is_clocked(step);
        let starts_line = step.rises(LINE) && step.rises(ENABLE);
        if is_held_tied || (starts_line && (step.now.is_tied || is_clock_silent)) {
            meter.pin_findings().barely_sampled |= ENABLE;
        }
    }

    /// Gives up the held edge where the view ends. Of a DE that pulses with the clock, a last fall ends nothing.
    pub fn give_up(&mut self) -> Option<EnableEdge> {
        self.held.take_if(|held| held.rises || !self.has_undone)
    }
}

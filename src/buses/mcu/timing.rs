//! The times of DCX and CSX against the writes. WRX's own and the data's are those of any clock.

use super::bus::{COMMAND_SAMPLING, GATE, READ, SELECT_HOLD, SELECT_SAMPLING, SELECT_SETUP, SELECT_WAIT};
use crate::bus::pins::CLOCK;
use crate::measure::{Meter, RawValue, SetupHoldFollower, Step};
use crate::protocols::dcs::pins::{COMMAND, RESET, SELECT};
use crate::signal::bounds::Bounds;
use crate::signal::time::Ticks;

/// The edges that wait for the other end of their interval.
#[derive(Default)]
pub(super) struct ControlTimes {
    command: SetupHoldFollower,
    select: SetupHoldFollower,
    /// CSX's last rise, if no strobe has begun since.
    released: Option<Ticks>,
    /// When CSX began to rise, if that was during a strobe that has not ended.
    released_early: Option<Ticks>,

    /// How many strobes began with CSX low, and ended with it high.
    pub cut_short: u64,
    /// Whether CSX may have risen after a write in a way that could not be timed.
    pub has_untimed_release: bool,
}

/// Whether a strobe that the panel takes ends in this step.
fn is_write(step: &Step) -> bool {
    step.falls(CLOCK) && !step.before.is_high(GATE)
}

impl ControlTimes {
    /// Forgets every edge so far.
    pub fn restart(&mut self) {
        *self = Self {
            cut_short: self.cut_short,
            has_untimed_release: self.has_untimed_release,
            ..Self::default()
        };
    }

    pub fn step(&mut self, step: &Step, meter: &mut Meter) {
        self.follow_command(step, meter);
        self.follow_selection(step, meter);
        self.follow_release(step, meter);
    }

    fn follow_command(&mut self, step: &Step, meter: &mut Meter) {
        if is_write(step) {
            match step.launched {
                Some(launched) => meter.read(&COMMAND_SAMPLING, &mut self.command, launched),
                None => self.command = SetupHoldFollower::default(),
            }
        }
        if step.changes(COMMAND)
            && !step.after.is_gap()
            && meter.change(&COMMAND_SAMPLING, &mut self.command, step.now, step.sampled)
        {
            meter.note_misread(COMMAND);
        }
    }

    fn follow_selection(&mut self, step: &Step, meter: &mut Meter) {
        if is_write(step) {
            meter.read(&SELECT_SAMPLING, &mut self.select, step.now.leaves);
        }
        if step.falls(SELECT) {
            self.select.change(step.now.leaves, step.now.time, None, meter.task.resolution);
        } else if step.changes(SELECT) && !step.rises(SELECT) {
            // Losing or gaining a level neither selects nor releases the panel.
            self.select = SetupHoldFollower::default();
        }
        if !is_barely_selected(step) {
            return;
        }
        if step.tied.contains(SELECT) {
            meter.note_misread(SELECT);
        } else {
            meter.record(SELECT_SETUP, RawValue::interval(step.now.time, step.now.leaves));
        }
    }

    fn follow_release(&mut self, step: &Step, meter: &mut Meter) {
        if step.before.is_high(CLOCK) {
            self.end_wait(step, meter);
        }
        if let Some(released) = self.released_early.take_if(|_| step.falls(CLOCK))
            && step.before.high & GATE == SELECT.alone()
            && !step.has_tied_fall(SELECT)
        {
            meter.record(SELECT_HOLD, RawValue::interval(step.now.time, released));
            self.cut_short += 1;
        }
        if step.rises(SELECT) {
            self.release(step, meter);
        }
        if step.rises(CLOCK) {
            self.end_wait(step, meter);
        }
    }

    fn release(&mut self, step: &Step, meter: &mut Meter) {
        if let Some(hold) =
            self.select.change(step.now.leaves, step.now.time, step.sampled, meter.task.resolution)
        {
            if step.launched.is_none() && step.has_tied_fall(CLOCK) {
                // If CSX rose first, this strobe with no start was no write.
                self.leave_hold_open(hold.from, Bounds::POSITIVE, meter);
            } else {
                // A release just before the edge would shorten no set-up time, but make this hold time negative.
                meter.record(SELECT_HOLD, RawValue { is_tied: false, ..hold });
            }
        }
        if step.before.is_high(CLOCK) && step.after.is_high(CLOCK) {
            // A strobe with no start is a host that sets up its pins.
            self.released_early = step.launched.and(Some(step.now.leaves));
        } else {
            self.released = Some(step.now.time);
        }
        if step.has_tied_rise(CLOCK) {
            self.leave_hold_open(step.now.time, Bounds::ANY, meter);
        }
    }

    fn leave_hold_open(&mut self, time: Ticks, range: Bounds, meter: &mut Meter) {
        self.has_untimed_release = true;
        meter.record_possible(SELECT_HOLD, time, range);
    }

    /// A strobe has begun by this step.
    fn end_wait(&mut self, step: &Step, meter: &mut Meter) {
        if let (Some(released), Some(launched)) = (self.released.take(), step.launched) {
            let is_tied = meter.task.resolution.is_tied(released, launched);
            meter.record(SELECT_WAIT, RawValue { is_tied, ..RawValue::interval(released, launched) });
        }
    }
}

/// Whether CSX falls just as a strobe ends, which may or may not have been meant for the panel.
pub(super) fn is_barely_selected(step: &Step) -> bool {
    step.falls(SELECT) && step.falls(CLOCK) && !step.before.is_high(READ | RESET)
}

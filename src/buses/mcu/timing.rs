//! The times of DCX and CSX against the writes. WRX's own and the data's are those of any clock.

use super::bus::{COMMAND_HOLD, COMMAND_SETUP, GATE, SELECT_HOLD, SELECT_SETUP, SELECT_WAIT};
use super::pins::{COMMAND, READ, RESET, SELECT};
use crate::bus::pins::CLOCK;
use crate::measure::{Meter, RawValue, Step};
use crate::signal::bounds::Bounds;
use crate::signal::time::Ticks;

/// The edges that wait for the other end of their interval.
#[derive(Default)]
pub(super) struct ControlTimes {
    /// DCX's last change and CSX's last fall, if no write has followed.
    command_changed: Option<Ticks>,
    selected: Option<Ticks>,
    /// CSX's last rise, if no strobe has begun since.
    released: Option<Ticks>,
    /// When CSX began to rise, if that was during a strobe that has not ended.
    released_early: Option<Ticks>,
    /// The last writes whose hold times have been measured.
    command_held: Option<Ticks>,
    select_held: Option<Ticks>,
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
        if is_write(step)
            && let (Some(changed), Some(launched)) = (self.command_changed.take(), step.launched)
        {
            meter.record(COMMAND_SETUP, RawValue::interval(changed, launched));
        }
        if !step.changes(COMMAND) || step.after.is_gap() {
            return;
        }
        self.command_changed = Some(step.now.time);
        let Some(write) = step.sampled.filter(|&write| self.command_held != Some(write)) else { return };
        self.command_held = Some(write);
        let is_tied = write == step.now.leaves;
        meter.record(COMMAND_HOLD, RawValue { is_tied, ..RawValue::interval(write, step.now.leaves) });
        if is_tied && meter.is_sampled() {
            meter.record_possible(COMMAND_SETUP, write, Bounds::ANY);
            meter.note_misread(COMMAND);
        }
    }

    fn follow_selection(&mut self, step: &Step, meter: &mut Meter) {
        if is_write(step)
            && let Some(selected) = self.selected.take()
        {
            meter.record(SELECT_SETUP, RawValue::interval(selected, step.now.leaves));
        }
        if step.changes(SELECT) {
            self.selected = step.falls(SELECT).then_some(step.now.time);
        }
        if !is_barely_selected(step) {
            return;
        }
        if meter.is_sampled() {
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
            && !(step.falls(SELECT) && meter.is_sampled())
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
        if let Some(write) = step.sampled.filter(|&write| self.select_held != Some(write)) {
            self.select_held = Some(write);
            if step.launched.is_none() && step.falls(CLOCK) && meter.is_sampled() {
                // If CSX rose first, this strobe with no start was no write.
                self.leave_hold_open(write, Bounds::POSITIVE, meter);
            } else {
                meter.record(SELECT_HOLD, RawValue::interval(write, step.now.leaves));
            }
        }
        if step.before.is_high(CLOCK) && step.after.is_high(CLOCK) {
            // A strobe with no start is a host that sets up its pins.
            self.released_early = step.launched.and(Some(step.now.leaves));
        } else {
            self.released = Some(step.now.time);
        }
        if step.rises(CLOCK) && meter.is_sampled() {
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
            let is_tied = released == launched;
            meter.record(SELECT_WAIT, RawValue { is_tied, ..RawValue::interval(released, launched) });
        }
    }
}

/// Whether CSX falls just as a strobe ends, which may or may not have been meant for the panel.
pub(super) fn is_barely_selected(step: &Step) -> bool {
    step.falls(SELECT) && step.falls(CLOCK) && !step.before.is_high(READ | RESET)
}

//! Follows an 8080 bus through a capture: times DCX and CSX against the writes, and hands what is written to DCS.
//!
//! WRX's own times and the data's are those of any clock, and are measured before this.

use super::bus::{COMMAND_SAMPLING, GATE, READ, SELECT_HOLD, SELECT_SAMPLING, SELECT_SETUP, SELECT_WAIT};
use crate::bus::Bus;
use crate::bus::measures::DEFINED_LEVELS;
use crate::bus::pins::CLOCK;
use crate::measure::{Decoder, Meter, Point, RawValue, Remarks, SetupHoldFollower, Step, Word};
use crate::protocols::dcs::pins::{COMMAND, LOW_BYTE, RESET, SELECT};
use crate::protocols::dcs::{Byte, DcsEvent, DcsWord, Interpreter, ResetLevel};
use crate::signal::bounds::Bounds;
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;
use crate::support::text::counted;

pub(super) fn decoder(_: &Bus) -> Box<dyn Decoder> {
    Box::new(Mcu { timing: ControlTimes::default(), interpreter: Interpreter::new(), blocking: PinSet::NONE })
}

struct Mcu {
    timing: ControlTimes,
    interpreter: Interpreter,

    /// Those of RDX and RESX that were active at a strobe with CSX low.
    blocking: PinSet,
}

impl Mcu {
    /// Hands over a word as the event that `kind` makes of it, unless nothing tells whose it is or whether it is a command.
    fn hand_over(&mut self, word: &Word, kind: fn(DcsWord) -> DcsEvent, meter: &mut Meter) {
        let Word { time, levels, tied } = *word;
        if levels.is_undefined(COMMAND | SELECT) || !meter.task.probed.contains(COMMAND) {
            return self.interpreter.take(DcsEvent::Lost, time, meter);
        }
        let missing = levels.undefined.bits() | !meter.task.captured.bits();
        let [low, high] = [0, 8].map(|shift| Byte {
            value: (levels.high.bits() >> shift) as u8,
            missing: (missing >> shift) as u8,
            tied: (tied.bits() >> shift) as u8,
        });
        let is_unsure = tied.meets(COMMAND | READ | RESET);
        self.interpreter.take(kind(DcsWord { low, high, is_unsure }), time, meter);
    }

    fn follow_reset(&mut self, step: &Step, meter: &mut Meter) {
        let level = match step.after {
            after if after.is_gap() => ResetLevel::NotRecorded,
            after if after.is_undefined(RESET) => ResetLevel::Undefined,
            after if after.is_high(RESET) => ResetLevel::Active,
            _ => ResetLevel::Inactive,
        };
        self.interpreter.take(DcsEvent::Reset(level), step.now.time, meter);
    }

    fn follow(&mut self, step: &Step, meter: &mut Meter) {
        let Step { now, before, after, .. } = *step;
        self.timing.step(step, meter);
        if is_barely_selected(step) && step.tied.contains(SELECT) {
            self.interpreter.take(DcsEvent::Lost, now.time, meter);
        }
        if step.falls(CLOCK) && step.launched.is_some() && !before.is_high(SELECT) {
            self.blocking |= before.high & (READ | RESET);
        }
        if step.falls(CLOCK) && step.tied.contains(SELECT) && after.is_undefined(SELECT) {
            meter.record_possible(DEFINED_LEVELS, now.time, Bounds::POSITIVE);
        }
        if step.falls(READ) && !before.is_high(SELECT | RESET) {
            let word = Word::new(now.time, before, after, meter.task.resolution);
            self.hand_over(&word, DcsEvent::Read, meter);
        }
        if step.changes(RESET) || after.is_gap() {
            self.follow_reset(step, meter);
        }
    }

    fn remarks(&self, meter: &Meter) -> Remarks {
        let pins = &meter.task.bus.pins;
        let [strobe, select] = [CLOCK, SELECT].map(|pin| pins.name(pin));
        let mut remarks = Remarks::default();
        if pins.has(SELECT) && !meter.task.captured.contains(SELECT) {
            remarks.notes.push(format!("{select} is not captured, so it is taken to be tied low."));
        }
        if self.timing.cut_short > 0 {
            remarks.notes.push(format!(
                "{select} is released before the end of {} of {strobe}. Such a pulse is not counted as a write.",
                counted(self.timing.cut_short, "pulse")
            ));
        }
        for name in pins.names(self.blocking) {
            remarks.notes.push(format!(
                "{strobe} pulses while {name} is active. Such a pulse is not counted as a write. \
                 If that channel is not the panel's {name}, say which is with --map, or tie the pin with it."
            ));
        }
        for (measure, why) in [
            (SELECT_SETUP, format!("{select} is never seen to select the panel before a write.")),
            (SELECT_HOLD, format!("{select} is never seen to be released after a write.")),
            (SELECT_WAIT, format!("{select} is never seen to be released before a pulse of {strobe}.")),
        ] {
            if measure != SELECT_HOLD || !self.timing.has_untimed_release {
                remarks.unused.push((measure, why));
            }
        }
        remarks
    }
}

impl Decoder for Mcu {
    fn begin(&mut self, step: &Step, meter: &mut Meter) {
        if step.before.is_gap() && step.after.is_high(RESET) {
            self.follow_reset(step, meter);
        }
    }

    fn step(&mut self, step: &Step, meter: &mut Meter) {
        self.follow(step, meter);
    }

    fn words(&mut self, words: &[Word], meter: &mut Meter) {
        for word in words {
            // Only the interpreter knows whether the high byte matters.
            let undefined = word.levels.undefined & (LOW_BYTE | COMMAND | SELECT);
            if !undefined.is_empty() {
                let may_be_in_time = word.tied.contains(undefined);
                meter
                    .record_undefined(RawValue::fault(undefined, word.time).give_or_take_one(may_be_in_time));
            }
            let kind = if word.levels.is_high(COMMAND) { DcsEvent::Data } else { DcsEvent::Command };
            self.hand_over(word, kind, meter);
        }
    }

    /// No interval of this bus has a maximum for a silence to break.
    fn cut(&mut self, _: Point, _: &mut Meter) {}

    fn end(&mut self, step: &Step, meter: &mut Meter) {
        self.follow(step, meter);
        let goes_blind = step.after.is_gap() || step.after.is_undefined(CLOCK);
        if goes_blind || step.before.is_undefined(CLOCK) {
            self.timing.restart();
        }
        if goes_blind {
            self.interpreter.take(DcsEvent::Lost, step.now.time, meter);
        }
    }

    fn finish(&mut self, meter: &mut Meter) -> Remarks {
        let mut remarks = self.interpreter.finish(meter);
        let Remarks { notes, unused, .. } = self.remarks(meter);
        remarks.notes.splice(0..0, notes);
        remarks.unused.extend(unused);

        remarks
    }
}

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
            meter.pin_findings().misread |= COMMAND;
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
            meter.pin_findings().misread |= SELECT;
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

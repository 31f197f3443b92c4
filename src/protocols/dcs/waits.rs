//! The pause that a panel needs after a reset, or after its sleep begins or ends.

use super::command::Byte;
use super::remarks::Coverage;
use crate::bus::Measure;
use crate::measure::{Meter, RawValue};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

pub(super) struct Wait {
    measure: Measure,
    /// The commands that start it.
    codes: &'static [u8],
    /// When it started, and the pin that started it in place of a command.
    since: Option<(Ticks, PinSet)>,
    pub coverage: Coverage,
}

impl Wait {
    pub fn new(measure: Measure, codes: &'static [u8]) -> Self {
        Self { measure, codes, since: None, coverage: Coverage::default() }
    }

    pub fn start(&mut self, time: Ticks, pins: PinSet) {
        self.since = Some((time, pins));
    }

    pub fn cancel(&mut self) {
        self.since = None;
    }

    pub fn command(&mut self, code: Byte, time: Ticks, meter: &mut Meter) {
        if let Some((start, pins)) = self.since.take() {
            meter.record(self.measure, RawValue::interval(start, time).on(pins));
            self.coverage.is_measured = true;
        }
        if !self.codes.iter().any(|&own| code.may_be(own)) {
            return;
        }
        match code.sure() {
            Some(_) => self.start(time, PinSet::NONE),
            None => self.coverage.is_blurred = true,
        }
    }
}

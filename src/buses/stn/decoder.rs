//! Follows an STN through a capture.

use super::bus::POWER_SEQUENCE;
use super::lines::{Spread, StnLines};
use super::power::Power;
use crate::bus::Bus;
use crate::measure::{Decoder, Meter, Point, Remarks, Step};

pub(super) fn decoder(_: &Bus) -> Box<dyn Decoder> {
    Box::new(Stn::default())
}

#[derive(Default)]
struct Stn {
    lines: Option<StnLines>,
    /// It goes on through stretches in which the inputs are undefined.
    power: Option<Power>,
    spread: Spread,
}

impl Decoder for Stn {
    fn begin(&mut self, step: &Step, meter: &mut Meter) {
        self.lines = Some(StnLines::new(step));
        if self.power.is_none() {
            self.power = Some(Power::new(step, meter));
        }
    }

    fn step(&mut self, step: &Step, meter: &mut Meter) {
        if let Some(power) = &mut self.power {
            power.step(step, meter);
        }
        if let Some(lines) = &mut self.lines {
            lines.step(step, &mut self.spread, meter);
        }
    }

    fn cut(&mut self, now: Point, meter: &mut Meter) {
        if let Some(lines) = &self.lines {
            lines.cut(now, meter);
        }
    }

    fn end(&mut self, step: &Step, meter: &mut Meter) {
        if let Some(lines) = self.lines.take() {
            lines.end(step.now, meter);
        }
        if let Some(power) = &mut self.power {
            power.step(step, meter);
        }
        if let Some(power) = self.power.take_if(|_| step.after.is_gap()) {
            power.finish(step.now.time, meter);
        }
    }

    fn finish(&mut self, meter: &mut Meter) -> Remarks {
        self.spread.record(meter);
        let no_step = "The capture holds no step of a power-on or power-off.".to_owned();
        Remarks { unused: vec![(POWER_SEQUENCE, no_step)], ..Remarks::default() }
    }
}

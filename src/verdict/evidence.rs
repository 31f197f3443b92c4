//! A worst case's surroundings, in nanoseconds and under the panel's pin names, ready to draw.

use super::Judge;
use crate::measure::Frame;
use crate::measure::legacy::Measure;
use crate::measure::legacy::pins::{CLOCK, DATA, DISPLAY};
use crate::measure::{Case, Trace};
use crate::report::{Check, Diagram, Shape, Signal, Status};
use crate::signal::levels::Levels;
use crate::signal::pins::PinSet;
use crate::signal::units::Unit;

/// No more data lines than this are drawn as voltages.
const DRAWN_DATA_LINES: usize = 2;

impl Judge<'_> {
    pub(super) fn diagram(&self, measure: Measure, case: &Case) -> Option<Diagram> {
        let trace = case.trace.get().filter(|trace| {
            trace.end > trace.start && (measure != Measure::DefinedLevels || !case.pins.is_empty())
        })?;
        let (setup, ns) = (self.setup, |ticks| self.setup.timebase.ns(ticks));
        let pins = match measure {
            Measure::DefinedLevels => case.pins | CLOCK,
            Measure::LoadPause => setup.panel.pins_of(measure) | DISPLAY,
            _ => setup.panel.pins_of(measure) | case.pins,
        } & setup.captured;

        let mut signals: Vec<Signal> =
            (pins - DATA).iter().map(|pin| self.signal(trace, pin.alone())).collect();
        let drawn = || trace.voltages.iter().map(|lane| lane.0).filter(|slots| slots.meets(pins & DATA));
        if drawn().next().is_some() {
            // The line that changes nearest to the case is the one that it is about.
            let distance = |&slot: &PinSet| {
                let changes = trace
                    .instants
                    .windows(2)
                    .filter(|pair| pair[1].levels.changed(pair[0].levels).meets(slot));
                changes
                    .map(|pair| pair[1].time.0.abs_diff(case.from.0).min(pair[1].time.0.abs_diff(case.to.0)))
                    .min()
                    .unwrap_or(u64::MAX)
            };
            let mut lines: Vec<PinSet> = drawn().collect();
            lines.sort_by_key(distance);
            signals.extend(lines.into_iter().take(DRAWN_DATA_LINES).map(|slot| self.signal(trace, slot)));
        } else if pins.meets(DATA) {
            signals.push(self.signal(trace, pins & DATA));
        }
        let is_time = measure.unit() == Unit::Nanoseconds;
        // A set-up time is judged back from its edge; other intervals onward from their start.
        let is_phase = matches!(measure, Measure::HsyncPhase | Measure::EnablePhase | Measure::VsyncPhase);
        let ends_high = measure == Measure::ClockDuty && setup.panel.pins.inverted_slots().meets(CLOCK);
        let is_backward = measure.its_hold().is_some() || is_phase || ends_high;
        let (anchor, direction) = if is_backward { (ns(case.to), -1.0) } else { (ns(case.from), 1.0) };
        let (length, value, bound) = (ns(case.to - case.from), case.estimate.value, case.standing.bound);
        let limit = match measure.unit() {
            Unit::Nanoseconds => Some(bound),
            Unit::Hertz => Some(length * value / bound),
            Unit::Clocks | Unit::Lines => Some(length * bound / value),
            _ => (measure == Measure::ClockDuty).then_some(length * bound / 100.0),
        };
        Some(Diagram {
            span: (ns(trace.start), ns(trace.end)),
            interval: (ns(case.from), ns(case.to)),
            limit: limit.filter(|limit| limit.is_finite()).map(|limit| (anchor, anchor + direction * limit)),
            is_longest_allowed: case.standing.is_maximum != (measure.unit() == Unit::Hertz),
            doubt: if is_time { case.estimate.high - case.estimate.value } else { self.period_ns() },
            signals,
        })
    }

    fn signal(&self, trace: &Trace, slots: PinSet) -> Signal {
        let (setup, ns) = (self.setup, |ticks| self.setup.timebase.ns(ticks));
        let shape = if let Some((_, readings)) =
            trace.voltages.iter().find(|lane| lane.0 == slots && !lane.1.is_empty())
        {
            let readings =
                readings.iter().map(|reading| (ns(reading.time), f64::from(reading.volts))).collect();
            Shape::Voltage {
                readings,
                thresholds: setup.panel.thresholds(slots),
                is_held: setup.holds_values,
            }
        } else if !trace.is_detailed && slots.meets(CLOCK | DATA) {
            Shape::Busy
        } else {
            let value = |levels: Levels| {
                let levels = levels.inverting(setup.panel.pins.inverted_slots());
                (!levels.is_gap() && !levels.is_undefined(slots)).then(|| {
                    if slots.len() == 1 {
                        levels.is_high(slots).into()
                    } else {
                        (levels.high & slots).bits() as u32
                    }
                })
            };
            let mut values: Vec<_> =
                trace.instants.iter().map(|instant| (ns(instant.time), value(instant.levels))).collect();
            values.dedup_by_key(|value| value.1);
            if slots.len() == 1 { Shape::Wire(values) } else { Shape::Bus(values) }
        };
        Signal { name: self.name(slots), shape }
    }

    /// The frame in which the earliest failure lies, if that frame is complete.
    pub fn failing_frame(&self, checks: &[Check]) -> Option<&Frame> {
        let failing =
            checks.iter().zip(&self.measured.rows).filter(|(check, _)| check.status == Status::Fail);
        let first = failing
            .filter_map(|(_, (tally, _))| tally.first_violations.first())
            .min_by_key(|case| case.time())?;
        first.frame.get().map(|frame| &**frame)
    }
}

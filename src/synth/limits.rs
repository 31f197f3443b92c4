//! A panel's limits as ranges, and the clock cycle that they allow on any bus.

use super::range::Range;
use crate::bus::measures::{CLOCK_CYCLE, CLOCK_DUTY, CLOCK_FREQUENCY, CLOCK_HIGH, CLOCK_LOW};
use crate::bus::pins::CLOCK;
use crate::bus::{Bus, Measure, Sampling};
use crate::panel::{Bound, Limit, Panel};
use crate::signal::units::Unit;
use crate::support::error::Result;

/// A panel's limits, with times in steps.
pub(crate) struct Limits<'a> {
    pub(super) panel: &'a Panel,
    pub(super) step_ps: i64,
    /// How much later than usual the data changes in some lines.
    pub(super) data_lag: i64,
}

/// One clock cycle, in steps.
#[derive(Clone, Copy)]
pub(crate) struct Cycle {
    pub period: i64,
    /// How long before the sampling edge the clock launches, and the data changes.
    pub lead: i64,
    pub data_lead: i64,
    data_lag: i64,
}

impl Cycle {
    /// The cycle of this line. Only a few lines lag, since each lag is one more row in a table.
    pub fn of_line(self, line: i64) -> Self {
        if line % 16 == 0 { Self { data_lead: self.data_lead - self.data_lag, ..self } } else { self }
    }
}

impl Limits<'_> {
    pub fn bus(&self) -> &Bus {
        &self.panel.bus
    }

    pub fn steps(&self, ns: f64) -> f64 {
        ns * 1000.0 / self.step_ps as f64
    }

    /// What all rows and their warnings allow of a measure, from 0 up. A frequency is given as its period.
    pub fn of(&self, measure: Measure) -> Range {
        let mut range = Range::at_least(0);
        for row in self.panel.rows_of(measure) {
            range = range.and(self.fixed(&row.id, &row.limit, measure.unit));
            range = range.and(self.fixed(&row.id, &row.advisory, measure.unit));
        }
        range
    }

    fn fixed(&self, id: &str, limit: &Limit, unit: Unit) -> Range {
        let convert = |value: f64| match unit {
            Unit::Hertz => self.steps(1e9 / value),
            Unit::Nanoseconds => self.steps(value),
            Unit::Percent => value / 100.0,
            _ => value,
        };
        let mut low = limit.min.fixed;
        let mut high = limit.max.fixed;
        if unit == Unit::Hertz {
            std::mem::swap(&mut low, &mut high);
        }
        Range::of_row(id, low.map_or(0.0, convert), high.map_or(f64::INFINITY, convert))
    }

    /// What relative bounds allow of a measure less its reference.
    pub fn relative(&self, measure: Measure) -> Range {
        let offset = |bound: &Bound| {
            let offset = bound.relative.as_ref()?.offset;
            Some(if measure.unit.is_count() { offset } else { self.steps(offset) })
        };
        let mut range = Range::between(f64::NEG_INFINITY, f64::INFINITY);
        for row in self.panel.rows_of(measure) {
            let low = offset(&row.limit.min).unwrap_or(f64::NEG_INFINITY);
            let high = offset(&row.limit.max).unwrap_or(f64::INFINITY);
            range = range.and(Range::of_row(&row.id, low, high));
        }
        range
    }

    /// What the clock's own rows, and the pins that it samples, allow of its period.
    pub fn period(&self) -> Range {
        let mut period = Range::at_least(4)
            .and(self.of(CLOCK_HIGH) + self.of(CLOCK_LOW))
            .and(self.of(CLOCK_CYCLE))
            .and(self.of(CLOCK_FREQUENCY));
        for sampling in self.bus().samplings.iter().filter(|sampling| sampling.by == CLOCK) {
            period = period.and(self.of(sampling.setup) + self.of(sampling.hold));
        }
        period
    }

    pub fn cycle(&self, period: i64) -> Result<Cycle> {
        let high = self
            .of(CLOCK_HIGH)
            .and(Range::from(period) - self.of(CLOCK_LOW))
            .and(self.of(CLOCK_DUTY) * period)
            .and(inside(period))
            .pick(period / 2)?;
        let lead = if self.bus().pins.inverted().contains(CLOCK) { period - high } else { high };
        let data_lead = self.before_edge(Sampling::DATA, period).pick(lead)?;
        Ok(Cycle { period, lead, data_lead, data_lag: self.data_lag })
    }

    /// How long before a clock's edge the pins that it samples may change.
    pub fn before_edge(&self, sampling: Sampling, period: i64) -> Range {
        let by_hold = Range::from(period) - self.of(sampling.hold);
        self.of(sampling.setup).and(by_hold).and(inside(period))
    }
}

/// The steps of a cycle that are on neither of its ends.
fn inside(period: i64) -> Range {
    Range::between(1.0, (period - 1) as f64)
}

//! Ranges of legal values that remember which rows set them, so that a conflict can name its rows.

use std::ops::{Add, Div, Mul, Sub};

use crate::panel::pins::CLOCK;
use crate::panel::{Measure, Panel};
use crate::signal::units::Unit;
use crate::support::error::{Error, Result};
use crate::support::text::list;

/// No figure of a real bus comes near this many steps, and sums of a few stay far from overflow.
const MAX_VALUE: f64 = 1e13;

#[derive(Clone, Debug)]
struct End {
    value: f64,
    rows: Vec<String>,
}

impl End {
    fn free(value: f64) -> Self {
        Self { value, rows: Vec::new() }
    }

    fn with(&self, other: &Self, combine: fn(f64, f64) -> f64) -> Self {
        Self {
            value: combine(self.value, other.value),
            rows: [self.rows.clone(), other.rows.clone()].concat(),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Range {
    low: End,
    high: End,
}

impl From<i64> for Range {
    fn from(value: i64) -> Self {
        Self::between(value as f64, value as f64)
    }
}

impl From<&Range> for Range {
    fn from(range: &Range) -> Self {
        range.clone()
    }
}

impl Range {
    pub fn between(low: f64, high: f64) -> Self {
        Self { low: End::free(low), high: End::free(high) }
    }

    pub fn at_least(low: i64) -> Self {
        Self::between(low as f64, f64::INFINITY)
    }

    /// The values that are in both.
    pub fn and(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        let low = if other.low.value > self.low.value { other.low } else { self.low };
        Self { low, high: if other.high.value < self.high.value { other.high } else { self.high } }
    }

    /// The whole number in the range that is nearest to `wish`.
    pub fn nearest(&self, wish: i64) -> Result<i64> {
        let (low, high) = ((self.low.value - 1e-6).ceil(), (self.high.value + 1e-6).floor().min(MAX_VALUE));
        if low <= high {
            return Ok((wish as f64).clamp(low, high) as i64);
        }
        let mut rows = [self.low.rows.clone(), self.high.rows.clone()].concat();
        rows.sort();
        rows.dedup();
        Err(conflict(&rows))
    }

    /// Like [`Self::nearest`], but keeps off the ends where there is room.
    pub fn pick(&self, wish: i64) -> Result<i64> {
        let (low, high) = (self.low.value, self.high.value);
        let room = |end: f64| {
            if end.is_finite() { (end.abs() / 4.0).min((high - low) / 4.0).floor().max(0.0) } else { 0.0 }
        };
        self.nearest((wish as f64).max(low + room(low)).min(high - room(high)).round() as i64)
    }
}

pub(crate) fn conflict(rows: &[String]) -> Error {
    Error::new(format_args!(
        "no legal bus exists, since these rows conflict with each other or the panel's size: {}",
        list(rows)
    ))
    .with_help("Compare their figures and units with the datasheet.")
}

/// Interval arithmetic. Products and quotients are of values that are not negative.
macro_rules! operation {
    ($name:ident, $method:ident, $for_low:ident, $for_high:ident) => {
        impl<T: Into<Range>> $name<T> for &Range {
            type Output = Range;
            fn $method(self, other: T) -> Range {
                let other = other.into();
                Range {
                    low: self.low.with(&other.$for_low, f64::$method),
                    high: self.high.with(&other.$for_high, f64::$method),
                }
            }
        }

        impl<T: Into<Range>> $name<T> for Range {
            type Output = Range;
            fn $method(self, other: T) -> Range {
                (&self).$method(other)
            }
        }
    };
}
operation!(Add, add, low, high);
operation!(Sub, sub, high, low);
operation!(Mul, mul, low, high);
operation!(Div, div, high, low);

/// A panel's limits, with times in steps.
pub(super) struct Limits<'a> {
    pub panel: &'a Panel,
    pub step_ps: i64,
    /// How much later than usual the data changes in some lines.
    pub data_lag: i64,
}

/// One clock cycle, in steps.
#[derive(Clone, Copy)]
pub(super) struct Cycle {
    pub period: i64,
    /// How long before the sampling edge the clock launches, and the data changes.
    pub lead: i64,
    pub data_lead: i64,
    data_lag: i64,
}

impl Cycle {
    /// The cycle of this line. Only a few lines lag, since each lag is one more row in a table.
    pub fn of_line(self, line: i64) -> Self {
        Self { data_lead: self.data_lead - if line % 16 == 0 { self.data_lag } else { 0 }, ..self }
    }
}

impl Limits<'_> {
    pub fn steps(&self, ns: f64) -> f64 {
        ns * 1000.0 / self.step_ps as f64
    }

    /// What all rows and their warnings allow of a measure, from 0 up. A frequency is given as its period.
    pub fn of(&self, measure: Measure) -> Range {
        let mut range = Range::at_least(0);
        for row in self.panel.rows().iter().filter(|row| row.measure == measure) {
            for limit in [&row.limit, &row.advisory] {
                let (min, max) = (limit.min.fixed, limit.max.fixed);
                let (low, high) = match measure.unit() {
                    Unit::Hertz => {
                        (max.map(|max| self.steps(1e9 / max)), min.map(|min| self.steps(1e9 / min)))
                    }
                    Unit::Nanoseconds => (min.map(|min| self.steps(min)), max.map(|max| self.steps(max))),
                    Unit::Percent => (min.map(|min| min / 100.0), max.map(|max| max / 100.0)),
                    _ => (min, max),
                };
                let end = |value: Option<f64>, open| End {
                    value: value.unwrap_or(open),
                    rows: vec![row.id.clone()],
                };
                range = range.and(Range { low: end(low, 0.0), high: end(high, f64::INFINITY) });
            }
        }
        range
    }

    /// What relative bounds allow of a measure less its reference.
    pub fn relative(&self, measure: Measure) -> Range {
        let mut range = Range::between(f64::NEG_INFINITY, f64::INFINITY);
        for row in self.panel.rows().iter().filter(|row| row.measure == measure) {
            let end = |bound: &crate::panel::Bound, open| {
                let offset = bound.relative.as_ref().map(|relative| {
                    if measure.unit().is_count() { relative.offset } else { self.steps(relative.offset) }
                });
                End { value: offset.unwrap_or(open), rows: vec![row.id.clone()] }
            };
            range = range.and(Range {
                low: end(&row.limit.min, f64::NEG_INFINITY),
                high: end(&row.limit.max, f64::INFINITY),
            });
        }
        range
    }

    pub fn period(&self) -> Range {
        use Measure::*;
        let halves = self.of(ClockHigh) + self.of(ClockLow);
        let rates = self.of(ClockCycle).and(self.of(ClockFrequency)).and(self.of(LineClockRate));
        let around_edge = [DataSetup, HsyncSetup, VsyncSetup, EnableSetup]
            .map(|setup| self.of(setup) + setup.its_hold().map_or(0.into(), |hold| self.of(hold)));
        around_edge.into_iter().fold(Range::at_least(4).and(halves).and(rates), Range::and)
    }

    pub fn cycle(&self, period: i64) -> Result<Cycle> {
        let high = self
            .of(Measure::ClockHigh)
            .and(Range::from(period) - self.of(Measure::ClockLow))
            .and(self.of(Measure::ClockDuty) * period);
        let high = high.and(Range::between(1.0, (period - 1) as f64)).pick(period / 2)?;
        let lead = if self.panel.pins.inverted_slots().meets(CLOCK) { period - high } else { high };
        Ok(Cycle {
            period,
            lead,
            data_lead: self.before_edge(Measure::DataSetup, period).pick(lead)?,
            data_lag: self.data_lag,
        })
    }

    /// How long before a sampling edge a signal may change, given its set-up time and that one's hold time.
    pub fn before_edge(&self, setup: Measure, period: i64) -> Range {
        let by_hold = setup.its_hold().map_or(Range::at_least(0), |hold| Range::from(period) - self.of(hold));
        self.of(setup).and(by_hold).and(Range::between(1.0, (period - 1) as f64))
    }
}

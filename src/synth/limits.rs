//! A panel's limits as ranges, and the interval arithmetic with which a bus picks legal figures from them.
//!
//! With a set-up time of at least 30 ns and a hold time of at least 20 ns, `setup + hold` is the range from 50 ns up.
//! `and` intersects that with a clock cycle of at most 100 ns, and `pick` takes a value away from both ends. Each end
//! remembers the rows that set it, so with a cycle of at most 40 ns the error can name all three rows.

use std::ops::{Add, Div, Mul, Sub};

use crate::bus::measures::{CLOCK_CYCLE, CLOCK_DUTY, CLOCK_FREQUENCY, CLOCK_HIGH, CLOCK_LOW, LINE_CYCLE};
use crate::bus::pins::CLOCK;
use crate::bus::{Bus, Measure, Sampling};
use crate::panel::{Bound, Panel, Row, RowLimit};
use crate::signal::units::Unit;
use crate::support::error::{Error, Result};
use crate::support::text::list;

/// No figure of a real bus comes near this many steps, and sums of a few stay far from overflow.
const MAX_VALUE: f64 = 1e13;

/// A panel's limits, with times in steps.
#[derive(Clone)]
pub(crate) struct Limits<'a> {
    pub(super) panel: &'a Panel,
    pub(super) step_ps: i64,
    /// How much later than usual the data changes in some lines.
    pub(super) data_lag: i64,
    /// The periods that convert between clocks, lines and times. Rows that need them are ignored until they are set.
    pub(super) periods: Option<BusPeriods>,
    pub(super) targets: Vec<TypicalTarget<'a>>,
}

/// The lengths of a clock's cycle and of a line, in steps.
#[derive(Clone, Copy)]
pub(crate) struct BusPeriods {
    pub period: i64,
    pub line: Option<i64>,
}

/// A row that is held to its typical value, give or take a share of it.
#[derive(Clone, Copy)]
pub(super) struct TypicalTarget<'a> {
    pub row: &'a Row,
    pub share_off: f64,
}

/// One clock cycle, in steps.
#[derive(Clone, Copy)]
pub(crate) struct CycleTiming {
    pub period: i64,
    /// How long before the sampling edge the clock launches, and the data changes.
    pub lead: i64,
    pub data_lead: i64,
    data_lag: i64,
}

impl CycleTiming {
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
        for row in self.panel.rows().iter().filter(|row| self.limits(row, measure)) {
            let Some(scale) = self.scale(row.measure.unit, measure.unit) else { continue };
            range = range.and(self.fixed(row, &row.limit, scale));
            range = range.and(self.fixed(row, &row.advisory, scale));
            range = range.and(self.near_typical(row, scale));
        }
        if measure.unit.is_count() {
            range = range.whole();
        }
        let held = match measure {
            CLOCK_CYCLE => self.periods.map(|periods| periods.period),
            LINE_CYCLE => self.periods.and_then(|periods| periods.line),
            _ => None,
        };
        match held {
            Some(steps) => range.and(steps),
            None => range,
        }
    }

    /// The values near enough to a row's typical one; any value if it is no target.
    fn near_typical(&self, row: &Row, scale: f64) -> Range {
        let target = self.targets.iter().find(|target| target.row.id == row.id);
        let (Some(target), Some(typical)) = (target, row.typical) else { return Range::at_least(0) };
        let typical = self.in_steps(typical, row.measure.unit) * scale;
        let around = |rounding: f64| {
            let room = typical * target.share_off + rounding;
            Range::between(typical - room, typical + room)
        };
        if row.measure.unit == Unit::Percent { around(0.005) } else { around(0.5).whole() }
    }

    /// Whether a row is about this measure, in whichever unit, or about its edges.
    fn limits(&self, row: &Row, measure: Measure) -> bool {
        match row.measure.between {
            Some(between) => {
                self.bus().binding(measure).is_some_and(|binding| binding.edges == Some(between))
            }
            None => row.measure.is(measure),
        }
    }

    pub(super) fn needs_periods(&self) -> bool {
        self.panel.rows().iter().any(|row| row.measure.is_custom())
    }

    /// How many of the second unit one of the first is, with times and the periods of rates in steps.
    fn scale(&self, from: Unit, to: Unit) -> Option<f64> {
        let steps = |unit| match unit {
            Unit::Clocks | Unit::Cycles => Some(self.periods?.period as f64),
            Unit::Lines => Some(self.periods?.line? as f64),
            _ => Some(1.0),
        };
        if from == to { Some(1.0) } else { Some(steps(from)? / steps(to)?) }
    }

    fn in_steps(&self, value: f64, unit: Unit) -> f64 {
        match unit {
            Unit::Hertz => self.steps(1e9 / value),
            Unit::Nanoseconds => self.steps(value),
            Unit::Percent => value / 100.0,
            _ => value,
        }
    }

    fn fixed(&self, row: &Row, limit: &RowLimit, scale: f64) -> Range {
        let unit = row.measure.unit;
        let convert = |value| self.in_steps(value, unit) * scale;
        let mut low = limit.min.fixed;
        let mut high = limit.max.fixed;
        if unit == Unit::Hertz {
            std::mem::swap(&mut low, &mut high);
        }
        Range::of_row(&row.id, low.map_or(0.0, convert), high.map_or(f64::INFINITY, convert))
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
        for sampling in self.bus().link.samplings.iter().filter(|sampling| sampling.by == CLOCK) {
            period = period.and(self.of(sampling.setup) + self.of(sampling.hold));
        }
        period
    }

    pub fn cycle(&self, period: i64) -> Result<CycleTiming> {
        let high = self
            .of(CLOCK_HIGH)
            .and(Range::from(period) - self.of(CLOCK_LOW))
            .and(self.of(CLOCK_DUTY) * period)
            .and(inside(period))
            .pick(period / 2)?;
        let lead = if self.bus().pins.inverted().contains(CLOCK) { period - high } else { high };
        let legal = self.before_edge(Sampling::DATA, period);
        let data_lead = legal.pick(lead)?;
        // Where later would break a limit, the data comes earlier, or else on time.
        let mut lags = [self.data_lag, -self.data_lag].into_iter();
        let data_lag = lags.find(|lag| legal.holds(data_lead - lag)).unwrap_or(0);
        Ok(CycleTiming { period, lead, data_lead, data_lag })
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

#[derive(Clone, Debug)]
struct RangeEnd {
    value: f64,
    rows: Vec<String>,
}

impl RangeEnd {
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
pub(crate) struct Range {
    low: RangeEnd,
    high: RangeEnd,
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
        Self { low: RangeEnd::free(low), high: RangeEnd::free(high) }
    }

    pub fn at_least(low: i64) -> Self {
        Self::between(low as f64, f64::INFINITY)
    }

    /// The range that one row of the datasheet sets.
    fn of_row(id: &str, low: f64, high: f64) -> Self {
        let end = |value| RangeEnd { value, rows: vec![id.to_owned()] };
        Self { low: end(low), high: end(high) }
    }

    /// The values that are in both.
    pub fn and(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        let low = if other.low.value > self.low.value { other.low } else { self.low };
        let high = if other.high.value < self.high.value { other.high } else { self.high };
        Self { low, high }
    }

    /// The same from its first whole number to its last.
    fn whole(mut self) -> Self {
        self.low.value = (self.low.value - 1e-6).ceil();
        self.high.value = (self.high.value + 1e-6).floor();
        self
    }

    pub(super) fn holds(&self, value: i64) -> bool {
        self.nearest(value).is_ok_and(|nearest| nearest == value)
    }

    /// The whole number in the range that is nearest to `wish`.
    pub fn nearest(&self, wish: i64) -> Result<i64> {
        let whole = self.clone().whole();
        let low = whole.low.value;
        let high = whole.high.value.min(MAX_VALUE);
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
        let low = self.low.value;
        let high = self.high.value;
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

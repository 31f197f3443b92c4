//! Ranges of legal values that remember which rows set them, so that a conflict can name its rows.

use std::ops::{Add, Div, Mul, Sub};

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
pub(crate) struct Range {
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

    /// The range that one row of the datasheet sets.
    pub(super) fn of_row(id: &str, low: f64, high: f64) -> Self {
        let end = |value| End { value, rows: vec![id.to_owned()] };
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
    pub(super) fn whole(mut self) -> Self {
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

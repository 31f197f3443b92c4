//! One measurement, from the whole numbers that were counted to a value with the range that sampling leaves for it.
//!
//! An edge that is seen in a sample came at some time since the sample before. So with samples 10 ns apart, a
//! [`RawValue`] of 30 ns becomes a [`MeasuredValue`] of 30 ns whose true value lies strictly between 20 and 40 ns. A
//! simulation has no samples, and its range is the value itself. Where the capture cuts an interval short, the range is
//! open above.

use std::cmp::Ordering;

use crate::bus::Measure;
use crate::signal::bounds::Bounds;
use crate::signal::pins::PinSet;
use crate::signal::time::{SampleSpacing, Ticks, Timebase};
use crate::signal::units::Unit;

/// How much of an interval the capture shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Extent {
    #[default]
    Whole,
    /// An end is missing, so it is at least as long as it was seen to be.
    Cut,
    /// None of it: the samples only leave open that there was one.
    Possible,
}

/// Values are in the measure's unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MeasuredValue {
    pub measure: Measure,
    pub value: f64,
    /// Where the true value lies, if no pulse was lost.
    pub range: Bounds,
    /// The same for the part that was seen, which differs where an end is cut.
    pub seen: Bounds,
    pub extent: Extent,
    /// The edges that it runs between.
    pub from: Ticks,
    pub to: Ticks,
    /// The pins concerned, where the measure has several.
    pub pins: PinSet,
    /// How many it stands for: more than one for the cycles of a steady run.
    pub count: u64,
    /// The value as a ratio of whole numbers, whose sums give an exact mean.
    pub amount: i64,
    pub per: i64,
    /// The neighbouring intervals that a minimum and a maximum may be relative to.
    pub min_reference: Option<Bounds>,
    pub max_reference: Option<Bounds>,
    /// Whether a change fell in the same sample as the edge that samples it. It is taken to have come after
    /// the edge, but may have come just before.
    pub is_tied: bool,
    /// Whether it was worked out from times, in place of clocks that the capture may not show.
    pub is_derived: bool,
}

impl MeasuredValue {
    /// One that may have happened at `time`, with any value in `range`.
    pub fn possible(measure: Measure, time: Ticks, range: Bounds) -> Self {
        Self {
            measure,
            value: 0.0,
            range,
            seen: range,
            extent: Extent::Possible,
            from: time,
            to: time,
            pins: PinSet::NONE,
            count: 0,
            amount: 0,
            per: 0,
            min_reference: None,
            max_reference: None,
            is_tied: false,
            is_derived: false,
        }
    }

    pub(super) fn derived(self) -> Self {
        Self { is_derived: true, ..self }
    }

    /// The later of its two edges.
    pub fn time(&self) -> Ticks {
        self.from.max(self.to)
    }
}

const MICROVOLTS: f64 = 1e6;
/// Sampled lengths are whole numbers of samples but for the rounding of their times, so this parts one from two.
pub(super) const UNDER_TWO_SAMPLES: f64 = 1.5;

/// One measurement in whole numbers.
///
/// By the measure's unit, `amount` and `per` hold ticks; cycles per ticks; ticks per ticks; microvolts; or a count.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RawValue {
    pub amount: i64,
    pub per: i64,
    pub from: Ticks,
    pub to: Ticks,
    /// Uncertainty about `amount` beyond that of the sample period.
    pub slack: i64,
    pub extent: Extent,
    pub pins: PinSet,
    pub min_reference: Option<Reference>,
    pub max_reference: Option<Reference>,
    /// Whether its two edges are tied, so that they may truly have come the other way round.
    pub is_tied: bool,
    /// For a count of lines, the clocks between its edges.
    pub clocks: Option<Reference>,
    /// For a count that starts at no edge, how much more was counted from `from` on.
    pub surplus: i64,
}

/// A neighbouring interval, in the unit of a raw value's `amount`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reference {
    pub amount: i64,
    /// The uncertainty that it adds. One that shares an edge with the value adds none.
    pub slack: i64,
}

impl Reference {
    pub fn sharing_an_edge(amount: i64) -> Self {
        Self { amount, slack: 0 }
    }
}

impl RawValue {
    pub fn of(amount: i64, from: Ticks, to: Ticks) -> Self {
        Self { amount, per: 1, from, to, ..Self::default() }
    }

    pub fn interval(from: Ticks, to: Ticks) -> Self {
        Self::of((to - from).0, from, to)
    }

    pub fn rate(cycles: i64, from: Ticks, to: Ticks) -> Self {
        Self { per: (to - from).0.max(1), ..Self::of(cycles, from, to) }
    }

    pub fn volts(volts: f64, at: Ticks) -> Self {
        // Readings are short floats, whose digits past the fourth decimal mean nothing.
        Self::of((volts * 1e4).round() as i64 * 100, at, at)
    }

    pub fn fault(pins: PinSet, at: Ticks) -> Self {
        Self::of(1, at, at).on(pins)
    }

    pub fn on(self, pins: impl Into<PinSet>) -> Self {
        Self { pins: pins.into(), ..self }
    }

    pub fn plus(self, amount: i64) -> Self {
        Self { amount: self.amount + amount, ..self }
    }

    /// The same count, from so much after its first edge.
    pub fn less(self, surplus: i64) -> Self {
        Self { amount: self.amount - surplus, surplus, ..self }
    }

    /// The same count, which may be off by one if `is_uncertain`.
    pub fn give_or_take_one(self, is_uncertain: bool) -> Self {
        if is_uncertain { Self { slack: 1, ..self } } else { self }
    }

    /// The same as a lower bound, if `is_cut`.
    pub fn cut_if(self, is_cut: bool) -> Self {
        if is_cut { Self { extent: Extent::Cut, ..self } } else { self }
    }

    /// The later of its two edges.
    pub(super) fn time(&self) -> Ticks {
        self.from.max(self.to)
    }

    pub(super) fn delayed(self, by: Ticks) -> Self {
        Self { from: self.from + by, to: self.to + by, ..self }
    }

    /// Whether another differs in nothing but coming later.
    #[inline(always)]
    pub(super) fn is_like(&self, later: &Self) -> bool {
        later.time() >= self.time() && *self == Self { from: self.from, to: self.to, ..*later }
    }

    pub fn as_reference(self) -> Reference {
        Reference { amount: self.amount, slack: self.slack }
    }
}

/// How a capture counts time, and how finely.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TimeResolution {
    pub timebase: Timebase,
    pub spacing: SampleSpacing,
}

impl TimeResolution {
    /// Whether the edge that was seen at `one` came before that at `other`, after it, or in a simulation at the very same
    /// time. None where the capture cannot tell: such edges are *tied*.
    #[inline]
    pub fn order(self, one: Ticks, other: Ticks) -> Option<Ordering> {
        if one == other && self.is_sampled() { None } else { Some(one.cmp(&other)) }
    }

    #[inline]
    pub fn is_tied(self, one: Ticks, other: Ticks) -> bool {
        self.order(one, other).is_none()
    }

    /// Of pins that were all seen to change at `time`, those whose order among themselves is unknown.
    #[inline]
    pub fn tied_among(self, pins: PinSet, time: Ticks) -> PinSet {
        if self.is_tied(time, time) { pins } else { PinSet::NONE }
    }

    pub fn is_one_sample(self, length: Ticks) -> bool {
        self.timebase.ns(length) < UNDER_TWO_SAMPLES * self.period_ns()
    }

    pub fn is_sampled(self) -> bool {
        self.spacing.period > 0.0
    }

    pub fn period_ns(self) -> f64 {
        self.spacing.period / self.timebase.ticks_per_ns()
    }

    /// How far an interval may be off.
    pub fn uncertainty_ns(self) -> f64 {
        self.spacing.uncertainty() / self.timebase.ticks_per_ns()
    }

    /// The same in whole ticks, for a raw value's slack.
    pub fn slack(self) -> i64 {
        self.spacing.uncertainty().ceil() as i64
    }

    /// It is one division of whole numbers, so that it equals a limit that it is exactly on.
    pub fn value(self, unit: Unit, amount: f64, per: f64) -> f64 {
        let ticks_per_ns = self.timebase.ticks_per_ns();
        match unit {
            Unit::Nanoseconds => self.timebase.significant(amount / (per * ticks_per_ns)),
            Unit::Hertz => self.timebase.significant(amount * 1e9 * ticks_per_ns / per.max(0.0)),
            Unit::Percent => amount * 100.0 / per,
            Unit::Volts => amount / (per * MICROVOLTS),
            _ => amount / per,
        }
    }

    fn is_a_rounded_sample(self, raw: &RawValue) -> bool {
        let SampleSpacing { period, rounding, .. } = self.spacing;
        let is_plain = raw.per == 1 && raw.slack == 0;
        is_plain && 2.0 * rounding < period && (raw.amount.abs() as f64 - period).abs() <= rounding
    }

    fn range(self, unit: Unit, raw: &RawValue) -> Bounds {
        let amount = raw.amount as f64;
        let per = raw.per as f64;
        let slack = raw.slack as f64;
        let uncertainty = self.spacing.uncertainty() + slack;
        let value = |amount, per| self.value(unit, amount, per);
        match unit {
            // However the file rounds their times, edges in neighbouring samples keep their order.
            Unit::Nanoseconds if self.is_a_rounded_sample(raw) => {
                let farthest = value(amount + uncertainty.copysign(amount), per);
                Bounds::strictly_between(farthest.min(0.0), farthest.max(0.0))
            }
            Unit::Nanoseconds => {
                Bounds::strictly_between(value(amount - uncertainty, per), value(amount + uncertainty, per))
            }
            Unit::Hertz => {
                Bounds::strictly_between(value(amount, per + uncertainty), value(amount, per - uncertainty))
            }
            Unit::Percent | Unit::Cycles => {
                let whole = self.spacing.uncertainty();
                let longest = per + whole;
                let shortest = (per - whole).max(f64::MIN_POSITIVE);
                Bounds::strictly_between(
                    value(amount - uncertainty, longest),
                    value(amount + uncertainty, shortest),
                )
            }
            _ => Bounds::between(value(amount - slack, per), value(amount + slack, per)),
        }
    }

    fn reference(self, unit: Unit, reference: Reference) -> Bounds {
        let value = |amount: i64| self.value(unit, amount as f64, 1.0);
        Bounds::between(value(reference.amount - reference.slack), value(reference.amount + reference.slack))
    }

    pub fn measurement(self, measure: Measure, raw: &RawValue) -> MeasuredValue {
        let unit = measure.unit;
        let seen = self.range(unit, raw);
        let range = match raw.extent {
            Extent::Cut if unit == Unit::Hertz => seen.or_less(),
            Extent::Cut => seen.or_more(),
            _ if raw.is_tied && measure.is_unordered => seen.or_more(),
            _ => seen,
        };
        MeasuredValue {
            measure,
            value: self.value(unit, raw.amount as f64, raw.per as f64),
            range,
            seen,
            extent: raw.extent,
            from: raw.from,
            to: raw.to,
            pins: raw.pins,
            count: 1,
            amount: raw.amount,
            per: raw.per,
            min_reference: raw.min_reference.map(|reference| self.reference(unit, reference)),
            max_reference: raw.max_reference.map(|reference| self.reference(unit, reference)),
            is_tied: raw.is_tied,
            is_derived: false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::tests::{line, ns, resolution};

    fn lasting(length: i64) -> RawValue {
        RawValue::interval(ns(500), ns(500 + length))
    }

    #[test]
    fn each_unit_has_the_range_that_a_sample_leaves() {
        let rate = RawValue::rate(3, ns(10), ns(50));
        for (rounding, unit, raw, expected) in [
            (0, Unit::Nanoseconds, RawValue { slack: 5000, ..lasting(100) }, "x 100 in 85..115"),
            (0, Unit::Nanoseconds, lasting(100).cut_if(true), "x 100 in 90..inf"),
            (0, Unit::Hertz, rate, "x 75000000 in 60000000..100000000"),
            (0, Unit::Hertz, RawValue::rate(1, ns(10), ns(20)), "x 100000000 in 50000000..inf"),
            (0, Unit::Hertz, rate.cut_if(true), "x 75000000 in -inf..100000000"),
            (0, Unit::Percent, RawValue { per: 50_000, ..lasting(20) }, "x 40 in 16.667..75"),
            (0, Unit::Cycles, RawValue { per: 50_000, slack: 4000, ..lasting(20) }, "x 0.4 in 0.1..0.85"),
            (0, Unit::Clocks, RawValue::of(5, ns(0), ns(9)).plus(2).give_or_take_one(true), "x 7 in 6..8"),
            // Only a plain interval of one rounded sample keeps its sign.
            (1, Unit::Nanoseconds, lasting(9), "x 9 in 0..20"),
            (1, Unit::Nanoseconds, lasting(-9), "x -9 in -20..0"),
            (1, Unit::Nanoseconds, lasting(8), "x 8 in -3..19"),
            (1, Unit::Nanoseconds, lasting(12), "x 12 in 1..23"),
            (1, Unit::Nanoseconds, RawValue { slack: 1000, ..lasting(9) }, "x 9 in -3..21"),
            (1, Unit::Nanoseconds, RawValue { per: 2, ..lasting(9) }, "x 4.5 in -1..10"),
            (4, Unit::Nanoseconds, lasting(10), "x 10 in 0..24"),
            (5, Unit::Nanoseconds, lasting(10), "x 10 in -5..25"),
        ] {
            assert_eq!(line(&resolution(10, rounding).measurement(Measure::new("x", unit), &raw)), expected);
        }
    }
}

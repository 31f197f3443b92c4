//! Holds one measurement to one limit.

use crate::measure::{Extent, MeasuredValue, TimeResolution};
use crate::panel::{Bound, Panel, Row, RowLimit};
use crate::signal::bounds::Bounds;
use crate::signal::units::Unit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Minimum,
    Maximum,
}

/// The ranges in which the true margins to a minimum and to a maximum lie. A margin is negative beyond its bound.
#[derive(Clone, Copy, Debug)]
pub(super) struct Margins {
    pub to_minimum: Bounds,
    pub to_maximum: Bounds,
}

impl Default for Margins {
    fn default() -> Self {
        Self { to_minimum: UNLIMITED, to_maximum: UNLIMITED }
    }
}

const UNLIMITED: Bounds = Bounds::exactly(f64::INFINITY);

impl Margins {
    pub fn least(self) -> Bounds {
        self.to_minimum.lesser(self.to_maximum)
    }

    pub fn lesser(self, other: Self) -> Self {
        Self {
            to_minimum: self.to_minimum.lesser(other.to_minimum),
            to_maximum: self.to_maximum.lesser(other.to_maximum),
        }
    }

    fn side(&mut self, side: Side) -> &mut Bounds {
        match side {
            Side::Minimum => &mut self.to_minimum,
            Side::Maximum => &mut self.to_maximum,
        }
    }
}

/// The bound that a measured value is nearest to, or furthest beyond.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Nearest {
    pub side: Side,
    pub bound: f64,
    pub margin: f64,
}

/// How a measurement stands to a limit.
#[derive(Clone, Copy)]
pub(super) struct Comparison {
    pub margins: Margins,
    pub nearest: Nearest,
}

/// One row, ready to be held to.
pub(super) struct Rule<'a> {
    row: &'a Row,
    /// The margin of a change that is tied with its edge, if it came before the edge after all.
    margin_before_edge: Bounds,
}

impl<'a> Rule<'a> {
    pub fn new(row: &'a Row, panel: &Panel, resolution: TimeResolution) -> Self {
        // The set-up time is then under one sample. A row that is no hold time is itself such a set-up time.
        let setup = panel.bus.sampling(row.measure).map_or(row.measure, |sampling| sampling.setup);
        let least = Bounds::exactly(panel.least(setup));
        Self {
            row,
            margin_before_edge: Bounds::strictly_between(0.0, resolution.uncertainty_ns()).minus(least),
        }
    }

    /// Whether an end of the measurement is cut, or it lacks what the limit is relative to. Only a breach is certain then.
    pub fn sees_part_of(&self, measurement: &MeasuredValue) -> bool {
        let RowLimit { min, max } = &self.row.limit;
        let lacks_reference = (min.relative.is_some() && measurement.min_reference.is_none())
            || (max.relative.is_some() && measurement.max_reference.is_none());
        measurement.extent == Extent::Cut || (measurement.extent == Extent::Whole && lacks_reference)
    }

    /// Whether what was seen of a cut interval may be too long already.
    pub fn may_be_overdue(&self, measurement: &MeasuredValue) -> bool {
        let part = MeasuredValue { range: measurement.seen, ..*measurement };
        let Some(mut comparison) = compare(&part, &self.row.limit) else { return false };
        let too_long = if measurement.measure.unit == Unit::Hertz { Side::Minimum } else { Side::Maximum };
        comparison.margins.side(too_long).low < 0.0
    }

    pub fn to_limit(&self, measurement: &MeasuredValue) -> Option<Comparison> {
        let mut comparison = compare(measurement, &self.row.limit)?;
        if measurement.is_tied {
            let margin = comparison.margins.side(comparison.nearest.side);
            *margin = margin.or(self.margin_before_edge);
        }
        Some(comparison)
    }

    pub fn to_advisory(&self, measurement: &MeasuredValue) -> Option<Comparison> {
        compare(measurement, &self.row.advisory)
    }
}

/// None where the limit has no bound for this measurement.
fn compare(measurement: &MeasuredValue, limit: &RowLimit) -> Option<Comparison> {
    let mut margins = Margins::default();
    let mut nearest: Option<Nearest> = None;
    let sides = [
        (Side::Minimum, &limit.min, measurement.min_reference),
        (Side::Maximum, &limit.max, measurement.max_reference),
    ];
    for (side, bound, reference) in sides {
        for bound in parts(bound, reference).into_iter().flatten() {
            let (range, margin) = match side {
                Side::Minimum => (measurement.range.minus(bound), measurement.value - bound.middle()),
                Side::Maximum => (bound.minus(measurement.range), bound.middle() - measurement.value),
            };
            *margins.side(side) = margins.side(side).lesser(range);
            let margin = rounded(margin);
            if nearest.is_none_or(|nearest| margin < nearest.margin) {
                nearest = Some(Nearest { side, bound: bound.middle(), margin });
            }
        }
    }
    Some(Comparison { margins, nearest: nearest? })
}

/// A bound's fixed and relative part.
fn parts(bound: &Bound, reference: Option<Bounds>) -> [Option<Bounds>; 2] {
    let relative = match (&bound.relative, reference) {
        (Some(relative), Some(Bounds { low, high })) => {
            Some(Bounds::between(rounded(low + relative.offset), rounded(high + relative.offset)))
        }
        _ => None,
    };
    [bound.fixed.map(Bounds::exactly), relative]
}

/// Without the noise of a sum, so that equal figures are equal floats.
fn rounded(value: f64) -> f64 {
    (value * 1e6).round() / 1e6 + 0.0
}

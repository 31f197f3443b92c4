//! A value of an interval becomes one of the same interval in another unit.

use super::measurement::{RawValue, Reference};
use super::observer::Observer;
use crate::bus::Measure;
use crate::signal::time::Ticks;
use crate::signal::units::Unit;

/// The measures that are wanted in another unit than the one that they are taken in.
pub(super) struct Restatements(Vec<Measure>);

impl Restatements {
    pub fn wanted_by(observer: &dyn Observer) -> Self {
        let mut measures = observer.custom_measures();
        measures.retain(|measure| measure.between.is_none() && measure.swing_points.is_none());
        Self(measures)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn needs_cycles(&self) -> bool {
        self.0.iter().any(|measure| measure.unit == Unit::Cycles)
    }

    pub fn of(&self, taken: Measure) -> impl Iterator<Item = Measure> {
        self.0.iter().copied().filter(move |wanted| wanted.is(taken))
    }
}

/// None where the value does not tell, or where it takes the clock's `cycle` and that is not known yet.
pub(super) fn restated(raw: &RawValue, wanted: Measure, cycle: Option<Ticks>) -> Option<RawValue> {
    let (amount, per, slack) = match (wanted.own_unit, wanted.unit) {
        (Unit::Nanoseconds, Unit::Cycles) => (raw.amount, cycle?.0.max(1), raw.slack),
        (Unit::Nanoseconds, Unit::Hertz) => (1, raw.amount.max(1), raw.slack),
        (Unit::Hertz, Unit::Nanoseconds) => (raw.per, raw.amount, raw.slack),
        (Unit::Lines, Unit::Clocks) => {
            let Reference { amount, slack } = raw.clocks?;
            (own_part(amount, raw)?, 1, slack)
        }
        _ => {
            let ticks = (raw.to - raw.from).0;
            // Where an edge is only counted to, the count's uncertainty is the time's.
            let counted = raw.amount + raw.surplus;
            let slack = if raw.surplus == 0 { 0 } else { (raw.slack * ticks).checked_div(counted)? };
            (own_part(ticks, raw)?, 1, slack)
        }
    };
    Some(RawValue {
        per,
        slack,
        extent: raw.extent,
        pins: raw.pins,
        is_tied: raw.is_tied,
        ..RawValue::of(amount, raw.from, raw.to)
    })
}

/// The part of a length between a value's edges that is not its surplus.
fn own_part(length: i64, raw: &RawValue) -> Option<i64> {
    if raw.surplus == 0 {
        return Some(length);
    }
    let part =
        (i128::from(length) * i128::from(raw.amount)).checked_div((raw.amount + raw.surplus).into())?;
    part.try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::units::Unit::{Clocks, Cycles, Hertz, Lines, Nanoseconds};

    #[test]
    fn a_sample_keeps_its_length_and_doubt_in_another_unit() {
        let clocks = Some(Reference { amount: 60, slack: 3 });
        let ten = RawValue { slack: 1, clocks, ..RawValue::of(10, Ticks(200), Ticks(700)) };
        for (own, wanted, raw, expected) in [
            (Nanoseconds, Cycles, ten, (10, 4, 1)),
            (Nanoseconds, Hertz, ten, (1, 10, 1)),
            (Hertz, Nanoseconds, RawValue { per: 500, ..ten }, (500, 10, 1)),
            (Lines, Clocks, ten, (60, 1, 3)),
            (Lines, Clocks, ten.less(3), (42, 1, 3)),
            (Clocks, Nanoseconds, ten, (500, 1, 0)),
            (Clocks, Nanoseconds, ten.less(3), (350, 1, 50)),
        ] {
            let found = restated(&raw, Measure::new("x", own).in_unit(wanted), Some(Ticks(4))).unwrap();
            assert_eq!((found.amount, found.per, found.slack), expected, "{own:?} in {wanted:?}");
        }
    }
}

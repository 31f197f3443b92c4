//! A sample of an interval becomes one of the same interval in another unit.

use super::gauge::{Reference, Sample};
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

/// None where the sample does not tell, or where it takes the clock's `cycle` and that is not known yet.
pub(super) fn restated(sample: &Sample, wanted: Measure, cycle: Option<Ticks>) -> Option<Sample> {
    let (amount, per, slack) = match (wanted.own_unit, wanted.unit) {
        (Unit::Nanoseconds, Unit::Cycles) => (sample.amount, cycle?.0.max(1), sample.slack),
        (Unit::Nanoseconds, Unit::Hertz) => (1, sample.amount.max(1), sample.slack),
        (Unit::Hertz, Unit::Nanoseconds) => (sample.per, sample.amount, sample.slack),
        (Unit::Lines, Unit::Clocks) => {
            let Reference { amount, slack } = sample.clocks?;
            (own_part(amount, sample)?, 1, slack)
        }
        _ => {
            let ticks = (sample.to - sample.from).0;
            // Where an edge is only counted to, the count's doubt is the time's.
            let counted = sample.amount + sample.surplus;
            let slack = if sample.surplus == 0 { 0 } else { (sample.slack * ticks).checked_div(counted)? };
            (own_part(ticks, sample)?, 1, slack)
        }
    };
    Some(Sample {
        per,
        slack,
        extent: sample.extent,
        pins: sample.pins,
        is_tied: sample.is_tied,
        ..Sample::of(amount, sample.from, sample.to)
    })
}

/// The part of a length between a sample's edges that is not its surplus.
fn own_part(length: i64, sample: &Sample) -> Option<i64> {
    if sample.surplus == 0 {
        return Some(length);
    }
    let part = (i128::from(length) * i128::from(sample.amount))
        .checked_div((sample.amount + sample.surplus).into())?;
    part.try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::units::Unit::{Clocks, Cycles, Hertz, Lines, Nanoseconds};

    #[test]
    fn a_sample_keeps_its_length_and_doubt_in_another_unit() {
        let clocks = Some(Reference { amount: 60, slack: 3 });
        let ten = Sample { slack: 1, clocks, ..Sample::of(10, Ticks(200), Ticks(700)) };
        for (own, wanted, sample, expected) in [
            (Nanoseconds, Cycles, ten, (10, 4, 1)),
            (Nanoseconds, Hertz, ten, (1, 10, 1)),
            (Hertz, Nanoseconds, Sample { per: 500, ..ten }, (500, 10, 1)),
            (Lines, Clocks, ten, (60, 1, 3)),
            (Lines, Clocks, ten.less(3), (42, 1, 3)),
            (Clocks, Nanoseconds, ten, (500, 1, 0)),
            (Clocks, Nanoseconds, ten.less(3), (350, 1, 50)),
        ] {
            let found = restated(&sample, Measure::new("x", own).in_unit(wanted), Some(Ticks(4))).unwrap();
            assert_eq!((found.amount, found.per, found.slack), expected, "{own:?} in {wanted:?}");
        }
    }
}

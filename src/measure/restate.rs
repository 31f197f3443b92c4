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
        measures.retain(|measure| measure.between.is_none());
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

//! The common mistakes that make a row fail throughout.

use super::shortfall::Shortfall;
use crate::bus::measures::{DATA_HOLD, DATA_SETUP, LINE_CLOCKS};
use crate::bus::pins::{CLOCK, LINE};

pub(super) fn hint(shortfall: &Shortfall) -> Option<String> {
    let tally = shortfall.review.tally(shortfall.measure)?;
    let seen = tally.values?;
    match shortfall.measure {
        DATA_SETUP | DATA_HOLD => {
            let other =
                shortfall.seen(if shortfall.measure == DATA_HOLD { DATA_SETUP } else { DATA_HOLD })?;
            let sign = "samples just as the data changes, on nearly every clock";
            (tally.count > 8 && seen.low * 16.0 < other.low).then(|| shortfall.inverted(CLOCK, sign))
        }
        LINE_CLOCKS if seen.high <= 1.0 && shortfall.review.findings.pins.switched.contains(CLOCK) => {
            Some(format!(
                "{} switches faster than {}, so the two look swapped. Check the wiring and the probes.",
                shortfall.pins.name(LINE),
                shortfall.pins.name(CLOCK)
            ))
        }
        _ => None,
    }
}

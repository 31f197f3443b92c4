//! How much LOAD's cycle varies over a whole capture.

use super::bus::LOAD_SPREAD;
use crate::measure::{Meter, RawValue};

#[derive(Default)]
pub(super) struct Spread {
    /// The shortest and the longest cycle, the earliest of equals.
    extremes: Option<(RawValue, RawValue)>,
    cycles: u64,
}

impl Spread {
    pub fn add(&mut self, cycle: RawValue) {
        let (shortest, longest) = self.extremes.get_or_insert((cycle, cycle));
        if cycle.amount < shortest.amount {
            *shortest = cycle;
        } else if cycle.amount > longest.amount {
            *longest = cycle;
        }
        self.cycles += 1;
    }

    pub fn record(&self, meter: &mut Meter) {
        let Some((shortest, longest)) = self.extremes.filter(|_| self.cycles > 1) else { return };
        // The later extreme is the one that strayed. A second cycle brings a second sample of doubt.
        let strayed = if shortest.to > longest.to { shortest } else { longest };
        let spread = RawValue {
            amount: longest.amount - shortest.amount,
            per: shortest.amount.max(1),
            slack: meter.task.resolution.slack(),
            ..strayed
        };
        meter.record(LOAD_SPREAD, spread);
    }
}

//! A row's values over the capture's time, in a bounded number of bins.

use std::collections::BTreeMap;

use crate::signal::bounds::Bounds;
use crate::signal::time::Ticks;

const MAX_BINS: i64 = 1024;

#[derive(Clone, Copy, Debug)]
pub(crate) struct TrendBin {
    /// The least and the greatest value.
    pub values: Bounds,
    pub first_violation: Option<Ticks>,
}

impl TrendBin {
    fn merge(&mut self, other: Self) {
        self.values = self.values.or(other.values);
        self.first_violation = [self.first_violation, other.first_violation].into_iter().flatten().min();
    }
}

/// Bins are a power of two ticks wide and start at a multiple of that, so finer ones merge exactly into coarser.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trend {
    /// A time's bin is that time shifted right by this.
    shift: u32,
    bins: BTreeMap<i64, TrendBin>,
}

/// The least shift at which so long a time needs no more bins than are kept.
pub(super) fn shift_for(start: Ticks, end: Ticks) -> u32 {
    (0..63).find(|shift| (end.0 >> shift) - (start.0 >> shift) < MAX_BINS).unwrap_or(63)
}

impl Trend {
    /// Takes a value, and gives the time at which its bin ends.
    pub(super) fn add(&mut self, time: Ticks, value: f64, is_violation: bool) -> Ticks {
        let bin = TrendBin { values: Bounds::exactly(value), first_violation: is_violation.then_some(time) };
        self.insert(time.0 >> self.shift, bin);
        if self.bins.len() as i64 > MAX_BINS {
            self.coarsen(self.shift + 1);
        }
        Ticks(((time.0 >> self.shift) + 1) << self.shift)
    }

    fn insert(&mut self, index: i64, bin: TrendBin) {
        self.bins.entry(index).and_modify(|known| known.merge(bin)).or_insert(bin);
    }

    pub(super) fn coarsen(&mut self, shift: u32) {
        if shift <= self.shift {
            return;
        }
        for (index, bin) in std::mem::take(&mut self.bins) {
            self.insert(index >> (shift - self.shift), bin);
        }
        self.shift = shift;
    }

    pub(super) fn merge(&mut self, mut other: Self) {
        self.coarsen(other.shift);
        other.coarsen(self.shift);
        for (index, bin) in other.bins {
            self.insert(index, bin);
        }
    }

    /// Each bin that has a measurement, with the time at which it starts.
    pub fn bins(&self) -> impl Iterator<Item = (Ticks, TrendBin)> {
        self.bins.iter().map(|(index, bin)| (Ticks(index << self.shift), *bin))
    }

    /// When each burst of violations begins. A bin without one ends a burst.
    pub fn bursts(&self) -> Vec<Ticks> {
        let has_violation =
            |index: i64| self.bins.get(&index).is_some_and(|bin| bin.first_violation.is_some());
        let firsts = self.bins.iter().filter(|(index, _)| !has_violation(**index - 1));
        firsts.filter_map(|(_, bin)| bin.first_violation).collect()
    }
}

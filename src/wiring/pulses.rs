//! A channel's first edges, seen as pulses.

use crate::capture::Activity;

pub(super) struct Pulses {
    /// All edges that were seen, though only the first are in `spans`.
    pub edges: u64,
    /// When each whole pulse began and ended, in ticks.
    pub spans: Vec<(i64, i64)>,
    /// The times from each pulse's start to the next one's, in rising order.
    periods: Vec<i64>,
}

impl Pulses {
    pub fn new(activity: &Activity, is_active_high: bool) -> Self {
        let edges =
            activity.times.get(usize::from(activity.starts_high == is_active_high)..).unwrap_or_default();
        let spans: Vec<(i64, i64)> =
            edges.as_chunks().0.iter().map(|[start, end]| (start.0, end.0)).collect();
        let mut periods: Vec<i64> = spans.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
        periods.sort_unstable();
        Self { edges: activity.edges, spans, periods }
    }

    /// The mean period, if three in four are within `tolerance` of the median, as a share of it.
    pub fn steady_period(&self, tolerance: f64) -> Option<f64> {
        let median = *self.periods.get(self.periods.len() / 2).filter(|_| self.periods.len() >= 2)? as f64;
        let near: Vec<f64> = self
            .periods
            .iter()
            .map(|&period| period as f64)
            .filter(|period| (period - median).abs() <= tolerance * median)
            .collect();
        (near.len() * 4 >= self.periods.len() * 3).then(|| near.iter().sum::<f64>() / near.len() as f64)
    }

    pub fn shortest_period(&self) -> f64 {
        self.periods.first().map_or(f64::INFINITY, |&period| period as f64)
    }

    pub fn longest_period(&self) -> f64 {
        self.periods.last().map_or(0.0, |&period| period as f64)
    }

    /// Whether there are pulses, and nine in ten of them pass the test.
    pub fn mostly(&self, test: impl Fn(i64, i64) -> bool) -> bool {
        !self.spans.is_empty()
            && self.spans.iter().filter(|span| test(span.0, span.1)).count() * 10 >= self.spans.len() * 9
    }

    /// How many of these pulses end after `start` and up to `end`.
    pub fn ends_within(&self, start: i64, end: i64) -> usize {
        self.spans.partition_point(|span| span.1 <= end) - self.spans.partition_point(|span| span.1 <= start)
    }
}

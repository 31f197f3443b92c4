//! A channel's first edges, seen as pulses. All times are in ticks.

use crate::capture::Activity;

#[derive(Clone, Copy)]
pub(crate) struct Pulse {
    start: i64,
    end: i64,
}

impl Pulse {
    pub fn width(self) -> f64 {
        (self.end - self.start) as f64
    }
}

pub(crate) struct Pulses {
    /// All edges that were seen, though only the first make up `whole`.
    pub(super) edges: u64,
    whole: Vec<Pulse>,
    /// The times from each pulse's start to the next one's, in rising order.
    periods: Vec<i64>,
}

impl Pulses {
    pub(super) fn new(activity: &Activity, is_active_high: bool) -> Self {
        let starts_in_a_pulse = activity.starts_high == is_active_high;
        let first_start = if starts_in_a_pulse { 1 } else { 0 };
        let (pairs, _) = activity.times.get(first_start..).unwrap_or_default().as_chunks();
        let whole: Vec<Pulse> =
            pairs.iter().map(|[start, end]| Pulse { start: start.0, end: end.0 }).collect();
        let mut periods: Vec<i64> = whole.windows(2).map(|pair| pair[1].start - pair[0].start).collect();
        periods.sort_unstable();
        Self { edges: activity.edges, whole, periods }
    }

    pub fn count(&self) -> usize {
        self.whole.len()
    }

    /// The mean period, if three in four are within `tolerance` of the median, as a share of it.
    pub fn steady_period(&self, tolerance: f64) -> Option<f64> {
        if self.periods.len() < 2 {
            return None;
        }
        let median = self.periods[self.periods.len() / 2] as f64;
        let periods = self.periods.iter().map(|&period| period as f64);
        let near: Vec<f64> = periods.filter(|period| (period - median).abs() <= tolerance * median).collect();
        if near.len() * 4 < self.periods.len() * 3 {
            return None;
        }
        Some(near.iter().sum::<f64>() / near.len() as f64)
    }

    pub fn shortest_period(&self) -> f64 {
        self.periods.first().map_or(f64::INFINITY, |&period| period as f64)
    }

    pub fn longest_period(&self) -> f64 {
        self.periods.last().map_or(0.0, |&period| period as f64)
    }

    /// Whether there are pulses, and nine in ten of them pass the test.
    pub fn mostly(&self, test: impl Fn(Pulse) -> bool) -> bool {
        let passing = self.whole.iter().filter(|&&pulse| test(pulse)).count();
        self.count() > 0 && passing * 10 >= self.count() * 9
    }

    /// How many of these pulses end after another's start and up to its end.
    pub fn ends_within(&self, other: Pulse) -> usize {
        let ended_by = |time| self.whole.partition_point(|pulse| pulse.end <= time);
        ended_by(other.end) - ended_by(other.start)
    }
}

//! Intervals of one measure that agree to within a sample, and so are taken to be one length.

use super::series::{TimeSpan, true_length};
use crate::signal::bounds::Bounds;

/// A longer series would only catch more of the two crystals' drift.
const LONGEST_SERIES: usize = 1024;

pub(super) struct LengthGroup {
    pub count: u64,
    pub first: TimeSpan,
    pub last: TimeSpan,
    /// The shortest and the longest that were seen, and the sum of all.
    seen: Bounds,
    total: f64,
    /// What the finished series leave for the true length.
    settled: Bounds,
    /// The latest ones that came at a steady pace, and the range of that pace.
    series: Vec<TimeSpan>,
    periods: Option<Bounds>,
    /// How far an edge may be off, in ticks.
    sample: f64,
}

impl LengthGroup {
    pub fn new(span: TimeSpan, sample: f64) -> Self {
        Self {
            count: 1,
            first: span,
            last: span,
            seen: Bounds::exactly(span.length()),
            total: span.length(),
            settled: Bounds::ANY,
            series: vec![span],
            periods: None,
            sample,
        }
    }

    /// Lengths that are one sample apart agree, and those that are two apart do not.
    fn is_one_length(&self, lengths: Bounds) -> bool {
        lengths.high - lengths.low < 1.5 * self.sample
    }

    pub fn admits(&self, span: TimeSpan) -> bool {
        self.is_one_length(self.seen.or(Bounds::exactly(span.length())))
    }

    pub fn add(&mut self, span: TimeSpan) {
        let period = Bounds::exactly((span.from - self.last.from).0 as f64);
        let periods = self.periods.map_or(period, |periods| periods.or(period));
        if self.is_one_length(periods) && self.series.len() < LONGEST_SERIES {
            self.periods = Some(periods);
        } else {
            self.settle();
        }
        self.series.push(span);
        self.count += 1;
        self.last = span;
        self.seen = self.seen.or(Bounds::exactly(span.length()));
        self.total += span.length();
    }

    /// Ends the present series, and takes what it shows.
    pub fn settle(&mut self) {
        self.settled = narrowed(self.settled, true_length(&self.series, self.sample));
        self.series.clear();
        self.periods = None;
    }

    /// The range of the true length, in ticks, as far as it is settled.
    pub fn length(&self) -> Bounds {
        let by_each = Bounds::between(self.seen.high - self.sample, self.seen.low + self.sample);
        let Bounds { low, high } = narrowed(by_each, self.settled);
        // Ends that cross show lines that differ by less than a sample, or jitter. Either lies between them.
        Bounds::between(low.min(high), low.max(high))
    }

    pub fn longest(&self) -> f64 {
        self.seen.high
    }

    pub fn mean(&self) -> f64 {
        self.total / self.count as f64
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.first.from <= other.last.to && other.first.from <= self.last.to
    }
}

/// What both allow, with crossed ends where they contradict each other.
fn narrowed(known: Bounds, new: Bounds) -> Bounds {
    Bounds::between(known.low.max(new.low), known.high.min(new.high))
}

//! Intervals of one measure that agree to within a sample are taken to be one length. This finds how long that is.
//!
//! A sampled edge lies within one sample before where it was seen. As the samples drift against the lines, some line
//! catches it just before a sample and some just after, which pins it down.
//!
//! Take a pulse of 1003 ns, sampled every 10 ns. One alone reads as 1000 ns, and may be anything from 990 to 1010. Of
//! many that come at a steady period, three in ten read as 1010 ns, and where those fall in the series leaves only a
//! narrow range around 1003. Samples that are locked to the line always read the same, and so never narrow it.

use crate::measure::measurement::UNDER_TWO_SAMPLES;
use crate::signal::bounds::Bounds;
use crate::signal::time::Ticks;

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
    /// The latest ones that came at a steady period, and the range of that period.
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
        lengths.high - lengths.low < UNDER_TWO_SAMPLES * self.sample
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

/// Halving the range of the period this often leaves less than a thousandth of a sample over a whole series.
const HALVINGS: usize = 22;

#[derive(Clone, Copy)]
pub(super) struct TimeSpan {
    pub from: Ticks,
    pub to: Ticks,
}

impl TimeSpan {
    pub fn length(self) -> f64 {
        (self.to - self.from).0 as f64
    }
}

/// The range, in ticks, of the one length that all these spans have. Each edge may be `sample` ticks off.
pub(super) fn true_length(spans: &[TimeSpan], sample: f64) -> Bounds {
    let Some(first) = spans.first() else { return Bounds::ANY };
    let starts: Vec<f64> = spans.iter().map(|span| (span.from - first.from).0 as f64).collect();
    let ends: Vec<f64> = spans.iter().map(|span| (span.to - first.from).0 as f64).collect();
    let most = longest_lead(&starts, &ends, sample);
    let least = -longest_lead(&ends, &starts, sample);
    let mean = spans.iter().map(|span| span.length()).sum::<f64>() / spans.len() as f64;
    if least <= most {
        return Bounds::between(least, most);
    }
    // Jitter or drift makes the two cross, by as much as it moves the edges. The mean is then the better guide.
    let jitter = (least - most).min(2.0 * sample);
    Bounds::between(mean - jitter / 2.0, mean + jitter / 2.0)
}

/// The most by which the edges of `early` may truly lead those of `late`, at whichever period allows the most.
fn longest_lead(early: &[f64], late: &[f64], sample: f64) -> f64 {
    let steps = (early.len() - 1).max(1) as f64;
    let seen_period = (early[early.len() - 1] - early[0]) / steps;
    let mut periods = Bounds::between(seen_period - 2.0 * sample / steps, seen_period + 2.0 * sample / steps);
    let mut longest = f64::NEG_INFINITY;
    for _ in 0..HALVINGS {
        let period = periods.middle();
        let latest = extreme(early, period, |offset, known| offset > known);
        let earliest = extreme(late, period, |offset, known| offset < known);
        longest = longest.max(earliest.offset - latest.offset + sample);
        // The lead is concave in the period, and this is the sign of its slope.
        if latest.index > earliest.index {
            periods.low = period;
        } else {
            periods.high = period;
        }
    }
    longest
}

struct Extreme {
    index: usize,
    offset: f64,
}

/// The edge that is furthest to one side of a steady period.
fn extreme(times: &[f64], period: f64, is_further: impl Fn(f64, f64) -> bool) -> Extreme {
    let mut extreme = Extreme { index: 0, offset: times[0] };
    for (index, time) in times.iter().enumerate() {
        let offset = time - index as f64 * period;
        if is_further(offset, extreme.offset) {
            extreme = Extreme { index, offset };
        }
    }
    extreme
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: f64 = 1000.0;

    fn sampled(period: f64, start: f64, length: f64, count: usize) -> Vec<TimeSpan> {
        let seen = |time: f64| Ticks(((time / SAMPLE).ceil() * SAMPLE) as i64);
        let from = |line: usize| start + line as f64 * period;
        (0..count).map(|line| TimeSpan { from: seen(from(line)), to: seen(from(line) + length) }).collect()
    }

    #[test]
    fn the_range_holds_the_true_length_at_any_pace() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            // Periods near a simple fraction of a sample are the hard ones.
            let fraction =
                f64::from(random.u8(0..12)) / 12.0 + (random.f64() - 0.5) * 10f64.powi(-random.i32(0..5));
            let length = 40.0 * SAMPLE * random.f64();
            let spans =
                sampled((700.0 + fraction) * SAMPLE, random.f64() * SAMPLE, length, random.usize(1..300));
            let range = true_length(&spans, SAMPLE);
            assert!(range.low - 1.0 <= length && length <= range.high + 1.0, "{length} is not in {range:?}");
        }
    }

    #[test]
    fn jitter_leaves_a_range_about_the_mean_of_at_most_two_samples() {
        for (odd, low, high) in [(8000, 5500.0, 6500.0), (11_000, 6000.0, 8000.0)] {
            let spans = [(0, 5000), (20_000, odd), (40_000, 5000)]
                .map(|(from, length)| TimeSpan { from: Ticks(from), to: Ticks(from + length) });
            assert_eq!(true_length(&spans, SAMPLE), Bounds::between(low, high));
        }
    }

    #[test]
    fn drifting_samples_narrow_it_and_locked_ones_do_not() {
        let drifting = true_length(&sampled(761_618.0, 0.0, 33_153.0, 480), SAMPLE);
        assert!(drifting.high - drifting.low < SAMPLE / 20.0, "{drifting:?}");
        let locked = true_length(&sampled(761_000.0, 500.0, 33_153.0, 480), SAMPLE);
        assert!(locked.high - locked.low > 1.99 * SAMPLE, "{locked:?}");
    }
}

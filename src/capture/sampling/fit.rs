//! Searches for a period of which some intervals are all multiples.

/// Bounds the search where the intervals fit no grid.
const MAX_TRIALS: usize = 2_000_000;

/// The periods from `low` to `high`, in ticks.
#[derive(Clone, Copy)]
pub(super) struct Periods {
    pub low: f64,
    pub high: f64,
}

impl Periods {
    fn middle(self) -> f64 {
        self.low.midpoint(self.high)
    }
}

/// Periods that explain the first so many intervals.
struct PeriodFit {
    explained: usize,
    periods: Periods,
}

/// The longest of `periods` of which each interval is a multiple, to within `tolerance`.
pub(super) fn longest_fit(
    intervals: &[f64],
    periods: Periods,
    tolerance: f64,
    is_possible: impl Fn(Periods) -> bool,
) -> Option<Periods> {
    let mut open = vec![PeriodFit { explained: 0, periods }];
    let mut trials = 0;
    while trials < MAX_TRIALS {
        trials += 1;
        let PeriodFit { explained, periods } = open.pop()?;
        let Some(interval) = intervals.get(explained) else {
            if is_possible(periods) {
                return Some(periods);
            }
            trials += intervals.len();
            continue;
        };
        let Periods { low, high } = periods;
        let samples = ((interval - tolerance) / high).ceil().max(1.0);
        let shortest = (interval - tolerance) / samples;
        let longest = high.min((interval + tolerance) / samples);
        // If this count of samples leads nowhere, the next higher one is tried.
        let shorter = high.min((interval + tolerance) / (samples + 1.0));
        if low <= shorter && shorter < shortest {
            open.push(PeriodFit { explained, periods: Periods { low, high: shorter } });
        }
        if low <= longest {
            let periods = Periods { low: low.max(shortest), high: longest };
            open.push(PeriodFit { explained: explained + 1, periods });
        }
    }
    None
}

/// How widely the times scatter around a grid, for the best of these periods.
pub(super) fn least_scatter(times: &[f64], mut periods: Periods) -> f64 {
    let samples: Vec<f64> = times.iter().map(|time| (time / periods.middle()).round()).collect();
    let scatter = |period: f64| {
        let mut earliest = 0.0f64;
        let mut latest = 0.0f64;
        for (time, samples) in times.iter().zip(&samples) {
            let error = time - samples * period;
            earliest = earliest.min(error);
            latest = latest.max(error);
        }
        latest - earliest
    };
    // The scatter is convex in the period.
    for _ in 0..24 {
        let third = (periods.high - periods.low) / 3.0;
        if scatter(periods.low + third) < scatter(periods.high - third) {
            periods.high -= third;
        } else {
            periods.low += third;
        }
    }
    scatter(periods.middle())
}

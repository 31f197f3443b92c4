//! Holds one measurement to one row's limits, allowing for the sample period.

use super::sample::Sample;
use crate::measure::legacy::pins::Role;
use crate::measure::legacy::{Bound, Limit, Measure, Panel, Row};
use crate::signal::time::{Resolution, Timebase};
use crate::signal::units::Unit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Outcome {
    Met,
    /// The capture is too coarse to tell.
    Undecided,
    Broken,
}

/// A measured value, and the range in which the true one lies. All are in the measure's unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Estimate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
    /// Whether the true value can be `low` or `high` itself, as a count can. A sampled time cannot.
    includes_ends: bool,
}

/// How an estimate stands to the nearer side of a limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Standing {
    pub outcome: Outcome,
    /// Negative beyond the limit.
    pub margin: f64,
    pub bound: f64,
    pub is_maximum: bool,
}

impl Estimate {
    /// `None` where there is neither a minimum nor a maximum.
    pub fn against(self, min: Option<f64>, max: Option<f64>) -> Option<Standing> {
        let over = min.map(|min| self.over(min));
        let mirrored = Self { value: -self.value, low: -self.high, high: -self.low, ..self };
        let under = max.map(|max| Standing { bound: max, is_maximum: true, ..mirrored.over(-max) });
        match (over, under) {
            (Some(over), Some(under)) => {
                let nearer = if under.margin < over.margin { under } else { over };
                Some(Standing { outcome: over.outcome.max(under.outcome), ..nearer })
            }
            _ => over.or(under),
        }
    }

    fn over(self, min: f64) -> Standing {
        let outcome = if self.low >= min {
            Outcome::Met
        } else if self.high < min || (self.high == min && !self.includes_ends) {
            Outcome::Broken
        } else {
            Outcome::Undecided
        };
        // Rounded, so that equal margins are equal floats and the earliest can win.
        Standing {
            outcome,
            margin: ((self.value - min) * 1e6).round() / 1e6 + 0.0,
            bound: min,
            is_maximum: false,
        }
    }
}

/// One row, ready to judge samples.
pub(super) struct Rule {
    limit: Limit,
    advisory: Limit,
    unit: Unit,
    /// For a hold time, the minimum of the set-up time at the same edge.
    setup: Option<f64>,
    ticks_per_ns: f64,
    /// In ticks.
    doubt: f64,
}

pub(super) struct Judgement {
    pub estimate: Estimate,
    pub limit: Option<Standing>,
    pub advisory: Option<Standing>,
}

impl Rule {
    pub fn judge(&self, sample: &Sample) -> Judgement {
        let estimate =
            self.estimate(sample.amount as f64, sample.per as f64, self.doubt, sample.slack as f64);
        let min = self.bound(&self.limit.min, sample.references[0], f64::max);
        let mut limit = estimate.against(min, self.bound(&self.limit.max, sample.references[1], f64::min));
        if let Some(standing) = limit.as_mut().filter(|_| sample.is_tied && self.doubt > 0.0) {
            // The change may just as well have come before the edge, with a set-up of under one sample.
            let setup = self.setup.or(min).unwrap_or(0.0);
            standing.outcome = match standing.outcome {
                Outcome::Broken if self.doubt / self.ticks_per_ns <= setup => Outcome::Broken,
                Outcome::Met if setup <= 0.0 => Outcome::Met,
                _ => Outcome::Undecided,
            };
        }
        Judgement {
            estimate,
            limit,
            advisory: estimate.against(self.advisory.min.fixed, self.advisory.max.fixed),
        }
    }

    /// Each figure is one division of whole numbers, so that it equals a limit that it is exactly on.
    pub fn estimate(&self, amount: f64, per: f64, doubt: f64, slack: f64) -> Estimate {
        let around = |scale: f64, divisor: f64, doubt: f64| Estimate {
            value: amount * scale / divisor,
            low: (amount - doubt) * scale / divisor,
            high: (amount + doubt) * scale / divisor,
            includes_ends: self.unit.is_count(),
        };
        match self.unit {
            Unit::Nanoseconds => around(1.0, per * self.ticks_per_ns, doubt + slack),
            Unit::Percent => around(100.0, per, doubt + slack),
            Unit::Volts => around(1.0, per * 1e6, 0.0),
            Unit::Hertz => {
                let rate = |ticks: f64| amount * 1e9 * self.ticks_per_ns / ticks.max(0.0);
                Estimate {
                    value: rate(per),
                    low: rate(per + doubt),
                    high: rate(per - doubt),
                    includes_ends: false,
                }
            }
            _ => around(1.0, per, slack),
        }
    }

    /// The stricter of a bound's fixed and relative part.
    fn bound(&self, bound: &Bound, reference: Option<i64>, stricter: fn(f64, f64) -> f64) -> Option<f64> {
        let scale = if self.unit == Unit::Nanoseconds { self.ticks_per_ns } else { 1.0 };
        let relative = bound.relative.as_ref().zip(reference);
        let relative = relative
            .map(|(relative, reference)| (reference as f64 + (relative.offset * scale).round()) / scale);
        bound.fixed.into_iter().chain(relative).reduce(stricter)
    }
}

/// The rules of a run, one for each row.
pub(super) struct Rules {
    pub all: Vec<Rule>,
    /// For each measure, the rows that use it.
    rows_of: Vec<Vec<usize>>,
    pub is_sampled: bool,
    pub keeps_histograms: bool,
}

impl Rules {
    pub fn new(
        panel: &Panel,
        rows: &[Row],
        timebase: Timebase,
        resolution: Resolution,
        keeps_histograms: bool,
    ) -> Self {
        let rule = |row: &Row| Rule {
            limit: row.limit.clone(),
            advisory: row.advisory.clone(),
            unit: row.measure.unit(),
            setup: row.measure.its_setup().map(|setup| panel.minimum(setup).unwrap_or(0.0)),
            ticks_per_ns: timebase.ticks_per_ns(),
            doubt: resolution.doubt(),
        };
        let is_inverted = panel.pins.get(Role::Clock).is_some_and(|clock| clock.inverted);
        let mut rows_of = vec![Vec::new(); Measure::ALL.len()];
        for (index, row) in rows.iter().enumerate() {
            let measured_as = match row.measure {
                Measure::ClockHigh if is_inverted => Measure::ClockLow,
                Measure::ClockLow if is_inverted => Measure::ClockHigh,
                measure => measure,
            };
            rows_of[measured_as as usize].push(index);
        }
        Self {
            all: rows.iter().map(rule).collect(),
            rows_of,
            is_sampled: resolution.period > 0.0,
            keeps_histograms,
        }
    }

    pub fn rows_of(&self, measure: Measure) -> &[usize] {
        &self.rows_of[measure as usize]
    }
}

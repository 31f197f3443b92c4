//! `time_scale`: a simulation's counts are right, and all its times are out by one large factor.

use std::cmp::Reverse;

use crate::bus::Measure;
use crate::explain::context::{Cause, CauseSearch, Outcome};
use crate::panel::Row;
use crate::signal::bounds::Bounds;
use crate::signal::pins::PinSet;
use crate::signal::units::{Unit, show};
use crate::verdict::{Basis, Status, Uncertainty};

/// No wrong divider or PLL puts a bus this many times beyond a limit.
const FAR_OUT: f64 = 30.0;
/// With the right unit, the bus may still break a limit by this factor.
const SLACK: f64 = 2.0;
const FEWEST_VALUES: u64 = 4;
const UNITS: [&str; 6] = ["fs", "ps", "ns", "us", "ms", "s"];

/// What shows the rate of one protocol's bus.
#[derive(Clone, Copy)]
pub(crate) struct PeriodRule {
    pub periods: [Measure; 2],
    /// Of units that do equally well, the one nearest to this power of ten of femtoseconds is advised.
    pub likeliest_power: u32,
}

pub(crate) fn cause(search: &CauseSearch, outcome: &Outcome, rule: PeriodRule) -> Option<Cause> {
    let stated = search.tick_ns.filter(|_| !search.context.task.resolution.is_sampled())?;
    let rows = search.context.panel.rows();
    let is_miscounted = |row: &Row| {
        matches!(row.measure.unit, Unit::Clocks | Unit::Lines) && outcome.status(row) == Some(Status::Fail)
    };
    let timed: Vec<Timed> = rows.iter().filter_map(|row| Timed::of(row, outcome)).collect();

    let periods = || {
        timed.iter().filter(|timed| {
            timed.row.measure.unit == Unit::Hertz || rule.periods.contains(&timed.row.measure)
        })
    };
    if rows.iter().any(is_miscounted) || !periods().any(Timed::is_far_out) {
        return None;
    }
    let fits = |tick: &Tick| periods().all(|period| period.is_within(tick.ns() / stated, SLACK));
    let passes = |tick: &Tick| timed.iter().filter(|timed| timed.is_within(tick.ns() / stated, 1.0)).count();

    let tick = Tick::all()
        .filter(fits)
        .min_by_key(|tick| (tick.digit, Reverse(passes(tick)), tick.power.abs_diff(rule.likeliest_power)))?;
    let text = format!(
        "The counts are right, but all times are far too {}: the file says that one tick is {}. \
         Give the simulation a timescale, or check this file with --time-scale {}.",
        if tick.ns() < stated { "long" } else { "short" },
        show(stated, Unit::Nanoseconds),
        tick.text(),
    );
    let is_cured =
        |row: &Row| Timed::of(row, outcome).is_some_and(|timed| timed.is_within(tick.ns() / stated, 1.0));
    let cause = search.cause("time_scale", PinSet::NONE, text, |result| {
        is_cured(result.row) || matches!(result.basis, Basis::Uncertainty(Uncertainty::Stopped(_)))
    });
    (!cause.checks.is_empty()).then_some(cause)
}

/// A unit of time: a digit, times a power of ten of femtoseconds.
struct Tick {
    digit: u32,
    power: u32,
}

impl Tick {
    const SECOND: u32 = 15;

    fn all() -> impl Iterator<Item = Self> {
        (0..=Self::SECOND).flat_map(|power| [1, 2, 5].map(|digit| Self { digit, power }))
    }

    fn ns(&self) -> f64 {
        f64::from(self.digit) * 10f64.powi(self.power as i32) / 1e6
    }

    fn text(&self) -> String {
        format!("{}{}", self.digit * 10u32.pow(self.power % 3), UNITS[self.power as usize / 3])
    }
}

/// A row of times or rates, with its values.
struct Timed<'a> {
    row: &'a Row,
    values: Bounds,
}

impl<'a> Timed<'a> {
    fn of(row: &'a Row, outcome: &Outcome) -> Option<Self> {
        // A few cut intervals tell of a pin that stops, and not of the rule.
        let values = outcome
            .figure(row.measure)
            .filter(|figure| figure.is_sure || figure.count > FEWEST_VALUES)?
            .values;
        matches!(row.measure.unit, Unit::Nanoseconds | Unit::Hertz).then_some(Self { row, values })
    }

    fn is_far_out(&self) -> bool {
        let limit = &self.row.limit;
        limit.min.fixed.is_some_and(|min| self.values.high * FAR_OUT < min)
            || limit.max.fixed.is_some_and(|max| self.values.low > max * FAR_OUT)
    }

    /// Whether it is within its limit, widened by `slack`, once all times are multiplied by `factor`.
    fn is_within(&self, factor: f64, slack: f64) -> bool {
        let scale = if self.row.measure.unit == Unit::Hertz { 1.0 / factor } else { factor };
        // A value on its limit must survive the rounding.
        let slack = slack + 1e-9;
        let limit = &self.row.limit;
        limit.min.fixed.is_none_or(|min| self.values.low * scale * slack >= min)
            && limit.max.fixed.is_none_or(|max| self.values.high * scale <= max * slack)
    }
}

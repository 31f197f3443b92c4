//! Tallies, limits and the sample period become statuses and advice. Knows nothing of instants.

mod advice;
mod causes;
mod doubts;
mod evidence;
mod notes;
mod status;

use self::doubts::Doubts;
use self::status::Finding;
use crate::measure::legacy::{Measure, Row};
use crate::measure::{Case, Estimate, Measured, Setup, Tally};
use crate::report::{Check, Limit, Measurement, Status, Verdict};
use crate::signal::pins::PinSet;

/// Why a row does not count.
pub(crate) enum Skip {
    /// With the user's reason.
    Waived(String),
    ByFlag(&'static str),
}

/// Which rows count, and how strictly.
pub(crate) struct Policy<'a> {
    /// For each row, why it is left out, if it is.
    pub skipped: &'a [Option<Skip>],
    pub is_strict: bool,
    /// A simple cause of the first frame that differs from the expected picture.
    pub picture_cause: Option<String>,
}

pub(crate) struct Judge<'a> {
    setup: &'a Setup<'a>,
    measured: &'a Measured,
    policy: Policy<'a>,
    doubts: Doubts,
}

impl<'a> Judge<'a> {
    pub fn new(setup: &'a Setup<'a>, measured: &'a Measured, policy: Policy<'a>) -> Self {
        let mut judge = Self { setup, measured, policy, doubts: Doubts::default() };
        judge.doubts = Doubts::find(&judge);
        judge
    }

    pub fn checks(&self) -> Vec<Check> {
        let rows = self.setup.rows.iter().zip(&self.measured.rows).zip(self.policy.skipped);
        rows.map(|((row, (tally, mean)), skipped)| self.check(row, tally, *mean, skipped.as_ref())).collect()
    }

    fn check(&self, row: &Row, tally: &Tally, mean: Option<Estimate>, skipped: Option<&Skip>) -> Check {
        // Without one of its pins, what was counted for a row means nothing.
        let nothing = Tally::default();
        let (tally, mean) =
            if self.lacking(row.measure).is_empty() { (tally, mean) } else { (&nothing, None) };
        let mut finding = self.finding(row, tally, mean);
        let is_warning = finding.status == Status::Warn;
        let worst = if is_warning { &tally.worst_advisory } else { &tally.worst }
            .as_ref()
            .or(tally.worst_advisory.as_ref());
        finding.advice =
            finding.advice.or_else(|| self.advice(row, tally, worst?, finding.status, finding.by_mean));
        let (status, violations) = match finding.status {
            Status::Warn if self.policy.is_strict => (Status::Fail, tally.warnings),
            Status::Fail => (Status::Fail, tally.violations),
            other => (other, 0),
        };
        finding = match skipped {
            Some(Skip::Waived(reason)) => Finding::new(Status::Skipped, format!("Waived: {reason}")),
            Some(Skip::ByFlag(flag)) => Finding::new(Status::Skipped, format!("Left out by {flag}.")),
            None => finding,
        };
        let first_violations = tally.first_violations.iter().filter(|_| violations > 0);
        Check {
            id: row.id.clone(),
            name: row.name.clone(),
            table: row.table.clone(),
            status: if skipped.is_some() { Status::Skipped } else { status },
            unit: row.measure.unit().symbol(),
            limit: Limit::of(row),
            count: tally.count,
            violations,
            warnings: tally.warnings,
            min: tally.range.map(|range| range.0),
            max: tally.range.map(|range| range.1),
            mean: mean.map(|mean| (mean.value * 1e6).round() / 1e6),
            worst: worst.map(|case| self.measurement(case)),
            first_violations: first_violations.map(|case| self.measurement(case)).collect(),
            decided_by_mean: finding.by_mean.is_some(),
            margin: finding.by_mean.map(|by_mean| by_mean.margin).or(worst.map(|case| case.standing.margin)),
            bound: finding.by_mean.map(|by_mean| by_mean.bound).or(worst.map(|case| case.standing.bound)),
            reason: finding.reason,
            advice: finding.advice,
            is_waived: matches!(skipped, Some(Skip::Waived(_))),
            quantity: row.measure.unit(),
            diagram: worst.and_then(|case| self.diagram(row.measure, case)),
            histogram: tally.histogram().collect(),
        }
    }

    fn measurement(&self, case: &Case) -> Measurement {
        let place = case.place.get();
        Measurement {
            value: case.estimate.value,
            margin: case.standing.margin,
            time_ns: self.setup.timebase.ns(case.time()),
            frame: place.map(|place| place.frame),
            line: place.map(|place| place.line),
            pin: (case.pins.len() == 1).then(|| self.name(case.pins)),
        }
    }

    /// The tally of the first row with this measure, if it has measurements.
    fn tally(&self, measure: Measure) -> Option<&'a Tally> {
        let index = self.setup.rows.iter().position(|row| row.measure == measure)?;
        Some(&self.measured.rows[index].0).filter(|tally| tally.count > 0 && self.lacking(measure).is_empty())
    }

    fn name(&self, slots: PinSet) -> String {
        self.setup.panel.pins.name(slots)
    }

    fn period_ns(&self) -> f64 {
        self.setup.resolution.period / self.setup.timebase.ticks_per_ns()
    }
}

/// A capture passes only if something was shown to pass, and nothing is left open.
pub(crate) fn verdict(checks: &[Check]) -> Verdict {
    let any = |status| checks.iter().any(|check| check.status == status);
    if any(Status::Fail) {
        Verdict::Fail
    } else if any(Status::Inconclusive) || !(any(Status::Pass) || any(Status::Warn)) {
        Verdict::Inconclusive
    } else {
        Verdict::Pass
    }
}

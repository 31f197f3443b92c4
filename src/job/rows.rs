//! A result, its explanation and the caller's choice of rows become a row of the report.

use super::diagram::diagram;
use super::plan::{Plan, Skip};
use crate::buses::kind_of;
use crate::explain::{CheckContext, explain};
use crate::report::{Check, Limit, Measurement, TrendPoint};
use crate::verdict::{Case, RowResult, Status, TrendBin};

pub(super) fn check(result: &RowResult, context: CheckContext, plan: &Plan) -> Check {
    let RowResult { row, tally, .. } = result;
    let unit = row.measure.unit;
    let explanation = explain(result, context, &kind_of(&context.panel.bus).wording);
    let status = plan.counts_as(result.status);
    let violations = match (result.status, status) {
        (Status::Fail, _) => tally.violations,
        (Status::Warn, Status::Fail) => tally.warnings,
        _ => 0,
    };
    let ns = |ticks| context.task.resolution.timebase.ns(ticks);
    let stretch = |(start, bin): (_, TrendBin)| TrendPoint {
        start_ns: ns(start),
        least: bin.values.low,
        greatest: bin.values.high,
        fails: bin.first_violation.is_some(),
    };
    let worst = result.worst();
    let listed = if violations > 0 { tally.first_violations.as_slice() } else { &[] };
    let check = Check {
        id: row.id.clone(),
        name: row.name.clone(),
        table: row.table.clone(),
        status,
        unit: unit.symbol(),
        limit: Limit::of(row),
        count: tally.count,
        violations,
        warnings: tally.warnings,
        min: tally.values.map(|values| values.low),
        max: tally.values.map(|values| values.high),
        mean: tally.mean(unit, context.task.resolution).map(|mean| (mean * 1e6).round() / 1e6),
        worst: worst.map(|case| measurement(case, context)),
        first_violations: listed.iter().map(|case| measurement(case, context)).collect(),
        first_violation_ns: listed.first().map(|case| ns(case.measurement.time())),
        last_violation_ns: tally.last_violation.filter(|_| !listed.is_empty()).map(ns),
        decided_by_mean: explanation.is_by_runs,
        derived: result.is_derived,
        is_folded: false,
        reason: explanation.reason,
        advice: explanation.advice,
        margin: worst.map(|case| case.nearest.margin),
        bound: worst.map(|case| case.nearest.bound),
        margin_change: None,
        is_waived: false,
        optional: row.is_optional,
        is_required: plan.options.require_all && !row.is_optional,
        quantity: unit,
        diagram: worst.and_then(|case| diagram(case, context.task)),
        histogram: tally.histogram(),
        trend: tally.trend.bins().map(stretch).collect(),
    };
    match plan.skip(row) {
        Some(skip) => skipped(check, &skip),
        None => check,
    }
}

/// A row that does not count keeps its figures.
fn skipped(check: Check, skip: &Skip) -> Check {
    let reason = match skip {
        Skip::Waived(reason) => format!("Waived: {reason}"),
        Skip::ByFlag(flag) => format!("Left out by {flag}."),
    };
    Check {
        status: Status::Skipped,
        decided_by_mean: false,
        reason: Some(reason),
        advice: None,
        is_waived: matches!(skip, Skip::Waived(_)),
        ..check
    }
}

fn measurement(case: &Case, context: CheckContext) -> Measurement {
    let place = case.place.get();
    Measurement {
        value: case.measurement.value,
        margin: case.nearest.margin,
        time_ns: context.task.resolution.timebase.ns(case.measurement.time()),
        frame: place.map(|place| place.frame),
        line: place.map(|place| place.line),
        pin: case.measurement.pins.single().map(|pin| context.name(pin)),
    }
}

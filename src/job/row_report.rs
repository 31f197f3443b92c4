//! A row's result, its explanation and the user's policy become a check of the report.

use super::diagram::diagram;
use super::panels::built_in_ids;
use crate::buses::kind_of;
use crate::explain::{CheckContext, Explanation, explain};
use crate::panel::Panel;
use crate::report::{Check, Evidence, Limit, Measurement, TrendPoint};
use crate::signal::pins::PinSet;
use crate::support::text::printable;
use crate::verdict::{Basis, Case, Policy, RowResult, Skip, Status, Tally, TrendBin, Uncertainty};

pub(super) fn report_row(result: &RowResult, context: CheckContext, policy: &Policy) -> Check {
    // The figures of an alias are not those of the bus.
    let is_of_alias = matches!(result.basis, Basis::Uncertainty(Uncertainty::Aliased));
    let tally = if is_of_alias { &Tally::default() } else { &result.tally };
    let row = result.row;
    let unit = row.measure.unit;

    let decision = policy.decide(result);
    let violations = match (result.status, policy.unless_skipped(result)) {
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
    let worst = result.worst().filter(|_| !is_of_alias);
    let listed = if violations > 0 { tally.first_violations.as_slice() } else { &[] };
    // A row that does not count keeps its figures.
    let explanation = match decision.skip {
        Some(skip) => skipped(skip),
        None => explain(result, context, kind_of(&context.panel.bus).remedy),
    };
    Check {
        id: row.id.clone(),
        name: row.name.clone(),
        table: row.table.clone(),
        status: decision.status,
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
        is_waived: matches!(decision.skip, Some(Skip::Waived(_))),
        optional: row.is_optional,
        counts_as: decision.counts_as,
        quantity: unit,
        evidence: Evidence {
            diagram: worst.and_then(|case| diagram(case, context.task)),
            histogram: tally.histogram(),
            trend: tally.trend.bins().map(stretch).collect(),
        },
    }
}

fn skipped(skip: Skip) -> Explanation {
    let reason = match skip {
        Skip::Waived(reason) => format!("Waived: {}", printable(reason)),
        Skip::ByName => "Left out by --skip.".to_owned(),
        Skip::NotChosen => "Left out by --only.".to_owned(),
    };
    Explanation { reason: Some(reason), advice: None, is_by_runs: false }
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

/// A built-in panel's variant is the same panel driven in another mode, such as `at070tn92-de` for `at070tn92`.
/// Where a variant has none of the failing rows, the first of them says so. `switched` are the pins that are driven.
pub(super) fn suggest_a_variant(panel: &Panel, checks: &mut [Check], switched: PinSet) {
    let mut failing: Vec<&mut Check> =
        checks.iter_mut().filter(|check| check.status == Status::Fail).collect();
    if failing.is_empty() {
        return;
    }
    let prefix = format!("{}-", panel.id);
    let mut variants =
        built_in_ids().filter(|id| id.starts_with(&prefix)).filter_map(|id| Panel::load(id).ok());
    let Some(variant) =
        variants.find(|variant| failing.iter().all(|check| ignores(variant, panel, &check.id, switched)))
    else {
        return;
    };
    let ignored = panel.bus.pins.name(panel.bus.pins.all() - variant.bus.pins.all());
    let advice = failing[0].advice.get_or_insert_default();
    *advice += &format!(
        " Only rows that need {ignored} fail. If the panel is strapped to run without that, use --panel {}.",
        variant.id
    );
}

/// Whether the variant does without one of the panel's rows, since it does without a pin of it.
fn ignores(variant: &Panel, panel: &Panel, id: &str, switched: PinSet) -> bool {
    let Some(row) = panel.rows().iter().find(|row| row.id == id) else { return false };

    // A picture has its fixed place only while nothing marks it.
    let may_apply = !switched.meets(variant.bus.may_rest);
    let lacks_pin = !variant.bus.pins.all().contains(panel.bus.pins_of(row.measure));
    may_apply && lacks_pin && variant.rows().iter().all(|row| row.id != id)
}

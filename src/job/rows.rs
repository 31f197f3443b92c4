//! A result, its explanation and the user's policy become a row of the report, with the evidence that the page draws.

use super::panels::built_in_ids;
use crate::bus::Applies;
use crate::bus::measures::{CLOCK_DUTY, DEFINED_LEVELS};
use crate::bus::pins::{CLOCK, DATA, DISPLAY};
use crate::buses::kind_of;
use crate::explain::{CheckContext, Explanation, explain};
use crate::measure::{MeasuredValue, Surroundings, Task};
use crate::panel::Panel;
use crate::report::{Check, Diagram, Evidence, Limit, Measurement, Signal, SignalShape, TrendPoint};
use crate::signal::levels::Levels;
use crate::signal::pins::{Pin, PinSet};
use crate::signal::units::Unit;
use crate::support::text::printable;
use crate::verdict::{Case, Policy, RowResult, Side, Skip, Status, TrendBin};

pub(super) fn report_row(result: &RowResult, context: CheckContext, policy: &Policy) -> Check {
    let RowResult { row, tally, .. } = result;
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
    let worst = result.worst();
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

/// A built-in panel's twin is the same panel driven in another mode, such as `at070tn92-de` for `at070tn92`.
/// Where a twin has none of the failing rows, the first of them says so. `switched` are the pins that are driven.
pub(super) fn name_a_twin(panel: &Panel, checks: &mut [Check], switched: PinSet) {
    let mut failing: Vec<&mut Check> =
        checks.iter_mut().filter(|check| check.status == Status::Fail).collect();
    if failing.is_empty() {
        return;
    }
    let prefix = format!("{}-", panel.id);
    let mut twins = built_in_ids().filter(|id| id.starts_with(&prefix)).filter_map(|id| Panel::load(id).ok());
    let Some(twin) = twins.find(|twin| failing.iter().all(|check| ignores(twin, panel, &check.id, switched)))
    else {
        return;
    };
    let ignored = panel.bus.pins.name(panel.bus.pins.all() - twin.bus.pins.all());
    let advice = failing[0].advice.get_or_insert_default();
    *advice += &format!(
        " Only rows that need {ignored} fail. If the panel is strapped to run without that, use --panel {}.",
        twin.id
    );
}

/// Whether the twin does without one of the panel's rows, since it does without a pin of it.
fn ignores(twin: &Panel, panel: &Panel, id: &str, switched: PinSet) -> bool {
    let Some(row) = panel.rows().iter().find(|row| row.id == id) else { return false };

    // A picture has its fixed place only while nothing marks it.
    let may_apply = !switched.meets(twin.bus.may_rest);
    let lacks_pin = !twin.bus.pins.all().contains(panel.bus.pins_of(row.measure));
    may_apply && lacks_pin && twin.rows().iter().all(|row| row.id != id)
}

/// No more data lines than this are drawn as voltages.
const DRAWN_DATA_LINES: usize = 2;

/// A worst case's surroundings, in nanoseconds and under the panel's pin names.
pub(super) fn diagram(case: &Case, task: &Task) -> Option<Diagram> {
    let measurement = &case.measurement;
    let trace = case.trace.get().filter(|trace| trace.end > trace.start)?;
    let pins = pins(measurement, task)?;
    let mut signals: Vec<Signal> = (pins - DATA).iter().map(|pin| signal(pin.alone(), trace, task)).collect();
    signals.extend(data_signals(pins & DATA, measurement, trace, task));

    let ns = |ticks| task.resolution.timebase.ns(ticks);
    let unit = measurement.measure.unit;
    let is_time = unit == Unit::Nanoseconds;
    Some(Diagram {
        span: (ns(trace.start), ns(trace.end)),
        interval: (ns(measurement.from), ns(measurement.to)),
        limit: limit(case, task),
        is_longest_allowed: (case.nearest.side == Side::Maximum) != (unit == Unit::Hertz),
        uncertainty: if is_time {
            measurement.value - measurement.range.low
        } else {
            task.resolution.period_ns()
        },
        signals,
    })
}

/// The pins to draw; none for the measurement that stands for no fault.
fn pins(measurement: &MeasuredValue, task: &Task) -> Option<PinSet> {
    let measure = measurement.measure;
    let pins = match measure {
        DEFINED_LEVELS if measurement.pins.is_empty() => return None,
        DEFINED_LEVELS => CLOCK.alone(),
        _ if measure.needs_voltages => PinSet::NONE,
        _ if measure.applies == Applies::WhileDisplayOn && measure.unit == Unit::Nanoseconds => {
            task.bus.pins_of(measure) | DISPLAY
        }
        _ => task.bus.pins_of(measure),
    };
    Some((pins | measurement.pins) & task.captured)
}

/// The edge that the limit is counted from, and where it ends.
fn limit(case: &Case, task: &Task) -> Option<(f64, f64)> {
    let MeasuredValue { measure, from, to, value, .. } = case.measurement;
    let bound = case.nearest.bound;
    let ns = |ticks| task.resolution.timebase.ns(ticks);
    let length = match measure.unit {
        Unit::Nanoseconds => bound,
        Unit::Hertz => ns(to - from) * value / bound,
        Unit::Clocks | Unit::Cycles | Unit::Lines => ns(to - from) * bound / value,
        _ if measure == CLOCK_DUTY => ns(to - from) * bound / 100.0,
        _ => return None,
    };
    // A set-up time, and a phase whose maximum is a cycle, are judged back from their edge.
    let is_setup = task.bus.sampling(measure).is_some_and(|sampling| sampling.setup == measure);
    let is_phase = measure.unit == Unit::Nanoseconds && case.measurement.max_reference.is_some();
    let ends_high = measure == CLOCK_DUTY && task.bus.pins.inverted().contains(CLOCK);
    let limit = if is_setup || is_phase || ends_high {
        (ns(to), ns(to) - length)
    } else {
        (ns(from), ns(from) + length)
    };
    length.is_finite().then_some(limit)
}

fn data_signals(pins: PinSet, measurement: &MeasuredValue, trace: &Surroundings, task: &Task) -> Vec<Signal> {
    let mut voltages: Vec<Pin> =
        trace.voltages.iter().map(|(pin, _)| *pin).filter(|&pin| pins.contains(pin)).collect();
    if voltages.is_empty() {
        return if pins.is_empty() { Vec::new() } else { vec![signal(pins, trace, task)] };
    }
    // The line that changes nearest to the case is the one that it is about.
    voltages.sort_by_key(|&pin| {
        let changes =
            trace.snapshots.windows(2).filter(|pair| pair[1].levels.changed(pair[0].levels).contains(pin));
        let distance = |time: i64| time.abs_diff(measurement.from.0).min(time.abs_diff(measurement.to.0));
        changes.map(|pair| distance(pair[1].time.0)).min().unwrap_or(u64::MAX)
    });
    voltages.into_iter().take(DRAWN_DATA_LINES).map(|pin| signal(pin.alone(), trace, task)).collect()
}

fn signal(pins: PinSet, trace: &Surroundings, task: &Task) -> Signal {
    let shape = match pins.single().and_then(|pin| voltage(pin, trace, task)) {
        Some(voltage) => voltage,
        None if !trace.is_detailed && pins.meets(DATA | CLOCK) => SignalShape::Busy,
        None => levels(pins, trace, task),
    };
    Signal { name: task.bus.pins.name(pins), shape }
}

fn voltage(pin: Pin, trace: &Surroundings, task: &Task) -> Option<SignalShape> {
    let (_, readings) =
        trace.voltages.iter().find(|(known, readings)| *known == pin && !readings.is_empty())?;
    let voltage = task.voltages.iter().find(|voltage| voltage.pin == pin)?;
    Some(SignalShape::Voltage {
        readings: readings
            .iter()
            .map(|reading| (task.resolution.timebase.ns(reading.time), reading.volts.into()))
            .collect(),
        thresholds: (voltage.low, voltage.high),
        is_held: task.holds_values,
    })
}

fn levels(pins: PinSet, trace: &Surroundings, task: &Task) -> SignalShape {
    let shift = pins.single().map_or(0, Pin::index);
    let value = |levels: Levels| {
        let on_the_wire = levels.inverting(task.bus.pins.inverted());
        let is_defined = !levels.is_gap() && !levels.is_undefined(pins);
        is_defined.then(|| ((on_the_wire.high & pins).bits() >> shift) as u32)
    };
    let mut values: Vec<_> = trace
        .snapshots
        .iter()
        .map(|snapshot| (task.resolution.timebase.ns(snapshot.time), value(snapshot.levels)))
        .collect();
    values.dedup_by_key(|(_, value)| *value);
    if pins.len() == 1 { SignalShape::Wire(values) } else { SignalShape::Bus(values) }
}

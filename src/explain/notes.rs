//! What a reader of the report should know beside the rows.

use super::context::CheckContext;
use crate::bus::measures::PICTURE;
use crate::bus::pins::SUPPLY;
use crate::measure::{TimeResolution, VoltageSummary};
use crate::signal::pins::PinSet;
use crate::signal::units::{Unit, show, show_rate};
use crate::support::text::{counted, list};
use crate::verdict::{RowResult, Status};

pub(crate) fn notes(context: CheckContext) -> Vec<String> {
    let CheckContext { panel, findings, results, .. } = context;
    let mut notes = panel.notes.clone();
    notes.extend(results.iter().filter_map(|result| result.row.note.clone()));
    notes.extend(findings.remarks.notes.iter().cloned());
    if findings.gaps > 0 {
        notes.push(format!(
            "The recording has {}; nothing is measured across one.",
            counted(findings.gaps, "gap")
        ));
    }
    for probe in findings.probes.iter().filter(|probe| probe.unreadable > 0) {
        let samples = counted(probe.unreadable, "sample");
        notes.push(format!(
            "{}: {samples} empty or out of the scope's range, and left out.",
            context.name(probe.pin)
        ));
    }
    notes.extend(idle_data(context));
    notes.extend(probed_supply(context));
    let inputs = findings.probes.iter().filter(|probe| panel.bus.pins.inputs().contains(probe.pin));
    notes.extend(inputs.clone().filter_map(|probe| probe_factor(probe, context)));
    let voltages: PinSet = inputs.map(|probe| probe.pin).collect();
    if !voltages.is_empty() {
        let names = list(panel.bus.pins.names(voltages));
        notes.push(format!("Edges and levels are judged on the pins that have voltages: {names}."));
    }
    notes
}

/// An expected picture tells more surely whether a pin should have switched.
fn idle_data(context: CheckContext) -> Option<String> {
    let pins = &context.panel.bus.pins;
    let found = &context.findings.pins;
    let data = (context.task.probed & pins.data()) - found.floated - context.task.assumed;
    if context.tally(PICTURE).is_some() || !data.meets(found.read_high & found.read_low) {
        return None;
    }
    let mut clauses = Vec::new();
    for (idle, level) in [(data - found.read_high, "low"), (data - found.read_low, "high")] {
        if !idle.is_empty() {
            let stay = if idle.len() == 1 { "stays" } else { "stay" };
            clauses.push(format!("{} {stay} {level}", list(pins.names(idle))));
        }
    }
    if clauses.is_empty() {
        return None;
    }
    Some(format!(
        "{} at every clock, while other data pins switch. Unless the picture explains that, check the wiring \
         and the controller's pin assignment.",
        clauses.join(" and ")
    ))
}

/// The least time by which an edge would have to move for a failing row to pass.
pub(crate) fn narrowest_failure_ns<'a>(
    results: impl Iterator<Item = &'a RowResult<'a>>,
    resolution: TimeResolution,
) -> Option<f64> {
    let failing = results.filter(|result| result.status == Status::Fail);
    failing.filter_map(|result| shortfall_ns(result, resolution)).reduce(f64::min)
}

fn shortfall_ns(result: &RowResult, resolution: TimeResolution) -> Option<f64> {
    let worst = result.worst()?;
    let shortfall = worst.nearest.margin.abs();
    let per_ns = worst.measurement.per as f64 / resolution.timebase.ticks_per_ns();
    match result.row.measure.unit {
        Unit::Nanoseconds => Some(shortfall),
        Unit::Hertz => Some(per_ns * shortfall / worst.measurement.value),
        Unit::Cycles => Some(per_ns * shortfall),
        Unit::Percent => Some(per_ns * shortfall / 100.0),
        _ => None,
    }
}

pub(crate) fn may_be_sampled(period_ns: f64) -> String {
    format!(
        "The file is judged as an exact simulation, but its times lie on a grid of {}, which is more than a row \
         fails by. If an analyzer recorded it, add --sample-rate {}.",
        show(period_ns, Unit::Nanoseconds),
        show_rate(1e9 / period_ns).replace(' ', ""),
    )
}

/// A swing near a power of ten times the supply is more likely the scope's setting than the board.
fn probe_factor(probe: &VoltageSummary, context: CheckContext) -> Option<String> {
    let swing = probe.swing.filter(|swing| swing.is_two_level)?;
    let vdd = context.panel.supply().vdd;
    let factors = [(0.1, "a tenth of"), (10.0, "ten times")];
    let (_, words) =
        factors.iter().find(|(factor, _)| (0.75..1.3).contains(&(swing.size() / vdd / factor)))?;
    Some(format!(
        "{} swings {}, about {words} the {} supply; check the probe factor (1× or 10×) on the probe and the scope.",
        context.name(probe.pin),
        show(swing.size(), Unit::Volts),
        show(vdd, Unit::Volts),
    ))
}

fn probed_supply(context: CheckContext) -> Option<String> {
    let supply = context.panel.supply();
    let volts = |volts| show(volts, Unit::Volts);
    let Some(probed) = supply.probed else {
        let swing = context.findings.probes.iter().find(|probe| probe.pin == SUPPLY)?.swing?;
        return Some(format!(
            "{} is only {}, which counts as off; the levels are judged as at {}. Check the supply and the probe.",
            context.name(SUPPLY),
            volts(swing.top()),
            volts(supply.vdd)
        ));
    };
    let mut note = format!("{} is {}, which sets the thresholds.", context.name(SUPPLY), volts(probed));
    if (probed - supply.vdd).abs() > (supply.highest - supply.vdd).max(0.1 * supply.vdd) {
        let tables = context.panel.supplies();
        note += &format!(" These limits are for {}", volts(supply.vdd));
        note += &match tables.iter().find(|other| (probed - other.vdd).abs() <= 0.1 * other.vdd) {
            Some(other) => format!("; add --vdd {}.", other.vdd),
            None => ", so check the supply.".to_owned(),
        };
    }
    Some(note)
}

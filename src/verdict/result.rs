//! Each row's status, and what it rests on.

use super::judge::{Judge, RowTallies};
use super::resolved::CaptureFacts;
use super::status::Status;
use super::tally::{Case, Tally};
use super::uncertainties::{Uncertainties, Uncertainty, of_violations};
use crate::bus::measures::OVERSHOOT;
use crate::bus::pins::{CLOCK, Class, DATA};
use crate::bus::{Edge, Measure, Way};
use crate::measure::{Findings, Task};
use crate::panel::{Panel, Row};
use crate::signal::bounds::Bounds;
use crate::signal::pins::{Pin, PinSet};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Basis<'a> {
    /// Its measurements, which may be too few or too coarse.
    Measurements,
    /// Something that leaves its measurements in doubt.
    Uncertainty(Uncertainty),
    /// It needs pins that the capture lacks: all of the first, and one of the second.
    Lacking(PinSet, PinSet),
    /// The capture has its pins only as logic levels.
    NeedsVoltages,
    /// The voltages left the scope's range.
    Clipped,
    /// This supply is never on.
    NeverOn(Pin),
    /// This supply does not rest at such a level.
    NotSettled(Pin),
    /// A pin that need not switch has no such edge.
    NoEdge(Edge),
    /// The bus is driven without it, for this reason.
    Unused(&'a str),
    /// A mode was checked, and no mode says anything of this.
    NotInMode,
    /// That mode states no clock.
    ModeHasNoClock,
    /// It gives a sync no length, so there is no edge to measure from.
    ModeHasNoPulse,
    /// It does not fit the panel.
    ModeIsMisfit,
}

pub(crate) struct RowResult<'a> {
    pub row: &'a Row,
    pub tally: Tally,
    pub status: Status,
    pub basis: Basis<'a>,
    /// Whether times stand in for clocks that the capture does not show.
    pub is_derived: bool,
}

impl RowResult<'_> {
    /// The measurement with the least margin to the limit that matters.
    pub fn worst(&self) -> Option<&Case> {
        let Tally { worst, worst_advisory, .. } = &self.tally;
        if self.status == Status::Warn {
            worst_advisory.as_ref()
        } else {
            worst.as_ref().or(worst_advisory.as_ref())
        }
    }
}

/// One result for each of the rows that the judge was given.
pub(crate) fn results<'a>(judge: Judge, rows: &'a [Row], facts: CaptureFacts<'a>) -> Vec<RowResult<'a>> {
    let CaptureFacts { panel, task, findings, .. } = facts;
    let uncertainties = Uncertainties::settle(facts);
    let rule = |(row, tallies): (&'a Row, RowTallies)| {
        let mut own_uncertainties = uncertainties.of(row.measure, panel);
        own_uncertainties.extend(of_violations(row.measure, &tallies.measured, facts));
        let measured = by_measurements(row, tallies.measured, &own_uncertainties, task, findings);
        // A clock that is seen for the most part, and is seen to go wrong, is not overruled by a mean.
        let is_clockless = !task.probed.contains(CLOCK)
            || uncertainties.has_alias()
            || (uncertainties.has_unresolved_clock() && measured.tally.violations == 0);
        let needs_clock = panel.bus.pins_of(row.measure).contains(CLOCK);
        if measured.status != Status::Inconclusive || !is_clockless || !needs_clock {
            return measured;
        }
        by_derivation(row, tallies.derived, &uncertainties, panel).unwrap_or(measured)
    };
    rows.iter().zip(judge.into_tallies()).map(rule).map(excuse_if_optional).collect()
}

/// An optional row that the capture does not show leaves nothing open.
fn excuse_if_optional(result: RowResult) -> RowResult {
    if result.row.is_optional && result.tally.count == 0 && !matches!(result.basis, Basis::NeverOn(_)) {
        return RowResult { status: Status::NotMeasured, ..result };
    }
    result
}

fn by_measurements<'a>(
    row: &'a Row,
    tally: Tally,
    uncertainties: &[Uncertainty],
    task: &Task,
    findings: &'a Findings,
) -> RowResult<'a> {
    if let Some((status, basis)) = out_of_view(row.measure, task) {
        // Without one of its pins, what was counted for a row means nothing.
        return RowResult { row, tally: Tally::default(), status, basis, is_derived: false };
    }
    if let Some(supply) = task.bus.supply(row.measure).filter(|_| tally.count == 0) {
        let stays_off = findings.probes.iter().any(|probe| probe.pin == supply.pin && probe.stays_off);
        // Either the supply is missing or its probe is off, and neither may pass.
        let (status, basis) = if stays_off && findings.was_display_on && row.measure == supply.level {
            (Status::Inconclusive, Basis::NeverOn(supply.pin))
        } else {
            (Status::NotMeasured, Basis::NotSettled(supply.pin))
        };
        return RowResult { row, tally, status, basis, is_derived: false };
    }
    match not_shown(row.measure, &tally, task, findings).filter(|_| uncertainties.is_empty()) {
        Some(basis) => RowResult { row, tally, status: Status::NotMeasured, basis, is_derived: false },
        None => weigh(row, tally, uncertainties),
    }
}

/// None where nothing was derived, or the spec lets the reference interval have another length than a row's.
fn by_derivation<'a>(
    row: &'a Row,
    tally: Tally,
    uncertainties: &Uncertainties,
    panel: &Panel,
) -> Option<RowResult<'a>> {
    let reference = panel.bus.reference.as_ref()?.measure;
    let row_clocks = panel.bus.row_clocks() as f64;
    let may_differ = panel.minimum(reference).is_some_and(|least| least != row_clocks);
    if tally.count == 0 || may_differ {
        return None;
    }
    let mut remaining = uncertainties.of(row.measure, panel);
    remaining.extend(uncertainties.of(reference, panel));
    remaining.retain(|uncertainty| !uncertainty.is_unresolved_clock());
    let result = RowResult { is_derived: true, ..weigh(row, tally, &remaining) };
    // The reference interval's usual length is assumed, so all that it can show is an odd one.
    (row.measure != reference || result.status == Status::Fail).then_some(result)
}

fn weigh<'a>(row: &'a Row, tally: Tally, uncertainties: &[Uncertainty]) -> RowResult<'a> {
    let margins = uncertainties
        .iter()
        .fold(tally.margins, |margins, uncertainty| uncertainty.widen(margins, row.measure));
    let margin = if tally.count == 0 { Bounds::ANY } else { margins.least() };
    let status = match Status::of(margin) {
        Status::Pass if tally.warnings > 0 => Status::Warn,
        status => status,
    };
    let basis = match uncertainties.first() {
        Some(&uncertainty) if status == Status::Inconclusive => Basis::Uncertainty(uncertainty),
        _ => Basis::Measurements,
    };
    RowResult { row, tally, status, basis, is_derived: false }
}

/// What stands in for a status where the probes cannot show a measure.
fn out_of_view(measure: Measure, task: &Task) -> Option<(Status, Basis<'static>)> {
    let binding = task.bus.binding(measure)?;
    let pins = binding.all_of | binding.any_of;
    if measure.needs_voltages {
        let voltages: PinSet = task.voltages.iter().map(|voltage| voltage.pin).collect();
        if voltages.meets(pins) {
            return None;
        }
        if !voltages.meets(task.bus.pins.inputs()) || task.captured.meets(pins) {
            return Some((Status::NotMeasured, Basis::NeedsVoltages));
        }
    }
    let all_of = binding.all_of - task.captured;
    let any_of = if task.probed.meets(binding.any_of) { PinSet::NONE } else { binding.any_of };
    let status = if all_of.meets(optional_pins(task)) { Status::NotMeasured } else { Status::Inconclusive };
    (!(all_of | any_of).is_empty()).then_some((status, Basis::Lacking(all_of, any_of)))
}

/// The pins that a capture need not have, and that need not switch in it.
fn optional_pins(task: &Task) -> PinSet {
    task.bus.pins.all() - task.bus.pins.of_class(Class::Timing) - DATA
}

/// An end of a row from edge to edge that is on an optional pin, and that the capture never shows.
fn missing_edge(measure: Measure, task: &Task, findings: &Findings) -> Option<Edge> {
    let between = measure.between?;
    let is_missing = |trigger: &Edge| {
        let Some(pin) = (trigger.pins() & optional_pins(task)).single() else { return false };
        let has_switched = findings.pins.switched.contains(pin);
        let has_risen = findings.pins.rises[pin] > 0;
        let has_pulse = !findings.pins.pulses[pin].is_empty();
        match trigger.way {
            Way::Rises => !has_risen,
            Way::Falls => !has_switched || (has_risen && !has_pulse),
            Way::Changes => !has_switched,
        }
    };
    [between.from, between.to].into_iter().find(is_missing)
}

/// Why a capture that has a measure's pins still holds nothing to judge it by.
fn not_shown<'a>(measure: Measure, tally: &Tally, task: &Task, findings: &'a Findings) -> Option<Basis<'a>> {
    if let Some(edge) = missing_edge(measure, task, findings).filter(|_| tally.count == 0) {
        return Some(Basis::NoEdge(edge));
    }
    let is_clipped = findings.probes.iter().any(|probe| probe.unreadable > 0);
    if measure == OVERSHOOT && is_clipped && tally.violations + tally.warnings == 0 {
        return Some(Basis::Clipped);
    }
    let (_, reason) = findings.remarks.unused.iter().find(|(unused, _)| unused.is(measure))?;
    (tally.count == 0).then_some(Basis::Unused(reason))
}

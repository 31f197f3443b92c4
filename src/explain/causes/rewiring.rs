//! The causes `inverted` and `swapped`: control pins have the other polarity, or behave as one another should.
//!
//! A protocol guesses changes of the wiring, and each is tried by measuring the first frames again with it. This file
//! says what the best trial cured, and words it.

use crate::bus::pins::{FRAME, LINE};
use crate::explain::context::{Cause, CauseSearch, Move, Outcome, WiringChange};
use crate::panel::Row;
use crate::signal::pins::{Pin, PinSet};
use crate::support::text::list;
use crate::verdict::RowResult;

/// The change that mends the bus, which is empty where none does.
pub(crate) struct Rewiring {
    pub change: WiringChange,
    /// How the bus comes out with it, and without it.
    pub outcome: Outcome,
    pub before: Outcome,
}

impl Rewiring {
    /// `before` is the outcome of a trial without the change.
    pub fn tried(search: &CauseSearch, change: WiringChange, before: &Outcome) -> Option<Self> {
        Some(Self { outcome: search.trials.outcome(&change)?, change, before: before.clone() })
    }

    pub fn cures(&self, row: &Row) -> bool {
        self.outcome.cures(row, &self.before)
    }

    /// Whether a row fails either way, but had its figures from a sync that was upside down.
    pub fn corrects(&self, row: &Row) -> bool {
        let values = |outcome: &Outcome| outcome.figure(row.measure).map(|figure| figure.values);
        self.lifts_overlap() && !self.cures(row) && values(&self.outcome) != values(&self.before)
    }

    /// A sync that covers the picture is upside down, even if its length and place are wrong too.
    pub fn lifts_overlap(&self) -> bool {
        !self.change.crosses_pins()
            && self.change.inverted.meets(LINE | FRAME)
            && self.outcome.overlaps() < self.before.overlaps()
            && self.outcome.failures() <= self.before.failures()
    }
}

pub(crate) fn fails_throughout(result: &RowResult) -> bool {
    2 * result.tally.violations > result.tally.count
}

/// None where no row follows from it, unless a sync covers the picture, which a datasheet's rows may not mind.
pub(crate) fn inverted(search: &CauseSearch, rewiring: &Rewiring) -> Option<Cause> {
    let cause = inverted_cause(search, rewiring);
    let is_minded = search.context.results.iter().any(|result| rewiring.cures(result.row));
    let matters = !cause.checks.is_empty() || (rewiring.lifts_overlap() && !is_minded);
    (!cause.pins.is_empty() && matters).then_some(cause)
}

pub(crate) fn inverted_cause(search: &CauseSearch, rewiring: &Rewiring) -> Cause {
    let change = &rewiring.change;
    let pins = change.inverted;
    let wanted = |pin: Pin| {
        let control = search.context.panel.bus.pins.get(pin);
        let level = if control.is_some_and(|control| control.is_active_low()) { "low" } else { "high" };
        format!("{} active {level}", search.context.name(pin))
    };
    let flags: Vec<String> = pins.iter().map(|pin| search.map_flag(pin, change.source(pin), true)).collect();
    let lead = if change.crosses_pins() { "With the swap undone, the" } else { "The" };
    let mut text = format!(
        "{lead} polarity of {} is inverted. Set the controller to make {}. If only the probe inverts, add {}.",
        search.context.name(pins),
        list(pins.iter().map(wanted)),
        flags.join(" ")
    );
    for pin in pins.iter().filter(|&pin| has_one_edge(search, pin)) {
        let silence = search.silence(pin);
        text += &format!(" {silence}, so it may instead be left at the wrong level.");
    }
    if search.failing().any(|result| rewiring.corrects(result.row)) {
        text += " Then check again, as some of these rows will still fail, with other figures.";
    }
    let follows = |result: &RowResult| rewiring.cures(result.row) || rewiring.corrects(result.row);
    search.cause("inverted", pins, text, follows)
}

/// A reset that is never released looks like an inverted one that is.
fn has_one_edge(search: &CauseSearch, pin: Pin) -> bool {
    let seen = &search.context.findings.pins;
    seen.switched.contains(pin) && seen.pulses[pin].is_empty()
}

/// None where no row follows from it.
pub(crate) fn swapped(search: &CauseSearch, rewiring: &Rewiring) -> Option<Cause> {
    let is_concerned = |row: &Row| rewiring.change.moves.iter().any(|moved| search.is_on(row, moved.to));
    Some(swapped_cause(search, rewiring, is_concerned)).filter(|cause| !cause.checks.is_empty())
}

/// The cause, of those rows that the change cures and `is_concerned` picks.
pub(crate) fn swapped_cause(
    search: &CauseSearch,
    rewiring: &Rewiring,
    is_concerned: impl Fn(&Row) -> bool,
) -> Cause {
    let moves = &rewiring.change.moves;
    let pins: PinSet = moves.iter().map(|moved| moved.to).collect();
    let name = |pins| search.context.name(pins);
    let seen = match moves.len() {
        2 => format!("{} are swapped: each pulses as the other should", name(pins)),
        _ => {
            let role = |moved: &Move| {
                format!("{} pulses as {} should", name(moved.from.alone()), name(moved.to.alone()))
            };
            format!("{} are mixed up: {}", name(pins), list(moves.iter().map(role)))
        }
    };
    let flags: Vec<String> = moves.iter().map(|moved| search.map_flag(moved.to, moved.from, false)).collect();
    let text = format!(
        "{seen}. Check the wiring and the controller's pin assignment. If only the probes are crossed, add {}.",
        flags.join(" ")
    );

    search.cause("swapped", pins, text, |result| is_concerned(result.row) && rewiring.cures(result.row))
}

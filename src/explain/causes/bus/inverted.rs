//! `inverted`: control pins have the other polarity.

use super::rewiring::Rewiring;
use crate::explain::cause::Cause;
use crate::explain::context::CauseSearch;
use crate::signal::pins::Pin;
use crate::support::text::list;
use crate::verdict::RowResult;

pub(crate) fn cause(search: &CauseSearch, rewiring: &Rewiring) -> Option<Cause> {
    let cause = told(search, rewiring);
    (!cause.pins.is_empty() && !cause.checks.is_empty()).then_some(cause)
}

pub(crate) fn told(search: &CauseSearch, rewiring: &Rewiring) -> Cause {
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

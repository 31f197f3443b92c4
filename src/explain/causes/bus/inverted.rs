//! `inverted`: control pins have the other polarity.

use super::dead_pin::silence;
use super::inquiry::Inquiry;
use super::rewiring::Rewiring;
use crate::explain::causes::cause::Cause;
use crate::signal::pins::Pin;
use crate::support::text::list;
use crate::verdict::Ruling;

pub(super) fn cause(inquiry: &Inquiry, rewiring: &Rewiring) -> Option<Cause> {
    let cause = told(inquiry, rewiring);
    (!cause.pins.is_empty() && !cause.checks.is_empty()).then_some(cause)
}

pub(super) fn told(inquiry: &Inquiry, rewiring: &Rewiring) -> Cause {
    let change = &rewiring.change;
    let pins = change.inverted;
    let wanted = |pin: Pin| {
        let control = inquiry.review.panel.bus.pins.get(pin);
        let level = if control.is_some_and(|control| control.is_active_low()) { "low" } else { "high" };
        format!("{} active {level}", inquiry.review.name(pin))
    };
    let flags: Vec<String> = pins.iter().map(|pin| inquiry.map_flag(pin, change.source(pin), true)).collect();
    let lead = if change.crosses_pins() { "With the swap undone, the" } else { "The" };
    let mut text = format!(
        "{lead} polarity of {} is inverted. Set the controller to make {}. If only the probe inverts, add {}.",
        inquiry.review.name(pins),
        list(pins.iter().map(wanted)),
        flags.join(" ")
    );
    for pin in pins.iter().filter(|&pin| has_one_edge(inquiry, pin)) {
        let silence = silence(inquiry, pin);
        text += &format!(" {silence}, so it may instead be left at the wrong level.");
    }
    if inquiry.failing().any(|ruling| rewiring.corrects(ruling.row)) {
        text += " Then check again, as some of these rows will still fail, with other figures.";
    }
    let follows = |ruling: &Ruling| rewiring.cures(ruling.row) || rewiring.corrects(ruling.row);
    inquiry.cause("inverted", pins, text, follows)
}

/// A reset that is never released looks like an inverted one that is.
fn has_one_edge(inquiry: &Inquiry, pin: Pin) -> bool {
    let seen = &inquiry.review.findings.pins;
    seen.switched.contains(pin) && seen.pulses[pin].is_empty()
}

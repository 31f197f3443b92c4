//! The order in which the causes are looked for.

use super::inquiry::Inquiry;
use super::rewiring::Rewiring;
use super::{clock_edge, commands, dead_pin, inverted, no_clock, other_size, start_up, swapped, time_scale};
use crate::explain::causes::cause::Cause;

/// The causes that a capture bears out, the most basic first.
pub(crate) fn bus_causes(inquiry: &Inquiry) -> Vec<Cause> {
    if !inquiry.review.panel.bus.has_lines() {
        return commands::causes(inquiry);
    }
    let rewiring = Rewiring::find(inquiry);
    let mut causes = Vec::new();
    causes.extend(no_clock::cause(inquiry));
    if let Some(cause) = time_scale::cause(inquiry, &rewiring.outcome) {
        causes.push(cause);
    } else if !rewiring.change.crosses_pins() {
        // A pin's silence is held against a frame's time, so both the times and the pins must be right.
        causes.extend(dead_pin::cause(inquiry));
    }
    causes.extend(swapped::cause(inquiry, &rewiring));
    causes.extend(inverted::cause(inquiry, &rewiring));
    causes.extend(clock_edge::cause(inquiry, &rewiring));
    causes.extend(other_size::cause(inquiry, &rewiring));
    if causes.iter().all(|cause| cause.checks.is_empty()) {
        causes.extend(start_up::cause(inquiry));
    }
    causes
}

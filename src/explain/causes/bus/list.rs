//! The order in which the causes are looked for.

use super::rewiring::Rewiring;
use super::search::CauseSearch;
use super::{clock_edge, commands, dead_pin, inverted, no_clock, other_size, start_up, swapped, time_scale};
use crate::explain::causes::cause::Cause;

/// The causes that a capture bears out, the most basic first.
pub(crate) fn bus_causes(search: &CauseSearch) -> Vec<Cause> {
    if !search.context.panel.bus.has_lines() {
        return commands::causes(search);
    }
    let rewiring = Rewiring::find(search);
    let mut causes = Vec::new();
    causes.extend(no_clock::cause(search));
    if let Some(cause) = time_scale::cause(search, &rewiring.outcome) {
        causes.push(cause);
    } else if !rewiring.change.crosses_pins() {
        // A pin's silence is held against a frame's time, so both the times and the pins must be right.
        causes.extend(dead_pin::cause(search));
    }
    causes.extend(swapped::cause(search, &rewiring));
    causes.extend(inverted::cause(search, &rewiring));
    causes.extend(clock_edge::cause(search, &rewiring));
    causes.extend(other_size::cause(search, &rewiring));
    if causes.iter().all(|cause| cause.checks.is_empty()) {
        causes.extend(start_up::cause(search));
    }
    causes
}

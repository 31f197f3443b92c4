//! `swapped`: control pins behave as one another should.

use super::rewiring::Rewiring;
use crate::explain::cause::Cause;
use crate::explain::context::CauseSearch;
use crate::explain::trials::Move;
use crate::panel::Row;
use crate::signal::pins::PinSet;
use crate::support::text::list;

pub(crate) fn cause(search: &CauseSearch, rewiring: &Rewiring) -> Option<Cause> {
    let is_concerned = |row: &Row| rewiring.change.moves.iter().any(|moved| search.is_on(row, moved.to));
    Some(told(search, rewiring, is_concerned)).filter(|cause| !cause.checks.is_empty())
}

/// The cause, of those rows that the change cures and `is_concerned` picks.
pub(crate) fn told(search: &CauseSearch, rewiring: &Rewiring, is_concerned: impl Fn(&Row) -> bool) -> Cause {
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

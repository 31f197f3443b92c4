//! `swapped`: control pins behave as one another should.

use super::rewiring::Rewiring;
use super::search::CauseSearch;
use super::trials::Move;
use crate::explain::causes::cause::Cause;
use crate::panel::Row;
use crate::signal::pins::PinSet;
use crate::support::text::list;

pub(super) fn cause(search: &CauseSearch, rewiring: &Rewiring) -> Option<Cause> {
    Some(told(search, rewiring)).filter(|cause| !cause.checks.is_empty())
}

pub(super) fn told(search: &CauseSearch, rewiring: &Rewiring) -> Cause {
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
    // Where pins are told by their commands, every row rests on them.
    let is_concerned = |row: &Row| search.is_on(row, pins) || !search.context.panel.bus.has_lines();
    search.cause("swapped", pins, text, |result| is_concerned(result.row) && rewiring.cures(result.row))
}

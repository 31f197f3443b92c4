//! The kinds of bus, one folder each. No other code asks which kind it has.

mod guess;
mod kind;
mod mcu;
mod observed;
mod sizes;
mod stn;
mod tft;

pub(crate) use guess::{BusGuess, Confidence};
pub(crate) use kind::{BusKind, Modes};
pub(crate) use observed::{ConstantMeasure, Observations};

use crate::bus::Bus;
use crate::measure::{Findings, Task};
use crate::panel::Panel;
use crate::verdict::CaptureFacts;

pub(crate) static KINDS: &[&BusKind] = &[&mcu::KIND, &stn::KIND, &tft::KIND];

/// What a pass found, with the rules of this panel's protocol to read it by.
pub(crate) fn capture_facts<'a>(
    panel: &'a Panel,
    task: &'a Task,
    findings: &'a Findings,
) -> CaptureFacts<'a> {
    CaptureFacts { panel, task, findings, rule: kind_of(&panel.bus).protocol }
}

pub(crate) fn kind_of(bus: &Bus) -> &'static BusKind {
    let found = KINDS.iter().find(|kind| kind.syntax.name == bus.kind);
    found.expect("every bus is made by one of the kinds in the table")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bus::measures::PICTURE;

    #[test]
    fn the_manual_lists_every_measure() {
        let manual = include_str!("../../docs/panels.md");
        let measures: Vec<_> = KINDS.iter().flat_map(|kind| kind.syntax.measures()).collect();
        assert!(measures.len() > 50);
        for measure in measures.into_iter().filter(|&measure| measure != PICTURE) {
            assert!(manual.contains(&format!("`{}`", measure.name)), "{}", measure.name);
        }
    }
}

//! What a kind of bus tells the parser of spec files.

use std::ops::RangeInclusive;

use super::description::ShortestPulse;
use crate::bus::pins::{GroupRole, Pins, Role};
use crate::bus::{Bus, Measure, MeasureBinding};
use crate::signal::pins::PinSet;
use crate::support::document::TomlTable;
use crate::support::mistakes::Mistakes;

/// What a spec file says of its bus, whatever the kind.
pub(crate) struct CommonKeys {
    pub width: usize,
    pub height: usize,
    pub pins: Pins,
}

pub(crate) struct SpecSyntax {
    /// The value of `bus` that selects it.
    pub name: &'static str,
    /// Its own keys at the top of the file.
    pub keys: &'static [&'static str],
    pub roles: &'static [Role],
    pub groups: &'static [GroupRole],
    /// The pins of a spec that says nothing of them.
    pub usual_pins: fn() -> Pins,
    /// The keys of the pins that a bus with these must have.
    pub required_pins: fn(&Pins) -> &'static [&'static str],
    /// Pins of which a bus has all or none.
    pub inseparable_pins: PinSet,
    /// How many bits a group may have, given the pins before it.
    pub group_bits: fn(&Pins) -> RangeInclusive<usize>,
    /// Its measures on a bus with these pins, those that need further pins included.
    pub bindings: fn(&Pins) -> Vec<MeasureBinding>,
    /// Reads its own keys from the top of the file, and completes the bus even after a mistake.
    pub bus: fn(&TomlTable, CommonKeys, &mut Mistakes) -> Bus,
    pub shortest_pulse: ShortestPulse,
}

impl SpecSyntax {
    pub fn measures(&self) -> Vec<Measure> {
        (self.bindings)(&Pins::default()).iter().map(|binding| binding.measure).collect()
    }
}

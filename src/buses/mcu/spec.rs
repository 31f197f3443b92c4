//! What the spec file of a panel on an 8080 bus says.

use std::sync::Arc;

use super::bus::{COMMAND_HOLD, COMMAND_SETUP, NAME, READ, ROLES, WORD, bindings, bus, pins};
use crate::bus::Bus;
use crate::bus::pins::{CLOCK, Pins};
use crate::panel::{CommonKeys, Panel, SpecSyntax};
use crate::protocols::dcs::Chip;
use crate::protocols::dcs::codes::{INTERFACE_CONTROL, RAM_CONTROL};
use crate::protocols::dcs::pins::{COMMAND, RESET, SELECT};
use crate::signal::pins::{Pin, PinSet};
use crate::support::document::TomlTable;
use crate::support::mistakes::Mistakes;

pub(super) const SYNTAX: SpecSyntax = SpecSyntax {
    name: NAME,
    keys: &["endian_command"],
    roles: ROLES,
    groups: &[WORD],
    usual_pins,
    required_pins: |_| &["write", "command", "data"],
    inseparable_pins: PinSet::NONE,
    group_bits: |_| 8..=16,
    bindings,
    bus: read_bus,
    shortest_pulse,
};

fn usual_pins() -> Pins {
    let mut pins = pins(16);
    pins.set_aliases(CLOCK, "WR WR_N NWE");
    pins.set_aliases(COMMAND, "DC RS CD");
    pins.set_aliases(SELECT, "CS CS_N NE1");
    pins.set_aliases(READ, "RD");
    pins.set_aliases(RESET, "RST RESET");
    pins.groups[0].aliases = vec!["DB".to_owned()];
    pins
}

fn read_bus(
    root: &TomlTable,
    CommonKeys { width, height, pins }: CommonKeys,
    mistakes: &mut Mistakes,
) -> Bus {
    let lines = pins.data().len();
    if ![8, 16].contains(&lines) {
        let place = root.get("pins").map_or(root.place.clone(), |value| value.place);
        let help = "Make the `bits` of `data` 8 or 16.";
        mistakes.add(place.mistake(format_args!("an 8080 bus of {lines} data pins cannot be checked"), help));
    }
    let codes = [("B0h", RAM_CONTROL), ("F6h", INTERFACE_CONTROL)];
    let endian_command = root.optional("endian_command", |value| value.choice("commands", &codes));
    let chip = Chip { endian_command: mistakes.note(endian_command).flatten() };
    Bus { own_settings: Arc::new(chip), ..bus(width, height, pins) }
}

fn shortest_pulse(panel: &Panel, pin: Pin) -> f64 {
    match pin {
        COMMAND => panel.least(COMMAND_SETUP) + panel.shortest_pulse(CLOCK) + panel.least(COMMAND_HOLD),
        _ => 0.0,
    }
}

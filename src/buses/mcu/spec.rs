//! What the spec file of a panel on an 8080 bus says.

use std::sync::Arc;

use super::bus::{COMMAND_HOLD, COMMAND_SETUP, NAME, bindings, bus};
use super::pins::{READ, ROLES, WORD, pins};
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
    let words = |text: &str| text.split_whitespace().map(str::to_owned).collect();
    let mut pins = pins(16);
    for control in &mut pins.controls {
        match control.pin() {
            CLOCK => control.aliases = words("WR WR_N NWE"),
            COMMAND => control.aliases = words("DC RS CD"),
            SELECT => control.aliases = words("CS CS_N NE1"),
            READ => control.aliases = words("RD"),
            RESET => control.aliases = words("RST RESET"),
            _ => {}
        }
    }
    pins.groups[0].aliases = words("DB");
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

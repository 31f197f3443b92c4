//! An 8080 bus's pins.
//!
//! Measuring sees WRX, RDX and RESX turned over, so that the clock samples as it falls, and a pin that is not captured
//! rests. DCX and CSX are as on the wire.

use crate::bus::pins::{CLOCK, Class, GroupRole, Pins, Role, SUPPLY_ROLE, UsualNames, own_pin};
use crate::protocols::dcs::pins::{COMMAND, RESET, SELECT};
use crate::signal::pins::Pin;

/// High during a read.
pub(super) const READ: Pin = own_pin(3);

pub(super) const ROLES: &[Role] = &[
    Role {
        pin: CLOCK,
        key: "write",
        function: "write strobe",
        class: Class::Timing,
        is_usually_low: false,
        names: UsualNames { specific: "wrx wr wrn nwr nwe wrclk wrstrobe", generic: "we wen write strobe" },
    },
    Role {
        pin: COMMAND,
        key: "command",
        function: "command",
        class: Class::Timing,
        is_usually_low: true,
        names: UsualNames {
            specific: "dcx dc rs cd dnc datacmd cmddata datacommand commanddata regsel",
            generic: "cmd",
        },
    },
    Role {
        pin: SELECT,
        key: "select",
        function: "chip select",
        class: Class::Setting,
        is_usually_low: true,
        names: UsualNames { specific: "csx cs csn ncs ne1 ne2 ne3 ne4 chipselect", generic: "ce sel select" },
    },
    Role {
        pin: READ,
        key: "read",
        function: "read strobe",
        class: Class::Setting,
        is_usually_low: false,
        names: UsualNames { specific: "rdx rd rdn nrd noe", generic: "read" },
    },
    Role {
        pin: RESET,
        key: "reset",
        function: "reset",
        class: Class::Setting,
        is_usually_low: false,
        names: UsualNames { specific: "resx res rst reset", generic: "" },
    },
    SUPPLY_ROLE,
];

pub(super) const WORD: GroupRole =
    GroupRole { key: "data", is_colour: false, names: UsualNames { specific: "", generic: "d data dat db" } };

/// Those of the datasheets, with so many data pins.
pub(super) fn pins(bits: u32) -> Pins {
    let mut pins = Pins::usual(ROLES, &["WRX", "DCX", "CSX", "RDX", "RESX", "VDDI"]);
    for control in &mut pins.controls {
        control.is_inverted = (CLOCK | READ | RESET).contains(control.pin());
    }
    pins.add_group(&WORD, "D", bits);
    pins
}

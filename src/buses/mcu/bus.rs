//! An 8080 bus's pins and timing measures, how a spec file makes a bus of them, and the advice for each measure.
//!
//! Measuring sees WRX, RDX and RESX turned over, so that the clock samples as it falls, and a pin that is not captured
//! rests. DCX and CSX are as on the wire.

use std::sync::Arc;

use crate::bus::measures::{
    CLOCK_DUTY, CLOCK_FREQUENCY, DEFINED_LEVELS, FALL_TIME, LAUNCH_CYCLE, PICTURE, RISE_TIME, common_bindings,
};
use crate::bus::pins::{CLOCK, Class, GroupRole, Pins, Role, SUPPLY_ROLE, UsualNames, own_pin};
use crate::bus::{
    Bus, Edge, Field, Framing, Link, Measure, MeasureBinding, Packing, Sampling, SupplyMeasures,
};
use crate::explain::Shortfall;
use crate::panel::{CommonKeys, Panel, SpecSyntax};
use crate::protocols::dcs;
use crate::protocols::dcs::Chip;
use crate::protocols::dcs::codes::{INTERFACE_CONTROL, RAM_CONTROL};
use crate::protocols::dcs::pins::{COMMAND, HIGH_BYTE, RESET, SELECT};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::units::Unit::Nanoseconds;
use crate::signal::units::{Unit, show};
use crate::support::document::TomlTable;
use crate::support::mistakes::Mistakes;
use crate::verdict::Side;

pub(super) const NAME: &str = "8080";

pub(super) const COMMAND_SETUP: Measure = Measure::new("command_setup", Nanoseconds);
pub(super) const COMMAND_HOLD: Measure = Measure::between_neighbours("command_hold", Nanoseconds);
pub(super) const SELECT_SETUP: Measure = Measure::between_neighbours("select_setup", Nanoseconds);
pub(super) const SELECT_HOLD: Measure = Measure::new("select_hold", Nanoseconds);
pub(super) const SELECT_WAIT: Measure = Measure::between_neighbours("select_wait", Nanoseconds).unordered();

pub(super) const COMMAND_SAMPLING: Sampling = Sampling {
    is_set_up_to_launch: true,
    ..Sampling::new(COMMAND.alone(), CLOCK, COMMAND_SETUP, COMMAND_HOLD)
};
pub(super) const SELECT_SAMPLING: Sampling = Sampling::new(SELECT.alone(), CLOCK, SELECT_SETUP, SELECT_HOLD);

/// A strobe is no write while the panel is not selected, is being read, or is in reset.
pub(super) const GATE: PinSet = PinSet::of(&[SELECT, READ, RESET]);

pub(super) fn bus(width: usize, height: usize, mut pins: Pins) -> Bus {
    pins.spare_data = pins.data() & HIGH_BYTE;
    Bus {
        kind: NAME,
        summary: "8080 bus".to_owned(),
        width,
        height,
        // One pixel of the panel's memory.
        packing: Packing {
            scans: vec![[12, 6, 0].map(|shift| Field { shift, bits: 6 }).to_vec()],
            dots_per_pixel: 3,
        },

        supplies: &[SupplyMeasures::LOGIC],
        link: Link {
            samplings: vec![Sampling::DATA, COMMAND_SAMPLING, SELECT_SAMPLING],
            gate: GATE,
            framing: Framing::Words,
        },
        may_rest: PinSet::NONE,
        own_settings: Arc::new(Chip::default()),
        bindings: bindings(&pins),
        reference: None,
        pins,
    }
}

pub(super) fn bindings(pins: &Pins) -> Vec<MeasureBinding> {
    let mut bindings = common_bindings(pins);
    // A strobe rests between writes, so it has neither.
    bindings.retain(|binding| ![CLOCK_FREQUENCY, CLOCK_DUTY].contains(&binding.measure));
    // A reset may come from a resistor and a capacitor.
    let quick_pins = pins.inputs() - RESET;
    bindings.extend([
        LAUNCH_CYCLE.on(CLOCK),
        COMMAND_SETUP.on(CLOCK | COMMAND),
        COMMAND_HOLD.on(CLOCK | COMMAND),
        SELECT_SETUP.on(CLOCK | SELECT),
        SELECT_HOLD.on(CLOCK | SELECT),
        SELECT_WAIT.on(CLOCK | SELECT).with_edges(Edge::rise(SELECT), Edge::rise(CLOCK)),
        RISE_TIME.on(PinSet::NONE).and_any_of(quick_pins),
        FALL_TIME.on(PinSet::NONE).and_any_of(quick_pins),
        PICTURE.on(CLOCK | COMMAND).and_any_of(pins.data()),
    ]);
    bindings.extend(dcs::bindings());
    bindings
}

/// High during a read.
pub(super) const READ: Pin = own_pin(3);

pub(super) const ROLES: &[Role] = &[
    Role::new(CLOCK, "write", "write strobe", Class::Timing)
        .named("wrx wr wrn nwr nwe wrclk wrstrobe", "we wen write strobe"),
    Role::new(COMMAND, "command", "command", Class::Timing)
        .usually_low()
        .named("dcx dc rs cd dnc datacmd cmddata datacommand commanddata regsel", "cmd"),
    Role::new(SELECT, "select", "chip select", Class::Setting)
        .usually_low()
        .named("csx cs csn ncs ne1 ne2 ne3 ne4 chipselect", "ce sel select"),
    Role::new(READ, "read", "read strobe", Class::Setting).named("rdx rd rdn nrd noe", "read"),
    Role::new(RESET, "reset", "reset", Class::Setting).named("resx res rst reset", ""),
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

/// What to change where one of these measures fails.
pub(super) fn remedy(shortfall: &Shortfall) -> Option<String> {
    let Shortfall { value, target, change, pins, worst, .. } = shortfall;
    let strobe = pins.name(CLOCK);
    if shortfall.measure == DEFINED_LEVELS {
        return Some(format!(
            "The level of {} is undefined (x, z, or between the thresholds) when the panel needs it; \
             drive the control lines from reset, and the data through each write.",
            pins.name(worst.measurement.pins)
        ));
    }
    if worst.nearest.side == Side::Maximum {
        return dcs::remedy(shortfall);
    }
    let begins = pins.edge_text(Edge::rise(CLOCK));
    let ends = pins.edge_text(Edge::fall(CLOCK));
    let command = pins.name(COMMAND);
    let selects = pins.edge_text(Edge::fall(SELECT));
    let releases = pins.edge_text(Edge::rise(SELECT));
    let is_reversed = worst.measurement.value < 0.0;
    let distance = show(worst.measurement.value.abs(), Unit::Nanoseconds);
    let before = if is_reversed { "after" } else { "before" };
    let after = if is_reversed { "before" } else { "after" };
    Some(match shortfall.measure {
        LAUNCH_CYCLE => format!(
            "A write follows the one before it after {value}; lengthen {strobe}'s cycle by {change} to at least {target}, \
             with more wait states or a slower clock."
        ),
        COMMAND_SETUP => format!(
            "{command} changes {distance} {before} {begins}; move it {change} earlier, or start the strobe that much later."
        ),
        COMMAND_HOLD => format!("{command} changes {distance} {after} {ends}; hold it for {change} longer."),
        SELECT_SETUP => format!("{selects} {distance} {before} {ends}; select the panel {change} earlier."),
        SELECT_HOLD => format!("{releases} {distance} {after} {ends}; release the panel {change} later."),
        SELECT_WAIT => {
            format!("{begins} {distance} {after} {releases}; wait {change} longer before the next strobe.")
        }
        _ => return dcs::remedy(shortfall),
    })
}

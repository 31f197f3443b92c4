//! The `[pins]` table of a spec file.

use std::collections::HashSet;

use super::grammar::Grammar;
use super::spec_values::{label, labels, supply_voltage};
use crate::bus::pins::{CLOCK, Class, Control, Group, GroupRole, Pins, Role};
use crate::support::document::{Table, Value};
use crate::support::error::Result;

pub(super) fn parse(table: &Table, grammar: &Grammar) -> Result<Pins> {
    let mut keys: Vec<&str> = grammar.roles.iter().map(|role| role.key).collect();
    keys.extend(grammar.groups.iter().map(|role| role.key));
    table.allow(&keys)?;
    for key in (grammar.required_pins)(table) {
        table.require(key, "{ name = \"…\" }")?;
    }

    let mut pins = Pins::default();
    for role in grammar.roles {
        if let Some(value) = table.get(role.key) {
            pins.controls.push(control(&value.table()?, role)?);
            refuse_repeats(&pins, &value)?;
        }
    }
    for role in grammar.groups {
        if let Some(value) = table.get(role.key) {
            pins.groups.push(group(&value.table()?, role, grammar, &pins)?);
            refuse_repeats(&pins, &value)?;
        }
    }
    Ok(pins)
}

fn refuse_repeats(pins: &Pins, latest: &Value) -> Result<()> {
    let mut names = pins.names(pins.all());
    names.extend(pins.groups.iter().map(|group| group.name.clone()));
    let mut seen = HashSet::new();
    for name in names {
        if !seen.insert(name.to_lowercase()) {
            let message = format_args!("two pins are named `{name}`");
            return Err(latest.place.mistake(message, "Give each its own name."));
        }
    }
    Ok(())
}

fn name(table: &Table) -> Result<String> {
    let value = table.require("name", "\"CK\"")?;
    let name = label(&value)?;
    if name.contains([' ', '=', '$', '.']) {
        let message = format_args!("`{name}` cannot name a pin");
        return Err(value.place.mistake(message, "Leave out spaces, `=`, `$` and `.`."));
    }
    Ok(name)
}

fn control(table: &Table, role: &'static Role) -> Result<Control> {
    let own_key = match role.class {
        Class::Power => "level",
        _ if role.pin == CLOCK => "edge",
        _ => "active",
    };
    table.allow(&["name", "aliases", own_key])?;
    Ok(Control {
        role,
        is_inverted: is_inverted(table, role)?,
        name: name(table)?,
        aliases: labels(table, "aliases")?,
        level: table.optional("level", supply_voltage)?,
    })
}

fn is_inverted(table: &Table, role: &Role) -> Result<bool> {
    if let Some(edge) = table.get("edge") {
        return edge.choice("edges", &[("falling", false), ("rising", true)]);
    }
    let Some(active) = table.get("active") else { return Ok(false) };
    let is_active_low = active.choice("levels", &[("low", true), ("high", false)])?;
    Ok(is_active_low != role.is_usually_low)
}

fn group(table: &Table, role: &'static GroupRole, grammar: &Grammar, earlier: &Pins) -> Result<Group> {
    table.allow(&["name", "aliases", "bits"])?;
    let allowed = (grammar.group_bits)(earlier);
    Ok(Group {
        role,
        bits: table.require("bits", "8")?.integer(allowed)? as u32,
        name: name(table)?,
        aliases: labels(table, "aliases")?,
        shift: earlier.data().len() as u32,
    })
}

//! The `[pins]` table of a spec file, which changes the usual pins or those of its base.

use std::collections::HashSet;

use super::description::SpecSyntax;
use super::spec_values::{label, labels, supply_voltage};
use crate::bus::pins::{CLOCK, Class, Control, Group, GroupRole, OTHER_ROLES, Pins, Role};
use crate::support::document::{TomlTable, Value};
use crate::support::error::Result;
use crate::support::mistakes::{Mistakes, both};

pub(super) fn parse(layers: &[TomlTable], syntax: &SpecSyntax, mistakes: &mut Mistakes) -> Pins {
    let mut pins = (syntax.usual_pins)();
    for layer in layers {
        let Some(table) = mistakes.note(layer.optional("pins", Value::table)).flatten() else { continue };
        let before = if is_whole_list(layer, &table, syntax) { &Pins::default() } else { &pins };
        let after = changed(before, &table, syntax, mistakes);
        mistakes.note(refuse_repeats(&after, &table, syntax));
        if mistakes.note(refuse_missing(&after, &table, syntax)).is_some() {
            pins = after;
        }
    }
    pins
}

/// Files in the long form list every pin that the panel has, and so leave out those that it lacks.
fn is_whole_list(layer: &TomlTable, table: &TomlTable, syntax: &SpecSyntax) -> bool {
    let is_long_form = layer.get("check").is_some() && layer.get("extends").is_none();
    let names_data = syntax.groups.iter().any(|role| table.get(role.key).is_some());
    is_long_form && names_data && table.get("clock").is_some()
}

fn changed(before: &Pins, table: &TomlTable, syntax: &SpecSyntax, mistakes: &mut Mistakes) -> Pins {
    let mut keys: Vec<&str> = syntax.roles.iter().map(|role| role.key).collect();
    keys.extend(syntax.groups.iter().map(|role| role.key));
    keys.push("other");
    mistakes.note(table.allow(&keys));

    let mut pins = Pins::default();
    for role in syntax.roles {
        let inherited = before.get(role.pin);
        match table.get(role.key) {
            None => pins.controls.extend(inherited.cloned()),
            Some(value) if value.is_false() => {}
            Some(value) => {
                let control = mistakes.note(control(&value, role, inherited));
                pins.controls.push(control.unwrap_or_else(|| Control::usual(role, role.key)));
            }
        }
    }
    match table.get("other") {
        None => pins.controls.extend(OTHER_ROLES.iter().filter_map(|role| before.get(role.pin)).cloned()),
        Some(value) if value.is_false() => {}
        Some(value) => pins.controls.extend(mistakes.note(others(&value)).into_iter().flatten()),
    }
    drop_supplies_with_taken_names(&mut pins, table);
    for role in syntax.groups {
        let inherited = before.groups.iter().find(|group| group.role == role);
        let entry = match table.get(role.key) {
            None if inherited.is_some() => Ok(TomlTable::empty(table.place.clone())),
            Some(value) if !value.is_false() => value.table(),
            _ => continue,
        };
        match mistakes.note(entry.and_then(|entry| group(&entry, role, inherited, syntax, &pins))) {
            Some(group) => pins.groups.push(group),
            None => pins.add_group(role, role.key, *(syntax.group_bits)(&pins).end() as u32),
        }
    }
    pins
}

/// A spec that was written before its base gained a supply pin may have given that name to another pin.
fn drop_supplies_with_taken_names(pins: &mut Pins, table: &TomlTable) {
    let is_written = |control: &Control| table.get(control.role.key).is_some();
    let taken: Vec<String> = pins
        .controls
        .iter()
        .filter(|control| is_written(control))
        .map(|control| control.name.to_lowercase())
        .collect();
    pins.controls.retain(|control| {
        control.role.class != Class::Power
            || is_written(control)
            || !taken.contains(&control.name.to_lowercase())
    });
}

fn others(listed: &Value) -> Result<Vec<Control>> {
    let names = listed.items();
    if names.len() > OTHER_ROLES.len() {
        let message = format!("a spec has at most {} further pins", OTHER_ROLES.len());
        return Err(listed.place.mistake(message, "Put the rows of the rest into a second spec."));
    }
    OTHER_ROLES.iter().zip(&names).map(|(role, name)| Ok(Control::usual(role, &pin_name(name)?))).collect()
}

fn has_key(pins: &Pins, key: &str) -> bool {
    pins.controls.iter().any(|control| control.role.key == key)
        || pins.groups.iter().any(|group| group.role.key == key)
}

fn refuse_missing(pins: &Pins, table: &TomlTable, syntax: &SpecSyntax) -> Result<()> {
    let Some(key) = (syntax.required_pins)(pins).iter().find(|key| !has_key(pins, key)) else {
        return Ok(());
    };
    let dropped = table.require(key, "{ name = \"…\" }")?;
    let mut help = "Remove this line.".to_owned();
    if syntax.roles.iter().any(|role| role.key == *key && syntax.inseparable_pins.contains(role.pin)) {
        let partners = pins.name(syntax.inseparable_pins & pins.all());
        help = format!("Remove this line, or drop {partners} too.");
    }
    Err(dropped.place.mistake(format_args!("this bus cannot do without `{key}`"), help))
}

/// Points at the last entry that names one of the two.
fn refuse_repeats(pins: &Pins, table: &TomlTable, syntax: &SpecSyntax) -> Result<()> {
    let mut names = pins.names(pins.all());
    names.extend(pins.groups.iter().map(|group| group.name.clone()));
    let mut seen = HashSet::new();
    let Some(name) = names.iter().find(|name| !seen.insert(name.to_lowercase())) else { return Ok(()) };
    let keys = syntax.roles.iter().map(|role| role.key).chain(syntax.groups.iter().map(|role| role.key));
    let mut written = keys.filter_map(|key| table.get(key)?.table().ok()?.get("name"));
    let culprit = written.rfind(|value| value.text().is_ok_and(|text| text.eq_ignore_ascii_case(name)));
    let place = culprit.map_or(table.place.clone(), |value| value.place);
    Err(place.mistake(format_args!("two pins are named `{name}`"), "Give each its own name."))
}

fn name(table: &TomlTable, inherited: Option<&String>) -> Result<String> {
    if let (None, Some(name)) = (table.get("name"), inherited) {
        return Ok(name.clone());
    }
    pin_name(&table.require("name", "\"CK\"")?)
}

fn pin_name(value: &Value) -> Result<String> {
    let name = label(value)?;
    if name.contains([' ', '=', '$', '.']) {
        let message = format_args!("`{name}` cannot name a pin");
        return Err(value.place.mistake(message, "Leave out spaces, `=`, `$` and `.`."));
    }
    Ok(name)
}

fn aliases(table: &TomlTable, inherited: Option<&Vec<String>>) -> Result<Vec<String>> {
    match (table.get("aliases"), inherited) {
        (None, Some(aliases)) => Ok(aliases.clone()),
        _ => labels(table, "aliases"),
    }
}

fn control(value: &Value, role: &'static Role, inherited: Option<&Control>) -> Result<Control> {
    let table = &value.table()?;
    let own_key = match role.class {
        Class::Power => "level",
        _ if role.pin == CLOCK => "edge",
        _ => "active",
    };
    table.allow(&["name", "aliases", own_key])?;
    let (name, is_inverted) = both(name(table, inherited.map(|pin| &pin.name)), is_inverted(table, role))?;
    Ok(Control {
        role,
        name,
        is_inverted: is_inverted.unwrap_or(inherited.is_some_and(|pin| pin.is_inverted)),
        aliases: aliases(table, inherited.map(|pin| &pin.aliases))?,
        level: table.optional("level", supply_voltage)?.or(inherited.and_then(|pin| pin.level)),
    })
}

fn is_inverted(table: &TomlTable, role: &Role) -> Result<Option<bool>> {
    if let Some(edge) = table.get("edge") {
        return edge.choice("edges", &[("falling", false), ("rising", true)]).map(Some);
    }
    let Some(active) = table.get("active") else { return Ok(None) };
    let is_active_low = active.choice("levels", &[("low", true), ("high", false)])?;
    Ok(Some(is_active_low != role.is_usually_low))
}

fn group(
    table: &TomlTable,
    role: &'static GroupRole,
    inherited: Option<&Group>,
    syntax: &SpecSyntax,
    earlier: &Pins,
) -> Result<Group> {
    table.allow(&["name", "aliases", "bits"])?;
    let allowed = (syntax.group_bits)(earlier);
    let bits = match table.optional("bits", |bits| bits.integer(allowed.clone()))? {
        Some(bits) => bits,
        None => inherited.map_or(8, |group| group.bits as usize).clamp(*allowed.start(), *allowed.end()),
    };
    Ok(Group {
        role,
        bits: bits as u32,
        name: name(table, inherited.map(|group| &group.name))?,
        aliases: aliases(table, inherited.map(|group| &group.aliases))?,
        shift: earlier.data().len() as u32,
    })
}

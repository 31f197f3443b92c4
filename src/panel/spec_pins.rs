//! The `[pins]` table of a spec file.

use super::BusKind;
use super::pins::{Carries, Group, Pin, Pins, Role};
use super::spec::{label, supply_voltage};
use crate::support::document::{Table, Value};
use crate::support::error::Result;

const STN_SINGLES: [(&str, Role); 6] = [
    ("clock", Role::Clock),
    ("load", Role::Line),
    ("frame", Role::Frame),
    ("display", Role::Display),
    ("supply", Role::Supply),
    ("contrast", Role::Contrast),
];
const TFT_SINGLES: [(&str, Role); 7] = [
    ("clock", Role::Clock),
    ("hsync", Role::Line),
    ("vsync", Role::Frame),
    ("enable", Role::Enable),
    ("display", Role::Display),
    ("mirror", Role::Mirror),
    ("flip", Role::Flip),
];
const STN_GROUPS: [(&str, Carries); 2] = [("data", Carries::Dots), ("lower_data", Carries::LowerDots)];
const TFT_GROUPS: [(&str, Carries); 3] =
    [("red", Carries::Red), ("green", Carries::Green), ("blue", Carries::Blue)];

pub(super) fn parse(table: &Table, kind: BusKind) -> Result<Pins> {
    let (singles, groups): (&[_], &[_]) = match kind {
        BusKind::Stn => (&STN_SINGLES, &STN_GROUPS),
        BusKind::Tft => (&TFT_SINGLES, &TFT_GROUPS),
    };
    table.allow(
        &singles.iter().map(|pin| pin.0).chain(groups.iter().map(|group| group.0)).collect::<Vec<_>>(),
    )?;
    let has_syncs = table.get("hsync").or(table.get("vsync")).is_some();
    let required: &[&str] = match kind {
        BusKind::Stn => &["clock", "load", "frame", "data"],
        BusKind::Tft if has_syncs => &["clock", "hsync", "vsync", "red", "green", "blue"],
        BusKind::Tft => &["clock", "enable", "red", "green", "blue"],
    };
    for key in required {
        table.require(key, "{ name = \"…\" }")?;
    }

    let mut pins = Pins { singles: Vec::new(), groups: Vec::new() };
    for &(key, role) in singles {
        if let Some(value) = table.get(key) {
            pins.singles.push(single(&value.table()?, role, kind)?);
            refuse_repeats(&pins, &value)?;
        }
    }
    for &(key, carries) in groups {
        if let Some(value) = table.get(key) {
            pins.groups.push(group(&value.table()?, carries, &pins)?);
            refuse_repeats(&pins, &value)?;
        }
    }
    Ok(pins)
}

fn refuse_repeats(pins: &Pins, latest: &Value) -> Result<()> {
    let names = pins.all().map(|(name, _)| name).chain(pins.groups.iter().map(|group| group.name.clone()));
    let mut seen = std::collections::HashSet::new();
    match names.into_iter().find(|name| !seen.insert(name.to_lowercase())) {
        Some(name) => {
            Err(latest.place.mistake(format_args!("two pins are named `{name}`"), "Give each its own name."))
        }
        None => Ok(()),
    }
}

fn names(table: &Table) -> Result<(String, Vec<String>)> {
    let value = table.require("name", "\"CK\"")?;
    let name = label(&value)?;
    if name.contains([' ', '=', '$', '.']) {
        return Err(value
            .place
            .mistake(format_args!("`{name}` cannot name a pin"), "Leave out spaces, `=`, `$` and `.`."));
    }
    let aliases = table.optional("aliases", |aliases| aliases.items().iter().map(label).collect())?;
    Ok((name, aliases.unwrap_or_default()))
}

fn single(table: &Table, role: Role, kind: BusKind) -> Result<Pin> {
    let own_key = match role {
        Role::Clock => "edge",
        Role::Supply | Role::Contrast => "level",
        _ => "active",
    };
    table.allow(&["name", "aliases", own_key])?;
    let low_by_default = kind == BusKind::Tft && matches!(role, Role::Line | Role::Frame);
    let edge =
        table.optional("edge", |edge| edge.choice("edges", &[("falling", false), ("rising", true)]))?;
    let active = table.optional("active", |active| {
        active.choice("levels", &[("low", !low_by_default), ("high", low_by_default)])
    })?;
    let (name, aliases) = names(table)?;
    let level = table.optional("level", supply_voltage)?;
    Ok(Pin { role, name, aliases, inverted: edge.or(active).unwrap_or(false), level })
}

fn group(table: &Table, carries: Carries, earlier: &Pins) -> Result<Group> {
    table.allow(&["name", "aliases", "bits"])?;
    let allowed = match earlier.groups.first() {
        Some(upper) if carries == Carries::LowerDots => upper.bits as usize..=upper.bits as usize,
        _ => 1..=8,
    };
    let bits = table.require("bits", "8")?.integer(allowed)? as u32;
    let (name, aliases) = names(table)?;
    Ok(Group { carries, name, aliases, bits, shift: earlier.data_slots().len() as u32 })
}

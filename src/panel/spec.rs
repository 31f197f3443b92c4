//! The top level of a spec file.

use super::limit::parse_voltage;
use super::pins::{Pins, Role};
use super::{Bus, BusKind, Panel, Supply, spec_checks, spec_pins};
use crate::signal::units::{Unit, parse_quantity};
use crate::support::document::{Document, Table, Value};
use crate::support::error::{Error, Result};
use crate::support::text::printable;

const FORMAT_VERSION: usize = 1;
const MAX_SIDE: usize = 4096;
const KEYS: [&str; 12] =
    ["format_version", "id", "name", "notes", "bus", "width", "height", "vdd", "vil", "vih", "pins", "check"];

pub(super) fn parse(name: &str, text: &str) -> Result<Panel> {
    let text = text.trim_start_matches('\u{feff}');
    let document = Document::parse(name, text)?;
    let root = document.root();
    // First, since a newer file's other keys would only mislead.
    root.optional("format_version", |version| version.format_version(FORMAT_VERSION))?;
    let kind =
        root.optional("bus", |bus| bus.choice("buses", &[("stn", BusKind::Stn), ("tft", BusKind::Tft)]))?;
    let own_keys: &[&str] = match kind {
        Some(BusKind::Stn) => &["colour"],
        Some(BusKind::Tft) => &["first_line", "first_clock"],
        None => &["colour", "first_line", "first_clock"],
    };
    root.allow(&[&KEYS, own_keys].concat())?;
    root.require("format_version", "1")?;
    root.require("bus", "\"tft\"")?;
    let kind = kind.unwrap_or(BusKind::Tft);

    let id = label(&root.require("id", "\"my-panel\"")?)?;
    let pins = spec_pins::parse(&root.require("pins", "{ … }")?.table()?, kind)?;
    let height = root.require("height", "240")?;
    let panel = Panel {
        name: root.optional("name", label)?.unwrap_or_else(|| id.clone()),
        id,
        notes: root.optional("notes", |notes| notes.items().iter().map(label).collect())?.unwrap_or_default(),
        width: root.require("width", "320")?.integer(1..=MAX_SIDE)?,
        height: height.integer(1..=MAX_SIDE)?,
        bus: bus(&root, kind, &pins)?,
        supplies: supplies(&root, kind, &pins)?,
        pins,
        source: text.to_owned(),
    };
    if kind == BusKind::Stn && !panel.height.is_multiple_of(panel.pins.groups.len()) {
        return Err(height
            .place
            .mistake("a dual-scan panel needs an even height", "Give the height of both halves together."));
    }
    Ok(panel)
}

/// Text that reports will show.
pub(super) fn label(value: &Value) -> Result<String> {
    match value.text()? {
        "" => Err(value
            .place
            .mistake(format_args!("`{}` is empty", value.key), "Fill it in, or leave the key out.")),
        text => Ok(printable(&text.split_whitespace().collect::<Vec<_>>().join(" "))),
    }
}

fn bus(root: &Table, kind: BusKind, pins: &Pins) -> Result<Bus> {
    if kind == BusKind::Stn {
        let colour = root.require("colour", "true")?.boolean()?;
        return Ok(Bus::Stn { dots_per_pixel: if colour { 3 } else { 1 } });
    }
    let position = |key, example| {
        let value = if pins.has(Role::Enable) { root.get(key) } else { Some(root.require(key, example)?) };
        match value {
            Some(value) if !pins.has(Role::Line) => Err(value.key_place.mistake(
                format_args!("`{key}` counts from the syncs, which this bus does not have"),
                "Remove it, or add the `hsync` and `vsync` pins.",
            )),
            value => value.map(|value| value.integer(0..=MAX_SIDE)).transpose(),
        }
    };
    let (first_line, first_clock) = (position("first_line", "7")?, position("first_clock", "52")?);
    if first_clock.is_some() {
        root.require("first_line", "7")?;
    }
    Ok(Bus::Tft { first_line, first_clock })
}

pub(super) fn supply_voltage(value: &Value) -> Result<f64> {
    value.parsed(|text| match parse_quantity(text, Unit::Volts)? {
        volts if (0.5..=50.0).contains(&volts) => Ok(volts),
        _ => Err(Error::new(format_args!("`{text}` is no supply voltage"))
            .with_help("Give one from 0.5 V to 50 V.")),
    })
}

fn supplies(root: &Table, kind: BusKind, pins: &Pins) -> Result<Vec<Supply>> {
    let listed = root.require("vdd", "\"3.3 V\"")?;
    let voltages = listed.items().iter().map(supply_voltage).collect::<Result<Vec<_>>>()?;
    if voltages.is_empty() {
        return Err(listed.place.mistake("`vdd` is empty", "Give the logic supply, such as \"3.3 V\"."));
    }
    let supply = |&vdd: &f64| {
        let (vil, vih) = (root.require("vil", "\"0.3 VDD\"")?, root.require("vih", "\"0.7 VDD\"")?);
        let volts = |value: &Value| value.parsed(|text| parse_voltage(text, vdd));
        let thresholds = (volts(&vil)?, volts(&vih)?);
        if !(0.0 < thresholds.0 && thresholds.0 < thresholds.1 && thresholds.1 < vdd) {
            return Err(vih
                .place
                .mistake("the thresholds are out of order", "They must rise: 0 V, `vil`, `vih`, `vdd`."));
        }
        let context = spec_checks::Context { kind, pins, vdd, voltages: &voltages };
        Ok(Supply { vdd, thresholds, rows: spec_checks::parse(root, &context)? })
    };
    voltages.iter().map(supply).collect()
}

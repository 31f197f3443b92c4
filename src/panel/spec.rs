//! The top level of a spec file.

use super::description::Panel;
use super::grammar::{Grammar, MAX_SIDE, Outline};
use super::limit::Bound;
use super::spec_checks::{self, Context};
use super::spec_pins;
use super::spec_values::{label, labels, supply_voltage};
use super::supply::Supply;
use crate::signal::units::Unit;
use crate::support::document::{Document, Table};
use crate::support::error::Result;

const FORMAT_VERSION: usize = 1;
const KEYS: [&str; 13] = [
    "format_version",
    "id",
    "name",
    "notes",
    "bus",
    "width",
    "height",
    "vdd",
    "vdd_max",
    "vil",
    "vih",
    "pins",
    "check",
];

/// Reads a spec file whose bus is of one of these kinds. Errors call the file `file_name`.
pub(crate) fn parse(file_name: &str, text: &str, grammars: &[&Grammar]) -> Result<Panel> {
    let text = text.trim_start_matches('\u{feff}');
    let document = Document::parse(file_name, text)?;
    let root = document.root();
    // First, since a newer file's other keys would only mislead.
    root.optional("format_version", |version| version.format_version(FORMAT_VERSION))?;
    refuse_unknown_keys(&root, grammars)?;
    root.require("format_version", "1")?;
    let grammar = grammar(&root, grammars)?;

    let id = label(&root.require("id", "\"my-panel\"")?)?;
    let pins = spec_pins::parse(&root.require("pins", "{ … }")?.table()?, grammar)?;
    let name = root.optional("name", label)?.unwrap_or_else(|| id.clone());
    let notes = labels(&root, "notes")?;
    let width = root.require("width", "320")?.integer(1..=MAX_SIDE)?;
    let height = root.require("height", "240")?.integer(1..=MAX_SIDE)?;
    let bus = (grammar.bus)(&root, Outline { width, height, pins })?;

    let voltages = voltages(&root)?;
    let mut supplies = Vec::new();
    for (&vdd, highest) in voltages.iter().zip(highest_voltages(&root, &voltages)?) {
        let (vil, vih) = thresholds(&root, vdd)?;
        let context = Context { bus: &bus, grammar, grammars, vdd, voltages: &voltages };
        let mut supply =
            Supply { vdd, highest, probed: None, vil, vih, rows: spec_checks::parse(&root, &context)? };
        supply.work_out_shares();
        supplies.push(supply);
    }
    let source = text.to_owned();
    Ok(Panel { id, name, notes, bus, source, supplies, shortest_control_pulse: grammar.shortest_pulse })
}

fn grammar<'g>(root: &Table, grammars: &[&'g Grammar]) -> Result<&'g Grammar> {
    let options: Vec<_> = grammars.iter().map(|&grammar| (grammar.name, grammar)).collect();
    root.require("bus", "\"tft\"")?.choice("buses", &options)
}

/// Without `bus`, the keys of every kind pass, so that the mistake found is that one.
fn refuse_unknown_keys(root: &Table, grammars: &[&Grammar]) -> Result<()> {
    let mut known = KEYS.to_vec();
    if root.get("bus").is_some() {
        known.extend(grammar(root, grammars)?.keys);
    } else {
        known.extend(grammars.iter().flat_map(|grammar| grammar.keys));
    }
    root.allow(&known)
}

fn voltages(root: &Table) -> Result<Vec<f64>> {
    let listed = root.require("vdd", "\"3.3 V\"")?;
    let items = listed.items();
    if items.is_empty() {
        return Err(listed.place.mistake("`vdd` is empty", "Give the logic supply, such as \"3.3 V\"."));
    }
    items.iter().map(supply_voltage).collect()
}

fn highest_voltages(root: &Table, voltages: &[f64]) -> Result<Vec<f64>> {
    let Some(listed) = root.get("vdd_max") else { return Ok(voltages.to_vec()) };
    let highest = listed.items().iter().map(supply_voltage).collect::<Result<Vec<_>>>()?;
    if highest.len() != voltages.len() || highest.iter().zip(voltages).any(|(highest, vdd)| highest < vdd) {
        let help = "Give the highest legal supply for each voltage of `vdd`, in the same order.";
        return Err(listed.place.mistake("`vdd_max` does not match `vdd`", help));
    }
    Ok(highest)
}

fn thresholds(root: &Table, vdd: f64) -> Result<(Bound, Bound)> {
    let vil = root.require("vil", "\"0.3 VDD\"")?;
    let vih = root.require("vih", "\"0.7 VDD\"")?;
    let mut low = Bound::default();
    let mut high = Bound::default();
    vil.parsed(|text| low.add(text, Unit::Volts, None, vdd))?;
    vih.parsed(|text| high.add(text, Unit::Volts, None, vdd))?;
    if !(Some(0.0) < low.fixed && low.fixed < high.fixed && high.fixed < Some(vdd)) {
        let help = "They must rise: 0 V, `vil`, `vih`, `vdd`.";
        return Err(vih.place.mistake("the thresholds are out of order", help));
    }
    Ok((low, high))
}

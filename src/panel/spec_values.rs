//! The values that several parts of a spec file have: labels, supply voltages and thresholds.

use super::row::Bound;
use crate::signal::units::{Unit, parse_quantity};
use crate::support::document::{TomlTable, Value};
use crate::support::error::{Error, Result};
use crate::support::mistakes::{Mistakes, both};
use crate::support::text::printable;

/// Text that reports will show.
pub(super) fn label(value: &Value) -> Result<String> {
    let words: Vec<&str> = value.text()?.split_whitespace().collect();
    if words.is_empty() {
        let message = format_args!("`{}` is empty", value.key);
        return Err(value.place.mistake(message, "Fill it in, or leave the key out."));
    }
    Ok(printable(&words.join(" ")))
}

/// The labels under a key, which may be left out.
pub(super) fn labels(table: &TomlTable, key: &str) -> Result<Vec<String>> {
    items(table, key).iter().map(label).collect()
}

/// The items under a key, which may be left out.
pub(super) fn items<'a>(table: &TomlTable<'a>, key: &str) -> Vec<Value<'a>> {
    table.get(key).map(|value| value.items()).unwrap_or_default()
}

pub(super) fn supply_voltage(value: &Value) -> Result<f64> {
    value.parsed(|text| {
        let volts = parse_quantity(text, Unit::Volts)?;
        if !(0.5..=50.0).contains(&volts) {
            return Err(Error::new(format_args!("`{text}` is no supply voltage"))
                .with_help("Give one from 0.5 V to 50 V."));
        }
        Ok(volts)
    })
}

const USUAL: Voltage = Voltage { nominal: 3.3, highest: 3.3 };
const USUAL_VIL: &str = "0.3 VDD";
const USUAL_VIH: &str = "0.7 VDD";
const MAX_VOLTAGES: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Voltage {
    pub nominal: f64,
    pub highest: f64,
}

/// The voltages that hold from each layer on. No list is empty.
pub(super) fn voltages(layers: &[TomlTable], mistakes: &mut Mistakes) -> Vec<Vec<Voltage>> {
    let mut lists = Vec::new();
    let mut voltages = vec![USUAL];
    for layer in layers {
        if let Some(listed) = layer.get("vdd") {
            voltages = mistakes.note(nominal(&listed, &voltages)).unwrap_or(voltages);
        }
        if let Some(listed) = layer.get("vdd_max") {
            mistakes.note(set_highest(&listed, &mut voltages));
        }
        lists.push(voltages.clone());
    }
    lists
}

/// A voltage that is among the `earlier` ones keeps its highest. A new one takes the tolerance of the first of those.
fn nominal(listed: &Value, earlier: &[Voltage]) -> Result<Vec<Voltage>> {
    let items = listed.items();
    if items.is_empty() {
        return Err(listed.place.mistake("`vdd` is empty", "Give the logic supply, such as \"3.3 V\"."));
    }
    if items.len() > MAX_VOLTAGES {
        let message = format_args!("`vdd` holds at most {MAX_VOLTAGES} voltages");
        return Err(listed.place.mistake(message, "List those that the datasheet has a table for."));
    }
    let mut voltages = Vec::new();
    for item in items {
        let nominal = supply_voltage(&item)?;
        let known = earlier.iter().find(|voltage| voltage.nominal == nominal);
        let highest = nominal * (earlier[0].highest / earlier[0].nominal);
        voltages.push(known.copied().unwrap_or(Voltage { nominal, highest }));
    }
    Ok(voltages)
}

fn set_highest(listed: &Value, voltages: &mut [Voltage]) -> Result<()> {
    let highest = listed.items().iter().map(supply_voltage).collect::<Result<Vec<_>>>()?;
    let is_any_lower = highest.iter().zip(&*voltages).any(|(&highest, voltage)| highest < voltage.nominal);
    if highest.len() != voltages.len() || is_any_lower {
        let help = "Give the highest legal supply for each voltage of `vdd`, in the same order.";
        return Err(listed.place.mistake("`vdd_max` does not match `vdd`", help));
    }
    for (voltage, highest) in voltages.iter_mut().zip(highest) {
        voltage.highest = highest;
    }
    Ok(())
}

/// VIL and VIH.
pub(super) fn thresholds(root: &TomlTable, vdd: f64) -> Result<(Bound, Bound)> {
    let vil = root.get("vil");
    let vih = root.get("vih");
    let (low, high) = both(threshold(vil.as_ref(), USUAL_VIL, vdd), threshold(vih.as_ref(), USUAL_VIH, vdd))?;
    let do_rise = Some(0.0) < low.fixed && low.fixed < high.fixed && high.fixed < Some(vdd);
    if !do_rise && let Some(value) = vih.or(vil) {
        let help = "They must rise: 0 V, `vil`, `vih`, `vdd`.";
        return Err(value.place.mistake("the thresholds are out of order", help));
    }
    Ok((low, high))
}

fn threshold(value: Option<&Value>, usual: &str, vdd: f64) -> Result<Bound> {
    let mut bound = Bound::default();
    let mut add = |text: &str| bound.add(text, Unit::Volts, None, vdd);
    match value {
        Some(value) => value.parsed(add)?,
        None => add(usual)?,
    }
    Ok(bound)
}

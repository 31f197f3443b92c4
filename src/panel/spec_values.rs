//! Values that several parts of a spec file have.

use crate::signal::units::{Unit, parse_quantity};
use crate::support::document::{TomlTable, Value};
use crate::support::error::{Error, Result};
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

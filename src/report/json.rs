//! The JSON report.

use std::io;

use serde::Serialize;
use serde_json::Value;

/// The value as indented JSON, with whole numbers written without a fraction.
pub(crate) fn json(value: &impl Serialize) -> io::Result<String> {
    let mut value = serde_json::to_value(value)?;
    drop_fractions(&mut value);
    let text = serde_json::to_string_pretty(&value)? + "\n";
    // JSON allows DEL and the C1 controls bare, but a terminal may obey them.
    Ok(text.chars().fold(String::new(), |mut escaped, c| {
        if c.is_control() && c != '\n' {
            escaped += &format!("\\u{:04x}", u32::from(c))
        } else {
            escaped.push(c)
        }
        escaped
    }))
}

fn drop_fractions(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(drop_fractions),
        Value::Object(fields) => fields.values_mut().for_each(drop_fractions),
        _ => {
            if let Some(whole) =
                value.as_f64().filter(|number| value.is_f64() && number.fract() == 0.0 && number.abs() < 1e18)
            {
                *value = Value::from(whole as i64);
            }
        }
    }
}

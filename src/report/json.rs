//! The JSON report.

use std::io;

use serde::Serialize;

use crate::support::text::needs_escape;

/// The value as indented JSON, with whole numbers written without a fraction.
pub(crate) fn json(value: &impl Serialize) -> io::Result<String> {
    let pretty = serde_json::to_string_pretty(value)?;
    let mut text = String::with_capacity(pretty.len());
    for line in pretty.lines() {
        text += &escape_controls(&without_zero_fraction(line));
        text.push('\n');
    }
    Ok(text)
}

/// Each value has a line of its own, and only a number's can end in a digit.
fn without_zero_fraction(line: &str) -> String {
    if let Some(start) = line.strip_suffix(".0,") {
        return format!("{start},");
    }
    line.strip_suffix(".0").unwrap_or(line).to_owned()
}

/// JSON allows DEL, the C1 controls and the marks that reorder text bare, but a terminal may obey them.
fn escape_controls(line: &str) -> String {
    let mut escaped = String::new();
    for c in line.chars() {
        if needs_escape(c) {
            escaped += &format!("\\u{:04x}", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped
}

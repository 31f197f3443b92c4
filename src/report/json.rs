//! The JSON report.

use std::io;

use serde::Serialize;

/// The value as indented JSON, with whole numbers written without a fraction.
pub(crate) fn json(value: &impl Serialize) -> io::Result<String> {
    let pretty = serde_json::to_string_pretty(value)?;
    let mut text = String::with_capacity(pretty.len());
    // Each value has a line of its own, and only a number's can end in a digit.
    for line in pretty.lines() {
        let (line, end) = line.strip_suffix(',').map_or((line, "\n"), |line| (line, ",\n"));
        for c in line.strip_suffix(".0").unwrap_or(line).chars() {
            // JSON allows DEL and the C1 controls bare, but a terminal may obey them.
            if c.is_control() { text += &format!("\\u{:04x}", u32::from(c)) } else { text.push(c) }
        }
        text += end;
    }
    Ok(text)
}

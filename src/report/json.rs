//! The JSON report.

use std::io::{self, BufWriter, Write};

use serde::Serialize;

use crate::support::text::needs_escape;

/// The value as indented JSON, with whole numbers written without a fraction.
pub(crate) fn json(value: &impl Serialize) -> io::Result<String> {
    let mut bytes = Vec::new();
    write_json(value, &mut bytes)?;
    String::from_utf8(bytes).map_err(io::Error::other)
}

/// Like [`json`], for what may be too long to hold in memory.
pub(crate) fn write_json(value: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    let mut lines = TidyLines { line: Vec::new(), out: BufWriter::new(out) };
    serde_json::to_writer_pretty(&mut lines, value)?;
    lines.write_all(b"\n")?;
    lines.flush()
}

/// Passes on each line of `serde_json`'s text once it is whole.
struct TidyLines<W> {
    line: Vec<u8>,
    out: W,
}

impl<W: Write> Write for TidyLines<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(end) = bytes.iter().position(|&byte| byte == b'\n') else { return self.line.write(bytes) };
        self.line.extend_from_slice(&bytes[..end]);
        let line = without_zero_fraction(&String::from_utf8_lossy(&self.line));
        writeln!(self.out, "{}", escape_controls(&line))?;
        self.line.clear();
        Ok(end + 1)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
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

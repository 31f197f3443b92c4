//! The commands that the captures hold, one on each line.

use std::io::{self, Write};

use super::model::Report;
use crate::support::text::printable;

pub(crate) fn commands(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    for capture in &report.captures {
        if report.captures.len() + report.errors.len() > 1 {
            writeln!(out, "# {}", printable(&capture.path))?;
        }
        if let Some(commands) = &capture.commands {
            commands.copy_to(out)?;
        }
    }
    Ok(())
}

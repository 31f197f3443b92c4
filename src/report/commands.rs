//! The commands that the captures hold, one on each line.

use std::io::{self, Write};

use super::model::{CaptureReport, Report};
use crate::support::text::printable;

/// The first capture's transcript has them all by now.
pub(crate) fn commands(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let Some(first) = report.captures.first() else { return Ok(()) };
    if report.has_several() {
        writeln!(out, "{}", heading(first))?;
    }
    first.commands.as_ref().map_or(Ok(()), |commands| commands.copy_to(out))
}

/// Moves the latest capture's commands behind the first's. A transcript for each would take a MiB or an open file.
pub(crate) fn gather_commands(captures: &mut [CaptureReport]) {
    if let [first, .., latest] = captures
        && let Some(all) = &first.commands
        && let Some(own) = latest.commands.take()
    {
        all.add(heading(latest));
        all.append(&own);
    }
}

fn heading(capture: &CaptureReport) -> String {
    format!("# {}", printable(&capture.path))
}

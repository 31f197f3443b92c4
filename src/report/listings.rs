//! Lists that hold no verdict: the panels and their limits, and the commands in a capture.

use std::io::{self, Write};

use super::model::{CaptureReport, Report};
use super::terminal::{columns, labelled};
use crate::bus::pins::{CLOCK, Class, Control, OTHERS, Pins};
use crate::panel::{Panel, Row, Supply};
use crate::signal::pins::PinSet;
use crate::signal::units::{Unit, show};
use crate::support::text::printable;

pub(crate) fn panel_list(panels: &[Panel]) -> String {
    let row = |panel: &Panel| {
        let source = panel.datasheet.clone().unwrap_or_default();
        vec![panel.id.clone(), panel.name.clone(), panel.summary(), source]
    };
    let headings = ["Id", "Part", "Panel", "Source"];
    columns(&headings, panels.iter().map(row).collect(), 3, &[]).join("\n") + "\n"
}

pub(crate) fn panel_table(panel: &Panel) -> String {
    let mut lines = vec![labelled("Panel", &format!("{} ({}), {}", panel.id, panel.name, panel.summary()))];
    lines.extend(panel.datasheet.iter().map(|source| labelled("Source", source)));
    lines.extend(panel.notes.iter().map(|note| labelled("Note", note)));
    lines.push(String::new());
    lines.extend(pin_table(&panel.bus.pins, panel.open_polarities));
    for supply in panel.supplies() {
        lines.push(String::new());
        lines.extend(limit_table(supply, &panel.bus.pins));
    }
    if !panel.not_checked.is_empty() {
        let rows = panel.not_checked.iter().map(|(what, why)| vec![what.clone(), why.clone()]).collect();
        lines.push(String::new());
        lines.extend(columns(&["Not checked", "Reason"], rows, 1, &[]));
    }
    lines.join("\n") + "\n"
}

fn pin_table(pins: &Pins, open_polarities: PinSet) -> Vec<String> {
    let mut rows = Vec::new();
    for control in &pins.controls {
        rows.push(vec![control.name.clone(), function(control, open_polarities), control.aliases.join(", ")]);
    }
    for group in &pins.groups {
        rows.push(vec![group.label(), "data".to_owned(), group.aliases.join(", ")]);
    }
    columns(&["Pin", "Function", "Also called"], rows, 2, &[])
}

fn function(control: &Control, open_polarities: PinSet) -> String {
    let function = control.role.function;
    if control.role.class == Class::Power || OTHERS.contains(control.pin()) {
        function.to_owned()
    } else if open_polarities.contains(control.pin()) {
        format!("{function}, polarity from the capture")
    } else if control.pin() == CLOCK {
        format!("{function}, samples as it {}", if control.is_inverted { "rises" } else { "falls" })
    } else {
        format!("{function}, active {}", control.polarity())
    }
}

fn limit_table(supply: &Supply, pins: &Pins) -> Vec<String> {
    let cells = |row: &Row| {
        let measure =
            row.measure.between.map_or(row.measure.name.to_owned(), |between| pins.interval_text(between));
        vec![
            row.id.clone(),
            row.name.clone(),
            row.limit_text(),
            measure,
            row.table.clone().unwrap_or_default(),
        ]
    };
    let limit = format!("Limit at {}", show(supply.vdd, Unit::Volts));
    let header = ["Symbol", "Name", &limit, "Measure", "Table"];
    let mut lines = columns(&header, supply.rows.iter().map(cells).collect(), 1, &[]);
    lines.extend(supply.rows.iter().flat_map(|row| &row.note).map(|note| labelled("Note", note)));
    lines
}

/// Writes the commands of all captures, which [`gather_commands`] has moved into the first one's transcript.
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

//! A sheet's rows under their tables, all in one set of columns.

use super::layout::{columns, wrapped};
use super::paint::{bold, status_word};
use crate::report::columns::TableColumn;
use crate::report::sheet::{Sheet, SheetRow, TableRows};
use crate::support::text::printable;
use crate::verdict::Status;

pub(super) fn table(sheet: &Sheet) -> String {
    let mut shown = TableColumn::all_of(sheet);
    if sheet.has_changes() {
        // There is no room for both.
        shown.retain(|&column| column != TableColumn::Name);
    }
    let groups = sheet.groups();
    let mut rows = Vec::new();
    for group in &groups {
        if sheet.has_tables() {
            // An empty row keeps the heading's place through the layout.
            rows.push(vec![String::new(); shown.len()]);
        }
        for row in &group.rows {
            rows.push(shown.iter().map(|&column| cell(column, row)).collect());
        }
    }

    let mut headings = groups.iter().map(heading);
    let mut lines = Vec::new();
    for line in laid_out(&shown, rows) {
        let is_place_of_heading = line.is_empty();
        lines.push(colour_status(line));
        if is_place_of_heading && let Some(heading) = headings.next() {
            lines.push(heading);
        }
    }
    lines.join("\n")
}

/// A path would not fit, so a capture goes by its number.
fn cell(column: TableColumn, row: &SheetRow) -> String {
    if column == TableColumn::Capture && row.check.status.is_judged() {
        row.number.to_string()
    } else {
        column.cell(row)
    }
}

fn laid_out(shown: &[TableColumn], rows: Vec<Vec<String>>) -> Vec<String> {
    let header: Vec<&str> = shown.iter().map(|column| column.title()).collect();
    let wrapping = shown.iter().position(|&column| column == TableColumn::Name);
    let figures: Vec<usize> = (0..shown.len()).filter(|&at| shown[at].holds_figures()).collect();
    columns(&header, rows, wrapping.unwrap_or(0), &figures)
}

/// "Table 11-1: pass · 12 passed, 4 not measured".
fn heading(group: &TableRows) -> String {
    let title = bold(&printable(&group.title()));
    match group.status() {
        Some(status) if status.is_judged() => {
            let lead = format!("{title}: {} · ", status_word(status));
            wrapped(&group.summary(), &lead, "  ")
        }
        Some(status) => format!("{title}: {}", status_word(status)),
        None => title,
    }
}

/// Colour is added after the layout, which would count its codes as text.
fn colour_status(line: String) -> String {
    for status in Status::BY_CONCERN {
        if let Some(start) = line.strip_suffix(status.word()) {
            return format!("{start}{}", status_word(status));
        }
    }
    line
}

//! The result of a check, as blocks of text with a blank line between them.

use std::fmt;

use super::layout::{WIDTH, bold, columns, labelled, status_word, verdict_word, wrapped};
use crate::explain::Cause;
use crate::report::model::{CaptureReport, Report};
use crate::report::sheet::{Sheet, SheetRow, TableColumn, TableRows};
use crate::support::text::printable;
use crate::verdict::Status;

const INDENT: &str = "  ";

pub(crate) fn terminal(report: &Report) -> String {
    if let Some(sheet) = report.combined_sheet() {
        return combined_section(report, &sheet) + "\n";
    }
    let mut sections: Vec<String> = report.captures.iter().map(capture_section).collect();
    if report.has_several() {
        sections.push(overall_section(report));
    }
    let rule = format!("\n\n{}\n\n", "─".repeat(WIDTH));
    sections.join(&rule) + "\n"
}

impl fmt::Display for CaptureReport {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}", anstream::adapter::strip_str(&capture_section(self)))
    }
}

fn capture_section(capture: &CaptureReport) -> String {
    let sheet = capture.sheet();
    let mut blocks = vec![heading("Capture", capture)];
    blocks.extend(capture.causes.iter().map(cause_block));
    blocks.extend(sheet_blocks(&sheet, &capture.notes));
    blocks.push(verdict_line(&sheet.verdict.word(), sheet.verdict.status(), &sheet.summary()));
    blocks.join("\n\n")
}

/// What each capture is, and then one table for them all.
fn combined_section(report: &Report, sheet: &Sheet) -> String {
    let mut blocks = Vec::new();
    for (index, capture) in report.captures.iter().enumerate() {
        blocks.push(heading(&format!("Capture {}", index + 1), capture));
        blocks.extend(capture.causes.iter().map(cause_block));
        blocks.extend(notes_block(&capture.notes));
    }
    blocks.extend(sheet_blocks(sheet, &[]));
    blocks.push(verdict_line(&report.word(), report.status(), &report.summary()));
    blocks.join("\n\n")
}

fn sheet_blocks(sheet: &Sheet, notes: &[String]) -> Vec<String> {
    let mut blocks = vec![table(sheet)];
    for remark in sheet.remarks() {
        blocks.push(paragraphs(&status_word(remark.status), &remark.headline(), remark.advice));
    }
    blocks.extend(notes_block(&[notes, &sheet.notes].concat()));
    blocks
}

fn overall_section(report: &Report) -> String {
    let read = report.captures.iter().map(|capture| vec![capture.path.clone(), capture.verdict.word()]);
    let unread = report.errors.iter().map(|error| vec![error.path.clone(), "not read".to_owned()]);
    let mut blocks = vec![columns(&["Capture", "Verdict"], read.chain(unread).collect(), 0, &[]).join("\n")];
    blocks.extend(report.hint().map(|hint| paragraphs(&bold("note"), hint, None)));
    blocks.push(verdict_line(&report.word(), report.status(), &report.summary()));
    blocks.join("\n\n")
}

fn heading(label: &str, capture: &CaptureReport) -> String {
    let file = format!("{} ({})", capture.path, capture.contents_text());
    let mut lines = vec![labelled(label, &file)];
    lines.extend(capture.setup().iter().map(|fact| labelled(fact.label, &fact.text)));
    lines.join("\n")
}

fn cause_block(cause: &Cause) -> String {
    paragraphs(&verdict_word("CAUSE", Status::Warn), &cause.text, cause.consequences().as_deref())
}

/// A word and its text, and then any further text indented beneath.
fn paragraphs(word: &str, text: &str, further: Option<&str>) -> String {
    let mut lines = vec![wrapped(text, &format!("{word} "), INDENT)];
    lines.extend(further.map(|further| wrapped(further, INDENT, INDENT)));
    lines.join("\n")
}

pub(super) fn notes_block(notes: &[String]) -> Option<String> {
    let lines: Vec<String> = notes.iter().map(|note| paragraphs(&bold("note"), note, None)).collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

fn verdict_line(word: &str, status: Status, summary: &str) -> String {
    format!("{}: {}", verdict_word(word, status), printable(summary))
}

/// A sheet's rows under their tables, all in one set of columns.
fn table(sheet: &Sheet) -> String {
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

    let mut headings = groups.iter().map(group_heading);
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
fn group_heading(group: &TableRows) -> String {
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

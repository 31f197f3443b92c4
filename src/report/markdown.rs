//! The Markdown report, for a job summary or a pull request.

use super::model::{CaptureReport, Report};
use super::sheet::{Remark, Sheet, SheetRow, TableColumn, TableRows};
use super::wording::Fact;
use crate::support::text::printable;
use crate::verdict::Status;

pub(super) const TITLE: &str = "## panelcheck:";

pub(crate) fn markdown(report: &Report) -> String {
    let mut blocks =
        vec![format!("{TITLE} {}", report.word()), format!("Result: {}.", escaped(&report.summary()))];
    for error in &report.errors {
        blocks.push(format!("**Not read:** {}", escaped(&error.message)));
    }
    for capture in &report.captures {
        let place =
            if report.has_several() { format!(" in {}", escaped(&capture.path)) } else { String::new() };
        for cause in &capture.causes {
            blocks.push(format!("> **Cause{place}:** {}", escaped(&cause.paragraph())));
        }
    }
    blocks.extend(report.hint().map(escaped));
    let combined = report.combined_sheet();
    if let Some(sheet) = &combined {
        blocks.push(format!("### {} captures combined", report.captures.len()));
        blocks.extend(sheet_blocks(sheet));
    }
    for capture in &report.captures {
        blocks.push(heading(capture, report.has_several() && combined.is_none()));
        if combined.is_none() {
            blocks.extend(sheet_blocks(&capture.sheet()));
        }
        blocks.push(fact_list(capture));
    }
    blocks.join("\n\n") + "\n"
}

fn sheet_blocks(sheet: &Sheet) -> Vec<String> {
    let mut blocks = Vec::new();
    let remarks: Vec<String> = sheet.remarks().iter().map(remark_line).collect();
    if !remarks.is_empty() {
        blocks.push(remarks.join("\n"));
    }
    blocks.extend(sheet.notes.iter().map(|note| escaped(note)));
    let columns = TableColumn::all_of(sheet);
    for group in sheet.groups() {
        if sheet.has_tables() {
            blocks.push(group_heading(&group));
        }
        blocks.push(table(&columns, &group.rows));
    }
    blocks
}

fn group_heading(group: &TableRows) -> String {
    let title = escaped(&group.title());
    match group.status() {
        Some(status) if status.is_judged() => {
            format!("#### {title}: {} · {}", status_text(status), escaped(&group.summary()))
        }
        Some(status) => format!("#### {title}: {}", status_text(status)),
        None => format!("#### {title}"),
    }
}

fn heading(capture: &CaptureReport, has_own_verdict: bool) -> String {
    let path = escaped(&capture.path);
    if has_own_verdict { format!("### {path}: {}", capture.verdict.word()) } else { format!("### {path}") }
}

fn remark_line(remark: &Remark) -> String {
    let words = format!("{} {}", remark.headline(), remark.advice.unwrap_or_default());
    format!("- {} {}", status_text(remark.status), escaped(words.trim_end()))
}

fn table(columns: &[TableColumn], rows: &[SheetRow]) -> String {
    let rule = |column: TableColumn| if column.holds_figures() { "---:" } else { "---" };
    let mut lines = vec![
        table_line(columns, |column| column.title().to_owned()),
        table_line(columns, |column| rule(column).to_owned()),
    ];
    for row in rows {
        lines.push(table_line(columns, |column| match column {
            TableColumn::Status => status_text(row.check.status),
            _ => escaped(&column.cell(row)),
        }));
    }
    lines.join("\n")
}

fn table_line(columns: &[TableColumn], cell: impl Fn(TableColumn) -> String) -> String {
    let cells: Vec<String> = columns.iter().map(|&column| cell(column)).collect();
    format!("| {} |", cells.join(" | "))
}

fn fact_list(capture: &CaptureReport) -> String {
    let mut facts = vec![Fact::new("Capture", capture.contents_text())];
    facts.extend(capture.setup().into_iter().chain(capture.note_facts()));
    let lines: Vec<String> =
        facts.iter().map(|fact| format!("- {}: {}", fact.label, escaped(&fact.text))).collect();
    lines.join("\n")
}

fn status_text(status: Status) -> String {
    let text = format!("{} {}", status.mark(), status.word());
    if status.needs_attention() { format!("**{text}**") } else { text }
}

/// The text with nothing in it that Markdown, or the HTML within it, would act on.
fn escaped(text: &str) -> String {
    let text = printable(text);
    let is_within_word = |at: usize| {
        text[..at].ends_with(char::is_alphanumeric) && text[at + 1..].starts_with(char::is_alphanumeric)
    };
    let mut escaped = String::new();
    for (at, c) in text.char_indices() {
        match c {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            // An underscore within a word starts no emphasis.
            '_' if is_within_word(at) => escaped.push(c),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '$' | '@' => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
    escaped
}

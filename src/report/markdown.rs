//! The Markdown report, for a job summary or a pull request.

use super::capture_text::Fact;
use super::model::{CaptureReport, Check, Report};
use super::remarks::Remark;
use crate::support::text::printable;
use crate::verdict::Status;

pub(crate) fn markdown(report: &Report) -> String {
    let mut blocks =
        vec![format!("## panelcheck: {}", report.word()), format!("Result: {}.", escaped(&report.summary()))];
    for error in &report.errors {
        blocks.push(format!("**Not read:** {}", escaped(&error.message)));
    }
    for capture in &report.captures {
        blocks.push(heading(capture, report.has_several()));
        let remarks = capture.remarks();
        if !remarks.is_empty() {
            blocks.push(remark_list(&remarks));
        }
        blocks.push(table(&capture.checks));
        blocks.push(fact_list(capture));
    }
    blocks.join("\n\n") + "\n"
}

fn heading(capture: &CaptureReport, is_one_of_several: bool) -> String {
    let path = escaped(&capture.path);
    if is_one_of_several { format!("### {path}: {}", capture.verdict.word()) } else { format!("### {path}") }
}

fn remark_list(remarks: &[Remark]) -> String {
    let mut lines = Vec::new();
    for remark in remarks {
        let words = format!("{} {}", remark.headline(), remark.advice.unwrap_or_default());
        lines.push(format!("- {} {}", status_text(remark.status), escaped(words.trim_end())));
    }
    lines.join("\n")
}

fn table(checks: &[Check]) -> String {
    let mut lines = vec![
        "| Symbol | Name | Limit | Measured | Margin | Status |".to_owned(),
        "| --- | --- | --- | ---: | ---: | --- |".to_owned(),
    ];
    for check in checks {
        let mut cells: Vec<String> = check.cells().iter().map(|cell| escaped(cell)).collect();
        cells.push(status_text(check.status));
        lines.push(format!("| {} |", cells.join(" | ")));
    }
    lines.join("\n")
}

fn fact_list(capture: &CaptureReport) -> String {
    let mut facts = vec![Fact::new("Capture", capture.contents_text())];
    facts.extend(capture.setup());
    for note in &capture.notes {
        facts.push(Fact::new("Note", note.clone()));
    }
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
    let mut escaped = String::new();
    for (at, c) in text.char_indices() {
        match c {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            '_' if is_within_word(&text, at) => escaped.push(c),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '$' | '@' => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// An underscore there starts no emphasis.
fn is_within_word(text: &str, underscore: usize) -> bool {
    let before = &text[..underscore];
    let after = &text[underscore + 1..];
    before.ends_with(char::is_alphanumeric) && after.starts_with(char::is_alphanumeric)
}

//! The Markdown report, for a job summary or a pull request.

use super::model::{CaptureReport, Report, Status};
use crate::support::text::printable;

/// The text with nothing in it that Markdown, or the HTML within it, would act on.
fn escaped(text: &str) -> String {
    let text = printable(text);
    let mut escaped = String::new();
    for (at, c) in text.char_indices() {
        let is_within_word = || {
            text[..at].ends_with(char::is_alphanumeric) && text[at + 1..].starts_with(char::is_alphanumeric)
        };
        match c {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            '_' if is_within_word() => escaped.push(c),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '$' | '@' => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
    escaped
}

fn status_text(status: Status) -> String {
    let text = format!("{} {}", status.mark(), status.word());
    if status.needs_attention() { format!("**{text}**") } else { text }
}

pub(crate) fn markdown(report: &Report) -> String {
    let mut lines = vec![
        format!("## panelcheck: {}", report.word()),
        String::new(),
        format!("Result: {}.", escaped(&report.summary())),
    ];
    for error in &report.errors {
        lines.extend([String::new(), format!("**Not read:** {}", escaped(&error.message))]);
    }
    for capture in &report.captures {
        let verdict =
            if report.has_several() { format!(": {}", capture.verdict.word()) } else { String::new() };
        lines.extend([String::new(), format!("### {}{verdict}", escaped(&capture.path)), String::new()]);
        lines.extend(capture_lines(capture));
    }
    lines.join("\n") + "\n"
}

fn capture_lines(capture: &CaptureReport) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for remark in capture.remarks() {
        let words =
            format!("{}: {} {}", remark.ids.join(", "), remark.finding, remark.advice.unwrap_or_default());
        lines.push(format!("- {} {}", status_text(remark.status), escaped(words.trim_end())));
    }
    lines.extend((!lines.is_empty()).then(String::new));
    lines.extend(
        ["| Symbol | Name | Limit | Measured | Margin | Status |", "| --- | --- | --- | ---: | ---: | --- |"]
            .map(str::to_owned),
    );
    for check in &capture.checks {
        let cells = [&check.id, &check.name, &check.limit.text, &check.measured_text(), &check.margin_text()]
            .map(|cell| escaped(cell));
        lines.push(format!("| {} | {} |", cells.join(" | "), status_text(check.status)));
    }
    lines.push(String::new());
    let facts = [
        ("Capture", capture.contents_text()),
        ("Panel", capture.panel_text()),
        ("Sampling", capture.resolution_text()),
        ("Wiring", capture.mappings.join(", ")),
    ];
    let notes = capture.notes.iter().map(|note| ("Note", note.clone()));
    lines
        .extend(facts.into_iter().chain(notes).map(|(label, text)| format!("- {label}: {}", escaped(&text))));
    lines
}

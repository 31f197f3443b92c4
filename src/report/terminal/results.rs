//! The result of a check, as blocks of text with a blank line between them.

use std::fmt;

use super::layout::{WIDTH, columns, labelled, wrapped};
use super::paint::{bold, status_word, verdict_word};
use crate::report::model::{CaptureReport, Check, Report};
use crate::report::remarks::Remark;
use crate::support::text::printable;
use crate::verdict::Status;

const INDENT: &str = "  ";

pub(crate) fn terminal(report: &Report) -> String {
    let mut sections: Vec<String> = report.captures.iter().map(capture_section).collect();
    if report.has_several() {
        sections.push(overall_section(report));
    }
    let rule = format!("\n\n{}\n\n", "─".repeat(WIDTH));
    sections.join(&rule) + "\n"
}

impl fmt::Display for CaptureReport {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let coloured = capture_section(self);
        write!(formatter, "{}", anstream::adapter::strip_str(&coloured))
    }
}

fn capture_section(capture: &CaptureReport) -> String {
    let mut blocks = vec![heading(capture), table(&capture.checks)];
    for remark in capture.remarks() {
        blocks.push(remark_block(&remark));
    }
    if !capture.notes.is_empty() {
        blocks.push(notes_block(&capture.notes));
    }
    blocks.push(verdict_line(&capture.verdict.word(), capture.verdict.status(), &capture.summary()));
    blocks.join("\n\n")
}

fn overall_section(report: &Report) -> String {
    let mut rows = Vec::new();
    for capture in &report.captures {
        rows.push(vec![capture.path.clone(), capture.verdict.word()]);
    }
    for error in &report.errors {
        rows.push(vec![error.path.clone(), "not read".to_owned()]);
    }
    let table = columns(&["Capture", "Verdict"], rows, 0, &[]).join("\n");
    let verdict = verdict_line(&report.word(), report.status(), &report.summary());
    format!("{table}\n\n{verdict}")
}

fn heading(capture: &CaptureReport) -> String {
    let file = format!("{} ({})", capture.path, capture.contents_text());
    let mut lines = vec![labelled("Capture", &file)];
    for fact in capture.setup() {
        lines.push(labelled(fact.label, &fact.text));
    }
    lines.join("\n")
}

fn table(checks: &[Check]) -> String {
    const HEADER: [&str; 6] = ["Symbol", "Name", "Limit", "Measured", "Margin", "Status"];
    const NAME: usize = 1;
    const FIGURES: [usize; 2] = [3, 4];

    let mut rows = Vec::new();
    for check in checks {
        let mut cells = check.cells();
        cells.push(check.status.word().to_owned());
        rows.push(cells);
    }
    let lines: Vec<String> = columns(&HEADER, rows, NAME, &FIGURES).into_iter().map(colour_status).collect();
    lines.join("\n")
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

fn remark_block(remark: &Remark) -> String {
    let lead = format!("{} ", status_word(remark.status));
    let mut lines = vec![wrapped(&remark.headline(), &lead, INDENT)];
    if let Some(advice) = remark.advice {
        lines.push(wrapped(advice, INDENT, INDENT));
    }
    lines.join("\n")
}

fn notes_block(notes: &[String]) -> String {
    let lead = format!("{} ", bold("note"));
    let lines: Vec<String> = notes.iter().map(|note| wrapped(note, &lead, INDENT)).collect();
    lines.join("\n")
}

fn verdict_line(word: &str, status: Status, summary: &str) -> String {
    format!("{}: {}", verdict_word(word, status), printable(summary))
}

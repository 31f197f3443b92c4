//! The report for a terminal, with colour codes that the caller strips where they are not wanted.

use std::fmt;

use anstyle::{AnsiColor, Style};
use comfy_table::{CellAlignment, ColumnConstraint, ContentArrangement, Table, presets};

use super::model::{CaptureReport, Report, Status};
use crate::support::text::printable;

const WIDTH: usize = 100;
const LABEL_WIDTH: usize = 10;
const BOLD: Style = Style::new().bold();

fn painted(text: &str, style: Style) -> String {
    format!("{style}{text}{style:#}")
}

fn style(status: Status) -> Style {
    match status {
        Status::Pass => AnsiColor::Green.on_default(),
        Status::Fail => AnsiColor::Red.on_default().bold(),
        Status::Warn => AnsiColor::Yellow.on_default(),
        Status::Inconclusive => AnsiColor::Yellow.on_default().bold(),
        Status::NotMeasured | Status::Skipped => Style::new().dimmed(),
    }
}

/// Columns without rules, within the width. Only the column `wrapping` gives way, unless that is not enough.
pub(super) fn columns(
    header: &[&str],
    rows: Vec<Vec<String>>,
    wrapping: usize,
    right_aligned: &[usize],
) -> Vec<String> {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_content_arrangement(ContentArrangement::Dynamic)
        .set_width(WIDTH as u16);
    table.set_header(header).add_rows(rows.iter().map(|row| row.iter().map(|cell| printable(cell))));
    let widths = table.column_max_content_widths();
    let fixed: usize =
        widths.iter().map(|&width| usize::from(width) + 2).sum::<usize>() - usize::from(widths[wrapping]);
    for (index, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, if index + 1 == header.len() { 0 } else { 2 }));
        if index != wrapping && fixed + 8 <= WIDTH {
            column.set_constraint(ColumnConstraint::ContentWidth);
        }
        if right_aligned.contains(&index) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    let mut lines: Vec<String> = table.lines().map(|line| line.trim_end().to_owned()).collect();
    lines[0] = painted(&lines[0], BOLD);
    lines
}

fn wrapped(text: &str, first: &str, others: &str) -> String {
    let options = textwrap::Options::new(WIDTH).initial_indent(first).subsequent_indent(others);
    let options = options
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::fill(&printable(text), options.wrap_algorithm(textwrap::WrapAlgorithm::FirstFit))
}

/// A label, and text that wraps beside it.
pub(super) fn labelled(label: &str, text: &str) -> String {
    wrapped(text, &painted(&format!("{label:LABEL_WIDTH$}"), BOLD), &" ".repeat(LABEL_WIDTH))
}

fn capture_lines(capture: &CaptureReport) -> Vec<String> {
    let mut lines = vec![
        labelled("Capture", &format!("{} ({})", capture.path, capture.contents_text())),
        labelled("Panel", &capture.panel_text()),
        labelled("Sampling", &capture.resolution_text()),
        labelled("Wiring", &capture.mappings.join(", ")),
        String::new(),
    ];
    let cells = |check: &super::Check| {
        let status = check.status.word().to_owned();
        vec![
            check.id.clone(),
            check.name.clone(),
            check.limit.text.clone(),
            check.measured_text(),
            check.margin_text(),
            status,
        ]
    };
    let header = ["Symbol", "Name", "Limit", "Measured", "Margin", "Status"];
    lines.extend(columns(&header, capture.checks.iter().map(cells).collect(), 1, &[3, 4]).into_iter().map(
        |line| {
            let found = Status::BY_CONCERN
                .iter()
                .find_map(|&status| Some((line.strip_suffix(status.word())?, status)));
            found.map_or(line.clone(), |(start, status)| {
                format!("{start}{}", painted(status.word(), style(status)))
            })
        },
    ));

    for remark in capture.remarks() {
        let lead = format!("{} ", painted(remark.status.word(), style(remark.status)));
        lines.extend([
            String::new(),
            wrapped(&format!("{}: {}", remark.ids.join(", "), remark.finding), &lead, "  "),
        ]);
        lines.extend(remark.advice.map(|advice| wrapped(advice, "  ", "  ")));
    }
    if !capture.notes.is_empty() {
        lines.push(String::new());
        lines.extend(
            capture.notes.iter().map(|note| wrapped(note, &format!("{} ", painted("note", BOLD)), "  ")),
        );
    }
    lines.extend([
        String::new(),
        verdict_line(&capture.verdict.word(), capture.verdict.status(), &capture.summary()),
    ]);
    lines
}

fn verdict_line(word: &str, status: Status, summary: &str) -> String {
    format!("{}: {}", painted(word, style(status).bold()), printable(summary))
}

pub(crate) fn terminal(report: &Report) -> String {
    let mut parts: Vec<String> =
        report.captures.iter().map(|capture| capture_lines(capture).join("\n")).collect();
    if report.has_several() {
        let outcomes = report.captures.iter().map(|capture| (&capture.path, capture.verdict.word()));
        let outcomes = outcomes.chain(report.errors.iter().map(|error| (&error.path, "not read".to_owned())));
        let mut lines = columns(
            &["Capture", "Verdict"],
            outcomes.map(|(path, word)| vec![path.clone(), word]).collect(),
            0,
            &[],
        );
        lines.extend([String::new(), verdict_line(&report.word(), report.status(), &report.summary())]);
        parts.push(lines.join("\n"));
    }
    parts.join(&format!("\n\n{}\n\n", "─".repeat(WIDTH))) + "\n"
}

impl fmt::Display for CaptureReport {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}", anstream::adapter::strip_str(&capture_lines(self).join("\n")))
    }
}

//! Colours, and tables and paragraphs that keep within a terminal's width.

use anstyle::{AnsiColor, Style};
use comfy_table::{CellAlignment, ColumnConstraint, ContentArrangement, Table, presets};
use textwrap::{WordSeparator, WordSplitter, WrapAlgorithm};

use crate::support::text::printable;
use crate::verdict::Status;

pub(super) const WIDTH: usize = 100;
const LABEL_WIDTH: usize = 10;
const COLUMN_GAP: u16 = 2;
const NARROWEST_COLUMN: usize = 8;

/// Columns without rules, within the width. Only the column `wrapping` is wrapped, unless that is not enough.
pub(crate) fn columns(
    header: &[&str],
    rows: Vec<Vec<String>>,
    wrapping: usize,
    right_aligned: &[usize],
) -> Vec<String> {
    let mut table = Table::new();
    table.load_style(presets::NOTHING);
    table.set_content_arrangement(ContentArrangement::Dynamic);
    table.set_width(WIDTH as u16);
    table.set_header(header);
    for row in rows {
        table.add_row(row.iter().map(|cell| printable(cell)));
    }

    let others_fit = width_without(&table, wrapping) + NARROWEST_COLUMN <= WIDTH;
    for (index, column) in table.column_iter_mut().enumerate() {
        let is_last = index + 1 == header.len();
        let gap = if is_last { 0 } else { COLUMN_GAP };
        column.set_padding((0, gap));
        if index != wrapping && others_fit {
            column.set_constraint(ColumnConstraint::ContentWidth);
        }
        if right_aligned.contains(&index) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    let mut lines: Vec<String> = table.lines().map(|line| line.trim_end().to_owned()).collect();
    lines[0] = bold(&lines[0]);
    lines
}

/// What the table takes, gaps included, apart from the text of one column.
fn width_without(table: &Table, column: usize) -> usize {
    let widths = table.column_max_content_widths();
    let text: usize = widths.iter().map(|&width| usize::from(width)).sum();
    let gaps = widths.len() * usize::from(COLUMN_GAP);
    text + gaps - usize::from(widths[column])
}

/// A label, and text that wraps beside it.
pub(crate) fn labelled(label: &str, text: &str) -> String {
    let label = bold(&format!("{:LABEL_WIDTH$}", format!("{label} ")));
    wrapped(text, &label, &" ".repeat(LABEL_WIDTH))
}

/// A label and a command, which stays on one line so that it can be copied.
pub(super) fn labelled_unwrapped(label: &str, text: &str) -> String {
    bold(&format!("{label:LABEL_WIDTH$}")) + &printable(text)
}

/// Lines break only at spaces, so that flags and paths can be copied.
pub(super) fn wrapped(text: &str, first_indent: &str, later_indent: &str) -> String {
    let options = textwrap::Options::new(WIDTH)
        .initial_indent(first_indent)
        .subsequent_indent(later_indent)
        .word_separator(WordSeparator::AsciiSpace)
        .word_splitter(WordSplitter::NoHyphenation)
        .wrap_algorithm(WrapAlgorithm::FirstFit);
    textwrap::fill(&printable(text), options)
}

pub(super) fn bold(text: &str) -> String {
    painted(text, Style::new().bold())
}

/// The status's word, in its colour.
pub(super) fn status_word(status: Status) -> String {
    painted(status.word(), style(status))
}

pub(super) fn verdict_word(word: &str, status: Status) -> String {
    painted(word, style(status).bold())
}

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

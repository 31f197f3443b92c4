//! The whole page, kept small enough to mail.

use std::io;

use askama::Template;

use super::drawn_sheet::{Detail, DrawnSheet};
use super::section::PageSection;
use crate::report::model::{DrawnBytes, Report};
use crate::support::text::printable_lines;
use crate::verdict::Status;

pub(super) const MAX_BYTES: usize = 1_950_000;

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    report: &'a Report,
    combined: Option<DrawnSheet<'a>>,
    sections: Vec<PageSection<'a>>,
    version: &'static str,
    is_abridged: bool,
}

pub(crate) fn html(report: &Report) -> io::Result<String> {
    let DrawnBytes { all_rows, rows_needing_attention } = report.drawn_bytes;
    // A combined page draws a passing row only once, however many captures there are.
    let fullest = if report.combined.is_some() { rows_needing_attention } else { all_rows };
    // With very many captures, the drawings of passing rows give way, and then the others.
    for (detail, least_bytes) in
        [(Detail::AllRows, fullest), (Detail::RowsNeedingAttention, rows_needing_attention)]
    {
        if least_bytes > MAX_BYTES {
            continue;
        }
        let page = render(report, detail)?;
        if page.len() <= MAX_BYTES {
            return Ok(page);
        }
    }
    render(report, Detail::NoRows)
}

fn render(report: &Report, detail: Detail) -> io::Result<String> {
    let combined = report.combined_sheet().map(|sheet| DrawnSheet::new(sheet, detail));
    // The combined table draws the rows that pass, so each capture's own need not.
    let own_detail =
        if combined.is_some() && detail == Detail::AllRows { Detail::RowsNeedingAttention } else { detail };
    let mut sections = Vec::new();
    for (index, capture) in report.captures.iter().enumerate() {
        sections.push(PageSection::new(index + 1, capture, own_detail));
    }
    let is_abridged = detail != Detail::AllRows;
    let page = Page { report, combined, sections, version: env!("CARGO_PKG_VERSION"), is_abridged };
    let markup = page.render().map_err(io::Error::other)?;
    // The templates escape markup, but not the marks that reorder text.
    Ok(printable_lines(&markup) + "\n")
}

impl Page<'_> {
    /// "bench.vcd against kcg047 at 3.3 V".
    fn subject(&self) -> String {
        let Some(first) = self.report.captures.first() else { return String::new() };
        let panel = first.panel_text();
        if self.combined.is_some() {
            format!("{} captures combined, against {panel}", self.report.captures.len())
        } else if self.report.has_several() {
            panel
        } else {
            format!("{} against {panel}", first.path)
        }
    }
}

impl Status {
    /// Its class in `report.css`.
    fn class(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Warn => "warn",
            Self::Fail => "fail",
            Self::Inconclusive => "open",
            Self::NotMeasured | Self::Skipped => "none",
        }
    }
}

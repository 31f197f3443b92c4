//! The whole page, kept small enough to mail.

use std::io;

use askama::Template;

use super::drawn_sheet::{Detail, DrawnSheet};
use super::pictures::{Embedded, embed_all};
use super::section::Section;
use crate::report::model::Report;
use crate::support::text::printable_lines;
use crate::verdict::Status;

const MAX_BYTES: usize = 1_950_000;

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    report: &'a Report,
    combined: Option<DrawnSheet<'a>>,
    sections: Vec<Section<'a>>,
    version: &'static str,
    is_abridged: bool,
}

pub(crate) fn html(report: &Report) -> io::Result<String> {
    let pictures = embed_all(&report.captures);
    // With very many captures, the drawings of passing rows give way, and then the others.
    for detail in [Detail::AllRows, Detail::RowsNeedingAttention] {
        let page = render(report, &pictures, detail)?;
        if page.len() <= MAX_BYTES {
            return Ok(page);
        }
    }
    render(report, &pictures, Detail::NoRows)
}

fn render(report: &Report, pictures: &[Vec<Embedded>], detail: Detail) -> io::Result<String> {
    let combined = report.combined_sheet().map(|sheet| DrawnSheet::new(sheet, detail));
    // The combined table draws the rows that pass, so each capture's own need not.
    let own_detail =
        if combined.is_some() && detail == Detail::AllRows { Detail::RowsNeedingAttention } else { detail };
    let mut sections = Vec::new();
    for (index, capture) in report.captures.iter().enumerate() {
        sections.push(Section::new(index + 1, capture, &pictures[index], own_detail));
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

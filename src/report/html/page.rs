//! The whole page, kept small enough to mail.
//!
//! Pictures are halved until they fit their share of it. With very many captures, the drawings of passing rows are
//! left out, and then all drawings.

use std::io;

use askama::Template;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::drawn_sheet::{Detail, DrawnSheet};
use crate::report::evidence::Evidence;
use crate::report::model::{CaptureReport, DrawnBytes, Picture, PngPicture, Report};
use crate::report::wording::Fact;
use crate::signal::units::{show_moment, show_size};
use crate::support::text::printable_lines;
use crate::verdict::Status;

/// The page promises to stay under 2 MB.
const MAX_BYTES: usize = 1_950_000;
/// What all pictures together may take, before base64 adds its third.
const PICTURE_BYTES: usize = 900_000;
/// A picture this narrow is not made smaller still.
const LEAST_WIDTH: usize = 8;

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
        sections.push(PageSection {
            number: index + 1,
            capture,
            drawn: DrawnSheet::new(capture.sheet(), own_detail),
        });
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

/// What `templates/capture.html` shows of one capture.
struct PageSection<'a> {
    number: usize,
    capture: &'a CaptureReport,
    drawn: DrawnSheet<'a>,
}

impl<'a> PageSection<'a> {
    /// Either the pictures that show a cause, or the others.
    fn pictures(&self, shows_cause: bool) -> Vec<&'a PngPicture> {
        self.capture.pictures.iter().filter(|picture| picture.shows_cause == shows_cause).collect()
    }

    fn facts(&self) -> Vec<Fact> {
        let capture = self.capture;
        let size = capture.size_bytes.map_or(String::new(), |bytes| format!(", {}", show_size(bytes)));
        let mut contents = capture.contents_text();
        if !capture.is_of_mode() {
            let end_ns = capture.start_ns + capture.duration_ns;
            contents += &format!("; from {} to {}", show_moment(capture.start_ns), show_moment(end_ns));
        }
        let mut facts =
            vec![Fact::new("File", format!("{}{size}", capture.path)), Fact::new("Contents", contents)];
        facts.extend(capture.setup());
        for waiver in self.drawn.sheet.remarks().iter().filter(|remark| remark.status == Status::Skipped) {
            facts.push(Fact::new("Waiver", format!("{}. {}", waiver.subject(), waiver.finding)));
        }
        facts.extend(capture.note_facts());
        facts
    }
}

/// Drops the evidence that the page has no room for, so that it does not pile up in memory.
///
/// Call it once after each capture is added. For each row, `deciding` has the capture that a combined table would show.
pub(crate) fn trim_evidence(captures: &mut [CaptureReport], deciding: &[usize], bytes: &mut DrawnBytes) {
    let Some(latest) = captures.last() else { return };
    let drawn = DrawnSheet::new(latest.sheet(), Detail::AllRows);
    bytes.all_rows += drawn.bytes(Detail::AllRows);
    bytes.rows_needing_attention += drawn.bytes(Detail::RowsNeedingAttention);

    reduce_all(captures);
    if bytes.all_rows <= MAX_BYTES {
        return;
    }
    let has_room_for_some = bytes.rows_needing_attention <= MAX_BYTES;
    for (index, capture) in captures.iter_mut().enumerate() {
        for (check, &deciding) in capture.checks.iter_mut().zip(deciding) {
            let may_be_drawn = index == deciding || (has_room_for_some && check.status.needs_attention());
            if !may_be_drawn {
                check.evidence = Evidence::default();
            }
        }
    }
}

impl From<Picture> for PngPicture {
    fn from(Picture { caption, mut image, shows_cause }: Picture) -> Self {
        let (width, height) = (image.width, image.height);
        let mut picture = Self { caption, width, height, shows_cause, pngs: Vec::new(), is_reduced: false };
        loop {
            let mut png = image.to_png(png::Compression::Fast);
            png.shrink_to_fit();
            picture.pngs.push(png);
            if image.width <= LEAST_WIDTH {
                break;
            }
            image = image.halved();
        }
        picture.reduce_to(PICTURE_BYTES);
        picture
    }
}

impl PngPicture {
    /// Drops the sizes before the first that has at most `bytes`, but never the smallest.
    fn reduce_to(&mut self, bytes: usize) {
        while self.pngs.len() > 1 && self.pngs[0].len() > bytes {
            self.pngs.remove(0);
            self.is_reduced = true;
        }
    }

    fn base64(&self) -> String {
        STANDARD.encode(&self.pngs[0])
    }
}

/// Gives all pictures an equal share of the room. Later captures can only make that share smaller.
fn reduce_all(captures: &mut [CaptureReport]) {
    let count: usize = captures.iter().map(|capture| capture.pictures.len()).sum();
    for picture in captures.iter_mut().flat_map(|capture| &mut capture.pictures) {
        picture.reduce_to(PICTURE_BYTES / count);
    }
}

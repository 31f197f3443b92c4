//! The HTML report: one page that loads nothing.

use std::io;

use askama::Template;
use base64::Engine;

use super::diagram::Drawing;
use super::histogram::histogram;
use super::model::{CaptureReport, Check, Picture, Report, Status};
use crate::signal::units::{Unit, show_moment, show_size};
use crate::support::text::printable;

const MAX_BYTES: usize = 1_950_000;
/// What all pictures together may take, before base64 adds its third.
const PICTURE_BYTES: usize = 900_000;

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    report: &'a Report,
    sections: Vec<Section<'a>>,
    version: &'static str,
    is_abridged: bool,
}

struct Section<'a> {
    number: usize,
    capture: &'a CaptureReport,
    /// The checks that have something to show, worst first.
    evidence: Vec<Evidence<'a>>,
    pictures: &'a [Embedded<'a>],
}

struct Evidence<'a> {
    row: usize,
    check: &'a Check,
    diagram: Option<Drawing>,
    histogram: Option<Drawing>,
}

struct Embedded<'a> {
    picture: &'a Picture,
    base64: String,
    is_reduced: bool,
}

pub(crate) fn html(report: &Report) -> io::Result<String> {
    let share =
        PICTURE_BYTES / report.captures.iter().map(|capture| capture.pictures.len()).sum::<usize>().max(1);
    let pictures: Vec<Vec<Embedded>> = report
        .captures
        .iter()
        .map(|capture| capture.pictures.iter().map(|picture| embed(picture, share)).collect())
        .collect();
    // With very many captures, the drawings of passing rows give way, and then the others.
    let choices: [fn(Status) -> bool; 3] = [|_| true, Status::needs_attention, |_| false];
    let mut page = String::new();
    for (attempt, is_drawn) in choices.into_iter().enumerate() {
        let sections = (1..).zip(&report.captures).zip(&pictures).map(|((number, capture), pictures)| {
            Section { number, capture, evidence: evidence(capture, is_drawn), pictures }
        });
        page = Page {
            report,
            sections: sections.collect(),
            version: env!("CARGO_PKG_VERSION"),
            is_abridged: attempt > 0,
        }
        .render()
        .map_err(io::Error::other)?;
        if page.len() <= MAX_BYTES {
            break;
        }
    }
    Ok(page)
}

fn evidence(capture: &CaptureReport, is_drawn: fn(Status) -> bool) -> Vec<Evidence<'_>> {
    let shown =
        capture.checks.iter().enumerate().filter(|(_, check)| check.has_evidence() && is_drawn(check.status));
    let drawn = shown.map(|(row, check)| Evidence {
        row,
        check,
        diagram: check.diagram.as_ref().map(|diagram| diagram.draw(check)),
        histogram: histogram(check),
    });
    let mut evidence: Vec<Evidence> = drawn.collect();
    evidence.sort_by_key(|evidence| evidence.check.status.concern());
    evidence
}

/// The picture as a PNG of at most `bytes`, made smaller if it must be.
fn embed(picture: &Picture, bytes: usize) -> Embedded<'_> {
    let mut image = std::borrow::Cow::Borrowed(&picture.image);
    loop {
        let png = image.to_png(png::Compression::Fast);
        if png.len() <= bytes || image.width <= 8 {
            let base64 = base64::engine::general_purpose::STANDARD.encode(png);
            return Embedded { picture, base64, is_reduced: image.width < picture.image.width };
        }
        image = std::borrow::Cow::Owned(image.halved());
    }
}

impl Status {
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

impl Check {
    fn has_evidence(&self) -> bool {
        self.count > 0 && (self.quantity != Unit::Faults || self.violations > 0)
    }

    /// The margin's bar as its left end and its width, in percent of a track whose third is the limit.
    fn bar(&self) -> Option<(f64, f64)> {
        let (margin, bound) = self.margin.zip(self.bound).filter(|_| self.quantity != Unit::Faults)?;
        let share = if margin == 0.0 { 0.0 } else { (margin / bound.abs()).clamp(-1.0, 1.0) };
        let width = if share == 0.0 {
            0.0
        } else {
            (share.abs() * if share < 0.0 { 33.0 } else { 67.0 }).round().max(3.0)
        };
        Some((if share < 0.0 { 33.0 - width } else { 33.0 }, width))
    }
}

impl Section<'_> {
    fn facts(&self) -> Vec<(&'static str, String)> {
        let capture = self.capture;
        let size = capture.size_bytes.map(|bytes| format!(", {}", show_size(bytes))).unwrap_or_default();
        let window = format!(
            "from {} to {}",
            show_moment(capture.start_ns),
            show_moment(capture.start_ns + capture.duration_ns)
        );
        let mut facts = vec![
            ("File", format!("{}{size}", capture.path)),
            ("Contents", format!("{}; {window}", capture.contents_text())),
            ("Sampling", capture.resolution_text()),
            ("Panel", capture.panel_text()),
            ("Wiring", capture.mappings.join(", ")),
        ];
        let waivers = capture.checks.iter().filter(|check| check.is_waived);
        facts.extend(waivers.map(|check| ("Waiver", format!("{}. {}", check.id, check.finding()))));
        facts.extend(capture.notes.iter().map(|note| ("Note", note.clone())));
        facts.into_iter().map(|(label, text)| (label, printable(&text))).collect()
    }

    fn has_evidence_for(&self, row: usize) -> bool {
        self.evidence.iter().any(|evidence| evidence.row == row)
    }

    fn path(&self) -> String {
        printable(&self.capture.path)
    }

    /// The passing time or rate that is nearest to its limit, as a share of it.
    fn tightest(&self) -> Option<&Check> {
        let share = |check: &Check| Some(check.margin? / check.bound.filter(|&bound| bound > 0.0)?);
        let timed = self
            .capture
            .with_status(Status::Pass)
            .filter(|check| !check.quantity.is_count() && check.limit.min.or(check.limit.max).is_some());
        timed
            .filter_map(|check| Some((share(check)?, check)))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|found| found.1)
    }
}

//! What `templates/capture.html` shows of one capture.

use super::drawn_sheet::{Detail, DrawnSheet};
use super::pictures::Embedded;
use crate::report::capture_text::Fact;
use crate::report::model::CaptureReport;
use crate::signal::units::{show_moment, show_size};
use crate::verdict::Status;

pub(super) struct Section<'a> {
    pub number: usize,
    pub capture: &'a CaptureReport,
    pub drawn: DrawnSheet<'a>,
    pictures: &'a [Embedded<'a>],
}

impl<'a> Section<'a> {
    pub fn new(
        number: usize,
        capture: &'a CaptureReport,
        pictures: &'a [Embedded<'a>],
        detail: Detail,
    ) -> Self {
        Self { number, capture, drawn: DrawnSheet::new(capture.sheet(), detail), pictures }
    }

    pub fn frames(&self) -> Vec<&'a Embedded<'a>> {
        self.pictures.iter().filter(|embedded| !embedded.picture.shows_cause).collect()
    }

    pub fn cause_pictures(&self) -> Vec<&'a Embedded<'a>> {
        self.pictures.iter().filter(|embedded| embedded.picture.shows_cause).collect()
    }

    pub fn facts(&self) -> Vec<Fact> {
        let capture = self.capture;
        let mut facts = vec![
            Fact::new("File", file_text(capture)),
            Fact::new("Contents", format!("{}; {}", capture.contents_text(), window_text(capture))),
            Fact::new("Sampling", capture.resolution_text()),
            Fact::new("Panel", capture.panel_text()),
            Fact::new("Wiring", capture.wiring_text()),
        ];
        if capture.is_of_mode() {
            facts = vec![
                Fact::new("File", file_text(capture)),
                Fact::new("Contents", capture.contents_text()),
                Fact::new("Panel", capture.panel_text()),
            ];
        }
        if let Some(baseline) = &capture.baseline {
            facts.push(Fact::new("Baseline", baseline.clone()));
        }
        for remark in self.drawn.sheet.remarks() {
            if remark.status == Status::Skipped {
                facts.push(Fact::new("Waiver", format!("{}. {}", remark.subject(), remark.finding)));
            }
        }
        for note in &capture.notes {
            facts.push(Fact::new("Note", note.clone()));
        }
        facts
    }
}

fn file_text(capture: &CaptureReport) -> String {
    match capture.size_bytes {
        Some(bytes) => format!("{}, {}", capture.path, show_size(bytes)),
        None => capture.path.clone(),
    }
}

fn window_text(capture: &CaptureReport) -> String {
    let end_ns = capture.start_ns + capture.duration_ns;
    format!("from {} to {}", show_moment(capture.start_ns), show_moment(end_ns))
}

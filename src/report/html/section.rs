//! What `templates/capture.html` shows of one capture.

use super::drawn_sheet::{Detail, DrawnSheet};
use crate::report::capture_text::Fact;
use crate::report::model::{CaptureReport, PngPicture};
use crate::signal::units::{show_moment, show_size};
use crate::verdict::Status;

pub(super) struct PageSection<'a> {
    pub number: usize,
    pub capture: &'a CaptureReport,
    pub drawn: DrawnSheet<'a>,
}

impl<'a> PageSection<'a> {
    pub fn new(number: usize, capture: &'a CaptureReport, detail: Detail) -> Self {
        Self { number, capture, drawn: DrawnSheet::new(capture.sheet(), detail) }
    }

    pub fn frames(&self) -> Vec<&'a PngPicture> {
        self.capture.pictures.iter().filter(|picture| !picture.shows_cause).collect()
    }

    pub fn cause_pictures(&self) -> Vec<&'a PngPicture> {
        self.capture.pictures.iter().filter(|picture| picture.shows_cause).collect()
    }

    pub fn facts(&self) -> Vec<Fact> {
        let capture = self.capture;
        let mut facts =
            vec![Fact::new("File", file_text(capture)), Fact::new("Contents", contents_text(capture))];
        facts.extend(capture.setup());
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

/// With the time that was checked, which a mode lacks.
fn contents_text(capture: &CaptureReport) -> String {
    let contents = capture.contents_text();
    if capture.is_of_mode() {
        return contents;
    }
    let end_ns = capture.start_ns + capture.duration_ns;
    format!("{contents}; from {} to {}", show_moment(capture.start_ns), show_moment(end_ns))
}

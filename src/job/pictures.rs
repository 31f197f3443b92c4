//! What becomes of the frames of one pass: saving them, comparing them, and choosing some for the page.

use std::borrow::Cow;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use crate::bus::measures::PICTURE;
use crate::explain::{Cause, picture_causes};
use crate::measure::{Frame, FramePlace, KnownBits, Observer, RawValue, Task};
use crate::picture::{Gallery, Image, difference, expected_image, marked_difference, paint};
use crate::report::Picture;
use crate::support::error::Result;
use crate::support::order::{into_inner, lock};
use crate::verdict::{Judge, RowResult, Status};

/// Takes complete frames, on any thread and in any order.
pub(super) struct FrameChecker<'a, 'rows> {
    task: &'a Task<'a>,
    gallery: Option<Gallery<'a>>,
    picture: Option<&'a Image>,
    /// What every frame should show, where the same bits are known in all of them.
    uniform_expected: OnceLock<Image>,
    judge: Mutex<Judge<'rows>>,
    first_wrong: Mutex<Option<Mismatch>>,
    note: OnceLock<String>,
}

/// What comparing the frames gave, beside its measurements.
pub(super) struct FrameResults {
    pub mismatch: Option<Mismatch>,
    pub note: Option<String>,
}

/// The first frame that differs from the expected picture.
pub(super) struct Mismatch {
    frame: Arc<Frame>,
    expected: Image,
}

impl Mismatch {
    /// Why it differs from this picture.
    pub fn causes(&self, task: &Task, picture: &Image) -> Vec<Cause> {
        picture_causes(picture, &self.frame, &task.bus.pins)
    }

    /// Adds what was expected and where the frame differs. Where there is a cause, the frame goes between the two.
    pub fn illustrate(&self, shows_cause: bool, pictures: &mut Vec<Picture>) {
        let name = self.frame.name();
        let seen = paint(&self.frame);
        let marked = marked_difference(&self.expected, &seen);
        let picture = |caption, image| Picture { caption, image, shows_cause };
        if shows_cause {
            pictures.retain(|other| other.image != seen);
        }
        pictures.push(picture("Expected".to_owned(), self.expected.clone()));
        if shows_cause {
            pictures.push(picture(format!("Seen: {name}"), seen));
        }
        pictures.push(picture(format!("Where {name} differs, in red"), marked));
    }
}

impl<'a, 'rows> FrameChecker<'a, 'rows> {
    pub fn new(
        task: &'a Task,
        folder: Option<&'a Path>,
        picture: Option<&'a Image>,
        judge: &Judge<'rows>,
    ) -> Result<Self> {
        let averages = task.bus.packing.is_on_or_off();
        Ok(Self {
            task,
            gallery: folder.map(|folder| Gallery::new(folder, averages)).transpose()?,
            picture,
            uniform_expected: OnceLock::new(),
            judge: Mutex::new(judge.fork()),
            first_wrong: Mutex::default(),
            note: OnceLock::new(),
        })
    }

    pub fn take(&self, frame: &Arc<Frame>) -> Result<()> {
        let picture = self.picture.filter(|_| frame.is_comparable());
        if self.gallery.is_none() && picture.is_none() {
            return Ok(());
        }
        let image = paint(frame);
        if let Some(gallery) = &self.gallery {
            gallery.add(frame, &image)?;
        }
        if let Some(picture) = picture {
            self.compare(frame, &image, &self.expected(picture, frame));
            if let Some(note) = partly_drawn(frame) {
                self.note.get_or_init(|| note);
            }
        }
        Ok(())
    }

    fn expected(&self, picture: &Image, frame: &Frame) -> Cow<'_, Image> {
        match frame.known {
            KnownBits::Uniform(_) => {
                Cow::Borrowed(self.uniform_expected.get_or_init(|| expected_image(picture, frame)))
            }
            KnownBits::PerSample(_) => Cow::Owned(expected_image(picture, frame)),
        }
    }

    fn compare(&self, frame: &Arc<Frame>, image: &Image, expected: &Image) {
        let (pixels, first_row) = difference(expected, image);
        let measurement =
            self.task.resolution.measurement(PICTURE, &RawValue::of(pixels as i64, frame.start, frame.end));
        let place = FramePlace { frame: frame.number, line: first_row as u64 + 1 };
        lock(&self.judge).observe_frame(&measurement, place, frame);
        let mut first_wrong = lock(&self.first_wrong);
        if pixels > 0 && first_wrong.as_ref().is_none_or(|first| frame.number < first.frame.number) {
            *first_wrong = Some(Mismatch { frame: frame.clone(), expected: expected.clone() });
        }
    }

    /// Hands the comparisons to the pass's judge.
    pub fn finish(self, judge: &mut Judge<'rows>) -> Result<FrameResults> {
        let bus = self.task.bus;
        judge.absorb(into_inner(self.judge));
        let mismatch = into_inner(self.first_wrong);
        if let Some(gallery) = self.gallery {
            if let Some(Mismatch { frame, expected }) = &mismatch {
                gallery.add_difference(&marked_difference(expected, &paint(frame)))?;
            }
            gallery.finish(bus.width, bus.height)?;
        }
        Ok(FrameResults { mismatch, note: self.note.into_inner() })
    }
}

/// Says how little is compared, where the screen of a panel with its own memory was not all drawn.
fn partly_drawn(frame: &Frame) -> Option<String> {
    let KnownBits::PerSample(pixels) = &frame.known else { return None };
    let known = pixels.iter().filter(|&&bits| bits != 0).count();
    let all = pixels.len();
    (1..all).contains(&known).then(|| {
        format!(
            "The capture shows what is written to {known} of the screen's {all} pixels; no other is compared."
        )
    })
}

/// The first and the last complete frame, and the one in which the earliest of these rows' failures lies.
pub(super) fn chosen_frames<'a>(
    (first, last): &(Arc<Frame>, Arc<Frame>),
    results: impl Iterator<Item = &'a RowResult<'a>>,
) -> Vec<Picture> {
    let picture = |caption, frame: &Frame| Picture {
        caption: format!("{caption}: {}", frame.name()),
        image: paint(frame),
        shows_cause: false,
    };
    let mut pictures = if first.number == last.number {
        vec![picture(if first.is_final_screen() { "Drawn" } else { "The only complete one" }, first)]
    } else {
        vec![picture("First", first), picture("Last", last)]
    };
    let failures = results.filter(|result| result.status == Status::Fail);
    let earliest = failures
        .filter_map(|result| result.tally.first_violations.first())
        .min_by_key(|case| case.measurement.time());
    if let Some(frame) = earliest.and_then(|case| case.frame.get()) {
        pictures.push(picture("First failure", frame));
    }
    pictures
}

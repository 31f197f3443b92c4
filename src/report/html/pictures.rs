//! Decoded frames as PNG files within the page.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::report::model::{CaptureReport, Picture};

/// What all pictures together may take, before base64 adds its third.
const TOTAL_BYTES: usize = 900_000;
/// A picture this narrow is not made smaller still.
const LEAST_WIDTH: usize = 8;

pub(super) struct Embedded<'a> {
    pub picture: &'a Picture,
    pub base64: String,
    pub is_reduced: bool,
}

/// The pictures of each capture. All get an equal share of the room.
pub(super) fn embed_all(captures: &[CaptureReport]) -> Vec<Vec<Embedded<'_>>> {
    let count: usize = captures.iter().map(|capture| capture.pictures.len()).sum();
    let share = TOTAL_BYTES / count.max(1);
    let mut all = Vec::new();
    for capture in captures {
        all.push(capture.pictures.iter().map(|picture| embed(picture, share)).collect());
    }
    all
}

/// The picture as a PNG of at most `bytes`, made smaller if it must be.
fn embed(picture: &Picture, bytes: usize) -> Embedded<'_> {
    let mut image = Cow::Borrowed(&picture.image);
    loop {
        let png = image.to_png(png::Compression::Fast);
        if png.len() <= bytes || image.width <= LEAST_WIDTH {
            let is_reduced = image.width < picture.image.width;
            return Embedded { picture, base64: STANDARD.encode(png), is_reduced };
        }
        image = Cow::Owned(image.halved());
    }
}

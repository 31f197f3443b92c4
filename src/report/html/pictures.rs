//! Decoded frames as PNG files within the page.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::report::model::{CaptureReport, Picture, PngPicture};

/// What all pictures together may take, before base64 adds its third.
const TOTAL_BYTES: usize = 900_000;
/// A picture this narrow is not made smaller still.
const LEAST_WIDTH: usize = 8;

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
        picture.reduce_to(TOTAL_BYTES);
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

    pub(super) fn base64(&self) -> String {
        STANDARD.encode(&self.pngs[0])
    }
}

/// Gives all pictures an equal share of the room. Later captures can only make that share smaller.
pub(super) fn reduce_all(captures: &mut [CaptureReport]) {
    let count: usize = captures.iter().map(|capture| capture.pictures.len()).sum();
    for picture in captures.iter_mut().flat_map(|capture| &mut capture.pictures) {
        picture.reduce_to(TOTAL_BYTES / count);
    }
}

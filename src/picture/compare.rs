//! Compares frames with an expected picture.

use super::image::{Image, Rgb};
use super::pack::row_samples;
use super::paint::paint;
use crate::measure::{Frame, KnownBits};

const MARK: Rgb = [255, 40, 40];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Difference {
    pub pixels: usize,
    /// The index of the first row that differs; 0 if none does.
    pub first_row: usize,
}

/// The picture at the frame's colour depth, equal to the frame in every bit that the capture does not show.
pub(crate) fn expected_image(picture: &Image, frame: &Frame) -> Image {
    let layout = &frame.layout;
    if !picture.fits(layout) {
        return picture.clone();
    }
    let mut expected = Frame::new(layout.clone(), KnownBits::Uniform(u32::MAX), frame.start);
    match &frame.known {
        KnownBits::Uniform(known) => {
            for row in 0..layout.scanned_rows() {
                let samples: Vec<u32> =
                    row_samples(layout, picture, row).iter().map(|sample| sample & known).collect();
                expected.add_row(row, &samples, frame.end);
            }
        }
        KnownBits::PerSample(known) => {
            for (row, known) in frame.rows().zip(known.chunks(layout.row_clocks())) {
                let mut samples = row_samples(layout, picture, row.index);
                for ((sample, seen), known) in samples.iter_mut().zip(row.samples).zip(known) {
                    *sample = (*sample & known) | (seen & !known);
                }
                expected.add_row(row.index, &samples, frame.end);
            }
        }
    }
    paint(&expected)
}

pub(crate) fn difference(expected: &Image, seen: &Image) -> Difference {
    if seen.width != expected.width {
        return Difference { pixels: seen.pixels.len(), first_row: 0 };
    }
    let pairs = || expected.pixels.iter().zip(&seen.pixels);
    let pixels = pairs().filter(|(expected, seen)| expected != seen).count();
    let first = pairs().position(|(expected, seen)| expected != seen).unwrap_or(0);
    Difference { pixels, first_row: first / seen.width }
}

/// The pixels that differ in red, over the frame in faint grey.
pub(crate) fn marked_difference(expected: &Image, seen: &Image) -> Image {
    Image::from_fn(seen.width, seen.height, |x, y| {
        let pixel = seen.get(x, y);
        if seen.width == expected.width && pixel == expected.get(x, y) { faint(pixel) } else { MARK }
    })
}

fn faint([red, green, blue]: Rgb) -> Rgb {
    [red / 12 + green / 12 + blue / 12; 3]
}

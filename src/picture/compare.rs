//! Compares frames with an expected picture.

use super::image::{Image, Rgb};
use super::pack::{pack, pack_row};
use super::paint::paint;
use crate::bus::Bus;
use crate::measure::{Drawing, Frame};
use crate::signal::pins::PinSet;

const MARK: Rgb = [255, 40, 40];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Difference {
    pub pixels: usize,
    /// The index of the first row that differs; 0 if none does.
    pub first_row: usize,
}

/// A picture as the panel would show it through the data pins that were probed.
#[derive(Clone)]
pub(crate) struct Expected {
    image: Image,
}

impl Expected {
    pub fn new(bus: &Bus, image: &Image, probed: PinSet) -> Self {
        let frame = pack(bus, image).rewired(|sample| sample & probed.bits() as u32);
        Self { image: paint(bus, &frame) }
    }

    /// For a frame that was drawn: the picture where its pixels are known, and the frame itself elsewhere.
    pub fn where_drawn(image: &Image, frame: &Frame, drawing: &Drawing) -> Self {
        let layout = &drawing.layout;
        if !image.fits(layout) {
            return Self { image: image.clone() };
        }
        let mut blend = Frame::new(0, frame.start, false, false);
        for (row, known) in frame.rows().zip(drawing.known.chunks(layout.width)) {
            let mut samples = pack_row(layout, image, row.index);
            for ((sample, seen), known) in samples.iter_mut().zip(row.samples).zip(known) {
                *sample = (*sample & known) | (seen & !known);
            }
            blend.add_row(row.index, &samples, frame.end);
        }
        Self { image: paint(layout, &blend) }
    }

    pub fn image(&self) -> &Image {
        &self.image
    }

    pub fn difference(&self, seen: &Image) -> Difference {
        if seen.width != self.image.width {
            return Difference { pixels: seen.pixels.len(), first_row: 0 };
        }
        let pairs = || self.image.pixels.iter().zip(&seen.pixels);
        let pixels = pairs().filter(|(expected, seen)| expected != seen).count();
        let first = pairs().position(|(expected, seen)| expected != seen).unwrap_or(0);
        Difference { pixels, first_row: first / seen.width }
    }

    /// The pixels that differ in red, over the frame in faint grey.
    pub fn marked(&self, seen: &Image) -> Image {
        Image::from_fn(seen.width, seen.height, |x, y| {
            let pixel = seen.get(x, y);
            if seen.width == self.image.width && pixel == self.image.get(x, y) { faint(pixel) } else { MARK }
        })
    }
}

fn faint([red, green, blue]: Rgb) -> Rgb {
    [red / 12 + green / 12 + blue / 12; 3]
}

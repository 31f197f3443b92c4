//! Compares frames with an expected picture.

use super::image::{Image, Rgb};
use super::pack::pack;
use super::paint::paint;
use crate::bus::Bus;
use crate::signal::pins::PinSet;

const MARK: Rgb = [255, 40, 40];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Difference {
    pub pixels: usize,
    /// The index of the first row that differs; 0 if none does.
    pub first_row: usize,
}

/// A picture as the panel would show it through the data pins that were probed.
pub(crate) struct Expected {
    image: Image,
}

impl Expected {
    pub fn new(bus: &Bus, image: &Image, probed: PinSet) -> Self {
        let frame = pack(bus, image).rewired(|sample| sample & probed.bits() as u32);
        Self { image: paint(bus, &frame) }
    }

    pub fn image(&self) -> &Image {
        &self.image
    }

    pub fn difference(&self, seen: &Image) -> Difference {
        let pairs = || self.image.pixels.iter().zip(&seen.pixels);
        let pixels = pairs().filter(|(expected, seen)| expected != seen).count();
        let first = pairs().position(|(expected, seen)| expected != seen).unwrap_or(0);
        Difference { pixels, first_row: first / seen.width }
    }

    /// The pixels that differ in red, over the frame in faint grey.
    pub fn marked(&self, seen: &Image) -> Image {
        Image::from_fn(seen.width, seen.height, |x, y| {
            let pixel = seen.get(x, y);
            if pixel == self.image.get(x, y) { faint(pixel) } else { MARK }
        })
    }
}

fn faint([red, green, blue]: Rgb) -> Rgb {
    [red / 12 + green / 12 + blue / 12; 3]
}

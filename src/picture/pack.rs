//! From a picture to what the data pins must carry to show it.

use super::image::{Image, Rgb};
use crate::bus::{Bus, Field, PixelLayout};

/// What a bus's data pins carry on each clock of one row, at the panel's colour depth.
pub(crate) fn pack_row(bus: &Bus, image: &Image, row: usize) -> Vec<u32> {
    row_samples(&bus.pixel_layout(), image, row)
}

pub(super) fn row_samples(layout: &PixelLayout, image: &Image, row: usize) -> Vec<u32> {
    let mut samples = vec![0; layout.row_clocks()];
    for (part, fields) in layout.packing.scans.iter().enumerate() {
        let dots = dots(image.row(part * layout.scanned_rows() + row), layout.packing.dots_per_pixel);
        for (sample, of_clock) in samples.iter_mut().zip(dots.chunks(fields.len())) {
            *sample |= pack_clock(fields, of_clock.iter().copied());
        }
    }
    samples
}

/// The sample that carries the next of these dots.
pub(super) fn pack_clock(fields: &[Field], dots: impl Iterator<Item = u8>) -> u32 {
    fields.iter().zip(dots).fold(0, |sample, (field, dot)| sample | field.carrying(dot))
}

/// The brightness of each dot of these pixels.
pub(super) fn dots(pixels: &[Rgb], dots_per_pixel: usize) -> Vec<u8> {
    if dots_per_pixel == 1 {
        pixels.iter().copied().map(luma).collect()
    } else {
        pixels.as_flattened().to_vec()
    }
}

fn luma([red, green, blue]: Rgb) -> u8 {
    ((299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue)) / 1000) as u8
}

//! Turns the samples of a frame into the picture that the panel shows and back, and compares the two.

use super::image::{BLACK, Image, Rgb};
use crate::bus::{Bus, Field, PixelLayout};
use crate::measure::{Frame, KnownBits};

/// The colour of a pixel that differs.
const MARK: Rgb = [255, 40, 40];

/// A dot that was never sent is black.
pub(crate) fn paint(frame: &Frame) -> Image {
    let layout = &*frame.layout;
    let mut pixels = vec![BLACK; layout.width * layout.height];
    let parts = pixels.chunks_mut(layout.width * layout.scanned_rows());
    let mut dots = Vec::new();
    for (part, fields) in parts.zip(&layout.packing.scans) {
        let readers: Vec<DotReader> = fields.iter().copied().map(DotReader::new).collect();
        for row in frame.rows() {
            unpack(row.samples, &readers, &mut dots);
            fill(&mut part[row.index * layout.width..][..layout.width], &dots, layout.packing.dots_per_pixel);
        }
    }
    apply_scan_direction(&mut pixels, layout.width, frame);
    Image { width: layout.width, height: layout.height, pixels }
}

/// From the order in which a frame's pixels are sent to that in which they are shown, or back.
pub(super) fn apply_scan_direction(pixels: &mut [Rgb], width: usize, frame: &Frame) {
    // Reversing all pixels mirrors the picture as well as flipping it.
    if frame.is_flipped {
        pixels.reverse();
    }
    if frame.is_mirrored != frame.is_flipped {
        for row in pixels.chunks_mut(width) {
            row.reverse();
        }
    }
}

/// Reads one dot's brightness from a sample.
struct DotReader {
    shift: u32,
    /// For each value of the eight pins from the field's lowest up.
    brightness: [u8; 256],
}

impl DotReader {
    fn new(field: Field) -> Self {
        Self { shift: field.shift, brightness: std::array::from_fn(|value| widen(value as u8, field.bits)) }
    }

    fn read(&self, sample: u32) -> u8 {
        let eight_pins = (sample >> self.shift) as u8;
        self.brightness[usize::from(eight_pins)]
    }
}

/// Widens the low bits of a value to eight by repeating them, so that all ones is 255.
fn widen(value: u8, bits: u32) -> u8 {
    let top = value << (8 - bits);
    (0..8).step_by(bits as usize).fold(0, |wide, shift| wide | top >> shift)
}

/// Gives the brightness of each dot in a row, from the left.
fn unpack(samples: &[u32], readers: &[DotReader], dots: &mut Vec<u8>) {
    dots.resize(samples.len() * readers.len(), 0);
    for (place, reader) in readers.iter().enumerate() {
        for (of_clock, &sample) in dots.chunks_exact_mut(readers.len()).zip(samples) {
            of_clock[place] = reader.read(sample);
        }
    }
}

fn fill(row: &mut [Rgb], dots: &[u8], dots_per_pixel: usize) {
    if dots_per_pixel == 1 {
        for (pixel, &dot) in row.iter_mut().zip(dots) {
            *pixel = [dot; 3];
        }
    } else {
        let colours = row.as_flattened_mut();
        let count = colours.len().min(dots.len());
        colours[..count].copy_from_slice(&dots[..count]);
    }
}

/// What a bus's data pins carry on each clock of one row, at the panel's colour depth.
pub(crate) fn pack_row(bus: &Bus, image: &Image, row: usize) -> Vec<u32> {
    row_samples(&bus.pixel_layout(), image, row)
}

fn row_samples(layout: &PixelLayout, image: &Image, row: usize) -> Vec<u32> {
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

/// The weights are those of ITU-R BT.601.
fn luma([red, green, blue]: Rgb) -> u8 {
    ((299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue)) / 1000) as u8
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

/// How many pixels differ, and the index of the first row that does, or 0.
pub(crate) fn difference(expected: &Image, seen: &Image) -> (usize, usize) {
    if seen.width != expected.width {
        return (seen.pixels.len(), 0);
    }
    let pairs = || expected.pixels.iter().zip(&seen.pixels);
    let pixels = pairs().filter(|(expected, seen)| expected != seen).count();
    let first = pairs().position(|(expected, seen)| expected != seen).unwrap_or(0);
    (pixels, first / seen.width)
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

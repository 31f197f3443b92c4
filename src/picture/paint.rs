//! From what the data pins carried to the picture that the panel shows.

use super::image::{BLACK, Image, Rgb};
use crate::bus::Field;
use crate::measure::Frame;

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
    turn(&mut pixels, layout.width, frame);
    Image { width: layout.width, height: layout.height, pixels }
}

/// From the order in which a frame's pixels are sent to that in which they are shown, or back.
pub(super) fn turn(pixels: &mut [Rgb], width: usize, frame: &Frame) {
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
    let mut wide = 0;
    for shift in (0..8).step_by(bits as usize) {
        wide |= top >> shift;
    }
    wide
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

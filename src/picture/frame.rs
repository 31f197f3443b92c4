//! Between a picture and the values that the data bus carries on each clock.

use super::image::{Image, Rgb};
use crate::panel::{Bus, Panel};
use crate::signal::time::Ticks;

/// A frame as it was on the bus.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    /// Its number among all frames that start in the capture, and among the complete ones.
    pub number: u64,
    pub ordinal: u64,
    pub start: Ticks,
    pub end: Ticks,
    is_mirrored: bool,
    is_flipped: bool,
    /// Each row that was sent, and where its values end in `dots`.
    rows: Vec<(usize, usize)>,
    dots: Vec<u32>,
}

impl Frame {
    pub fn new(number: u64, start: Ticks, is_mirrored: bool, is_flipped: bool) -> Self {
        Self {
            number,
            ordinal: 0,
            start,
            end: start,
            is_mirrored,
            is_flipped,
            rows: Vec::new(),
            dots: Vec::new(),
        }
    }

    pub fn add_row(&mut self, row: usize, dots: &[u32], end: Ticks) {
        self.dots.extend_from_slice(dots);
        self.rows.push((row, self.dots.len()));
        self.end = end;
    }

    pub fn has_rows(&self) -> bool {
        !self.rows.is_empty()
    }

    /// Forgets the dots so far.
    pub fn blacken(&mut self) {
        self.dots.clear();
        self.rows.iter_mut().for_each(|row| row.1 = 0);
    }

    /// The same frame with each clock's value changed.
    pub(super) fn rewired(&self, change: impl Fn(u32) -> u32) -> Self {
        Self { dots: self.dots.iter().map(|&dots| change(dots)).collect(), rows: self.rows.clone(), ..*self }
    }

    /// The data pins that were ever high, and those that were always high.
    pub(super) fn high_pins(&self) -> (u32, u32) {
        self.dots.iter().fold((0, u32::MAX), |(ever, always), dots| (ever | dots, always & dots))
    }

    /// The data pins that differ from those of another frame on any clock.
    pub(super) fn differing_pins(&self, other: &Self) -> u32 {
        self.dots.iter().zip(&other.dots).fold(0, |pins, (ours, theirs)| pins | ours ^ theirs)
    }

    /// What the panel shows. A dot that was never sent is black.
    pub fn image(&self, panel: &Panel) -> Image {
        let mut pixels = vec![[0; 3]; panel.width * panel.height];
        let mut start = 0;
        for &(row, end) in &self.rows {
            let dots = &self.dots[std::mem::replace(&mut start, end)..end];
            match panel.bus {
                Bus::Tft { .. } => paint_tft(panel, dots, &mut pixels[row * panel.width..][..panel.width]),
                Bus::Stn { dots_per_pixel } => {
                    for (half, group) in panel.pins.groups.iter().enumerate() {
                        let row =
                            &mut pixels[(row + half * panel.scanned_rows()) * panel.width..][..panel.width];
                        paint_stn(
                            dots.iter().map(|&dots| group.value(dots)),
                            group.bits,
                            dots_per_pixel,
                            row,
                        );
                    }
                }
            }
        }
        if self.is_flipped {
            pixels.reverse();
        }
        if self.is_mirrored != self.is_flipped {
            pixels.chunks_mut(panel.width).for_each(<[Rgb]>::reverse);
        }
        Image { width: panel.width, height: panel.height, pixels }
    }
}

fn paint_tft(panel: &Panel, dots: &[u32], row: &mut [Rgb]) {
    for (channel, group) in panel.pins.groups.iter().enumerate() {
        row.iter_mut()
            .zip(dots)
            .for_each(|(pixel, &dots)| pixel[channel] = widen(group.value(dots), group.bits));
    }
}

/// The highest bit of each value is the leftmost dot.
fn paint_stn(values: impl Iterator<Item = u32>, bits: u32, dots_per_pixel: usize, row: &mut [Rgb]) {
    let bytes_per_dot = 3 / dots_per_pixel;
    for (value, bytes) in values.zip(row.as_flattened_mut().chunks_mut(bits as usize * bytes_per_dot)) {
        let leftmost_high = value << (8 - bits);
        for (index, byte) in bytes.iter_mut().enumerate() {
            let dot = if bytes_per_dot == 1 { index } else { index / 3 };
            *byte = ((leftmost_high << dot) as i8 >> 7) as u8;
        }
    }
}

/// Widens a value to eight bits by repeating its top ones, so that all ones is 255.
fn widen(value: u32, bits: u32) -> u8 {
    let mut wide = value << (8 - bits);
    for step in [bits, 2 * bits, 4 * bits] {
        wide |= wide >> step.min(8);
    }
    wide as u8
}

/// The values that carry one row of a picture, at the panel's colour depth.
pub(crate) fn row_dots(panel: &Panel, image: &Image, row: usize) -> Vec<u32> {
    let mut dots = vec![0; panel.row_clocks()];
    for (index, group) in panel.pins.groups.iter().enumerate() {
        let Bus::Stn { dots_per_pixel } = panel.bus else {
            (0..panel.width).for_each(|x| {
                dots[x] |= u32::from(image.get(x, row)[index]) >> (8 - group.bits) << group.shift
            });
            continue;
        };
        for dot in 0..panel.width * dots_per_pixel {
            let pixel = image.get(dot / dots_per_pixel, row + index * panel.scanned_rows());
            let level = if dots_per_pixel == 1 { luma(pixel) } else { pixel[dot % 3] };
            let bits = group.bits as usize;
            dots[dot / bits] |=
                group.slot((bits - 1 - dot % bits) as u32).bits() as u32 * u32::from(level >= 128);
        }
    }
    dots
}

fn luma([red, green, blue]: Rgb) -> u8 {
    ((299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue)) / 1000) as u8
}

/// The frame that would carry this picture.
pub(super) fn frame_of(panel: &Panel, image: &Image) -> Frame {
    let mut frame = Frame::new(0, Ticks::ZERO, false, false);
    (0..panel.scanned_rows()).for_each(|row| frame.add_row(row, &row_dots(panel, image, row), Ticks::ZERO));
    frame
}

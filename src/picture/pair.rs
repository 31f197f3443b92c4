//! A frame beside the picture that it should carry, both in the order in which they are sent.

use super::image::Image;
use super::paint::{apply_scan_direction, dots, pack_clock};
use crate::bus::{Field, PixelLayout};
use crate::measure::{Frame, KnownBits};

/// What one clock should carry.
#[derive(Clone, Copy, Default)]
pub(crate) struct Prediction {
    pub sample: u32,
    /// The pins whose dots have a source, and are shown.
    pub known: u32,
}

/// A dot's address counts from the top left, row after row. A sample has bit n for the pin numbered n.
pub(crate) struct FramePair<'a> {
    pub frame: &'a Frame,
    pub layout: &'a PixelLayout,
    /// The bits that the capture shows of any sample.
    pub probed: u32,
    /// The dots in a row.
    pub width: usize,
    /// The brightness of each expected dot.
    pub expected: Vec<u8>,
    /// The sample of each clock of each row. What was never sent is black.
    pub seen: Vec<u32>,
}

impl<'a> FramePair<'a> {
    pub fn new(picture: &Image, frame: &'a Frame) -> Self {
        let layout = &*frame.layout;
        let probed = frame.known.in_any_sample();
        let mut pixels = picture.pixels.clone();
        apply_scan_direction(&mut pixels, layout.width, frame);
        let mut seen = vec![0; layout.scanned_rows() * layout.row_clocks()];
        for row in frame.rows() {
            for (kept, sample) in seen[row.index * layout.row_clocks()..].iter_mut().zip(row.samples) {
                *kept = sample & probed;
            }
        }
        let dots_per_pixel = layout.packing.dots_per_pixel;
        let expected = dots(&pixels, dots_per_pixel);
        Self { frame, layout, probed, width: layout.width * dots_per_pixel, expected, seen }
    }

    /// The mask of the sample with this index, to be used together with `probed`. It is 0 for a pixel never drawn.
    pub fn shown(&self, index: usize) -> u32 {
        match &self.frame.known {
            KnownBits::Uniform(_) => u32::MAX,
            KnownBits::PerSample(masks) => masks[index],
        }
    }

    /// The indices of the samples that the capture shows.
    pub fn shown_clocks(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.seen.len()).filter(|&index| self.shown(index) != 0)
    }

    /// Whether all that is compared should have one colour.
    pub fn expects_one_colour(&self) -> bool {
        let is_shown = |pixel: &(usize, &[u8])| self.shown(pixel.0) != 0;
        let pixels = self.expected.chunks(self.layout.packing.dots_per_pixel).enumerate();
        let mut colours = pixels.filter(is_shown).map(|(_, colour)| colour);
        let first = colours.next();
        colours.all(|colour| Some(colour) == first)
    }

    pub fn seen_row(&self, row: usize) -> &[u32] {
        let clocks = self.layout.row_clocks();
        &self.seen[row * clocks..][..clocks]
    }

    /// The address of the first dot that the sample with this index carries.
    pub fn address(&self, index: usize) -> usize {
        let clocks = self.layout.row_clocks();
        index / clocks * self.width + index % clocks * self.layout.packing.dots_per_clock()
    }

    /// What the clocks of a row would carry, if `source` gave the address of the expected dot for each column and row.
    pub fn predict(&self, row: usize, source: impl Fn(usize, usize) -> Option<usize>) -> Vec<Prediction> {
        let mut predictions = vec![Prediction::default(); self.layout.row_clocks()];
        for (part, fields) in self.layout.packing.scans.iter().enumerate() {
            let y = part * self.layout.scanned_rows() + row;
            for (clock, prediction) in predictions.iter_mut().enumerate() {
                for (x, field) in (clock * fields.len()..self.width).zip(fields) {
                    if let Some(&dot) = source(x, y).and_then(|address| self.expected.get(address)) {
                        prediction.sample |= field.carrying(dot);
                        prediction.known |= field.mask();
                    }
                }
            }
        }
        for (index, prediction) in (row * predictions.len()..).zip(&mut predictions) {
            prediction.known &= self.shown(index);
        }
        predictions
    }

    /// The samples that these fields would carry from this address on, once round the picture and `more` beyond.
    pub(super) fn stream(&self, fields: &[Field], first: usize, more: usize) -> Vec<u32> {
        let length = self.expected.len().div_ceil(fields.len()) + more;
        let mut dots = self.expected.iter().copied().cycle().skip(first);
        (0..length).map(|_| pack_clock(fields, &mut dots)).collect()
    }

    /// For each dot, the bits that carry it in these samples of a whole frame.
    pub fn unpack(&self, samples: &[u32]) -> Vec<u8> {
        let mut dots = Vec::with_capacity(self.expected.len());
        for fields in &self.layout.packing.scans {
            for row in samples.chunks(self.layout.row_clocks()) {
                let end = dots.len() + self.width;
                for sample in row {
                    dots.extend(fields.iter().map(|field| ((sample & field.mask()) >> field.shift) as u8));
                }
                dots.truncate(end);
            }
        }
        dots
    }
}

/// The blank edges of a picture: how many columns of dots, or rows, have only the colour of their corner.
pub(crate) struct BlankMargins {
    pub left: isize,
    pub right: isize,
    pub top: isize,
    pub bottom: isize,
    /// How many dots at the start and at the end do, in reading order.
    pub lead: isize,
    pub trail: isize,
}

impl BlankMargins {
    /// Of a picture with as many dots as this pair's.
    pub fn of(dots: &[u8], pair: &FramePair) -> Self {
        let width = pair.width;
        let pixel = pair.layout.packing.dots_per_pixel;
        let first = &dots[..pixel];
        let last = &dots[dots.len() - pixel..];
        let is_blank_column =
            |x: usize, corner: &[u8]| dots[x..].iter().step_by(width).all(|&dot| dot == corner[x % pixel]);
        let is_blank_row = |row: &[u8], corner: &[u8]| row.chunks(pixel).all(|colour| colour == corner);
        Self {
            left: (0..width).take_while(|&x| is_blank_column(x, first)).count() as isize,
            right: (0..width).rev().take_while(|&x| is_blank_column(x, last)).count() as isize,
            top: dots.chunks(width).take_while(|row| is_blank_row(row, first)).count() as isize,
            bottom: dots.rchunks(width).take_while(|row| is_blank_row(row, last)).count() as isize,
            lead: (dots.chunks(pixel).take_while(|&colour| colour == first).count() * pixel) as isize,
            trail: (dots.rchunks(pixel).take_while(|&colour| colour == last).count() * pixel) as isize,
        }
    }
}

//! A frame as it was on the bus: what the data pins carried on each clock of each row.

use std::ops::Range;

use crate::signal::time::Ticks;

#[derive(Clone, Debug)]
pub(crate) struct Frame {
    /// Its number among all frames that start in the capture, and among the complete ones.
    pub number: u64,
    pub ordinal: u64,
    pub start: Ticks,
    pub end: Ticks,
    pub is_mirrored: bool,
    pub is_flipped: bool,
    /// Whether the display was on for all of it.
    pub is_lit: bool,
    rows: Vec<StoredRow>,
    samples: Vec<u32>,
}

#[derive(Clone, Debug)]
struct StoredRow {
    index: usize,
    /// Its part of the frame's samples.
    samples: Range<usize>,
}

/// One row that was sent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FrameRow<'a> {
    /// Counted from 0 at the top, or at the top of each part that is scanned at the same time.
    pub index: usize,
    /// One for each clock, with bit n for the pin numbered n.
    pub samples: &'a [u32],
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
            is_lit: true,
            rows: Vec::new(),
            samples: Vec::new(),
        }
    }

    pub fn add_row(&mut self, index: usize, samples: &[u32], end: Ticks) {
        let first = self.samples.len();
        self.samples.extend_from_slice(samples);
        self.rows.push(StoredRow { index, samples: first..self.samples.len() });
        self.end = end;
    }

    /// In the order that they were sent.
    pub fn rows(&self) -> impl Iterator<Item = FrameRow<'_>> {
        self.rows.iter().map(|row| FrameRow { index: row.index, samples: &self.samples[row.samples.clone()] })
    }

    /// Forgets the samples so far.
    pub fn blacken(&mut self) {
        self.samples.clear();
        for row in &mut self.rows {
            row.samples = 0..0;
        }
    }

    /// The same frame with each sample changed.
    pub fn rewired(&self, change: impl Fn(u32) -> u32) -> Self {
        let samples = self.samples.iter().map(|&sample| change(sample)).collect();
        Self { samples, rows: self.rows.clone(), ..*self }
    }
}

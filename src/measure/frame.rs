//! A frame as it was on the bus: what the data pins carried on each clock of each row.

use std::ops::Range;
use std::sync::Arc;

use crate::bus::Bus;
use crate::signal::pins::Pin;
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
    pub is_display_on: bool,
    /// Only for a frame that was not scanned out, but drawn into the panel's memory.
    pub drawing: Option<Arc<Drawing>>,
    rows: Vec<StoredRow>,
    samples: Vec<u32>,
}

/// What a frame that was rebuilt from writes to a panel's memory has beside its samples.
#[derive(Debug)]
pub(crate) struct Drawing {
    /// A bus that would scan the same picture out, a pixel on each clock. The frame's samples are this one's.
    pub layout: Bus,
    /// For each pixel, the bits that were written and that the capture shows beyond doubt.
    pub known: Vec<u32>,
    /// For each of the layout's data pins, the real one that carried that bit. Empty where that varies.
    pub carriers: Vec<Pin>,
    /// Whether it is the screen at the capture's end. Any other is a drawing in progress.
    pub is_last: bool,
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
            is_display_on: true,
            drawing: None,
            rows: Vec::new(),
            samples: Vec::new(),
        }
    }

    /// The bus that gives its samples their meaning, where it was captured on this one.
    pub fn layout<'a>(&'a self, bus: &'a Bus) -> &'a Bus {
        self.drawing.as_ref().map_or(bus, |drawing| &drawing.layout)
    }

    pub fn is_last_screen(&self) -> bool {
        self.drawing.as_ref().is_some_and(|drawing| drawing.is_last)
    }

    /// Whether it is meant to show the whole picture, and shows any of it.
    pub fn is_comparable(&self) -> bool {
        match &self.drawing {
            Some(drawing) => drawing.is_last && drawing.known.iter().any(|&bits| bits != 0),
            None => self.is_display_on,
        }
    }

    /// "frame 3".
    pub fn name(&self) -> String {
        if self.is_last_screen() { "the final screen".to_owned() } else { format!("frame {}", self.number) }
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
        Self { samples, rows: self.rows.clone(), drawing: self.drawing.clone(), ..*self }
    }
}

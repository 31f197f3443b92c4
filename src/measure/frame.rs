//! A frame as it was on the bus: what the data pins carried on each clock of each row.

use std::ops::Range;
use std::sync::Arc;

use crate::bus::PixelLayout;
use crate::signal::pins::Pin;
use crate::signal::time::Ticks;

/// It holds all that painting and comparing need, so they work alike for every bus.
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
    pub layout: Arc<PixelLayout>,
    pub known: KnownBits,
    pub carriers: BitCarriers,
    pub addressing: PixelAddressing,
    pub stage: FrameStage,
    /// Each row's index, and its part of the samples.
    rows: Vec<(usize, Range<usize>)>,
    samples: Vec<u32>,
}

/// The bits of a frame's samples that the capture shows for certain.
#[derive(Clone, Debug)]
pub(crate) enum KnownBits {
    /// The same bits of every sample: those of the captured data pins.
    Uniform(u32),
    /// One mask for each sample, which is 0 for a pixel that was never written.
    PerSample(Vec<u32>),
}

impl KnownBits {
    pub fn in_any_sample(&self) -> u32 {
        match self {
            Self::Uniform(bits) => *bits,
            Self::PerSample(masks) => masks.iter().fold(0, |any, bits| any | bits),
        }
    }
}

/// Which of the bus's pins carried each bit of a sample.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum BitCarriers {
    /// Each bit has a pin of its own, with the same number.
    OwnPins,
    /// The pin of each bit, where a pixel takes one or more transfers. It is empty if that varies between pixels.
    Transfers(Vec<Pin>),
}

/// How the panel knows where a pixel belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PixelAddressing {
    /// By the clocks and lines since the syncs or DE.
    Timing,
    /// By a window of columns and rows that the host sets.
    Window,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FrameStage {
    /// One of a series, each of which carries the whole picture.
    Refresh,
    /// The screen while the host is still drawing.
    InProgress,
    /// The screen at the capture's end.
    FinalScreen,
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
    /// An empty refresh, on a bus with a pin for each bit.
    pub fn new(layout: Arc<PixelLayout>, known: KnownBits, start: Ticks) -> Self {
        Self {
            number: 0,
            ordinal: 0,
            start,
            end: start,
            is_mirrored: false,
            is_flipped: false,
            is_display_on: true,
            layout,
            known,
            carriers: BitCarriers::OwnPins,
            addressing: PixelAddressing::Timing,
            stage: FrameStage::Refresh,
            rows: Vec::new(),
            samples: Vec::new(),
        }
    }

    pub fn is_final_screen(&self) -> bool {
        self.stage == FrameStage::FinalScreen
    }

    /// Whether it is meant to show the whole picture, and shows any of it.
    pub fn is_comparable(&self) -> bool {
        match self.stage {
            FrameStage::Refresh => self.is_display_on,
            FrameStage::InProgress => false,
            FrameStage::FinalScreen => self.known.in_any_sample() != 0,
        }
    }

    /// "frame 3".
    pub fn name(&self) -> String {
        if self.is_final_screen() { "the final screen".to_owned() } else { format!("frame {}", self.number) }
    }

    pub fn add_row(&mut self, index: usize, samples: &[u32], end: Ticks) {
        let first = self.samples.len();
        self.samples.extend_from_slice(samples);
        self.rows.push((index, first..self.samples.len()));
        self.end = end;
    }

    /// In the order that they were sent.
    pub fn rows(&self) -> impl Iterator<Item = FrameRow<'_>> {
        self.rows.iter().map(|(index, part)| FrameRow { index: *index, samples: &self.samples[part.clone()] })
    }

    /// Forgets the samples so far.
    pub fn blacken(&mut self) {
        self.samples.clear();
        for (_, part) in &mut self.rows {
            *part = 0..0;
        }
    }
}

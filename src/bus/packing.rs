//! How the data pins carry a picture's dots. A dot is one colour of a pixel, or all of a monochrome one.

use super::pins::{Group, Pins};

/// What a frame's samples mean. A sample is what one clock carries, with bit n for the pin numbered n.
///
/// For a panel that is scanned, this follows from its bus. A protocol that rebuilds a panel's memory makes its own,
/// with one pixel in each sample.
#[derive(Clone, Debug)]
pub(crate) struct PixelLayout {
    pub width: usize,
    pub height: usize,
    pub packing: Packing,
    /// The names of a sample's bits, such as R0 to R5. It has no control pins.
    pub pins: Pins,
}

impl PixelLayout {
    pub fn new(width: usize, height: usize, packing: Packing, groups: Vec<Group>) -> Self {
        Self { width, height, packing, pins: Pins { groups, ..Pins::default() } }
    }

    pub fn row_clocks(&self) -> usize {
        self.packing.row_clocks(self.width)
    }

    /// Half the height where two halves are scanned at once.
    pub fn scanned_rows(&self) -> usize {
        self.height / self.packing.scans.len()
    }
}

/// The data pins that give one dot's brightness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    /// The number of the pin that is its lowest bit.
    pub shift: u32,
    pub bits: u32,
}

impl Field {
    pub fn whole(group: &Group) -> Self {
        Self { shift: group.shift, bits: group.bits }
    }

    /// A group cut into fields of this many bits, from its top.
    pub fn split(group: &Group, bits: u32) -> Vec<Self> {
        (0..group.bits / bits).rev().map(|index| Self { shift: group.shift + index * bits, bits }).collect()
    }

    /// Its pins, as the bits of a sample.
    pub fn mask(self) -> u32 {
        self.carrying(u8::MAX)
    }

    /// The sample in which it has the top bits of this brightness.
    pub fn carrying(self, brightness: u8) -> u32 {
        u32::from(brightness) >> (8 - self.bits) << self.shift
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Packing {
    /// For each part of the screen that is scanned at the same time, from the top: one clock's dots, from the left.
    /// Neither list is empty.
    pub scans: Vec<Vec<Field>>,
    /// 3 on a colour panel, 1 on a monochrome one.
    pub dots_per_pixel: usize,
}

impl Packing {
    pub fn dots_per_clock(&self) -> usize {
        self.scans[0].len()
    }

    /// How many clocks carry a row of `width` pixels.
    pub fn row_clocks(&self, width: usize) -> usize {
        (width * self.dots_per_pixel).div_ceil(self.dots_per_clock())
    }

    /// Whether a dot is only on or off, so that greys take dithering or several frames.
    pub fn is_on_or_off(&self) -> bool {
        self.scans[0].iter().all(|field| field.bits == 1)
    }
}

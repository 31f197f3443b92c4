//! How bytes carry a pixel. The memory holds six bits of each colour, with blue lowest.

use super::command::Byte;
use crate::bus::pins::{Group, GroupRole, UsualNames};
use crate::bus::{Field, Packing, PixelLayout};
use crate::signal::pins::Pin;

const fn colour(key: &'static str) -> GroupRole {
    GroupRole { key, is_colour: true, names: UsualNames { specific: "", generic: "" } }
}

static COLOURS: [(GroupRole, &str); 3] =
    [(colour("red"), "R"), (colour("green"), "G"), (colour("blue"), "B")];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Depth {
    Rgb565,
    Rgb666,
}

/// One pixel of the memory.
#[derive(Clone, Copy, Default)]
pub(super) struct Pixel {
    pub colour: u32,
    /// The bits that the host is known to have sent.
    pub known: u32,
    /// Whether it was written, and the capture does not show all of it.
    pub is_open: bool,
}

impl Pixel {
    pub fn doubted(self) -> Self {
        Self { known: 0, is_open: true, ..self }
    }
}

impl Depth {
    pub const ALL: [Self; 2] = [Self::Rgb565, Self::Rgb666];

    pub fn of(format: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|depth| depth.format() == format)
    }

    pub fn format(self) -> u8 {
        [5, 6][self as usize]
    }

    pub fn name(self) -> &'static str {
        ["RGB565", "RGB666"][self as usize]
    }

    pub fn bytes(self) -> usize {
        [2, 3][self as usize]
    }

    /// The pixel in these bytes, which come high byte first.
    pub fn pixel(self, bytes: &[Byte]) -> Pixel {
        let join = |part: fn(Byte) -> u8| {
            let word = bytes.iter().fold(0, |word, &byte| (word << 8) | u32::from(part(byte)));
            match self {
                Self::Rgb565 => ((word & 0xF800) << 2) | ((word & 0x07FF) << 1),
                Self::Rgb666 => ((word & 0xFC_0000) >> 6) | ((word & 0xFC00) >> 4) | ((word & 0xFC) >> 2),
            }
        };
        let mut colour = join(|byte| byte.value);
        if self == Self::Rgb565 {
            // The top bits of red and blue stand in for their sixth.
            colour |= (colour >> 5) & 0x1001;
        }
        Pixel { colour, known: join(|byte| !byte.missing), is_open: join(|byte| byte.missing) != 0 }
    }

    /// Bits of the memory as a sample of this depth's layout.
    pub fn sample(self, bits: u32) -> u32 {
        match self {
            Self::Rgb565 => ((bits >> 2) & 0xF800) | ((bits >> 1) & 0x07FF),
            Self::Rgb666 => bits,
        }
    }

    /// The layout of a screen of this depth and size, with one pixel in each sample.
    pub fn layout(self, width: usize, height: usize) -> PixelLayout {
        let fields = match self {
            Self::Rgb565 => [(11, 5), (5, 6), (0, 5)],
            Self::Rgb666 => [(12, 6), (6, 6), (0, 6)],
        };
        let mut groups = Vec::new();
        for ((role, name), (shift, bits)) in COLOURS.iter().zip(fields) {
            groups.push(Group { role, name: (*name).to_owned(), aliases: Vec::new(), bits, shift });
        }
        let packing = Packing { scans: vec![groups.iter().map(Field::whole).collect()], dots_per_pixel: 3 };
        PixelLayout::new(width, height, packing, groups)
    }

    /// The data pin that carries each bit of the layout, on a bus of so many lines.
    pub fn carriers(self, lines: usize) -> Vec<Pin> {
        match self {
            Self::Rgb565 => (0..16).map(|bit| Pin::number(bit % lines)).collect(),
            Self::Rgb666 if lines == 8 => (0..18).map(|bit| Pin::number(2 + bit % 6)).collect(),
            // Two pixels share three writes.
            Self::Rgb666 => Vec::new(),
        }
    }
}

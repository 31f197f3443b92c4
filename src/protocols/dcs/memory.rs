//! The panel's memory, laid out as the host last addressed it, and how bytes carry its pixels.
//!
//! It holds six bits of each colour, with blue lowest.

use std::sync::Arc;

use super::command::Byte;
use super::registers::{AddressAxis, Orientation};
use crate::bus::pins::{Group, GroupRole, UsualNames};
use crate::bus::{Bus, Field, Packing, PixelLayout};
use crate::measure::{BitCarriers, Frame, FrameStage, KnownBits, PixelAddressing};
use crate::signal::pins::Pin;
use crate::signal::time::Ticks;

/// How the host addresses the memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum AddressMode {
    Known(Orientation),
    /// It was set before the capture, which only suggests its shape.
    Presumed {
        is_turned: bool,
    },
}

impl AddressMode {
    pub fn size(self, bus: &Bus) -> [usize; 2] {
        let (Self::Known(Orientation { is_turned, .. }) | Self::Presumed { is_turned }) = self;
        AddressAxis::BOTH.map(|axis| axis.length(bus, is_turned))
    }
}

pub(super) struct PanelMemory {
    view: AddressMode,
    width: usize,
    height: usize,
    pixels: Vec<Pixel>,
    /// The greatest that has been written.
    depth: Depth,
    /// Whether any pixel may have known bits.
    has_known: bool,
}

impl PanelMemory {
    pub fn new(bus: &Bus, view: AddressMode) -> Self {
        let [width, height] = view.size(bus);
        let pixels = vec![Pixel::default(); width * height];
        Self { view, width, height, pixels, depth: Depth::Rgb565, has_known: false }
    }

    /// Gets ready for pixels that are addressed and packed like this.
    pub fn prepare(&mut self, view: AddressMode, depth: Depth, bus: &Bus) {
        self.depth = self.depth.max(depth);
        if view == self.view {
            return;
        }
        let blank = Self { depth: self.depth, ..Self::new(bus, view) };
        let earlier = std::mem::replace(self, blank);
        for (index, &pixel) in earlier.pixels.iter().enumerate() {
            let place = [index % earlier.width, index / earlier.width];
            match (earlier.view, view) {
                (AddressMode::Known(from), AddressMode::Known(to)) => {
                    self.put(moved(place, from, to, bus), pixel)
                }
                // Only the guess at the shape has changed.
                (AddressMode::Presumed { .. }, AddressMode::Presumed { .. }) => self.put(place, pixel),
                _ if pixel.known != 0 || pixel.is_open => self.put(place, pixel.doubted()),
                _ => {}
            }
        }
    }

    /// A pixel that is off the panel is lost.
    pub fn put(&mut self, [x, y]: [usize; 2], pixel: Pixel) {
        if x < self.width && y < self.height {
            self.pixels[y * self.width + x] = pixel;
            self.has_known = true;
        }
    }

    /// Anything that has been written may since have been written over.
    pub fn doubt_all(&mut self) {
        if std::mem::take(&mut self.has_known) {
            for pixel in self.pixels.iter_mut().filter(|pixel| pixel.known != 0) {
                *pixel = pixel.doubted();
            }
        }
    }

    /// Whether it holds any pixels, and the capture shows each in full.
    pub fn is_clear(&self) -> bool {
        self.pixels.iter().any(|pixel| pixel.known != 0) && !self.pixels.iter().any(|pixel| pixel.is_open)
    }

    /// The screen as it is now, after writes on so many data lines.
    pub fn frame(&self, lines: usize, time: Ticks, is_last: bool) -> Frame {
        let depth = self.depth;
        let known = self.pixels.iter().map(|pixel| depth.sample(pixel.known)).collect();
        let mut frame =
            Frame::new(Arc::new(depth.layout(self.width, self.height)), KnownBits::PerSample(known), time);
        frame.carriers = BitCarriers::Transfers(depth.carriers(lines));
        frame.addressing = PixelAddressing::Window;
        frame.stage = if is_last { FrameStage::FinalScreen } else { FrameStage::InProgress };
        for (index, row) in self.pixels.chunks(self.width).enumerate() {
            let samples: Vec<u32> = row.iter().map(|pixel| depth.sample(pixel.colour)).collect();
            frame.add_row(index, &samples, time);
        }
        frame
    }
}

/// The column and row by which one orientation reaches the pixel that another has at this place.
fn moved(place: [usize; 2], from: Orientation, to: Orientation, bus: &Bus) -> [usize; 2] {
    let exchanged = |[x, y]: [usize; 2], is_turned| if is_turned { [y, x] } else { [x, y] };
    let [mut x, mut y] = exchanged(place, from.is_turned);
    if from.is_mirrored != to.is_mirrored {
        x = bus.width - 1 - x;
    }
    if from.is_flipped != to.is_flipped {
        y = bus.height - 1 - y;
    }
    exchanged([x, y], to.is_turned)
}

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

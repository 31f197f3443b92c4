//! The panel's memory, laid out as the host last addressed it. It holds six bits of each colour, with blue lowest.

use std::sync::Arc;

use super::registers::{AddressAxis, Depth, Orientation, Pixel};
use crate::bus::Bus;
use crate::measure::{BitCarriers, Frame, FrameStage, KnownBits, PixelAddressing};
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

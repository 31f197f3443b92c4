//! The pictures that a generated capture shows, row by row.

use crate::bus::Bus;
use crate::picture::{Image, pack_row};

pub(crate) struct FrameSource<'a> {
    bus: &'a Bus,
    draw: &'a dyn Fn(u64) -> Image,
    /// The frame that was drawn last, and its picture.
    frame: u64,
    picture: Image,
}

impl<'a> FrameSource<'a> {
    pub(super) fn new(bus: &'a Bus, draw: &'a dyn Fn(u64) -> Image) -> Self {
        Self { bus, draw, frame: 0, picture: draw(0) }
    }

    /// What the data pins carry on each clock of a row of a frame.
    pub fn row(&mut self, frame: u64, row: usize) -> Vec<u32> {
        pack_row(self.bus, self.picture(frame), row)
    }

    pub fn picture(&mut self, frame: u64) -> &Image {
        if frame != self.frame {
            self.frame = frame;
            self.picture = (self.draw)(frame);
        }
        &self.picture
    }
}

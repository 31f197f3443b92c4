//! The picture is scanned the other way.

use super::motion::{Guesses, Motion};
use crate::bus::PixelLayout;
use crate::explain::cause::Cause;
use crate::picture::{FramePair, Image};

struct Mirror {
    /// For each column and each row that is sent, the one that it shows.
    columns: Vec<usize>,
    rows: Vec<usize>,
    words: &'static str,
}

pub(super) fn guesses(pair: &FramePair) -> Guesses {
    let dots_per_pixel = pair.layout.packing.dots_per_pixel;
    let columns: Vec<usize> = (0..pair.width).collect();
    let mirrored: Vec<usize> = columns.rchunks(dots_per_pixel).flatten().copied().collect();
    let rows: Vec<usize> = (0..pair.layout.height).collect();
    let flipped: Vec<usize> = rows.iter().copied().rev().collect();
    vec![
        Box::new(Mirror { columns: mirrored.clone(), rows, words: "mirrored from left to right" }),
        Box::new(Mirror { columns, rows: flipped.clone(), words: "flipped from top to bottom" }),
        Box::new(Mirror { columns: mirrored, rows: flipped, words: "turned by half a turn" }),
    ]
}

/// The frame has the picture's width and height exchanged.
pub(super) fn turned(layout: &PixelLayout, picture: &Image) -> Cause {
    let text = format!(
        "The screen is drawn as {}×{}, but the picture is {}×{}: a quarter turn apart. Check the rotation in the driver.",
        layout.width, layout.height, picture.width, picture.height
    );
    Cause::new("mirrored", text)
}

impl Motion for Mirror {
    fn source(&self, x: usize, y: usize) -> Option<usize> {
        Some(self.rows[y] * self.columns.len() + self.columns[x])
    }

    fn cause(&self, _: &FramePair) -> Cause {
        let text = format!(
            "The picture is {}. Check the rotation and mirroring in the driver, and any scan direction pins of the panel.",
            self.words
        );
        Cause::new("mirrored", text)
    }
}

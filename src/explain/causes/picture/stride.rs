//! The frame buffer is read with another row length than it was drawn with, which slants the picture.

use super::motion::{Guesses, Motion, distance, whole_pixels};
use crate::explain::context::Cause;
use crate::picture::{FramePair, Landmarks};

/// The longest pitch that is looked for, in rows: that of four bytes a pixel where there is one.
const LONGEST_PITCH: usize = 4;

/// All three are in dots, and one of the pitches is the width.
struct Stride {
    width: usize,
    read: usize,
    drawn: usize,
}

pub(super) fn guesses(pair: &FramePair, landmarks: &Landmarks) -> Guesses {
    let width = pair.width;
    let choices = LONGEST_PITCH * width + 1;
    let size = |pitch: usize| pitch.abs_diff(width);
    // The pitch with which the column and row of one address give the other.
    let pitch = |place: usize, address: usize| {
        let row = place / width;
        let row_start = address.checked_sub(place % width)?;
        (row > 0 && row_start > 0 && row_start.is_multiple_of(row)).then(|| row_start / row)
    };
    let mut strides = Vec::new();
    for read in landmarks.likeliest(choices, pitch, size) {
        strides.push(Stride { width, read, drawn: width });
    }
    for drawn in landmarks.likeliest(choices, |seen, expected| pitch(expected, seen), size) {
        strides.push(Stride { width, read: width, drawn });
    }
    strides.retain(|stride| stride.read != stride.drawn);
    strides.sort_by_key(|stride| stride.read.abs_diff(stride.drawn));
    strides.into_iter().map(|stride| Box::new(stride) as Box<dyn Motion>).collect()
}

impl Motion for Stride {
    fn source(&self, x: usize, y: usize) -> Option<usize> {
        let address = y * self.read + x;
        let column = address % self.drawn;
        // A row's padding holds anything.
        (column < self.width).then(|| address / self.drawn * self.width + column)
    }

    fn cause(&self, pair: &FramePair) -> Cause {
        let extra = self.read as isize - self.drawn as isize;
        let text = format!(
            "The picture slants: each row starts {} {} in the frame buffer than it should after the last. \
             It is read with a pitch (stride) of {}, but drawn with {}; make the two the same.",
            distance(extra, pair),
            if extra > 0 { "later" } else { "earlier" },
            distance(self.read as isize, pair),
            distance(self.drawn as isize, pair),
        );
        Cause { pixels: whole_pixels(extra, pair), ..Cause::new("stride", text) }
    }

    fn least_share(&self) -> f64 {
        0.8 / LONGEST_PITCH as f64
    }
}

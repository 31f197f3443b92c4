//! The frame buffer is read with another row length than it was drawn with, which slants the picture.

use super::data_lines::{BYTE_ORDER, BYTE_ORDER_REMEDY};
use super::trial::{Guesses, Motion, distance, whole_pixels};
use crate::bus::PixelLayout;
use crate::explain::cause::Cause;
use crate::picture::{FramePair, Image, Landmarks};

/// The longest pitch that is looked for, in rows: that of four bytes a pixel where there is one.
const LONGEST_PITCH: usize = 4;

/// All three are in dots, and one of the pitches is the width.
struct Stride {
    width: usize,
    read: usize,
    drawn: usize,
}

pub(super) fn strides(pair: &FramePair, landmarks: &Landmarks) -> Guesses {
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

struct Mirror {
    /// For each column and each row that is sent, the one that it shows.
    columns: Vec<usize>,
    rows: Vec<usize>,
    words: &'static str,
}

pub(super) fn mirrorings(pair: &FramePair) -> Guesses {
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
pub(super) fn quarter_turn(layout: &PixelLayout, picture: &Image) -> Cause {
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

/// What is exchanged.
#[derive(Clone, Copy)]
struct SwapUnit {
    name: &'static str,
    dots: usize,
    /// Whether each pixel has its blue first in memory.
    is_bgr: bool,
}

struct Exchange {
    width: usize,
    unit: SwapUnit,
    /// The bits of a unit's number that are turned over, and what that does.
    flip: usize,
    words: &'static str,
}

pub(super) fn exchanges(pair: &FramePair) -> Guesses {
    let packing = &pair.layout.packing;
    let unit = |name, dots| SwapUnit { name, dots, is_bgr: false };
    let mut units = vec![unit("pixels", packing.dots_per_pixel)];
    if packing.is_on_or_off() {
        units.extend([unit("bytes", 8), unit("half bytes", 4)]);
    } else if packing.dots_per_pixel == 3 {
        units.extend([unit("bytes", 1), SwapUnit { is_bgr: true, ..unit("bytes", 1) }]);
    }
    let flips = [
        (1, "of each pair are exchanged"),
        (2, "of each four have their two pairs exchanged"),
        (3, "of each four are in reverse order"),
    ];
    let mut exchanges: Guesses = Vec::new();
    for unit in units {
        for (flip, words) in flips {
            exchanges.push(Box::new(Exchange { width: pair.width, unit, flip, words }));
        }
    }
    exchanges
}

impl Motion for Exchange {
    fn source(&self, x: usize, y: usize) -> Option<usize> {
        let SwapUnit { dots, is_bgr, .. } = self.unit;
        let in_memory = |address: usize| if is_bgr { address / 3 * 3 + 2 - address % 3 } else { address };
        let address = in_memory(y * self.width + x);
        Some(in_memory(((address / dots) ^ self.flip) * dots + address % dots))
    }

    fn cause(&self, _: &FramePair) -> Cause {
        Cause::new(BYTE_ORDER, format!("The {} {}. {BYTE_ORDER_REMEDY}", self.unit.name, self.words))
    }
}

/// An exchange of pixels and one of their bytes are one mistake, made on a wider word.
pub(super) fn with_bytes_too(of_pixels: Cause) -> Cause {
    Cause::new(
        BYTE_ORDER,
        format!("The two bytes of each RGB565 pixel are exchanged, and more. {}", of_pixels.text),
    )
}

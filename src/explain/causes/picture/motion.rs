//! What the causes that move dots about have in common.

use crate::explain::context::Cause;
use crate::picture::FramePair;
use crate::support::text::counted;

/// A guess at where the frame's dots come from.
pub(super) trait Motion {
    /// The address of the expected dot that is sent at this column and row. Where it is none, or lies past the
    /// picture's end, anything may be sent.
    fn source(&self, x: usize, y: usize) -> Option<usize>;

    fn cause(&self, pair: &FramePair) -> Cause;

    /// The share of the frame that must come from the picture, unless the rest is blank.
    fn least_share(&self) -> f64 {
        0.5
    }
}

pub(super) type Guesses = Vec<Box<dyn Motion>>;

/// So many dots as a number of pixels, if it is a whole one.
pub(super) fn whole_pixels(dots: isize, pair: &FramePair) -> Option<i64> {
    let dots_per_pixel = pair.layout.packing.dots_per_pixel as isize;
    (dots % dots_per_pixel == 0).then_some((dots / dots_per_pixel) as i64)
}

/// "2 pixels" or "8 dots", whichever way they go.
pub(super) fn distance(dots: isize, pair: &FramePair) -> String {
    match whole_pixels(dots, pair) {
        Some(pixels) => counted(pixels.unsigned_abs(), "pixel"),
        None => counted(dots.unsigned_abs() as u64, "dot"),
    }
}

/// A step round a circle of this length, taken the shorter way.
pub(super) fn shorter_way(step: isize, length: usize) -> isize {
    let forward = step.rem_euclid(length as isize);
    if 2 * forward > length as isize { forward - length as isize } else { forward }
}

/// How far on from `expected` the address `seen` is, going round the picture's end if need be.
pub(super) fn offset(seen: usize, expected: usize, dots: usize) -> usize {
    if seen >= expected { seen - expected } else { seen + dots - expected }
}

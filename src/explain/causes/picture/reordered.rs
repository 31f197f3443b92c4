//! Guesses that the frame buffer is read in the wrong order: with a wrong stride, mirrored, or with bytes exchanged.
//!
//! Mirrorings and exchanges are few, so all are tried. A stride may be any number, so the landmarks vote for it. On a
//! screen 100 dots wide, a run that is seen at column 10 of row 5 but belongs at address 530 votes for a pitch of
//! (530 − 10) / 5 = 104. The same sum with the two places exchanged finds a picture that was drawn with a wrong pitch.

use super::data_lines::{BYTE_ORDER, BYTE_ORDER_REMEDY};
use super::trial::{Guess, distance, whole_pixels};
use crate::bus::PixelLayout;
use crate::explain::context::Cause;
use crate::picture::{FramePair, Image, Landmarks};

/// The longest pitch that is looked for, in rows. It comes of taking a pixel for four bytes where it has one.
const LONGEST_PITCH: usize = 4;
/// At that pitch only a quarter of the frame comes from the picture, and this leaves some room below that.
const LEAST_STRIDE_SHARE: f64 = 0.8 / LONGEST_PITCH as f64;

/// The smallest error first.
pub(super) fn strides(pair: &FramePair, landmarks: &Landmarks) -> Vec<Guess> {
    let width = pair.width;
    let choices = LONGEST_PITCH * width + 1;
    let size = |pitch: usize| pitch.abs_diff(width);
    // The pitch with which the column and row of one address give the other.
    let pitch = |place: usize, address: usize| {
        let row = place / width;
        let row_start = address.checked_sub(place % width)?;
        (row > 0 && row_start > 0 && row_start.is_multiple_of(row)).then(|| row_start / row)
    };
    let misread = landmarks.likeliest(choices, pitch, size).into_iter().map(|read| (read, width));
    let misdrawn = landmarks.likeliest(choices, |seen, expected| pitch(expected, seen), size);
    let mut pitches: Vec<_> = misread.chain(misdrawn.into_iter().map(|drawn| (width, drawn))).collect();
    pitches.retain(|(read, drawn)| read != drawn);
    pitches.sort_by_key(|&(read, drawn)| read.abs_diff(drawn));
    pitches.into_iter().map(|(read, drawn)| stride(pair, read, drawn)).collect()
}

/// Both pitches are in dots, and one of them is the width.
fn stride(pair: &FramePair, read: usize, drawn: usize) -> Guess {
    let width = pair.width;
    let extra = read as isize - drawn as isize;
    let text = format!(
        "The picture slants: each row starts {} {} in the frame buffer than it should after the last. \
         It is read with a pitch (stride) of {}, but drawn with {}; make the two the same.",
        distance(extra, pair),
        if extra > 0 { "later" } else { "earlier" },
        distance(read as isize, pair),
        distance(drawn as isize, pair),
    );
    let cause = Cause { pixels: whole_pixels(extra, pair), ..Cause::new("stride", text) };
    let mut guess = Guess::new(cause, move |x, y| {
        let address = y * read + x;
        // A row's padding holds anything.
        (address % drawn < width).then(|| address / drawn * width + address % drawn)
    });
    guess.least_share = LEAST_STRIDE_SHARE;
    guess
}

pub(super) fn mirrorings(pair: &FramePair) -> Vec<Guess> {
    let (width, height, pixel) = (pair.width, pair.layout.height, pair.layout.packing.dots_per_pixel);
    let guess = |is_mirrored: bool, is_flipped: bool, words: &str| {
        let text = format!(
            "The picture is {words}. Check the rotation and mirroring in the driver, and any scan direction pins of the panel."
        );
        Guess::new(Cause::new("mirrored", text), move |x, y| {
            // The colours within a pixel keep their order.
            let column = if is_mirrored { width - (x / pixel + 1) * pixel + x % pixel } else { x };
            let row = if is_flipped { height - 1 - y } else { y };
            Some(row * width + column)
        })
    };
    vec![
        guess(true, false, "mirrored from left to right"),
        guess(false, true, "flipped from top to bottom"),
        guess(true, true, "turned by half a turn"),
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

/// Pixels, bytes or half bytes are exchanged within groups of two or four.
pub(super) fn exchanges(pair: &FramePair) -> Vec<Guess> {
    let (width, packing) = (pair.width, &pair.layout.packing);
    // What is exchanged, how many dots it has, and whether each pixel has its blue first in memory.
    let mut units = vec![("pixels", packing.dots_per_pixel, false)];
    if packing.is_on_or_off() {
        units.extend([("bytes", 8, false), ("half bytes", 4, false)]);
    } else if packing.dots_per_pixel == 3 {
        units.extend([("bytes", 1, false), ("bytes", 1, true)]);
    }
    // Each exchange inverts some low bits of a unit's index.
    let flips = [
        (0b01, "of each pair are exchanged"),
        (0b10, "of each four have their two pairs exchanged"),
        (0b11, "of each four are in reverse order"),
    ];
    let mut guesses = Vec::new();
    for (name, dots, is_bgr) in units {
        let in_memory =
            move |address: usize| if is_bgr { address / 3 * 3 + 2 - address % 3 } else { address };
        for (flip, words) in flips {
            let cause = Cause::new(BYTE_ORDER, format!("The {name} {words}. {BYTE_ORDER_REMEDY}"));
            guesses.push(Guess::new(cause, move |x, y| {
                let address = in_memory(y * width + x);
                Some(in_memory(((address / dots) ^ flip) * dots + address % dots))
            }));
        }
    }
    guesses
}

/// An exchange of pixels and one of their bytes are one mistake, made on a wider word.
pub(super) fn with_bytes_too(of_pixels: Cause) -> Cause {
    Cause::new(
        BYTE_ORDER,
        format!("The two bytes of each RGB565 pixel are exchanged, and more. {}", of_pixels.text),
    )
}

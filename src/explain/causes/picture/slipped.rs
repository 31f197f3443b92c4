//! The picture is right up to some place, and moved from there on.

use super::motion::{Guesses, Motion, distance, offset, shorter_way};
use super::shifted;
use crate::explain::context::Cause;
use crate::explain::reasons::capitalized;
use crate::measure::PixelAddressing;
use crate::picture::{FramePair, Landmarks};

struct Slip {
    width: usize,
    /// The rows that slip as one: a part of the screen, if all parts slip at once, or else the whole.
    rows: usize,
    /// The first wrong dot among those, and how many dots late the rest is.
    at: usize,
    late: isize,
}

/// `wrong` has the bits of each dot that differ.
pub(super) fn guesses(pair: &FramePair, landmarks: &Landmarks, wrong: &[u8]) -> Guesses {
    let dots = pair.expected.len();
    let mut heights = vec![pair.layout.scanned_rows(), pair.layout.height];
    heights.dedup();
    let mut slips: Guesses = Vec::new();
    for rows in heights {
        let part = rows * pair.width;
        let firsts = wrong.chunks(part).filter_map(|dots| dots.iter().position(|&bits| bits != 0));
        let Some(at) = firsts.min() else { continue };
        let vote = |seen: usize, expected| (seen % part >= at).then(|| offset(seen, expected, dots));
        let lateness = |offset: usize| shorter_way(offset as isize, dots);
        for offset in landmarks.likeliest(dots, vote, |offset| lateness(offset).unsigned_abs()) {
            if offset != 0 {
                // A slip that may lie at the frame's very start is only a shift.
                slips.push(shifted::by_address(pair, lateness(offset)));
                slips.push(Box::new(Slip { width: pair.width, rows, at, late: lateness(offset) }));
            }
        }
    }
    slips
}

impl Motion for Slip {
    fn source(&self, x: usize, y: usize) -> Option<usize> {
        let address = y * self.width + x;
        match (y % self.rows * self.width + x).checked_sub(self.at) {
            None => Some(address),
            // A controller that waits for data sends anything meanwhile.
            Some(since) if (since as isize) < self.late => None,
            Some(_) => address.checked_add_signed(-self.late),
        }
    }

    fn cause(&self, pair: &FramePair) -> Cause {
        let sent_row = self.at / self.width;
        let row = if pair.frame.is_flipped { pair.layout.height - sent_row } else { sent_row + 1 };
        let frame = pair.frame.number;
        let remedy = match pair.frame.addressing {
            PixelAddressing::Window => {
                "as if pixels were added or left out. Check the length of each transfer."
            }
            PixelAddressing::Timing => {
                "as after a DMA underrun. Lower the pixel clock, or give the display's DMA more priority or a larger buffer."
            }
        };
        let text = format!(
            "{} is right up to row {row}, and from there on its data comes {} {}, {remedy}",
            capitalized(&pair.frame.name()),
            distance(self.late, pair),
            if self.late > 0 { "late" } else { "early" },
        );
        Cause { frame: Some(frame), row: Some(row as u64), ..Cause::new("slipped", text) }
    }
}

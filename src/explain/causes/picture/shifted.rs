//! Guesses that the picture has moved: as a whole (a shift), or from some dot on (a slip).
//!
//! Each landmark votes for the distance from its expected address to the one where it is seen. On a screen of 100 × 50
//! dots, a distance of 203 is 3 right and 2 down, but also 97 left and 3 down, and either of those 50 rows further up.
//! Each of the four is tried with each thing that can become of the dots that leave the screen, the shortest first.

use super::trial::{Guess, distance};
use crate::explain::context::Cause;
use crate::explain::reasons::capitalized;
use crate::measure::PixelAddressing;
use crate::picture::{BlankMargins, FramePair, Landmarks};
use crate::support::text::{counted, list};

/// What becomes of the dots that leave at one side.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sides {
    SameRow,
    /// As when the frame buffer is read from another address.
    NextRow,
    Lost,
}

/// What becomes of the rows that leave at the top or the bottom.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Ends {
    Wrapped,
    Lost,
    /// Each half of a dual scan moves by itself.
    LostInEachPart,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Shift {
    sides: Sides,
    ends: Ends,
    /// In dots and in rows.
    right: isize,
    down: isize,
    width: isize,
    height: isize,
    part_height: isize,
}

/// The shortest first.
pub(super) fn shifts(pair: &FramePair, landmarks: &Landmarks) -> Vec<Guess> {
    let dots = pair.expected.len();
    let width = pair.width as isize;
    let height = pair.layout.height as isize;
    let length = |right: isize, down: isize| {
        right.unsigned_abs() + down.unsigned_abs() * pair.layout.packing.dots_per_pixel
    };
    let shortest_length = |offset: usize| {
        let right = shorter_way(offset as isize, pair.width);
        length(right, shorter_way((offset as isize - right) / width, pair.layout.height))
    };
    let all_ends: &[Ends] = if pair.layout.scanned_rows() < pair.layout.height {
        &[Ends::Wrapped, Ends::Lost, Ends::LostInEachPart]
    } else {
        &[Ends::Wrapped, Ends::Lost]
    };

    let mut moves = Vec::new();
    let vote = |seen, expected| Some(offset(seen, expected, dots));
    for offset in landmarks.likeliest(dots, vote, shortest_length) {
        let right = offset as isize % width;
        let down = offset as isize / width;
        moves.extend([(right, down), (right, down - height)]);
        moves.extend([(right - width, down + 1), (right - width, down + 1 - height)]);
    }
    moves.extend(by_margins(pair, &moves));

    let mut shifts = Vec::new();
    for (right, down) in moves {
        for sides in [Sides::SameRow, Sides::NextRow, Sides::Lost] {
            for &ends in all_ends {
                shifts.push(Shift::new(pair, sides, ends, (right, down)));
            }
        }
    }
    shifts.retain(Shift::is_distinct);
    shifts.sort_by_key(|shift| (length(shift.right, shift.down), shift.right < 0, shift.down < 0, *shift));
    shifts.dedup();
    shifts.into_iter().map(|shift| shift.guess(pair)).collect()
}

/// Stripes look the same after many shifts, and only the blank edges of the frame tell which one it is.
fn by_margins(pair: &FramePair, others: &[(isize, isize)]) -> Vec<(isize, isize)> {
    let seen = BlankMargins::of(&pair.unpack(&pair.seen), pair);
    let own = BlankMargins::of(&pair.expected, pair);
    let mut rights = vec![seen.left, seen.left - own.left, -seen.right, own.right - seen.right];
    // A pixel's first or last dots may happen to match the blank.
    let pixel = pair.layout.packing.dots_per_pixel as isize;
    rights.extend([seen.left / pixel * pixel, -seen.right / pixel * pixel]);
    let mut downs = vec![seen.top, seen.top - own.top, -seen.bottom, own.bottom - seen.bottom];
    let shortest = others.iter().min_by_key(|(right, down)| right.abs() + down.abs());
    let &(right, down) = shortest.unwrap_or(&(0, 0));
    rights.push(right);
    downs.push(down);
    let mut moves = Vec::new();
    for right in rights {
        moves.extend(downs.iter().map(|&down| (right, down)));
    }
    for late in [seen.lead, seen.lead - own.lead, -seen.trail, own.trail - seen.trail] {
        moves.push(displacement(late, pair));
    }
    moves
}

/// The dots to the right and the rows down that make a frame this many dots late.
fn displacement(late: isize, pair: &FramePair) -> (isize, isize) {
    let right = shorter_way(late, pair.width);
    (right, (late - right) / pair.width as isize)
}

impl Shift {
    fn new(pair: &FramePair, sides: Sides, ends: Ends, (right, down): (isize, isize)) -> Self {
        let (height, part_height) = (pair.layout.height as isize, pair.layout.scanned_rows() as isize);
        Self { sides, ends, right, down, width: pair.width as isize, height, part_height }
    }

    fn guess(self, pair: &FramePair) -> Guess {
        Guess::new(self.cause(pair), move |x, y| self.source(x, y))
    }

    /// Whether it moves the picture, leaves some of it, and does what no simpler one does.
    fn is_distinct(&self) -> bool {
        let across = self.right.abs();
        let rows = self.down.abs();
        let are_sides_distinct = match self.sides {
            Sides::SameRow => 2 * across <= self.width,
            Sides::NextRow => across > 0 && 2 * across <= self.width,
            Sides::Lost => across > 0 && across < self.width,
        };
        let are_ends_distinct = match self.ends {
            Ends::Wrapped => 2 * rows <= self.height,
            _ => rows < self.height && (rows > 0 || self.sides == Sides::NextRow),
        };
        // To exchange the halves of a dual scan takes crossed data lines.
        let has_moved = across > 0 || rows % self.part_height != 0;
        are_sides_distinct && are_ends_distinct && has_moved
    }

    fn source(&self, x: usize, y: usize) -> Option<usize> {
        let mut column = x as isize - self.right;
        let mut row = y as isize - self.down;
        if !(0..self.width).contains(&column) {
            let beyond = if column < 0 { -1 } else { 1 };
            column -= beyond * self.width;
            match self.sides {
                Sides::SameRow => {}
                Sides::NextRow => row += beyond,
                Sides::Lost => return None,
            }
        }
        let is_inside = (0..self.height).contains(&row);
        match self.ends {
            Ends::Wrapped if !is_inside => row = row.rem_euclid(self.height),
            _ if !is_inside => return None,
            Ends::LostInEachPart if row / self.part_height != y as isize / self.part_height => return None,
            _ => {}
        }
        Some((row * self.width + column) as usize)
    }

    fn cause(&self, pair: &FramePair) -> Cause {
        let right = if pair.frame.is_mirrored { -self.right } else { self.right };
        let down = if pair.frame.is_flipped { -self.down } else { self.down };
        let mut moves = Vec::new();
        if right != 0 {
            let side = if right > 0 { "right" } else { "left" };
            moves.push(format!("{} to the {side}", distance(right, pair)));
        }
        if down != 0 {
            let lines = counted(down.unsigned_abs() as u64, "line");
            moves.push(format!("{lines} {}", if down > 0 { "down" } else { "up" }));
        }
        let remedy = match self.sides {
            Sides::SameRow | Sides::Lost if pair.frame.addressing == PixelAddressing::Window => {
                "Check the offset that the driver adds to the window's columns and rows."
            }
            Sides::NextRow => {
                "What leaves one side comes back in the next row, so the frame buffer is read from the wrong place: \
                 check its start address, and restart the DMA with each frame."
            }
            _ if right == 0 => {
                "Check the line on which the data starts (the vertical back porch), and the frame buffer's start address."
            }
            _ => {
                "Check the clock on which each row's data starts (the back porch, or a pipeline that delays the data \
                 but not the control lines), and the frame buffer's start address."
            }
        };
        let text = format!("The picture is shifted {}. {remedy}", list(moves));
        let pixels = (right as f64 / pair.layout.packing.dots_per_pixel as f64).round();
        Cause { dx: Some(pixels as i64), dy: Some(down as i64), ..Cause::new("shifted", text) }
    }
}

/// Guesses that the picture is right up to its first wrong dot, and moved from there on.
/// `wrong` has the bits of each dot that differ.
pub(super) fn slips(pair: &FramePair, landmarks: &Landmarks, wrong: &[u8]) -> Vec<Guess> {
    let dots = pair.expected.len();
    let mut heights = vec![pair.layout.scanned_rows(), pair.layout.height];
    heights.dedup();
    let mut slips = Vec::new();
    for rows in heights {
        let part = rows * pair.width;
        let firsts = wrong.chunks(part).filter_map(|dots| dots.iter().position(|&bits| bits != 0));
        let Some(at) = firsts.min() else { continue };
        let vote = |seen: usize, expected| (seen % part >= at).then(|| offset(seen, expected, dots));
        let lateness = |offset: usize| shorter_way(offset as isize, dots);
        for offset in landmarks.likeliest(dots, vote, |offset| lateness(offset).unsigned_abs()) {
            let late = lateness(offset);
            if late != 0 {
                // A slip that may lie at the frame's very start is only a shift.
                let (right, down) = displacement(late, pair);
                let sides = if right == 0 { Sides::SameRow } else { Sides::NextRow };
                slips.push(Shift::new(pair, sides, Ends::Lost, (right, down)).guess(pair));
                slips.push(slip(pair, rows, at, late));
            }
        }
    }
    slips
}

/// In each part of the screen with this many `rows`, the dots from address `at` on come `late` dots late.
fn slip(pair: &FramePair, rows: usize, at: usize, late: isize) -> Guess {
    let (width, frame) = (pair.width, pair.frame);
    let row = if frame.is_flipped { pair.layout.height - at / width } else { at / width + 1 };
    let remedy = match frame.addressing {
        PixelAddressing::Window => "as if pixels were added or left out. Check the length of each transfer.",
        PixelAddressing::Timing => {
            "as after a DMA underrun. Lower the pixel clock, or give the display's DMA more priority or a larger buffer."
        }
    };
    let text = format!(
        "{} is right up to row {row}, and from there on its data comes {} {}, {remedy}",
        capitalized(&frame.name()),
        distance(late, pair),
        if late > 0 { "late" } else { "early" },
    );
    let cause = Cause { frame: Some(frame.number), row: Some(row as u64), ..Cause::new("slipped", text) };
    Guess::new(cause, move |x, y| match (y % rows * width + x).checked_sub(at) {
        None => Some(y * width + x),
        // A controller that waits for data sends anything meanwhile.
        Some(since) if (since as isize) < late => None,
        Some(_) => (y * width + x).checked_add_signed(-late),
    })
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

#[cfg(test)]
mod tests {
    use super::super::tests::Screen;
    use super::*;

    /// On a dual scan of 10×6 dots.
    fn shift(sides: Sides, ends: Ends, right: isize, down: isize) -> Shift {
        Shift { sides, ends, right, down, width: 10, height: 6, part_height: 3 }
    }

    #[test]
    fn a_shift_that_a_simpler_one_stands_for_is_not_tried() {
        for (sides, ends, tried, untried) in [
            (Sides::SameRow, Ends::Wrapped, [(5, 0), (1, -3)], [(-6, 0), (1, 4), (0, 3)]),
            (Sides::SameRow, Ends::Lost, [(0, 1), (1, -5)], [(1, 0), (1, 6), (0, 0)]),
            (Sides::NextRow, Ends::Lost, [(-5, 0), (1, 5)], [(6, 0), (0, 1), (1, -6)]),
            (Sides::Lost, Ends::Wrapped, [(-9, 0), (1, 1)], [(10, 0), (0, 1), (1, -4)]),
        ] {
            assert_eq!(tried.map(|(right, down)| shift(sides, ends, right, down).is_distinct()), [true; 2]);
            assert_eq!(
                untried.map(|(right, down)| shift(sides, ends, right, down).is_distinct()),
                [false; 3]
            );
        }
    }

    #[test]
    fn a_corner_shows_what_came_round_to_it() {
        for (sides, ends, first, last) in [
            (Sides::SameRow, Ends::Wrapped, Some(58), Some(1)),
            (Sides::NextRow, Ends::Wrapped, Some(48), Some(11)),
            (Sides::Lost, Ends::Wrapped, None, None),
            (Sides::SameRow, Ends::Lost, None, None),
        ] {
            assert_eq!(shift(sides, ends, 2, 1).source(0, 0), first);
            assert_eq!(shift(sides, ends, -2, -1).source(9, 5), last);
        }
        let by_halves = shift(Sides::SameRow, Ends::LostInEachPart, 0, 1);
        assert_eq!([2, 3, 4].map(|y| by_halves.source(0, y)), [Some(10), None, Some(30)]);
    }

    #[test]
    fn each_blank_edge_suggests_a_shift_by_its_width_and_by_its_growth() {
        // The boxes are green, so each side's margin is one dot more than whole pixels.
        let expected = |x, y| u32::from((1..10).contains(&x) && (1..4).contains(&y)) << 11;
        let sent = |x, y| u32::from((3..8).contains(&x) && (3..5).contains(&y)) << 11;
        let mut moves = Vec::new();
        for right in [10, 6, -13, -6, 9, -12, -2] {
            moves.extend([3, 2, -1, 1, 6].map(|down| (right, down)));
        }
        // In reading order the margins are 117 and 48 dots, against 39 and 78.
        moves.extend([(9, 3), (6, 2), (-12, -1), (-6, 1)]);
        assert_eq!(by_margins(&Screen::new(expected, sent).pair(), &[(5, -4), (-2, 6), (1, 9)]), moves);
    }
}

//! The whole picture has moved.

use super::trial::{Guesses, Motion, distance, offset, shorter_way};
use crate::explain::cause::Cause;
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
    Round,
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
pub(super) fn shifts(pair: &FramePair, landmarks: &Landmarks) -> Guesses {
    let dots = pair.expected.len();
    let width = pair.width as isize;
    let height = pair.layout.height as isize;
    let part_height = pair.layout.scanned_rows() as isize;
    let length = |right: isize, down: isize| {
        right.unsigned_abs() + down.unsigned_abs() * pair.layout.packing.dots_per_pixel
    };
    let shortest_length = |offset: usize| {
        let right = shorter_way(offset as isize, pair.width);
        length(right, shorter_way((offset as isize - right) / width, pair.layout.height))
    };
    let all_ends: &[Ends] = if part_height < height {
        &[Ends::Round, Ends::Lost, Ends::LostInEachPart]
    } else {
        &[Ends::Round, Ends::Lost]
    };

    let mut ways = Vec::new();
    let vote = |seen, expected| Some(offset(seen, expected, dots));
    for offset in landmarks.likeliest(dots, vote, shortest_length) {
        let right = offset as isize % width;
        let down = offset as isize / width;
        ways.extend([(right, down), (right, down - height)]);
        ways.extend([(right - width, down + 1), (right - width, down + 1 - height)]);
    }
    ways.extend(by_margins(pair, &ways));

    let mut shifts = Vec::new();
    for (right, down) in ways {
        for sides in [Sides::SameRow, Sides::NextRow, Sides::Lost] {
            for &ends in all_ends {
                shifts.push(Shift { sides, ends, right, down, width, height, part_height });
            }
        }
    }
    shifts.retain(Shift::is_distinct);
    shifts.sort_by_key(|shift| (length(shift.right, shift.down), shift.right < 0, shift.down < 0, *shift));
    shifts.dedup();
    shifts.into_iter().map(|shift| Box::new(shift) as Box<dyn Motion>).collect()
}

/// The whole frame comes so many dots late.
fn by_address(pair: &FramePair, late: isize) -> Box<dyn Motion> {
    let (right, down) = way_of(late, pair);
    Box::new(Shift {
        sides: if right == 0 { Sides::SameRow } else { Sides::NextRow },
        ends: Ends::Lost,
        right,
        down,
        width: pair.width as isize,
        height: pair.layout.height as isize,
        part_height: pair.layout.scanned_rows() as isize,
    })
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
    let mut ways = Vec::new();
    for right in rights {
        ways.extend(downs.iter().map(|&down| (right, down)));
    }
    for late in [seen.lead, seen.lead - own.lead, -seen.trail, own.trail - seen.trail] {
        ways.push(way_of(late, pair));
    }
    ways
}

/// The dots to the right and the rows down that make a frame so many dots late.
fn way_of(late: isize, pair: &FramePair) -> (isize, isize) {
    let right = shorter_way(late, pair.width);
    (right, (late - right) / pair.width as isize)
}

impl Shift {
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
            Ends::Round => 2 * rows <= self.height,
            _ => rows < self.height && (rows > 0 || self.sides == Sides::NextRow),
        };
        // To exchange the halves of a dual scan takes crossed data lines.
        let moves = across > 0 || rows % self.part_height != 0;
        are_sides_distinct && are_ends_distinct && moves
    }
}

impl Motion for Shift {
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
            Ends::Round if !is_inside => row = row.rem_euclid(self.height),
            _ if !is_inside => return None,
            Ends::LostInEachPart if row / self.part_height != y as isize / self.part_height => return None,
            _ => {}
        }
        Some((row * self.width + column) as usize)
    }

    fn cause(&self, pair: &FramePair) -> Cause {
        let right = if pair.frame.is_mirrored { -self.right } else { self.right };
        let down = if pair.frame.is_flipped { -self.down } else { self.down };
        let mut ways = Vec::new();
        if right != 0 {
            ways.push(format!(
                "{} to the {}",
                distance(right, pair),
                if right > 0 { "right" } else { "left" }
            ));
        }
        if down != 0 {
            let lines = counted(down.unsigned_abs() as u64, "line");
            ways.push(format!("{lines} {}", if down > 0 { "down" } else { "up" }));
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
        let text = format!("The picture is shifted {}. {remedy}", list(ways));
        let pixels = (right as f64 / pair.layout.packing.dots_per_pixel as f64).round();
        Cause { dx: Some(pixels as i64), dy: Some(down as i64), ..Cause::new("shifted", text) }
    }
}

struct Slip {
    width: usize,
    /// The rows that slip as one: a part of the screen, if all parts slip at once, or else the whole.
    rows: usize,
    /// The first wrong dot among those, and how many dots late the rest is.
    at: usize,
    late: isize,
}

/// `wrong` has the bits of each dot that differ.
pub(super) fn slips(pair: &FramePair, landmarks: &Landmarks, wrong: &[u8]) -> Guesses {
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
                slips.push(by_address(pair, lateness(offset)));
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
            (Sides::SameRow, Ends::Round, [(5, 0), (1, -3)], [(-6, 0), (1, 4), (0, 3)]),
            (Sides::SameRow, Ends::Lost, [(0, 1), (1, -5)], [(1, 0), (1, 6), (0, 0)]),
            (Sides::NextRow, Ends::Lost, [(-5, 0), (1, 5)], [(6, 0), (0, 1), (1, -6)]),
            (Sides::Lost, Ends::Round, [(-9, 0), (1, 1)], [(10, 0), (0, 1), (1, -4)]),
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
            (Sides::SameRow, Ends::Round, Some(58), Some(1)),
            (Sides::NextRow, Ends::Round, Some(48), Some(11)),
            (Sides::Lost, Ends::Round, None, None),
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
        let mut ways = Vec::new();
        for right in [10, 6, -13, -6, 9, -12, -2] {
            ways.extend([3, 2, -1, 1, 6].map(|down| (right, down)));
        }
        // In reading order the margins are 117 and 48 dots, against 39 and 78.
        ways.extend([(9, 3), (6, 2), (-12, -1), (-6, 1)]);
        assert_eq!(by_margins(&Screen::new(expected, sent).pair(), &[(5, -4), (-2, 6), (1, 9)]), ways);
    }
}

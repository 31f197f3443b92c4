//! Looks for a simple cause of a frame that differs from the expected picture.

use super::compare::Expected;
use super::image::Image;
use super::paint::paint;
use crate::measure::Frame;
use crate::signal::pins::PinSet;
use crate::support::text::{counted, list};

/// The furthest shift that is looked for, in pixels and in lines.
const MAX_SHIFT: isize = 64;
/// Rows looked at before a shift is tried on the whole picture.
const TRIAL_ROWS: usize = 16;

impl Expected<'_> {
    /// A simple fault that turns the expected picture into this frame, if there is one.
    pub fn cause(&self, frame: &Frame) -> Option<String> {
        let seen = paint(self.bus, frame);
        self.miswiring(frame, &seen).or_else(|| self.rearrangement(&seen)).or_else(|| self.shift(&seen))
    }

    fn miswiring(&self, frame: &Frame, seen: &Image) -> Option<String> {
        let pins = &self.bus.pins;
        let data = pins.data().bits() as u32;
        let names = |bits: u32| list(pins.names(PinSet::from_bits(bits.into())));
        let explains = |change: &dyn Fn(u32) -> u32| paint(self.bus, &self.frame.rewired(change)) == *seen;
        let reversed = |dots: u32| {
            pins.groups
                .iter()
                .map(|group| group.value(dots).reverse_bits() >> (32 - group.bits) << group.shift)
                .sum()
        };
        if explains(&reversed) {
            return Some("the data bits are in reverse order".to_owned());
        }
        if explains(&|dots| !dots) {
            return Some("the data is inverted".to_owned());
        }
        let (ever, always) = high_pins(frame);
        let (should_ever, should_always) = high_pins(&self.frame);
        let low = should_ever & !ever & data;
        let high = always & !should_always & data;
        if low | high != 0 && explains(&|dots| dots & !low | high) {
            let stuck = [(low, "low"), (high, "high")].into_iter().filter(|stuck| stuck.0 != 0);
            let verb = |bits: u32| if bits.count_ones() == 1 { "is" } else { "are" };
            return Some(list(
                stuck.map(|(bits, level)| format!("{} {} stuck {level}", names(bits), verb(bits))),
            ));
        }
        // Two crossed lines are the only ones that differ, and each carries the other's values.
        let wrong = differing_pins(&self.frame, frame) & data;
        let crossed = |dots: u32| if (dots & wrong).count_ones() == 1 { dots ^ wrong } else { dots };
        (wrong.count_ones() == 2 && explains(&crossed)).then(|| format!("{} are swapped", names(wrong)))
    }

    fn rearrangement(&self, seen: &Image) -> Option<String> {
        let (width, height, expected) = (seen.width, seen.height, &self.image);
        let explains =
            |pixel: &dyn Fn(usize, usize) -> [u8; 3]| Image::from_fn(width, height, pixel) == *seen;
        let swapped = |x, y| {
            let [red, green, blue] = expected.get(x, y);
            [blue, green, red]
        };
        let cause = if explains(&swapped) {
            "red and blue are swapped"
        } else if explains(&|x, y| expected.get(width - 1 - x, y)) {
            "the picture is mirrored from left to right"
        } else if explains(&|x, y| expected.get(x, height - 1 - y)) {
            "the picture is flipped from top to bottom"
        } else if explains(&|x, y| expected.get(width - 1 - x, height - 1 - y)) {
            "the picture is turned by half a turn"
        } else {
            return None;
        };
        Some(cause.to_owned())
    }

    fn shift(&self, seen: &Image) -> Option<String> {
        // Counted in dots, since a lost clock on an STN moves the picture by part of a pixel.
        let dots = seen.width * 3;
        let matches = |right: isize, down: isize, step: usize| {
            let kept = dots.saturating_sub(right.unsigned_abs());
            let rows = seen.height.saturating_sub(down.unsigned_abs());
            let part = |row: usize, down: isize, right: isize| {
                (row + down.max(0) as usize) * dots + right.max(0) as usize
            };
            let row_matches = |row| {
                seen.pixels.as_flattened()[part(row, down, right)..][..kept]
                    == self.image.pixels.as_flattened()[part(row, -down, -right)..][..kept]
            };
            kept > dots / 2 && rows > seen.height / 2 && (0..rows).step_by(step).all(row_matches)
        };
        let mut shifts: Vec<(isize, isize)> = (-3 * MAX_SHIFT..=3 * MAX_SHIFT)
            .flat_map(|right| (-MAX_SHIFT..=MAX_SHIFT).map(move |down| (right, down)))
            .collect();
        shifts.sort_by_key(|(right, down)| right.abs() + 3 * down.abs());
        let (right, down) = shifts.into_iter().find(|&(right, down)| {
            matches(right, down, seen.height.div_ceil(TRIAL_ROWS)) && matches(right, down, 1)
        })?;
        // A plain picture matches itself at many shifts, where the difference only lies in the part left out.
        let left_out = (right.unsigned_abs().div_ceil(3)) * seen.height + down.unsigned_abs() * seen.width;
        if self.difference(seen).pixels * 2 <= left_out {
            return None;
        }
        let across = match right.unsigned_abs() as u64 {
            dots if dots % 3 == 0 => counted(dots / 3, "pixel"),
            dots => counted(dots, "dot"),
        };
        let parts = [
            (right != 0).then(|| format!("{across} to the {}", if right > 0 { "right" } else { "left" })),
            (down != 0).then(|| {
                format!(
                    "{} {}",
                    counted(down.unsigned_abs() as u64, "line"),
                    if down > 0 { "down" } else { "up" }
                )
            }),
        ];
        Some(format!("the picture is shifted {}", list(parts.into_iter().flatten())))
    }
}

/// The data pins that were ever high, and those that were always high.
fn high_pins(frame: &Frame) -> (u32, u32) {
    frame.samples().iter().fold((0, u32::MAX), |(ever, always), sample| (ever | sample, always & sample))
}

/// The data pins that differ between two frames on any clock.
fn differing_pins(one: &Frame, other: &Frame) -> u32 {
    one.samples().iter().zip(other.samples()).fold(0, |pins, (ours, theirs)| pins | (ours ^ theirs))
}

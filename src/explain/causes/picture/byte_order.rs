//! Bytes or pixels are exchanged within groups of two or four.

use super::lines::{Carries, DataLineFaults};
use super::motion::{Guesses, Motion};
use crate::bus::pins::Group;
use crate::explain::context::Cause;
use crate::picture::FramePair;

const ID: &str = "byte_order";
const REMEDY: &str =
    "Change the byte swap (endianness) setting of the controller, its DMA or the graphics library.";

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

pub(super) fn guesses(pair: &FramePair) -> Guesses {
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
        Cause::new(ID, format!("The {} {}. {REMEDY}", self.unit.name, self.words))
    }
}

/// The two bytes of RGB565, which on the wire look like a tangle of data lines. A deeper bus has them in its top bits.
pub(super) fn within_pixels(pair: &FramePair, lines: &DataLineFaults) -> Option<Cause> {
    let [red, green, blue] = pair.layout.pins.groups.as_slice() else { return None };
    let is_swapped = |low: &Group, high: &Group| {
        let mut word = Vec::new();
        for (group, bits) in [(low, 5), (green, 6), (high, 5)] {
            let Some(lowest) = group.bits.checked_sub(bits) else { return false };
            word.extend((lowest..group.bits).map(|bit| group.pin(bit)));
        }
        let shows_it = word.iter().any(|&pin| !lines.may_carry(pin, Carries::Pin(pin)));
        shows_it && (0..16).all(|bit| lines.may_carry(word[bit], Carries::Pin(word[bit ^ 8])))
    };
    if !is_swapped(blue, red) && !is_swapped(red, blue) {
        return None;
    }
    Some(Cause::new(ID, format!("The two bytes of each RGB565 pixel are exchanged. {REMEDY}")))
}

/// An exchange of pixels and one of their bytes are one mistake, made on a wider word.
pub(super) fn with_bytes_too(of_pixels: Cause) -> Cause {
    Cause::new(ID, format!("The two bytes of each RGB565 pixel are exchanged, and more. {}", of_pixels.text))
}

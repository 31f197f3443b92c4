//! One logic value, as files write it.

use crate::signal::levels::Levels;
use crate::signal::pins::PinSet;

/// The greatest prime under which a short float holds every whole number.
const DIGEST_MODULUS: u64 = 16_777_213;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Level {
    Low,
    High,
    Undefined,
}

impl Level {
    /// A Verilog or VHDL logic value.
    pub fn of_digit(digit: u8) -> Option<Self> {
        match digit.to_ascii_lowercase() {
            b'1' | b'h' => Some(Self::High),
            b'0' | b'l' => Some(Self::Low),
            b'x' | b'z' | b'u' | b'w' | b'-' => Some(Self::Undefined),
            _ => None,
        }
    }

    /// `pins` at this level, and every other pin low.
    pub fn on(self, pins: PinSet) -> Levels {
        match self {
            Self::Low => Levels::default(),
            Self::High => Levels::new(pins, PinSet::NONE),
            Self::Undefined => Levels::new(PinSet::NONE, pins),
        }
    }
}

/// A number that differs between a vector's values, or NaN where a bit is undefined.
pub(super) fn digest(value: &[u8]) -> f32 {
    let mut digest = 0;
    for &digit in value {
        let bit = match Level::of_digit(digit) {
            Some(Level::Low) => 0,
            Some(Level::High) => 1,
            Some(Level::Undefined) | None => return f32::NAN,
        };
        digest = (digest * 2 + bit) % DIGEST_MODULUS;
    }
    digest as f32
}

//! Which signals a pass follows, and how their values become the levels of pins or lanes of readings.

use crate::signal::levels::Levels;
use crate::signal::pins::PinSet;

/// Scopes write a larger number where the trace left the screen.
pub(super) const MAX_VOLTS: f64 = 1e6;
/// The greatest prime under which a short float holds every whole number.
const DIGEST_MODULUS: u64 = 16_777_213;

/// One bit of one signal, led to some pins.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tap {
    pub signal: u32,
    /// Counted from the right of the written value.
    pub position: u32,
    pub pins: PinSet,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    pub taps: Vec<Tap>,
    /// The signals to deliver as readings. A vector's reading is a digest that changes when it does.
    pub lanes: Vec<u32>,
    /// Pins to invert. A pin without a tap is low, so this also ties pins high.
    pub inverted: PinSet,
    /// Whether the channels form a bus, so that a gap in one of them is a gap in all.
    pub is_bus: bool,
}

impl Selection {
    pub fn tap(&mut self, signal: u32, position: u32, pins: PinSet) {
        self.taps.push(Tap { signal, position, pins });
    }

    /// The pins that have a tap.
    pub(super) fn pins(&self) -> PinSet {
        self.taps.iter().map(|tap| tap.pins).collect()
    }

    /// Each selected signal once, in order.
    pub(super) fn signals(&self) -> Vec<u32> {
        let mut signals: Vec<u32> = self.taps.iter().map(|tap| tap.signal).collect();
        signals.extend(&self.lanes);
        signals.sort_unstable();
        signals.dedup();
        signals
    }
}

/// The pins and the lanes that one signal's values go to. The default has none.
#[derive(Clone, Debug, Default)]
pub(super) struct Route {
    pub taps: Vec<Tap>,
    /// The pins of all the taps.
    pub pins: PinSet,
    pub lanes: Vec<usize>,
}

impl Route {
    pub fn of(signal: u32, selection: &Selection) -> Self {
        let taps: Vec<Tap> = selection.taps.iter().copied().filter(|tap| tap.signal == signal).collect();
        let pins = taps.iter().map(|tap| tap.pins).collect();
        let lanes = (0..selection.lanes.len()).filter(|&lane| selection.lanes[lane] == signal).collect();
        Self { taps, pins, lanes }
    }

    /// The levels of this route's pins for a value such as `10x`, or `None` if it is no value.
    pub fn levels(&self, value: &[u8]) -> Option<Levels> {
        // A short value is extended with zeros, unless it starts undefined.
        let extension = match Level::of_digit(*value.first()?)? {
            Level::Undefined => Level::Undefined,
            Level::Low | Level::High => Level::Low,
        };
        if value.iter().any(|&digit| Level::of_digit(digit).is_none()) {
            return None;
        }
        let mut levels = Levels::default();
        for tap in &self.taps {
            let level = match value.iter().nth_back(tap.position as usize) {
                Some(&digit) => Level::of_digit(digit)?,
                None => extension,
            };
            match level {
                Level::Low => {}
                Level::High => levels.high |= tap.pins,
                Level::Undefined => levels.undefined |= tap.pins,
            }
        }
        Some(levels)
    }
}

/// A file's number as a reading, in which only NaN stands for no usable value.
pub(super) fn finite_or_nan(volts: f32) -> f32 {
    if f64::from(volts.abs()) < MAX_VOLTS { volts } else { f32::NAN }
}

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

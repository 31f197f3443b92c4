//! Which signals a pass follows, and how their written values become levels.

use crate::signal::levels::Levels;
use crate::signal::pins::PinSet;

/// One bit of one signal, led to some slots.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tap {
    pub signal: u32,
    /// Counted from the right of the written value.
    pub position: u32,
    pub slots: PinSet,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    pub taps: Vec<Tap>,
    /// The signals to deliver as readings. A vector's reading is a digest that changes when it does.
    pub lanes: Vec<u32>,
    /// Slots to turn over. A slot without a tap is low, so this also ties slots high.
    pub inverted: PinSet,
    /// Whether the channels form a bus, so that a gap in one of them is a gap in all.
    pub is_bus: bool,
}

impl Selection {
    pub fn tap(&mut self, signal: u32, position: u32, slots: PinSet) {
        self.taps.push(Tap { signal, position, slots });
    }

    pub(super) fn slots(&self) -> PinSet {
        self.taps.iter().fold(PinSet::NONE, |slots, tap| slots | tap.slots)
    }

    pub(super) fn route(&self, signal: u32) -> Route {
        let taps: Vec<Tap> = self.taps.iter().copied().filter(|tap| tap.signal == signal).collect();
        let lanes = (0..self.lanes.len()).filter(|&lane| self.lanes[lane] == signal).collect();
        Route { slots: taps.iter().fold(PinSet::NONE, |slots, tap| slots | tap.slots), taps, lanes }
    }

    /// Each selected signal once.
    pub(super) fn signals(&self) -> Vec<u32> {
        let mut signals: Vec<u32> =
            self.taps.iter().map(|tap| tap.signal).chain(self.lanes.iter().copied()).collect();
        signals.sort_unstable();
        signals.dedup();
        signals
    }
}

/// Where one signal's values go.
#[derive(Clone, Debug, Default)]
pub(super) struct Route {
    pub taps: Vec<Tap>,
    pub slots: PinSet,
    pub lanes: Vec<usize>,
}

impl Route {
    /// The levels of this route's slots for a value such as `10x`, or `None` if it is no value.
    pub fn levels(&self, value: &[u8]) -> Option<Levels> {
        // A short value is extended with zeros, unless it starts undefined.
        let extension = bit(*value.first()?)?.map(|_| false);
        if value.iter().any(|&digit| bit(digit).is_none()) {
            return None;
        }
        let (mut high, mut undefined) = (PinSet::NONE, PinSet::NONE);
        for tap in &self.taps {
            match value
                .iter()
                .rev()
                .nth(tap.position as usize)
                .and_then(|&digit| bit(digit))
                .unwrap_or(extension)
            {
                Some(true) => high |= tap.slots,
                Some(false) => {}
                None => undefined |= tap.slots,
            }
        }
        Some(Levels::new(high, undefined))
    }
}

/// A Verilog or VHDL logic value as high, low or undefined; `None` for any other byte.
pub(super) fn bit(digit: u8) -> Option<Option<bool>> {
    match digit.to_ascii_lowercase() {
        b'1' | b'h' => Some(Some(true)),
        b'0' | b'l' => Some(Some(false)),
        b'x' | b'z' | b'u' | b'w' | b'-' => Some(None),
        _ => None,
    }
}

/// A number that differs between a vector's values, or NaN where a bit is undefined.
pub(super) fn digest(value: &[u8]) -> f32 {
    let hash =
        value.iter().try_fold(0u64, |hash, &digit| Some((hash * 2 + u64::from(bit(digit)??)) % 16_777_213));
    hash.map_or(f32::NAN, |hash| hash as f32)
}

//! Which signals a pass follows, and the pins that they lead to.

use crate::signal::pins::PinSet;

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
    /// Pins to turn over. A pin without a tap is low, so this also ties pins high.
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

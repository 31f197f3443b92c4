//! The state of all pins, and a moment at which it holds.

use super::pins::{Pin, PinSet};
use super::time::Ticks;

/// Each pin is high, undefined, or else low.
///
/// While a chunk is scanned, a pin may be both high and undefined. That means "as at the end of the chunk
/// before", which lets chunks be scanned in any order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Levels {
    pub high: PinSet,
    pub undefined: PinSet,
}

impl Levels {
    /// Nothing is being recorded.
    pub const GAP: Self = Self::new(Pin::GAP.alone(), PinSet::NONE);
    pub const INHERITED: Self = Self::new(PinSet::ALL, PinSet::ALL);

    #[inline]
    pub const fn new(high: PinSet, undefined: PinSet) -> Self {
        Self { high, undefined }
    }

    /// `pins` all high or all low, and every other pin low.
    #[inline]
    pub fn at(pins: PinSet, is_high: bool) -> Self {
        Self::new(if is_high { pins } else { PinSet::NONE }, PinSet::NONE)
    }

    /// Whether any of `pins` is high.
    #[inline]
    pub fn is_high(self, pins: impl Into<PinSet>) -> bool {
        self.high.meets(pins)
    }

    /// Whether any of `pins` is undefined.
    #[inline]
    pub fn is_undefined(self, pins: impl Into<PinSet>) -> bool {
        self.undefined.meets(pins)
    }

    #[inline]
    pub fn is_gap(self) -> bool {
        self.is_high(Pin::GAP)
    }

    /// These levels, with `pins` taken from `new`.
    #[inline]
    pub fn with(self, pins: impl Into<PinSet>, new: Self) -> Self {
        let pins = pins.into();
        Self::new((self.high - pins) | (new.high & pins), (self.undefined - pins) | (new.undefined & pins))
    }

    /// These levels, with each inherited pin taken from `earlier`.
    #[inline]
    pub fn inheriting(self, earlier: Self) -> Self {
        self.with(self.high & self.undefined, earlier)
    }

    /// These levels, with those of `pins` that are defined inverted.
    #[inline]
    pub fn inverting(self, pins: PinSet) -> Self {
        Self::new(self.high ^ (pins - self.undefined), self.undefined)
    }

    /// The pins that differ from `other` in any way.
    #[inline]
    pub fn changed(self, other: Self) -> PinSet {
        (self.high ^ other.high) | (self.undefined ^ other.undefined)
    }

    /// The pins that go from one defined level to the other between `before` and these.
    #[inline]
    pub fn edges_from(self, before: Self) -> PinSet {
        if self.is_gap() || before.is_gap() {
            return PinSet::NONE;
        }
        (self.high ^ before.high) - self.undefined - before.undefined
    }
}

/// The levels from this time on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Snapshot {
    pub time: Ticks,
    pub levels: Levels,
}

/// One voltage of one channel. It is not a number where the file held no usable value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reading {
    pub time: Ticks,
    pub volts: f32,
}

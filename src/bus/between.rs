//! An interval that is given by its two edges alone, and so needs no decoder.

use crate::signal::levels::Levels;
use crate::signal::pins::{Pin, PinSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Way {
    Rises,
    Falls,
    Changes,
}

impl Way {
    pub const ALL: [Self; 3] = [Self::Rises, Self::Falls, Self::Changes];

    pub fn verb(self) -> &'static str {
        match self {
            Self::Rises => "rises",
            Self::Falls => "falls",
            Self::Changes => "changes",
        }
    }

    /// Turns the way on the wire into the one that measuring sees, and back.
    pub fn inverted_if(self, is_inverted: bool) -> Self {
        match self {
            Self::Rises if is_inverted => Self::Falls,
            Self::Falls if is_inverted => Self::Rises,
            _ => self,
        }
    }
}

/// An edge of one pin, or of any of a row of pins, as measuring sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    first: u8,
    count: u8,
    pub way: Way,
}

impl Edge {
    const KEY_BITS: u32 = 13;

    /// The pins must have numbers that follow one another.
    pub const fn new(pins: PinSet, way: Way) -> Self {
        Self { first: pins.bits().trailing_zeros() as u8, count: pins.bits().count_ones() as u8, way }
    }

    pub const fn rise(pin: Pin) -> Self {
        Self::new(pin.alone(), Way::Rises)
    }

    pub const fn fall(pin: Pin) -> Self {
        Self::new(pin.alone(), Way::Falls)
    }

    pub fn pins(self) -> PinSet {
        PinSet::row(self.first.into(), self.count.into())
    }

    /// The pins that make this edge from one moment to the next. Losing or gaining a level is only a change.
    #[inline]
    pub fn fired(self, before: Levels, after: Levels) -> PinSet {
        let pins = match self.way {
            Way::Rises => after.edges_from(before) & after.high,
            Way::Falls => after.edges_from(before) & before.high,
            Way::Changes => after.changed(before),
        };
        pins & self.pins()
    }

    const fn key(self) -> u64 {
        (self.first as u64) << 7 | (self.count as u64) << 2 | self.way as u64
    }
}

/// Each `to` edge is measured from the last `from` edge at or before it, unless an earlier one has used that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Between {
    pub from: Edge,
    pub to: Edge,
}

impl Between {
    pub fn is_cycle(self) -> bool {
        self.from == self.to
    }

    pub fn pins(self) -> PinSet {
        self.from.pins() | self.to.pins()
    }

    /// A number of 26 bits that no other has.
    pub(super) const fn key(self) -> u64 {
        self.from.key() << Edge::KEY_BITS | self.to.key()
    }
}

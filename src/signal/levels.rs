//! The state of up to 31 signals as one word, and a moment at which it holds.

use crate::signal::time::Ticks;

/// How many signals one pass over a capture follows. Each has a slot: a bit of [`Levels`].
pub(crate) const SLOTS: usize = 31;

/// The low half has a bit for each slot that is high, the high half for each that is undefined.
///
/// Both bits together mean "as at the end of the chunk before", which lets chunks be scanned in any order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Levels(pub u64);

impl Levels {
    /// The slot that is high while nothing was recorded.
    pub const GAP_SLOT: u32 = 1 << SLOTS;
    pub const GAP: Self = Self(Self::GAP_SLOT as u64);
    pub const INHERITED: Self = Self(u64::MAX);

    #[inline]
    pub const fn new(high: u32, undefined: u32) -> Self {
        Self(high as u64 | (undefined as u64) << 32)
    }

    /// Both bits of each of these slots.
    #[inline]
    pub const fn both(slots: u32) -> u64 {
        Self::new(slots, slots).0
    }

    #[inline]
    pub fn high(self) -> u32 {
        self.0 as u32
    }

    #[inline]
    pub fn undefined(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    pub fn is_high(self, slots: u32) -> bool {
        self.high() & slots != 0
    }

    #[inline]
    pub fn is_undefined(self, slots: u32) -> bool {
        self.undefined() & slots != 0
    }

    #[inline]
    pub fn is_gap(self) -> bool {
        self.is_high(Self::GAP_SLOT)
    }

    /// These levels, with `slots` taken from `new`.
    #[inline]
    pub fn with(self, slots: u32, new: Self) -> Self {
        Self(self.0 & !Self::both(slots) | new.0 & Self::both(slots))
    }

    /// These levels, with each inherited slot taken from `earlier`.
    #[inline]
    pub fn inheriting(self, earlier: Self) -> Self {
        self.with(self.high() & self.undefined(), earlier)
    }

    /// These levels, with those of `slots` that are defined turned over.
    #[inline]
    pub fn inverting(self, slots: u32) -> Self {
        Self(self.0 ^ u64::from(slots & !self.undefined()))
    }

    /// The slots that differ from `other` in any way.
    #[inline]
    pub fn changed(self, other: Self) -> u32 {
        let difference = Self(self.0 ^ other.0);
        difference.high() | difference.undefined()
    }

    /// The slots that go from one defined level to the other between `before` and these.
    #[inline]
    pub fn edges_from(self, before: Self) -> u32 {
        if self.is_gap() || before.is_gap() {
            return 0;
        }
        (self.high() ^ before.high()) & !(self.undefined() | before.undefined())
    }
}

/// The levels from this time on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Instant {
    pub time: Ticks,
    pub levels: Levels,
}

/// One voltage of one channel. It is not a number where the file held no usable value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reading {
    pub time: Ticks,
    pub volts: f32,
}

/// The number of each set bit, from the lowest.
pub(crate) fn slots_in(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let slot = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        slot
    })
}

//! A pin, a set of pins, and a value for each pin.

use std::fmt;
use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, Index, IndexMut, Sub, SubAssign};

/// One of the signals that a pass over a capture follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Pin(u8);

impl Pin {
    /// How many signals one pass can follow.
    pub const COUNT: usize = 63;
    /// No signal, but the mark of a time when nothing was recorded.
    pub const GAP: Self = Self(Self::COUNT as u8);

    pub const fn number(number: usize) -> Self {
        assert!(number < Self::COUNT);
        Self(number as u8)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The set of this pin alone.
    pub const fn alone(self) -> PinSet {
        PinSet(1 << self.0)
    }
}

/// `|` joins two sets, `&` keeps what they share, and `-` takes one from the other. A pin serves as a set.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PinSet(u64);

impl PinSet {
    pub const NONE: Self = Self(0);
    /// Every pin, and the mark of a gap.
    pub const ALL: Self = Self(u64::MAX);

    pub const fn of(pins: &[Pin]) -> Self {
        let mut bits = 0;
        let mut index = 0;
        while index < pins.len() {
            bits |= pins[index].alone().0;
            index += 1;
        }
        Self(bits)
    }

    /// `count` pins in a row, from the one numbered `first`.
    pub const fn row(first: usize, count: usize) -> Self {
        Self(((1 << count) - 1) << first)
    }

    /// The set with pin n for each bit n, for code that reads many pins at once.
    pub const fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Whether it holds all of `pins`.
    #[inline]
    pub fn contains(self, pins: impl Into<Self>) -> bool {
        (pins.into() - self).is_empty()
    }

    /// Whether it holds any of `pins`.
    #[inline]
    pub fn meets(self, pins: impl Into<Self>) -> bool {
        !(self & pins).is_empty()
    }

    /// Its one pin, if it has just one.
    pub fn single(self) -> Option<Pin> {
        self.iter().next().filter(|_| self.len() == 1)
    }

    /// Its pins, from the lowest number.
    pub fn iter(self) -> impl Iterator<Item = Pin> + Clone {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            if rest == 0 {
                return None;
            }
            let pin = Pin(rest.trailing_zeros() as u8);
            rest &= rest - 1;
            Some(pin)
        })
    }
}

impl From<Pin> for PinSet {
    #[inline]
    fn from(pin: Pin) -> Self {
        pin.alone()
    }
}

impl<T: Into<PinSet>> FromIterator<T> for PinSet {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        members.into_iter().fold(Self::NONE, Self::bitor)
    }
}

impl fmt::Debug for PinSet {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_set().entries(self.iter().map(Pin::index)).finish()
    }
}

impl<T: Into<PinSet>> BitOr<T> for Pin {
    type Output = PinSet;
    #[inline]
    fn bitor(self, other: T) -> PinSet {
        self.alone() | other
    }
}

/// Implements an operator on the bits of two sets, and its assigning form if one is named.
macro_rules! set_operator {
    ($name:ident::$method:ident, $bits:expr $(, $assign:ident::$assign_method:ident)?) => {
        impl<T: Into<PinSet>> $name<T> for PinSet {
            type Output = Self;
            #[inline]
            fn $method(self, other: T) -> Self {
                Self($bits(self.0, other.into().0))
            }
        }

        $(impl<T: Into<PinSet>> $assign<T> for PinSet {
            #[inline]
            fn $assign_method(&mut self, other: T) {
                *self = self.$method(other);
            }
        })?
    };
}
set_operator!(BitOr::bitor, u64::bitor, BitOrAssign::bitor_assign);
set_operator!(BitAnd::bitand, u64::bitand, BitAndAssign::bitand_assign);
set_operator!(BitXor::bitxor, u64::bitxor);
set_operator!(Sub::sub, |ours: u64, theirs: u64| ours & !theirs, SubAssign::sub_assign);

/// A value for each pin.
#[derive(Clone, Debug)]
pub(crate) struct PinMap<T>([T; Pin::COUNT + 1]);

impl<T: Default> Default for PinMap<T> {
    fn default() -> Self {
        Self(std::array::from_fn(|_| T::default()))
    }
}

impl<T> Index<Pin> for PinMap<T> {
    type Output = T;
    fn index(&self, pin: Pin) -> &T {
        &self.0[pin.index()]
    }
}

impl<T> IndexMut<Pin> for PinMap<T> {
    fn index_mut(&mut self, pin: Pin) -> &mut T {
        &mut self.0[pin.index()]
    }
}

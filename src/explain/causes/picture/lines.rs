//! What each data pin may be carrying, narrowed down clock by clock.

use std::cmp::Reverse;

use crate::picture::FramePair;
use crate::signal::pins::{Pin, PinMap, PinSet};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Carries {
    /// What this pin should, or the opposite.
    Pin(Pin),
    Inverse(Pin),
    Low,
    High,
}

impl Carries {
    /// The same with another pin in place of the one that it names.
    pub fn renamed(self, rename: impl Fn(Pin) -> Option<Pin>) -> Option<Self> {
        match self {
            Self::Pin(pin) => rename(pin).map(Self::Pin),
            Self::Inverse(pin) => rename(pin).map(Self::Inverse),
            stuck => Some(stuck),
        }
    }
}

#[derive(Clone)]
pub(super) struct DataLineFaults {
    probed: PinSet,
    /// For each pin, those whose expected level it has had at every clock, and those whose it has had at none.
    same: PinMap<PinSet>,
    opposite: PinMap<PinSet>,
    was_high: PinSet,
    was_low: PinSet,
    last: Option<(u32, u32)>,
}

impl DataLineFaults {
    pub fn new(pair: &FramePair) -> Self {
        let probed = PinSet::from_bits(pair.probed.into());
        let mut any = PinMap::default();
        for pin in probed.iter() {
            any[pin] = pair.layout.pins.data();
        }
        Self {
            probed,
            same: any.clone(),
            opposite: any,
            was_high: PinSet::NONE,
            was_low: PinSet::NONE,
            last: None,
        }
    }

    /// Takes one clock, and tells whether every pin may still be carrying something.
    pub fn add(&mut self, expected: u32, seen: u32) -> bool {
        if self.last.replace((expected, seen)) == Some((expected, seen)) {
            return true;
        }
        let should_be_high = PinSet::from_bits(expected.into());
        let high = PinSet::from_bits(seen.into());
        let low = self.probed - high;
        self.was_high |= high;
        self.was_low |= low;
        for pin in high.iter() {
            self.same[pin] &= should_be_high;
            self.opposite[pin] -= should_be_high;
        }
        for pin in low.iter() {
            self.same[pin] -= should_be_high;
            self.opposite[pin] &= should_be_high;
        }
        (self.was_high & self.was_low).iter().all(|pin| !(self.same[pin] | self.opposite[pin]).is_empty())
    }

    /// A pin that is not probed may carry anything.
    pub fn may_carry(&self, pin: Pin, carries: Carries) -> bool {
        let fits = match carries {
            Carries::Pin(other) => self.same[pin].contains(other),
            Carries::Inverse(other) => self.opposite[pin].contains(other),
            Carries::Low => !self.was_high.contains(pin),
            Carries::High => !self.was_low.contains(pin),
        };
        fits || !self.probed.contains(pin)
    }

    /// The pins that do not carry what they should.
    pub fn wrong(&self) -> PinSet {
        self.probed.iter().filter(|&pin| !self.same[pin].contains(pin)).collect()
    }

    /// Whether a wrong pin that switches may be carrying any of several others.
    pub fn is_ambiguous(&self) -> bool {
        let switching = self.wrong() & self.was_high & self.was_low;
        switching.iter().any(|pin| self.candidates(pin) > 1)
    }

    /// Whether the picture has so few colours that a pin which switches fits over two lines, on average.
    pub fn are_alike(&self) -> bool {
        let switching = self.was_high & self.was_low;
        switching.iter().map(|pin| self.candidates(pin)).sum::<usize>() > 2 * switching.len()
    }

    fn candidates(&self, pin: Pin) -> usize {
        (self.same[pin] | self.opposite[pin]).len()
    }

    /// The simplest thing that each wrong pin may be carrying.
    pub fn faults(&self) -> Vec<(Pin, Carries)> {
        self.wrong().iter().map(|pin| (pin, self.simplest(pin))).collect()
    }

    fn simplest(&self, pin: Pin) -> Carries {
        let own = [Carries::Low, Carries::High, Carries::Inverse(pin)];
        if let Some(carries) = own.into_iter().find(|&carries| self.may_carry(pin, carries)) {
            return carries;
        }
        let likelihood = |&other: &Pin| {
            let step = other.index() as isize - pin.index() as isize;
            (self.same[other].contains(pin), self.moved_by(step), Reverse(step.abs()))
        };
        match self.same[pin].iter().max_by_key(likelihood) {
            Some(other) => Carries::Pin(other),
            None => Carries::Inverse(self.opposite[pin].iter().max_by_key(likelihood).unwrap_or(pin)),
        }
    }

    /// How many wrong pins may be carrying the pin so many further on.
    fn moved_by(&self, step: isize) -> usize {
        let is_moved = |&pin: &Pin| {
            self.same[pin].iter().any(|other| other.index() as isize == pin.index() as isize + step)
        };
        self.wrong().iter().filter(is_moved).count()
    }
}

/// What becomes of a sample on lines with these faults.
pub(super) fn miswired(sample: u32, faults: &[(Pin, Carries)]) -> u32 {
    let should_be_high = PinSet::from_bits(sample.into());
    let mut high = should_be_high;
    for &(pin, carries) in faults {
        let is_high = match carries {
            Carries::Pin(other) => should_be_high.contains(other),
            Carries::Inverse(other) => !should_be_high.contains(other),
            Carries::Low => false,
            Carries::High => true,
        };
        high = if is_high { high | pin } else { high - pin };
    }
    high.bits() as u32
}

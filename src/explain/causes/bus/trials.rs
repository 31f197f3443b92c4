//! How a guess is put to the test: the capture's first frames are measured again with the mistake undone.

use super::outcome::Outcome;
use crate::signal::pins::{Pin, PinSet};

/// What a trial does to the wires.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct WiringChange {
    pub moves: Vec<Move>,
    /// The pins that are inverted, after the moves.
    pub inverted: PinSet,
}

/// One pin gets the signal that another has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Move {
    pub from: Pin,
    pub to: Pin,
}

impl WiringChange {
    pub(super) fn crosses_pins(&self) -> bool {
        !self.moves.is_empty()
    }

    /// The pin whose signal this one gets.
    pub fn source(&self, pin: Pin) -> Pin {
        self.moves.iter().find(|moved| moved.to == pin).map_or(pin, |moved| moved.from)
    }

    pub(super) fn toggling(&self, pin: Pin) -> Self {
        Self { moves: self.moves.clone(), inverted: self.inverted ^ pin }
    }
}

/// A picture's size as the bus carries it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PictureSize {
    pub row_clocks: usize,
    pub rows: usize,
}

pub(crate) trait Trials {
    /// None where the capture cannot be read again.
    fn outcome(&self, change: &WiringChange) -> Option<Outcome>;

    /// The ids of the built-in panels of this size, of whose rows none fails.
    fn fitting_panels(&self, change: &WiringChange, extents: PictureSize) -> Vec<String>;
}

//! One bus as a whole.

use super::measures::{Measure, MeasureBinding, Sampling, SupplyMeasures};
use super::packing::Packing;
use super::pins::Pins;
use crate::signal::pins::{Pin, PinSet};

/// An edge of a pin, as measuring sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edge {
    Rise(Pin),
    Fall(Pin),
}

/// Where the picture is, on a panel that counts lines or clocks itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct FixedPlace {
    /// The line that is row 1.
    pub line: Option<usize>,
    /// The clock of a row's first pixel, where nothing else marks it.
    pub clock: Option<usize>,
    /// Whether that clock is counted from the start of the line's sync pulse, and not from its end.
    pub is_from_sync_start: bool,
    /// The pin that marks it otherwise.
    pub unless: PinSet,
}

/// An interval that holds one row's clocks, by which others can be counted where the clock is not seen.
#[derive(Clone, Debug)]
pub(crate) struct ReferenceInterval {
    pub measure: Measure,
    /// The pin whose pulse it is.
    pub pin: Pin,
    pub gives: Vec<Measure>,
    /// Whether lines are told apart by counting clocks, so that the decoder must find these intervals anew by time.
    pub is_timed_apart: bool,
}

/// The measures that give a picture's size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SizeMeasures {
    pub row_clocks: Measure,
    pub rows: Measure,
}

#[derive(Clone, Debug)]
pub(crate) struct Bus {
    /// The name of its kind, by which the table in `buses/` finds the code for it.
    pub kind: &'static str,
    /// "colour STN, dual scan".
    pub summary: String,
    pub width: usize,
    pub height: usize,
    pub pins: Pins,
    pub packing: Packing,
    /// Whether the panel is drawn on by commands, which can also exchange its width and height.
    pub takes_commands: bool,
    /// Of the makers' commands that set the order of a pixel's bytes, the one that it has, where that is known.
    pub endian_command: Option<u8>,
    pub fixed_place: FixedPlace,
    /// The edge at which one line ends and the next starts. A bus without lines is decoded word by word.
    pub line_edge: Option<Edge>,
    /// While any of these pins is high, the clock's edges are not meant for the panel.
    pub gate: PinSet,
    /// Every measure of its kind, those that need a pin that it lacks included.
    pub bindings: Vec<MeasureBinding>,
    pub samplings: Vec<Sampling>,
    pub supplies: &'static [SupplyMeasures],
    pub reference: Option<ReferenceInterval>,
    pub size_measures: Option<SizeMeasures>,
}

impl Bus {
    /// Whether it scans lines and frames, and not only writes words when it has any.
    pub fn has_lines(&self) -> bool {
        self.line_edge.is_some()
    }

    /// How many clocks carry one row of the picture.
    pub fn row_clocks(&self) -> usize {
        (self.width * self.packing.dots_per_pixel).div_ceil(self.packing.dots_per_clock())
    }

    /// How many lines carry the picture: half the height where two halves are scanned at once.
    pub fn scanned_rows(&self) -> usize {
        self.height / self.packing.scans.len()
    }

    /// All pins that a measure is taken on.
    pub fn pins_of(&self, measure: Measure) -> PinSet {
        self.binding(measure).map_or(PinSet::NONE, |binding| binding.all_of | binding.any_of)
    }

    /// The supply of which this is a measure.
    pub fn supply(&self, measure: Measure) -> Option<&SupplyMeasures> {
        self.supplies.iter().find(|supply| [supply.level, supply.off_level, supply.ripple].contains(&measure))
    }

    /// The times of the gate against the clock.
    pub fn gate_sampling(&self) -> Option<&Sampling> {
        self.samplings.iter().find(|sampling| sampling.pins.meets(self.gate))
    }

    /// The set-up and hold time of which this measure is one.
    pub fn sampling(&self, measure: Measure) -> Option<&Sampling> {
        self.samplings.iter().find(|sampling| sampling.setup == measure || sampling.hold == measure)
    }
}

//! What a mode file says, whatever its syntax.

use std::ops::{Add, RangeInclusive};

use crate::bus::{ClockEdge, Polarity};
use crate::panel::size::MAX_SIDE;
use crate::support::error::{Error, Result};

/// One figure of a mode, with the range that a driver may move it in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ModeFigure {
    pub min: i64,
    pub typ: i64,
    pub max: i64,
}

impl ModeFigure {
    pub const fn exactly(value: i64) -> Self {
        Self { min: value, typ: value, max: value }
    }

    pub fn is_range(self) -> bool {
        self.min != self.max
    }
}

impl Add for ModeFigure {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { min: self.min + other.min, typ: self.typ + other.typ, max: self.max + other.max }
    }
}

/// A line in clocks, or a frame in lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ModeAxis {
    pub active: ModeFigure,
    pub front_porch: ModeFigure,
    pub sync: ModeFigure,
    pub back_porch: ModeFigure,
}

impl ModeAxis {
    pub fn blanking(self) -> ModeFigure {
        self.front_porch + self.sync + self.back_porch
    }

    /// Where the picture starts, from the start of the sync.
    pub fn start(self) -> i64 {
        self.sync.typ + self.back_porch.typ
    }

    pub fn total(self) -> i64 {
        (self.active + self.blanking()).typ
    }
}

/// Whatever the file leaves open is `None`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ModeTiming {
    pub clock_hz: Option<ModeFigure>,
    pub horizontal: ModeAxis,
    pub vertical: ModeAxis,
    pub hsync: Option<Polarity>,
    pub vsync: Option<Polarity>,
    pub enable: Option<Polarity>,
    /// The edge on which the panel is meant to sample. The other one drives.
    pub sampling_edge: Option<ClockEdge>,
    /// Whether the syncs are driven on the edge on which the pixels are sampled.
    pub has_split_edges: bool,
    /// What a reader should know of how the file was read, as sentences.
    pub notes: Vec<String>,
}

impl ModeTiming {
    /// One that leaves every polarity open.
    pub fn new(clock_hz: Option<ModeFigure>, horizontal: ModeAxis, vertical: ModeAxis) -> Self {
        Self {
            clock_hz,
            horizontal,
            vertical,
            hsync: None,
            vsync: None,
            enable: None,
            sampling_edge: None,
            has_split_edges: false,
            notes: Vec::new(),
        }
    }

    pub fn has_ranges(&self) -> bool {
        let is_range = |parts: ModeAxis| (parts.active + parts.blanking()).is_range();
        self.clock_hz.is_some_and(ModeFigure::is_range)
            || is_range(self.horizontal)
            || is_range(self.vertical)
    }
}

/// The values that one sort of figure may have.
pub(super) struct Plausible {
    range: RangeInclusive<i64>,
    unit: &'static str,
}

pub(super) const SIDE: Plausible = Plausible { range: 1..=MAX_SIDE as i64, unit: "pixels" };
pub(super) const BLANK: Plausible = Plausible { range: 0..=MAX_SIDE as i64, unit: "clocks or lines" };
pub(super) const CLOCK: Plausible = Plausible { range: 100_000..=1_000_000_000, unit: "Hz" };

impl Plausible {
    /// Errors call the figure `name`.
    pub fn admit(&self, name: &str, value: i64) -> Result<ModeFigure> {
        if self.range.contains(&value) {
            return Ok(ModeFigure::exactly(value));
        }
        let Self { range, unit } = self;
        Err(Error::new(format_args!("`{name}` cannot be {value}")).with_help(format_args!(
            "It must be from {} to {} {unit}.",
            range.start(),
            range.end()
        )))
    }
}

/// For a flag with which the figures no longer say what is on the wire.
pub(super) fn unsupported(flag: &str) -> Error {
    Error::new(format_args!("a mode with `{flag}` cannot be checked"))
        .with_help("Only a progressive mode with separate syncs and one clock for each pixel can.")
}

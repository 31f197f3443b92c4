//! A mode: the figures that a controller is set up with.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

/// The timing of a bus, as a controller is set up for it. Whatever is not known is `None`.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Mode {
    /// The clock's frequency while it runs.
    pub clock_hz: Option<f64>,
    /// The edge on which a panel should sample: the one farther from the data's changes.
    pub sampling_edge: Option<ClockEdge>,
    /// The level at which each timing pin but the clock is active, by its key in a spec file, such as `hsync`.
    pub active: BTreeMap<&'static str, Option<Polarity>>,
    /// A line, in clocks.
    pub horizontal: Axis,
    /// A frame, in lines.
    pub vertical: Axis,
}

/// The parts of a line or of a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Axis {
    /// The picture.
    pub active: Option<i64>,
    /// From the picture's end to the sync pulse.
    pub front_porch: Option<i64>,
    /// The sync pulse.
    pub sync: Option<i64>,
    /// From the end of the sync pulse to the picture, as in Linux.
    pub back_porch: Option<i64>,
    /// All four together. It may be known where they are not.
    pub total: Option<i64>,
}

/// The level at which a pin is active. It displays as a spec file spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Polarity {
    /// Its pulses are low.
    Low,
    /// Its pulses are high.
    High,
}

/// One of a clock's two edges. It displays as a spec file spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ClockEdge {
    /// From low to high.
    Rising,
    /// From high to low.
    Falling,
}

impl fmt::Display for Polarity {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(if *self == Self::Low { "low" } else { "high" })
    }
}

impl fmt::Display for ClockEdge {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(if *self == Self::Rising { "rising" } else { "falling" })
    }
}

//! The size of a picture, and the parts of its lines and frames, with the doubts that sampling leaves.

use crate::bus::Axis;
use crate::signal::bounds::Bounds;
use crate::signal::units::{Scale, Unit, show};

/// What a kind of bus makes of the counts of a capture.
#[derive(Clone, Debug, Default)]
pub(crate) struct Geometry {
    /// "TFT", "colour STN, dual scan".
    pub summary: String,
    pub width: Option<i64>,
    pub height: Option<i64>,
    pub is_colour: Option<bool>,
    pub data_bits: Option<u32>,
    /// Whether the bus has a mode to show: a size, and the parts of a line and of a frame.
    pub has_mode: bool,
    pub horizontal: AxisFigures,
    pub vertical: AxisFigures,
}

/// One count, as the range in which the samples leave it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Figure(pub Bounds);

impl Figure {
    pub fn exactly(value: usize) -> Self {
        Self(Bounds::exactly(value as f64))
    }

    /// None where it may be one of several.
    pub fn value(self) -> Option<i64> {
        (self.0.low == self.0.high).then_some(self.0.low as i64)
    }

    pub fn minus(self, other: Self) -> Self {
        Self(self.0.minus(other.0))
    }

    /// "26 clocks", "25–27 clocks".
    pub fn text(self, unit: Unit) -> String {
        let Bounds { low, high } = self.0;
        if low == high { show(low, unit) } else { Scale::fitting(high, unit).range(low, high) }
    }
}

/// An axis with its doubts.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct AxisFigures {
    pub active: Option<Figure>,
    pub front_porch: Option<Figure>,
    pub sync: Option<Figure>,
    pub back_porch: Option<Figure>,
    pub total: Option<Figure>,
}

impl AxisFigures {
    /// The figures that are certain.
    pub fn axis(self) -> Axis {
        let value = |figure: Option<Figure>| figure?.value();
        Axis {
            active: value(self.active),
            front_porch: value(self.front_porch),
            sync: value(self.sync),
            back_porch: value(self.back_porch),
            total: value(self.total),
        }
    }
}

//! What a bus is, with no limits: its pins, its [`Link`], its geometry, and the measures that it has.
//!
//! A [`Bus`] is plain data, which the kind's folder in `buses/` fills in.

mod description;
pub(crate) mod measures;
mod mode;
mod packing;
pub(crate) mod pins;

pub(crate) use description::{Bus, Framing, Link, OwnSettings, PictureSize, ReferenceInterval};
pub(crate) use measures::{Applies, Measure, MeasureBinding, Sampling, SupplyMeasures, SwingPoints};
pub use mode::{Axis, ClockEdge, Mode, Polarity};
pub(crate) use packing::{Field, Packing, PixelLayout};
pub(crate) use pins::{Between, Edge, Way};

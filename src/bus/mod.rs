//! What a bus is, with no limits: its pins, their polarities, its geometry, and the measures that it has.
//!
//! A [`Bus`] is plain data, which the kind's folder in `buses/` fills in.

mod between;
mod description;
pub(crate) mod measures;
mod mode;
mod packing;
pub(crate) mod pins;
mod units;

pub(crate) use between::{Between, Trigger, Way};
pub(crate) use description::Bus;
pub(crate) use description::Edge;
pub(crate) use description::Framing;
pub(crate) use description::Link;
pub(crate) use description::OwnSettings;
pub(crate) use description::ReferenceInterval;
pub(crate) use measures::{Applies, Measure, MeasureBinding, Sampling, SupplyMeasures, SwingPoints};
pub use mode::{Axis, ClockEdge, Mode, Polarity};
pub(crate) use packing::{Field, Packing};

//! What a bus is, with no limits: its pins, their polarities, its geometry, and the measures that it has.
//!
//! A [`Bus`] is plain data, which the kind's folder in `buses/` fills in.

mod description;
pub(crate) mod measures;
mod packing;
pub(crate) mod pins;

pub(crate) use description::{Bus, Edge, FixedPlace, Yardstick};
pub(crate) use measures::{Measure, Offer, Sampling, Scope};
pub(crate) use packing::{Field, Packing};

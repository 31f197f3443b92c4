//! Voltages become edges that the clock loop can follow, and the measurements that only voltages show.
//!
//! An edge *leaves* when it crosses the old level's threshold, and *arrives* when it crosses the new one's. Intervals run
//! from one edge's arrival to the next one's leaving, as in datasheets:
//!
//! ```text
//! VIH  - - - - - - -/‾‾‾‾‾‾‾‾‾‾\- - - -
//! VIL  - - - - - -/ | - - - - | \- - -
//!      __________/| |<- high ->|  \____
//!            leaves arrives
//! ```
//!
//! `follower.rs` finds each pin's edges. A voltage that is between the thresholds may be on an edge, in a dip or without
//! a level, which `levels.rs` tells apart. `digitizer.rs` puts the edges of all pins in order.

mod digitizer;
mod follower;
mod levels;
mod supply;
#[cfg(test)]
mod tests;

pub(super) use digitizer::{Digitizer, Sloped};

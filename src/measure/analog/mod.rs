//! Voltages become edges that the clock loop can follow, and the measurements that only voltages show.

mod digitizer;
mod edge_timer;
mod lane;
mod levels;
mod supply;
#[cfg(test)]
mod tests;
mod visit;

pub(super) use digitizer::{Digitizer, Sloped};

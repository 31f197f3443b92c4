//! Voltages become edges that the clock loop can follow, and the measurements that only voltages show.

mod digitizer;
mod lane;
mod levels;
mod stay;
#[cfg(test)]
mod tests;

pub(super) use digitizer::{Digitizer, Sloped};

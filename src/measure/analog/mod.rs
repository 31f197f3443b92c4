//! Voltages become edges that the clock loop can follow, and the measurements that only voltages show.

mod digitizer;
mod lane;
mod levels;
mod stay;

pub(super) use digitizer::{Digitizer, Sloped};

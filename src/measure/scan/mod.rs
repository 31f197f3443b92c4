//! Lines and frames, followed in order: what every kind of bus shares, and what its decoder is given.

mod decoder;
mod lines;
mod meter;
mod pace;
mod raster;
mod scanner;
mod setup_hold;
mod step;
#[cfg(test)]
mod tests;
mod watch;

pub(crate) use decoder::Decoder;
pub(crate) use meter::Meter;
pub(super) use scanner::Scanner;
pub(crate) use setup_hold::SetupHold;
pub(crate) use step::{Point, Step};

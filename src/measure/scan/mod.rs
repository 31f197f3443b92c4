//! Lines and frames, followed in order: what every kind of bus shares, and what its decoder is given.

mod activity;
mod decoder;
mod frames;
mod lines;
mod meter;
mod monitor;
mod scanner;
mod step;
#[cfg(test)]
mod tests;

pub(crate) use decoder::Decoder;
pub(crate) use meter::Meter;
pub(super) use scanner::StepFollower;

pub(crate) use step::{Point, Step};

//! Lines and frames, followed in order: what every kind of bus shares, and what its decoder is given.

mod follower;
mod frames;
mod meter;
mod monitor;
mod step;
#[cfg(test)]
mod tests;

pub(crate) use follower::Decoder;
pub(super) use follower::StepFollower;
pub(crate) use meter::Meter;

pub(crate) use step::{Point, Step};

//! Finds how finely a capture was sampled, from its header and its times.

mod close;
mod digits;
mod fit;
mod grid;
mod rate;
mod resolution;
mod steps;

pub(super) use digits::{Digits, Spelling};
pub use rate::SampleRate;
pub(super) use resolution::{Evidence, Rates, apparent_period, resolution};
pub(super) use steps::Steps;

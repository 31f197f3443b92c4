//! Finds how finely a capture was sampled, from its header and its times.

mod close;
mod digits;
mod fit;
mod grid;
mod rate;
mod spacing;
mod steps;

pub(super) use digits::{Digits, Spelling};
pub use rate::SampleRate;
pub(super) use spacing::{Rates, TimeEvidence, apparent_period, spacing};
pub(super) use steps::Steps;

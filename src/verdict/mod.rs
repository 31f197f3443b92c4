//! Measurements and limits become statuses. Knows nothing of instants or of wording.
//!
//! The [`Judge`] observes a pass, and keeps for each row the range in which its least margin lies. What the
//! capture did not resolve of a pin widens that range, and a row's status is where the range stands to zero.

mod course;
mod doubts;
mod judge;
mod rule;
mod ruling;
mod status;
mod tally;
#[cfg(test)]
mod tests;

pub(crate) use course::Bin;
pub(crate) use doubts::{Doubt, SMOOTH_ALIAS_SHARE};
pub(crate) use judge::Judge;
pub(crate) use rule::Side;
pub(crate) use ruling::{Basis, Ruling, rulings};
pub use status::{Status, Verdict};
pub(crate) use tally::{Case, Tally};

//! Measurements and limits become statuses. Knows nothing of snapshots or of wording.
//!
//! The [`Judge`] observes a pass, and keeps for each row the range in which its least margin lies. What the
//! capture did not resolve of a pin widens that range, and a row's status is where the range stands to zero.

mod judge;
mod resolved;
mod result;
mod rule;
mod status;
mod tally;
#[cfg(test)]
mod tests;
mod trend;
mod uncertainties;

pub(crate) use judge::Judge;
pub(crate) use resolved::{
    AliasRule, ClockResolution, Expectation, FEWEST_PULSES, LONGEST_LINE_PER_ROW, PassFacts, may_miss_lines,
};
pub(crate) use result::{Basis, RowResult, results};
pub(crate) use rule::Side;
pub use status::{Status, Verdict};
pub(crate) use tally::{Case, Tally};
pub(crate) use trend::TrendBin;
pub(crate) use uncertainties::Uncertainty;

//! Measurements and limits become statuses. No other folder decides one, and this one words nothing.
//!
//! A row's status comes from these stages, in this order:
//!
//! 1. The [`Judge`] observes a pass. It holds each measurement to the row's limit (`rule.rs`), and keeps the range in
//!    which the row's least margin lies (`tally.rs`).
//! 2. What the samples did not resolve (`resolved.rs`) widens that range (`uncertainties.rs`).
//! 3. [`results`] compares the range with zero. A row that the probes cannot show is not measured or inconclusive, and
//!    a count whose clock is not resolved may be derived from times instead (`result.rs`).
//! 4. Where a mode file stands in for the capture or for the spec, what it does not say is set aside (`mode.rs`).
//! 5. The user's [`Policy`] decides what the status counts as (`policy.rs`).
//! 6. The statuses give the verdicts of a table, of a capture, and of several captures combined (`status.rs`).

mod judge;
mod mode;
mod policy;
mod resolved;
mod result;
mod rule;
mod status;
mod tally;
#[cfg(test)]
mod tests;
mod uncertainties;

pub(crate) use judge::Judge;
pub(crate) use mode::{GuessedCheck, ModeFacts, restrict_to_mode};
pub(crate) use policy::{Policy, RowChoice, Skip};
pub(crate) use resolved::{
    AliasRule, CaptureFacts, ClockResolution, Expectation, FEWEST_PULSES, LONGEST_LINE_PER_ROW,
    may_miss_lines, phase_distance,
};
pub(crate) use result::{Basis, RowResult, results};
pub(crate) use rule::Side;
pub(crate) use status::{Contender, Origin, deciding, least_margin_first};
pub use status::{Status, Verdict};
pub(crate) use tally::TrendBin;
pub(crate) use tally::{Case, Tally};
pub(crate) use uncertainties::{LONGEST_FRAME_NS, Uncertainty};

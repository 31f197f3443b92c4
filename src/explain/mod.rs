//! Results in words: why a row is open, and what to change. Knows nothing of snapshots.

mod advice;
pub(crate) mod causes;
mod context;
#[cfg(test)]
pub(crate) mod fixture;
mod notes;
mod reasons;
#[cfg(test)]
mod tests;

pub(crate) use advice::Shortfall;
pub(crate) use advice::{Explanation, Remedy, explain};
pub(crate) use causes::picture_causes;
pub use context::Cause;
pub(crate) use context::Move;
pub(crate) use context::Outcome;
pub(crate) use context::Trials;
pub(crate) use context::WiringChange;
pub(crate) use context::{CauseSearch, CheckContext, Diagnosis, watched_rows};
pub(crate) use notes::{may_be_sampled, narrowest_failure_ns, notes};
pub(crate) use reasons::as_typed;

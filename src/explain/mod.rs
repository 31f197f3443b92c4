//! Results in words: why a row is open, and what to change. Knows nothing of snapshots.

mod advice;
mod cause;
pub(crate) mod causes;
mod context;
#[cfg(test)]
pub(crate) mod fixture;
mod notes;
mod reasons;
mod recurrence;
mod shortfall;
#[cfg(test)]
mod tests;
mod trials;

pub(crate) use advice::{Explanation, Wording, explain};
pub use cause::Cause;
pub(crate) use causes::picture_causes;
pub(crate) use context::{CauseSearch, CheckContext, Diagnosis, watched_rows};
pub(crate) use notes::{may_be_sampled, narrowest_failure_ns, notes};
pub(crate) use shortfall::Shortfall;
pub(crate) use trials::{Move, Outcome, PictureSize, Trials, WiringChange};

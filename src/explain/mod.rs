//! Results in words: why a row is open, and what to change. Knows nothing of snapshots.

mod advice;
mod causes;
mod context;
#[cfg(test)]
mod fixture;
mod notes;
mod reasons;
mod recurrence;
mod shortfall;
#[cfg(test)]
mod tests;

pub(crate) use advice::{Wording, explain};
pub use causes::Cause;
pub(crate) use causes::{
    CauseSearch, Outcome, PictureSize, Trials, WiringChange, bus_causes, picture_causes, watched_rows,
};
pub(crate) use context::CheckContext;
pub(crate) use notes::{may_be_sampled, narrowest_failure_ns, notes};
pub(crate) use shortfall::Shortfall;

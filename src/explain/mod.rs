//! Rulings in words: why a row is open, and what to change. Knows nothing of instants.

mod advice;
mod causes;
mod notes;
mod reasons;
mod recurrence;
mod review;
#[cfg(test)]
mod scene;
mod shortfall;
#[cfg(test)]
mod tests;

pub(crate) use advice::{Wording, explain};
pub use causes::Cause;
pub(crate) use causes::{
    Change, Extents, Inquiry, Outcome, Trials, bus_causes, picture_causes, watched_rows,
};
pub(crate) use notes::{may_be_sampled, narrowest_failure_ns, notes};
pub(crate) use review::Review;
pub(crate) use shortfall::Shortfall;

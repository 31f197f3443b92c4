//! Everything that happens on each clock. The clock *launches* data as it rises, and *samples* it as it falls.
//!
//! A panel with the other polarity has its clock turned over before it gets here. `follow.rs` takes the changes one by
//! one, and measures the clock's pulses and the data's set-up and hold. `cache.rs` does the same faster. All rarer changes
//! are passed on as events to `steps/`.

mod cache;
mod follow;
mod output;
mod runs;
#[cfg(test)]
mod tests;

pub(super) use cache::{CycleCache, follow_fast};
pub(super) use follow::ClockFollower;
pub(crate) use output::Word;
pub(super) use output::{ClockEvent, ClockOutput, Transition, UndefinedDot};
pub(super) use output::{ClockFindings, ClockMeter};
pub(super) use runs::CycleRuns;

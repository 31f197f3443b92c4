//! Everything that happens on each clock. The clock *launches* data as it rises, and *samples* it as it falls.
//!
//! A panel with the other polarity has its clock turned over before it gets here. `follow.rs` takes the changes one by
//! one, and measures the clock's pulses and the data's set-up and hold. `cache.rs` does the same faster. All rarer changes
//! are passed on as events to `steps/`.

mod cache;
mod event;
mod follow;
mod runs;
mod sink;
#[cfg(test)]
mod tests;

pub(super) use cache::{CycleCache, follow_fast};
pub(crate) use event::Word;
pub(super) use event::{ClockEvent, ClockOutput, Transition, UndefinedDot};
pub(super) use follow::ClockFollower;
pub(super) use runs::CycleRuns;
pub(super) use sink::{ClockFindings, ClockMeter};

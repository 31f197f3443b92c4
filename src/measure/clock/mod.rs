//! Everything that happens on each clock. The clock *launches* data as it rises, and *samples* it as it falls.

mod cycles;
mod event;
mod follow;
mod runs;
mod shape;
mod sink;
#[cfg(test)]
mod tests;

pub(super) use cycles::{CycleCache, follow_fast};
pub(crate) use event::Word;
pub(super) use event::{ClockEvent, ClockOutput, Transition, UndefinedDot};
pub(super) use follow::ClockFollower;
pub(super) use runs::CycleRuns;
pub(super) use sink::{ClockFindings, ClockMeter};

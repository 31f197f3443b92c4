//! Everything that happens on each clock. The clock *launches* data as it rises, and *samples* it as it falls.

mod beat;
mod beats;
mod event;
mod follow;
mod runs;
mod sink;
#[cfg(test)]
mod tests;

pub(super) use beats::{Memory, follow_fast};
pub(crate) use event::Word;
pub(super) use event::{Clocked, Event, Transition, UndefinedDot};
pub(super) use follow::Carry;
pub(super) use runs::Runs;
pub(super) use sink::{ClockFindings, ClockMeter};

//! Everything that happens on each clock. The clock *launches* data as it rises, and *samples* it as it falls.

mod event;
mod follow;
mod repeats;
mod runs;
mod sink;

pub(super) use event::{Clocked, Event, Transition, UndefinedDot};
pub(super) use follow::Carry;
pub(super) use repeats::Counting;
pub(super) use runs::Runs;
pub(super) use sink::{ClockFindings, Plain};

//! Mistakes in how a bus is wired, set up or captured.

mod clock_edge;
mod commands;
mod dead_pin;
mod inverted;
mod list;
mod no_clock;
mod other_size;
mod outcome;
mod rewiring;
mod search;
mod start_up;
mod swapped;
#[cfg(test)]
mod tests;
mod time_scale;
mod trials;

pub(crate) use list::bus_causes;
pub(crate) use outcome::{Outcome, watched_rows};
pub(crate) use search::CauseSearch;
pub(crate) use trials::{PictureSize, Trials, WiringChange};

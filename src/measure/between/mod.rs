//! Measures from any edge to any edge, on any kind of bus.
//!
//! Each chunk is followed by itself, in parallel. Only the one interval of each measure that began in an earlier
//! chunk waits for its turn.

mod follow;
mod join;
mod mark;

pub(super) use follow::{Loose, follow};
pub(super) use join::Joiner;

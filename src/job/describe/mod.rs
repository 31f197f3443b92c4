//! `describe`: what is on a bus, with no spec. `bench.rs` shows the whole job.

mod audience;
mod bench;
mod draft;
pub(crate) mod firmware;
mod fits;
mod flags;
mod oddities;
mod pin_uses;
mod thresholds;

pub(crate) use bench::describe_path;
pub use bench::{describe, describe_reader};

//! `describe`: what is on a bus, with no spec. `run.rs` shows the whole job.

mod draft;
pub(crate) mod firmware;
mod fits;
mod oddities;
mod pin_uses;
mod run;

pub(crate) use run::describe_path;
pub use run::{describe, describe_reader};

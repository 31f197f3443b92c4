//! `describe`: what is on a bus, with no spec. `run.rs` shows the whole job.

mod draft;
mod fits;
mod run;
mod steady;

pub(crate) use draft::timing;
pub(crate) use run::describe_path;
pub use run::{describe, describe_reader};

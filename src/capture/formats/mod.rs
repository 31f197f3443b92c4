//! One reader for each format, and the tables that recognise them.
//!
//! A new format is a module that gives an [`Opened`], and a line in `recognise`.

mod archive;
mod csv;
mod declarations;
mod dsl;
mod fst;
mod hierarchy;
mod ila;
mod level;
mod opened;
mod recognise;
mod route;
mod saleae;
mod sigrok;
mod vcd;
mod vector;
mod writer;

pub(super) use opened::Opened;
pub(crate) use recognise::is_capture;
pub(super) use recognise::{file_to_read, open};

//! Text for a terminal, with colour codes that the caller strips where they are not wanted.

mod layout;
mod paint;
mod results;
mod table;

pub(super) use layout::{columns, labelled};
pub(crate) use results::terminal;

//! Text for a terminal, with colour codes that the caller strips where they are not wanted.

mod description;
mod layout;
mod mode_table;
mod paint;
mod results;
mod table;

pub(crate) use description::described;
pub(super) use layout::{columns, labelled};
pub(crate) use results::terminal;

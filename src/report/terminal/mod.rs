//! Text for a terminal, with colour codes that the caller strips where they are not wanted.

mod description;
mod layout;
mod results;

pub(crate) use description::described;
pub(super) use layout::{columns, labelled};
pub(crate) use results::terminal;

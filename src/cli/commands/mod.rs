//! One file for each command: its arguments go in, and files and text come out.

mod check;
mod describe;
mod generate;
mod help;
mod inspect;
mod panels;

pub(super) use check::check;
pub(super) use describe::describe;
pub(super) use generate::generate;
pub(super) use help::{completions, manual};
pub(super) use inspect::inspect;
pub(super) use panels::{list_panels, show_panel, show_spec};

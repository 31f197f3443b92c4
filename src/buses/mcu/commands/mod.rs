//! What the writes mean: MIPI DCS commands, the rules for them, and the picture that they draw.

pub(super) mod codes;
mod command;
mod interpreter;
mod listing;
mod measures;
mod memory;
mod painter;
mod pixels;
mod registers;
mod remarks;
mod reset;
mod start_up;
mod waits;
mod window;

pub(super) use command::Transfer;
pub(super) use interpreter::Interpreter;
pub(super) use measures::{RESET_WAIT, SLEEP_WAIT, bindings, remedy};

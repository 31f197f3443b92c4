//! Each job from end to end, as a short list of the other parts' steps. Knows nothing of the terminal.

pub(crate) mod check;
pub(crate) mod describe;
pub(crate) mod modes;
mod oddities;
mod row_report;

mod detect;
mod diagram;
pub(crate) mod generate;
pub(crate) mod inspect;
pub(crate) mod options;
pub(crate) mod panels;
mod pictures;
pub(crate) mod plan;
mod source;
mod trial;
mod wired;

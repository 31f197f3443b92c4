//! Each job from end to end, as a short list of the other parts' steps. Knows nothing of the terminal.

mod bench;
pub(crate) mod check;
pub(crate) mod choice;
pub(crate) mod combine;
pub(crate) mod describe;
mod detected;
mod diagram;
pub(crate) mod generate;
pub(crate) mod ideal;
pub(crate) mod inspect;
mod mode_panel;
mod open_polarities;
pub(crate) mod options;
pub(crate) mod panels;
mod pictures;
pub(crate) mod plan;
mod rows;
mod source;
mod tables;
mod trial;
mod twins;
mod variation;
mod wired;

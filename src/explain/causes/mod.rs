//! The one mistake behind many failures. Each cause has a file, and is named only where the capture bears it out.

mod bus;
mod cause;
mod picture;

pub(crate) use bus::{CauseSearch, Outcome, PictureSize, Trials, WiringChange, bus_causes, watched_rows};
pub use cause::Cause;
pub(crate) use picture::picture_causes;

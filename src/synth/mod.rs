//! Legal captures of a panel, worked out from its limits. Knows nothing of measuring.

mod film;
mod ideal;
mod limits;
mod player;
mod range;
mod search;
mod timeline;
mod write;

pub(crate) use film::Film;
pub(crate) use ideal::IdealBus;
pub(crate) use limits::{Cycle, Limits, Pace};
pub(crate) use player::Synth;
pub(crate) use range::{Range, conflict};
pub(crate) use search::{Player, Solve};
pub(crate) use timeline::Timeline;
pub use write::CaptureFormat;
pub(crate) use write::{is_generated, without_table_mark};

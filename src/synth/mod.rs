//! Legal captures of a panel, worked out from its limits. Knows nothing of measuring.

mod frame_source;
mod ideal;
mod limits;
mod player;
mod range;
mod search;
mod timeline;
mod write;

pub(crate) use frame_source::FrameSource;
pub(crate) use ideal::IdealBus;
pub(crate) use limits::{BusPeriods, CycleTiming, Limits};
pub(crate) use player::Synth;
pub(crate) use range::{Range, conflict};
pub(crate) use search::{Player, Solve};
pub(crate) use timeline::Timeline;
pub use write::CaptureFormat;
pub(crate) use write::{is_generated, without_table_mark};

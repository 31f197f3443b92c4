//! Reading captures. Each format gives a header, then chunks of snapshots; none knows of panels.
//!
//! `formats` is built on `stream`, and that on `sampling`. `file` joins the three.

mod channels;
mod file;
mod formats;
mod given;
mod header;
mod limits;
mod sampling;
mod selection;
mod stream;
mod survey;

pub(crate) use channels::{Channel, ChannelKind, Channels, path_ends_with, split_range};
pub(crate) use file::Capture;
pub(crate) use formats::is_capture;
pub(crate) use given::Given;
pub(crate) use header::{Header, StatedSampling};
pub use sampling::SampleRate;
pub(crate) use selection::Selection;
pub(crate) use stream::{Chunk, Input, Pass, Progress, Summary, Window};
pub(crate) use survey::{Activity, Watched};

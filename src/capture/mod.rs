//! Reading captures. Each format gives a header, then chunks of snapshots; none knows of panels.
//!
//! `formats` is built on `stream`, and that on `sampling`. `file` joins the three.

mod channels;
mod file;
mod formats;
mod header;
mod limits;
mod sampling;
mod selection;
mod stream;
mod survey;

pub(crate) use self::channels::{Channel, ChannelKind, Channels, path_ends_with, split_range};
pub(crate) use self::file::Capture;
pub(crate) use self::formats::is_capture;
pub(crate) use self::header::{Given, Header, StatedSampling};
pub use self::sampling::SampleRate;
pub(crate) use self::sampling::Summary;
pub(crate) use self::selection::Selection;
pub(crate) use self::stream::{Chunk, Input, Pass, Progress, Window};
pub(crate) use self::survey::{Activity, Watched};

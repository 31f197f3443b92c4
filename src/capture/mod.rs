//! Reading captures. Each format gives a header, and then chunks of snapshots. None knows of panels.
//!
//! A caller opens a [`Capture`], chooses channels from its header in a [`Selection`], and streams it. Each such read
//! is a pass. `formats` parses the files, `stream` runs a pass on several threads, and `sampling` finds the period.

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
pub(crate) use self::stream::{Chunk, Input, PassSettings, Progress, Window};
pub(crate) use self::survey::{Activity, Watched};

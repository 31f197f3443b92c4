//! Gets a capture's bytes, cuts them into chunks for several workers, and stitches the chunks in order.

mod bytes;
mod chunk;
mod decode;
mod input;
mod pass;
mod pipe;
mod reader;
mod region;
mod seam;
mod stitch;
mod text_feed;
mod unpack;
mod window;
mod workers;
mod zstd;

pub(super) use bytes::{Stream, first_bytes, temporary_copy};
pub(crate) use chunk::Chunk;
pub(super) use chunk::{Cut, EARLIER, Scanned, Start, Unfinished, push_reading};
pub(crate) use input::{Input, Progress};
pub(crate) use pass::{Pass, Summary, Vectors};
pub(super) use reader::{AlreadyScanned, Body, CaptureReader, Fault, Feed, Scan};
pub(super) use region::Region;
pub(super) use text_feed::{BodyStart, count_line_ends, text_reader};
pub(super) use unpack::damaged_archive;
pub(crate) use window::Window;
pub(super) use workers::run;

//! GTKWave's FST. Each followed signal is unpacked as it is read, so a block's size does not matter.

mod block;
mod bytes;
mod changes;
mod dump;
mod names;
mod sections;
mod track;
mod unpack;

use std::fs::File;

use self::bytes::{FieldReader, damaged};
use self::dump::FstDump;
use super::opened::Opened;
use crate::capture::given::Given;
use crate::capture::stream::{Input, temporary_copy};
use crate::support::error::{Result, unreadable};

const HEADER_SECTION: [u8; 9] = [0, 0, 0, 0, 0, 0, 0, 1, 73];
const GZIP_WRAPPER: u8 = 254;
/// The wrapper's kind, its length and the length of what it holds.
const GZIP_WRAPPER_BYTES: usize = 17;

pub(super) fn is_fst(start: &[u8]) -> bool {
    start.starts_with(&HEADER_SECTION) || start.starts_with(&[GZIP_WRAPPER, 0, 0])
}

pub(super) fn open(input: &Input, given: Given) -> Result<Opened> {
    let (header, dump) = FstDump::open(unwrapped(input.seekable()?)?, given)?;
    Ok(Opened::new(header, dump))
}

/// Unpacks a file that is gzipped as a whole onto disk.
fn unwrapped(mut file: File) -> Result<File> {
    let start: [u8; GZIP_WRAPPER_BYTES] = file.array().map_err(damaged)?;
    if start[0] != GZIP_WRAPPER {
        return Ok(file);
    }
    let packed_bytes = file.metadata().map_err(unreadable)?.len();
    temporary_copy(flate2::read::GzDecoder::new(file), || packed_bytes)
}

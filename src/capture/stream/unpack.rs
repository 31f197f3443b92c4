//! Unpacks a stream that is compressed as a whole.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Read};

use lzma_rust2::XzReader;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::bytes::{Stream, peek};
use crate::support::error::{Result, temporary_file_error};

/// So many bytes tell every kind of packing.
pub(super) const MAGIC_BYTES: u64 = 4;
const BUFFER_BYTES: usize = 1 << 17;
/// A dictionary of 128 MiB, which is twice that of `xz -9`, and the decoder beside it.
const MAX_XZ_KIB: u32 = 129 << 10;
/// What `zstd --long` and `--ultra` use.
const MAX_WINDOW: u64 = 128 << 20;

/// The decoder for a stream that starts with these bytes, if it is compressed.
fn decoder(start: &[u8]) -> Option<fn(BufReader<Stream>) -> Stream> {
    Some(match start {
        [0x1f, 0x8b, ..] => |packed| Box::new(flate2::bufread::MultiGzDecoder::new(packed)),
        // A frame of data, or one to skip.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            |packed| Box::new(ZstdDecoder::new(packed))
        }
        [0xfd, b'7', b'z', b'X', ..] => |packed| Box::new(XzReader::new_mem_limit(packed, true, MAX_XZ_KIB)),
        _ => return None,
    })
}

pub(super) fn is_packed(start: &[u8]) -> bool {
    decoder(start).is_some()
}

/// What the stream holds, which is the stream itself unless it is packed.
pub(super) fn unpacked(stream: Stream) -> Result<Stream> {
    let (start, stream) = peek(stream, MAGIC_BYTES)?;
    let Some(decode) = decoder(&start) else { return Ok(stream) };
    let packed = BufReader::with_capacity(BUFFER_BYTES, stream);
    Ok(Box::new(PlainErrors(decode(packed))))
}

pub(crate) fn damaged_archive(cause: impl Display) -> io::Error {
    io::Error::other(format!("the archive is cut short or damaged ({cause})"))
}

/// Words a decompressor's errors for people.
struct PlainErrors(Stream);

impl Read for PlainErrors {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|cause| match cause.kind() {
            io::ErrorKind::Interrupted => cause,
            io::ErrorKind::OutOfMemory => io::Error::other(
                "the archive's dictionary or window is over the limit of 128 MiB; unpack it first",
            ),
            _ if temporary_file_error(&cause).is_some() => cause,
            _ => damaged_archive(cause),
        })
    }
}

/// Reads any number of frames, and tests the checksum of each. `ruzstd` leaves both to its caller.
struct ZstdDecoder<R> {
    source: R,
    frame: FrameDecoder,
}

impl<R: BufRead> ZstdDecoder<R> {
    fn new(source: R) -> Self {
        let mut frame = FrameDecoder::new();
        frame.set_max_window_size(MAX_WINDOW);
        Self { source, frame }
    }

    /// Closes the frame that has ended, and tells whether there is another.
    fn next_frame(&mut self) -> io::Result<bool> {
        let stated = self.frame.get_checksum_from_data();
        if stated.is_some() && stated != self.frame.get_calculated_checksum() {
            return Err(io::Error::other("wrong checksum"));
        }
        while !self.source.fill_buf()?.is_empty() {
            match self.frame.reset(&mut self.source) {
                Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                    length,
                    ..
                })) => {
                    let mut skipped = self.source.by_ref().take(length.into());
                    io::copy(&mut skipped, &mut io::sink())?;
                }
                Err(FrameDecoderError::WindowSizeTooBig { .. }) => {
                    return Err(io::ErrorKind::OutOfMemory.into());
                }
                Err(cause) => return Err(io::Error::other(cause)),
                Ok(()) => return Ok(true),
            }
        }
        Ok(false)
    }
}

impl<R: BufRead> Read for ZstdDecoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.frame.can_collect() == 0 {
            if !self.frame.is_finished() {
                self.frame
                    .decode_blocks(&mut self.source, BlockDecodingStrategy::UptoBlocks(1))
                    .map_err(io::Error::other)?;
            } else if !self.next_frame()? {
                return Ok(0);
            }
        }
        self.frame.read(buffer)
    }
}

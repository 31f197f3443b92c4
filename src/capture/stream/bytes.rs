//! Streams of bytes: parts of a file, temporary copies, and decompression.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, Write};
use std::ops::RangeInclusive;
use std::sync::Arc;

use lzma_rust2::XzReader;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use crate::support::error::{Error, Result, in_temporary_file, temporary_file_error, unreadable};

/// A copy may be so many times its source, within these limits. That keeps a small archive from filling the disk.
const MAX_COPY_RATIO: u64 = 100;
const COPY_LIMITS: RangeInclusive<u64> = (256 << 20)..=(4 << 30);
const COPY_STEP_BYTES: usize = 1 << 20;

pub(crate) type Stream = Box<dyn Read + Send>;

/// So many bytes tell every kind of packing.
pub(super) const MAGIC_BYTES: u64 = 4;
const BUFFER_BYTES: usize = 1 << 17;
/// A dictionary of 128 MiB, which is twice that of `xz -9`, and the decoder beside it.
const MAX_XZ_KIB: u32 = 129 << 10;
/// What `zstd --long` and `--ultra` use.
const MAX_WINDOW: u64 = 128 << 20;

/// The next `length` bytes of a stream, or all that is left of it.
pub(crate) fn first_bytes(stream: impl Read, length: u64) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    stream.take(length).read_to_end(&mut start).map_err(unreadable)?;
    Ok(start)
}

/// The first bytes of a stream, and the stream with them still in it.
pub(super) fn peek(mut stream: Stream, length: u64) -> Result<(Vec<u8>, Stream)> {
    let start = first_bytes(&mut stream, length)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(stream))))
}

/// Reads until `buffer` is full or the stream ends, and gives the number of bytes read.
pub(super) fn read_fully(stream: &mut impl Read, buffer: &mut [u8]) -> Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match stream.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(read) => filled += read,
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(cause) => return Err(unreadable(cause)),
        }
    }
    Ok(filled)
}

/// `packed_bytes` tells how large the stream's source is, or how much of it has been read.
pub(crate) fn temporary_copy(mut stream: impl Read, packed_bytes: impl Fn() -> u64) -> Result<File> {
    let unwritable = |cause| unreadable(in_temporary_file(cause));
    let mut file = tempfile::tempfile().map_err(unwritable)?;
    let mut buffer = vec![0; COPY_STEP_BYTES];
    let mut size = 0;
    loop {
        let read = read_fully(&mut stream, &mut buffer)?;
        file.write_all(&buffer[..read]).map_err(unwritable)?;
        size += read as u64;
        refuse_large_copy(size, packed_bytes())?;
        if read < COPY_STEP_BYTES {
            file.rewind().map_err(unwritable)?;
            return Ok(file);
        }
    }
}

fn refuse_large_copy(size: u64, packed_bytes: u64) -> Result<()> {
    let limit = packed_bytes.saturating_mul(MAX_COPY_RATIO).clamp(*COPY_LIMITS.start(), *COPY_LIMITS.end());
    if size > limit {
        return Err(Error::new(format_args!("its temporary copy is over the limit of {} MiB", limit >> 20))
            .with_help("Give it as a plain file, neither packed nor through a pipe."));
    }
    Ok(())
}

/// A part of a file. Reading moves its own start, so any number of threads can read one file at once.
#[derive(Clone)]
pub(crate) struct Region {
    file: Arc<File>,
    start: u64,
    end: u64,
}

impl Region {
    pub fn whole(file: File) -> io::Result<Self> {
        let size = file.metadata()?.len();
        Ok(Self::first(file, size))
    }

    pub(super) fn first(file: File, length: u64) -> Self {
        Self { file: Arc::new(file), start: 0, end: length }
    }

    /// Where it starts in the file.
    pub fn start(&self) -> u64 {
        self.start
    }

    pub fn length(&self) -> u64 {
        self.end - self.start
    }

    /// So many bytes, from so far into it.
    pub fn part(&self, offset: u64, length: u64) -> io::Result<Self> {
        let mut rest = self.clone();
        rest.front(offset)?;
        rest.front(length)
    }

    /// Splits off the first bytes.
    pub fn front(&mut self, length: u64) -> io::Result<Self> {
        let start = self.start;
        self.start += self.fitting(length)?;
        Ok(Self { file: self.file.clone(), start, end: self.start })
    }

    /// Splits off the last bytes.
    pub fn back(&mut self, length: u64) -> io::Result<Self> {
        let end = self.end;
        self.end -= self.fitting(length)?;
        Ok(Self { file: self.file.clone(), start: self.end, end })
    }

    fn fitting(&self, length: u64) -> io::Result<u64> {
        if length > self.length() {
            return Err(io::Error::other(format!("a length near byte {} is impossible", self.start)));
        }
        Ok(length)
    }
}

impl Read for Region {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.length().min(buffer.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        let read = read_at(&self.file, &mut buffer[..wanted], self.start)?;
        if read == 0 {
            return Err(io::Error::other("the file shrank while it was being read"));
        }
        self.start += read as u64;
        Ok(read)
    }
}

#[cfg(unix)]
fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::unix::fs::FileExt::read_at(file, buffer, offset)
}

/// This moves the file's own position, which nothing uses once the file is a region.
#[cfg(windows)]
fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::windows::fs::FileExt::seek_read(file, buffer, offset)
}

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
    Ok(Box::new(ArchiveErrors(decode(packed))))
}

pub(crate) fn damaged_archive(cause: impl Display) -> io::Error {
    io::Error::other(format!("the archive is cut short or damaged ({cause})"))
}

/// Puts a decompressor's errors into words that a user understands.
struct ArchiveErrors(Stream);

impl Read for ArchiveErrors {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_may_be_a_hundred_times_its_source_within_bounds() {
        for (packed, most) in [(1, 256 << 20), (10 << 20, 1000 << 20), (1 << 30, 4 << 30)] {
            assert!(refuse_large_copy(most, packed).is_ok());
            assert!(refuse_large_copy(most + 1, packed).is_err());
        }
    }
}

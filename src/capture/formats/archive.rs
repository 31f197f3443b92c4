//! A ZIP archive that holds a session: some text, and samples in numbered members.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use zip::{CompressionMethod, ZipArchive};

use crate::capture::stream::{Stream, read_fully};
use crate::support::error::{Error, Result, unreadable};
use crate::support::text::decode;

const MAX_TEXT_BYTES: u64 = 1 << 20;

pub(super) fn is_zip(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04")
}

pub(super) fn damaged(cause: impl Display) -> Error {
    Error::new(format_args!("the archive is cut short or damaged ({cause})"))
        .with_help("Save or copy the capture again.")
}

pub(super) struct Archive(ZipArchive<File>);

impl Archive {
    pub fn open(file: File) -> Result<Self> {
        ZipArchive::new(file).map(Self).map_err(damaged)
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.index_for_name(name).is_some()
    }

    pub fn text(&mut self, name: &str) -> Result<String> {
        let member = self.0.by_name(name).map_err(damaged)?;
        let mut bytes = Vec::new();
        member.take(MAX_TEXT_BYTES).read_to_end(&mut bytes).map_err(damaged)?;
        Ok(decode(&bytes).to_string())
    }

    /// The members to which `number_of` gives a number by their name, in that order.
    pub fn numbered_members(&mut self, number_of: impl Fn(&[u8]) -> Option<usize>) -> Result<Vec<Member>> {
        let mut members = Vec::new();
        for index in 0..self.0.len() {
            let entry = self.0.by_index_raw(index).map_err(damaged)?;
            let Some(number) = number_of(entry.name_raw()) else { continue };
            let is_deflated = entry.compression() == CompressionMethod::Deflated;
            let is_stored = entry.compression() == CompressionMethod::Stored;
            if entry.encrypted() || !(is_deflated || is_stored) {
                return Err(damaged("its samples are packed in a way that sigrok does not use"));
            }
            members.push(Member {
                number,
                start: entry.data_start().ok_or_else(|| damaged("a member has no data"))?,
                packed_size: entry.compressed_size(),
                is_deflated,
                checksum: entry.crc32(),
            });
        }
        members.sort_by_key(|member| member.number);
        Ok(members)
    }

    pub fn into_file(self) -> File {
        self.0.into_inner()
    }
}

/// One member that holds samples.
pub(super) struct Member {
    pub number: usize,
    start: u64,
    packed_size: u64,
    is_deflated: bool,
    checksum: u32,
}

impl Member {
    fn unpack(&self, archive: &File) -> io::Result<Stream> {
        let mut file = archive.try_clone()?;
        file.seek(SeekFrom::Start(self.start))?;
        let packed = file.take(self.packed_size);
        Ok(if self.is_deflated { Box::new(DeflateDecoder::new(packed)) } else { Box::new(packed) })
    }
}

/// Members as one stream. It unpacks them itself, since `zip`'s reader cannot be kept between chunks.
pub(super) struct Joined<'a> {
    archive: &'a File,
    /// The member being read, and those after it.
    members: &'a [Member],
    unpacking: Option<CrcReader<Stream>>,
}

impl<'a> Joined<'a> {
    pub fn new(archive: &'a File, members: &'a [Member]) -> Self {
        Self { archive, members, unpacking: None }
    }

    /// Reads until `buffer` is full or the last member ends, and gives the number of bytes read.
    pub fn read_fully(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let mut filled = 0;
        while let [member, later @ ..] = self.members {
            let mut stream = match self.unpacking.take() {
                Some(stream) => stream,
                None => CrcReader::new(member.unpack(self.archive).map_err(unreadable)?),
            };
            filled += read_fully(&mut stream, &mut buffer[filled..])?;
            if filled == buffer.len() {
                self.unpacking = Some(stream);
                break;
            }
            if stream.crc().sum() != member.checksum {
                return Err(damaged("wrong checksum"));
            }
            self.members = later;
        }
        Ok(filled)
    }
}

//! Unpacks members, any number of them side by side. `zip`'s own reader allows one at a time.

use std::fmt::Display;
use std::io::{self, Read};
use std::sync::Arc;

use flate2::Crc;
use flate2::read::DeflateDecoder;
use zip::CompressionMethod;

use crate::capture::stream::{Region, Stream, damaged_archive};
use crate::support::error::{Error, Result};

pub(crate) fn damaged(cause: impl Display) -> Error {
    Error::new(damaged_archive(cause)).with_help("Save or copy the capture again.")
}

#[derive(Clone, Copy)]
pub(super) struct Member {
    pub start: u64,
    pub packed_size: u64,
    pub size: u64,
    pub method: CompressionMethod,
    pub is_encrypted: bool,
    pub checksum: u32,
}

impl Member {
    fn can_be_unpacked(&self) -> bool {
        !self.is_encrypted && matches!(self.method, CompressionMethod::Deflated | CompressionMethod::Stored)
    }
}

/// What some members hold, one after the other.
#[derive(Clone)]
pub(crate) struct Content {
    file: Region,
    members: Arc<[Member]>,
}

impl Content {
    pub(super) fn new(file: Region, members: Vec<Member>) -> Result<Self> {
        if !members.iter().all(Member::can_be_unpacked) {
            return Err(Error::new("the archive is encrypted, or packed in a way that no analyzer uses")
                .with_help("Give the file as the analyzer's program saved it."));
        }
        Ok(Self { file, members: members.into() })
    }

    /// The unpacked size, as the archive states it. Unpacking holds each member to its own.
    pub fn size(&self) -> u64 {
        self.members.iter().map(|member| member.size).fold(0, u64::saturating_add)
    }

    pub fn unpack(&self) -> Unpacker {
        Unpacker { content: self.clone(), next_member: 0, open: None }
    }
}

pub(crate) struct Unpacker {
    content: Content,
    next_member: usize,
    open: Option<OpenMember>,
}

impl Unpacker {
    /// Reads to the end of the member that is open, so that its checksum vouches for what was taken of it.
    pub(super) fn finish_member(&mut self) -> io::Result<()> {
        if let Some(member) = &mut self.open {
            io::copy(member, &mut io::sink())?;
        }
        Ok(())
    }
}

impl Read for Unpacker {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(member) = &mut self.open {
                let read = member.read(buffer)?;
                if read > 0 || buffer.is_empty() {
                    return Ok(read);
                }
            }
            let Some(&member) = self.content.members.get(self.next_member) else { return Ok(0) };
            self.open = Some(OpenMember::new(&self.content.file, member)?);
            self.next_member += 1;
        }
    }
}

struct OpenMember {
    member: Member,
    stream: Stream,
    size: u64,
    checksum: Crc,
}

impl OpenMember {
    fn new(file: &Region, member: Member) -> io::Result<Self> {
        let packed = file.part(member.start, member.packed_size).map_err(damaged_archive)?;
        let is_deflated = member.method == CompressionMethod::Deflated;
        let stream: Stream =
            if is_deflated { Box::new(DeflateDecoder::new(packed)) } else { Box::new(packed) };
        Ok(Self { member, stream, size: 0, checksum: Crc::new() })
    }
}

impl Read for OpenMember {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.stream.read(buffer).map_err(damaged_archive)?;
        self.size += read as u64;
        self.checksum.update(&buffer[..read]);
        let has_ended = read == 0 && !buffer.is_empty();
        if self.size > self.member.size || (has_ended && self.size < self.member.size) {
            return Err(damaged_archive("a member is not of its stated size"));
        }
        if self.size == self.member.size && self.checksum.sum() != self.member.checksum {
            return Err(damaged_archive("wrong checksum"));
        }
        Ok(read)
    }
}

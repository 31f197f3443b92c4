//! A ZIP archive, read in bounded memory: some text, and samples in numbered members.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;

use flate2::Crc;
use flate2::read::DeflateDecoder;
use zip::{CompressionMethod, ZipArchive};

use crate::capture::limits::within_size;
use crate::capture::stream::{Region, Stream, damaged_archive, first_bytes};
use crate::support::error::{Error, Result, unreadable};
use crate::support::text::decode;

const MAX_TEXT_BYTES: usize = 1 << 20;
/// Enough for about 65,000 members, which is twice what 16 G samples of 32 channels take in DSView.
const MAX_INDEX_BYTES: u64 = 6 << 20;

pub(super) fn is_zip(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04")
}

pub(super) struct Archive {
    file: Region,
    members: BTreeMap<String, Member>,
}

impl Archive {
    pub fn open(file: File) -> Result<Self> {
        let members = read_members(&file)?;
        let file = Region::whole(file).map_err(unreadable)?;
        // Members that share their bytes would let a small file unpack without end.
        if members.values().map(|member| member.packed_size).fold(0, u64::saturating_add) > file.length() {
            return Err(damaged("its members overlap"));
        }
        Ok(Self { file, members })
    }

    pub fn has(&self, name: &str) -> bool {
        self.members.contains_key(name)
    }

    pub fn content(&self, name: &str) -> Result<Content> {
        let member = self.members.get(name).ok_or_else(|| damaged(format_args!("`{name}` is missing")))?;
        Content::new(self.file.clone(), vec![*member])
    }

    pub fn text(&self, name: &str) -> Result<String> {
        let bytes = first_bytes(self.content(name)?.unpack(), MAX_TEXT_BYTES as u64 + 1)?;
        within_size(&format!("the size of `{name}`"), bytes.len(), MAX_TEXT_BYTES)?;
        Ok(decode(&bytes).into_owned())
    }

    /// The members that are named by `stem` and a number, from `first` on with none missing. There may be none.
    pub fn series(&self, stem: &str, first: usize) -> Result<Content> {
        let mut numbered = BTreeMap::new();
        for (name, member) in self.members.range(stem.to_owned()..) {
            let Some(ending) = name.strip_prefix(stem) else { break };
            if let Ok(number) = ending.parse::<usize>() {
                numbered.insert(number, *member);
            }
        }
        for (expected, &number) in (first..).zip(numbered.keys()) {
            if number != expected {
                return Err(damaged(format_args!("`{stem}{expected}` is missing")));
            }
        }
        Content::new(self.file.clone(), numbered.into_values().collect())
    }
}

fn read_members(file: &File) -> Result<BTreeMap<String, Member>> {
    let mut archive = ZipArchive::new(LimitedFile { file, bytes_left: MAX_INDEX_BYTES }).map_err(damaged)?;
    let mut members = BTreeMap::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(damaged)?;
        let member = Member {
            start: entry.data_start().ok_or_else(|| damaged("a member has no data"))?,
            packed_size: entry.compressed_size(),
            size: entry.size(),
            method: entry.compression(),
            is_encrypted: entry.encrypted(),
            checksum: entry.crc32(),
        };
        members.insert(decode(entry.name_raw()).into_owned(), member);
    }
    Ok(members)
}

/// A file of which only so much may be read, since `zip` keeps all that it reads of the list.
struct LimitedFile<'a> {
    file: &'a File,
    bytes_left: u64,
}

impl Read for LimitedFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.bytes_left == 0 {
            return Err(io::Error::other("its list of members is missing, or over the limit of 6 MiB"));
        }
        let read = self.file.read(buffer)?;
        self.bytes_left = self.bytes_left.saturating_sub(read as u64);
        Ok(read)
    }
}

impl Seek for LimitedFile<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

pub(crate) fn damaged(cause: impl Display) -> Error {
    Error::new(damaged_archive(cause)).with_help("Save or copy the capture again.")
}

#[derive(Clone, Copy)]
struct Member {
    start: u64,
    packed_size: u64,
    size: u64,
    method: CompressionMethod,
    is_encrypted: bool,
    checksum: u32,
}

/// What some members hold, one after the other.
#[derive(Clone)]
pub(crate) struct Content {
    file: Region,
    members: Arc<[Member]>,
}

impl Content {
    fn new(file: Region, members: Vec<Member>) -> Result<Self> {
        let methods = [CompressionMethod::Deflated, CompressionMethod::Stored];
        if members.iter().any(|member| member.is_encrypted || !methods.contains(&member.method)) {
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

/// Any number of these can read side by side, whereas `zip`'s own reader allows one at a time.
pub(crate) struct Unpacker {
    content: Content,
    next_member: usize,
    open: Option<OpenMember>,
}

impl Unpacker {
    /// Reads to the end of the member that is open, so that its checksum is tested.
    pub fn finish_member(&mut self) -> io::Result<()> {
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

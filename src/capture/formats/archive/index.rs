//! Reads an archive's list of members, in bounded memory.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use zip::ZipArchive;

use super::member::{Member, damaged};
use crate::support::error::Result;
use crate::support::text::decode;

/// Enough for about 65,000 members, which is twice what 16 G samples of 32 channels take in DSView.
const MAX_INDEX_BYTES: u64 = 6 << 20;

pub(super) fn members(file: &File) -> Result<BTreeMap<String, Member>> {
    let mut archive = ZipArchive::new(Rationed { file, bytes_left: MAX_INDEX_BYTES }).map_err(damaged)?;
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
struct Rationed<'a> {
    file: &'a File,
    bytes_left: u64,
}

impl Read for Rationed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.bytes_left == 0 {
            return Err(io::Error::other("its list of members is missing, or over the limit of 6 MiB"));
        }
        let read = self.file.read(buffer)?;
        self.bytes_left = self.bytes_left.saturating_sub(read as u64);
        Ok(read)
    }
}

impl Seek for Rationed<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

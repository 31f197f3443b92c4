//! A ZIP archive that holds a session: some text, and samples in numbered members.

mod arrays;
mod index;
mod member;
mod settings;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fs::File;

pub(super) use self::arrays::{Array, ArrayFeed, Times, note_left_out, note_unequal_lengths};
use self::member::Member;
pub(super) use self::member::{Content, damaged};
pub(super) use self::settings::SessionSettings;
use crate::capture::limits::within_size;
use crate::capture::stream::{Region, first_bytes};
use crate::support::error::{Result, unreadable};
use crate::support::text::decode;

const MAX_TEXT_BYTES: usize = 1 << 20;

pub(super) fn is_zip(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04")
}

pub(super) struct Archive {
    file: Region,
    members: BTreeMap<String, Member>,
}

impl Archive {
    pub fn open(file: File) -> Result<Self> {
        let members = index::members(&file)?;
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

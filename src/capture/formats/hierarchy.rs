//! Collects a simulation's declarations as they come.

use std::hash::{BuildHasher, RandomState};

use hashbrown::HashTable;

use crate::capture::channels::{Channel, ChannelKind, Channels, ROOT, split_range};
use crate::capture::limits::{MAX_CHANNELS, MAX_NAME_BYTES, MAX_NAMES_BYTES, within, within_size};
use crate::support::error::Result;

const MAX_SCOPE_DEPTH: usize = 256;

/// What a declared signal holds.
#[derive(Clone, Copy)]
pub(super) enum Holds {
    Bits(u32),
    Reals,
    Other,
}

pub(super) struct Hierarchy {
    channels: Channels,
    /// Some simulators open the same scope again for each signal. Only numbers are kept, so no name is held twice.
    known: HashTable<u32>,
    hasher: RandomState,
    open: Vec<OpenScope>,
    names_bytes: usize,
}

#[derive(Clone, Copy)]
struct OpenScope {
    number: u32,
    path_bytes: usize,
}

impl Default for Hierarchy {
    fn default() -> Self {
        Self {
            channels: Channels::flat(Vec::new()),
            known: HashTable::new(),
            hasher: RandomState::new(),
            open: Vec::new(),
            names_bytes: 0,
        }
    }
}

impl Hierarchy {
    fn current(&self) -> OpenScope {
        self.open.last().copied().unwrap_or(OpenScope { number: ROOT, path_bytes: 0 })
    }

    /// The length of the path that ends in this name, within the current scope.
    fn path_bytes(&self, name: &str) -> Result<usize> {
        let bytes = self.current().path_bytes + name.len();
        within("the length of a name with its scopes", bytes, MAX_NAME_BYTES)?;
        Ok(bytes)
    }

    fn count_name(&mut self, name: &str) -> Result<()> {
        self.names_bytes += name.len();
        within_size("the size of all names", self.names_bytes, MAX_NAMES_BYTES)
    }

    pub fn enter(&mut self, name: &str) -> Result<()> {
        within("the depth of scopes", self.open.len() + 1, MAX_SCOPE_DEPTH)?;
        let path_bytes = self.path_bytes(name)? + ".".len();
        let number = self.scope_number(name)?;
        self.open.push(OpenScope { number, path_bytes });
        Ok(())
    }

    /// The scope of this name within the current one, which is added if it is new.
    fn scope_number(&mut self, name: &str) -> Result<u32> {
        let parent = self.current().number;
        let hash = self.hasher.hash_one((parent, name));
        if let Some(&known) = self.known.find(hash, |&scope| self.channels.scope_key(scope) == (parent, name))
        {
            return Ok(known);
        }
        within("the number of scopes", self.known.len() + 1, MAX_CHANNELS)?;
        self.count_name(name)?;
        let number = self.channels.add_scope(parent, name);
        self.known.insert_unique(hash, number, |&scope| self.hasher.hash_one(self.channels.scope_key(scope)));
        Ok(number)
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }

    /// Adds a signal. `reference` is its name and perhaps a range.
    pub fn declare(&mut self, reference: &str, holds: Holds, signal: u32) -> Result<()> {
        within("the number of signals", self.channels.list.len() + 1, MAX_CHANNELS)?;
        self.path_bytes(reference)?;
        self.count_name(reference)?;
        let reference = reference.trim().trim_start_matches('\\').replace(" [", "[");
        let (name, range) = split_range(&reference);
        let kind = match holds {
            Holds::Bits(0) | Holds::Other => ChannelKind::Other,
            Holds::Bits(1) => ChannelKind::Level,
            Holds::Bits(width) => vector(width, range),
            Holds::Reals => ChannelKind::Volts,
        };
        // A single bit such as `data[3:3]` keeps its number in its name.
        let name = match range {
            Some(ChannelKind::Vector { left, .. }) if kind == ChannelKind::Level && left != 0 => {
                format!("{name}[{left}]")
            }
            _ => name.to_owned(),
        };
        self.channels.list.push(Channel { name: name.into(), scope: self.current().number, signal, kind });
        Ok(())
    }

    pub fn finish(self) -> Channels {
        self.channels
    }
}

/// The declared range where it fits the width, or else bits that are numbered from 0.
fn vector(width: u32, range: Option<ChannelKind>) -> ChannelKind {
    match range {
        Some(range) if range.width() == width => range,
        _ => ChannelKind::Vector { left: i32::try_from(width).unwrap_or(i32::MAX) - 1, right: 0 },
    }
}

//! From the short ids in a dump's body to its signals, and from those to the pins of a pass.

use std::hash::{BuildHasher, RandomState};

use crate::capture::formats::declarations::DumpTimes;
use crate::capture::limits::{MAX_NAMES_BYTES, within_size};
use crate::capture::selection::{Route, Selection};
use crate::capture::stream::BodyStart;
use crate::support::error::Result;

/// Ids of up to this many bytes are packed little-endian, and looked up as one integer.
const PACKED_BYTES: usize = 7;
/// An odd number near 2⁶⁴ over the golden ratio, which spreads similar ids over a table.
const SPREADER: u64 = 0x9e37_79b9_7f4a_7c15;
/// Set in the key of a longer id, and in no packed one.
const LONG: u64 = 1 << 63;
/// A place in the table that holds no signal.
const FREE: u32 = u32::MAX;

pub(super) struct VcdDump {
    pub start: BodyStart,
    pub ids: Ids,
    pub timescale: DumpTimes,
}

/// A dump may have a million signals, so those that are not selected share one route.
pub(super) struct Routes {
    /// For each signal, the number of its route. Route 0 leads nowhere.
    pub numbers: Vec<u16>,
    pub list: Vec<Route>,
}

impl Routes {
    pub fn new(dump: &VcdDump, selection: &Selection) -> Self {
        let selection = dump.timescale.with_gaps(selection);
        let mut numbers = vec![0; dump.ids.count()];
        let mut list = vec![Route::default()];
        for signal in selection.signals() {
            numbers[signal as usize] = list.len() as u16;
            list.push(Route::of(signal, &selection));
        }
        Self { numbers, list }
    }

    pub fn of(&self, signal: u32) -> &Route {
        &self.list[usize::from(self.numbers[signal as usize])]
    }
}

/// The declared ids. Each has a signal number, counted from 0.
///
/// A dump may have a million, so the table holds only numbers and no id has an allocation of its own.
pub(super) struct Ids {
    /// An open-addressed table of signals, at most a quarter full, whose size is a power of two.
    table: Vec<u32>,
    /// By signal.
    entries: Vec<Entry>,
    /// The ids that are not packed, one after another.
    long_ids: Vec<u8>,
    hasher: RandomState,
}

struct Entry {
    /// The packed id, or else the id's hash.
    key: u64,
    width: u32,
    /// Where its part of `long_ids` ends. That of a packed id is empty.
    end: u32,
}

impl Default for Ids {
    fn default() -> Self {
        Self {
            table: vec![FREE; 1024],
            entries: Vec::new(),
            long_ids: Vec::with_capacity(1024),
            hasher: RandomState::new(),
        }
    }
}

fn pack(id: &[u8]) -> Option<u64> {
    if id.is_empty() || id.len() > PACKED_BYTES || id.contains(&0) {
        return None;
    }
    let mut bytes = [0; 8];
    bytes[..id.len()].copy_from_slice(id);
    Some(u64::from_le_bytes(bytes))
}

impl Ids {
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn width(&self, signal: u32) -> usize {
        self.entries[signal as usize].width as usize
    }

    /// The signal of this id, which is new unless another declaration had the same id.
    pub fn declare(&mut self, id: &[u8], width: u32) -> Result<u32> {
        if let Some(signal) = self.find(id) {
            let widest = &mut self.entries[signal as usize].width;
            *widest = width.max(*widest);
            return Ok(signal);
        }
        let key = self.key(id);
        if key >= LONG {
            within_size("the size of all ids", self.long_ids.len() + id.len(), MAX_NAMES_BYTES)?;
            self.long_ids.extend_from_slice(id);
        }
        if self.count() * 4 == self.table.len() {
            self.grow();
        }
        let signal = self.count() as u32;
        self.entries.push(Entry { key, width, end: self.long_ids.len() as u32 });
        self.insert(signal);
        Ok(signal)
    }

    fn key(&self, id: &[u8]) -> u64 {
        pack(id).unwrap_or_else(|| self.hasher.hash_one(id) | LONG)
    }

    fn long_id(&self, signal: u32) -> &[u8] {
        let start = signal.checked_sub(1).map_or(0, |before| self.entries[before as usize].end);
        &self.long_ids[start as usize..self.entries[signal as usize].end as usize]
    }

    fn grow(&mut self) {
        self.table.fill(FREE);
        self.table.resize(self.table.len() * 2, FREE);
        for signal in 0..self.count() as u32 {
            self.insert(signal);
        }
    }

    fn insert(&mut self, signal: u32) {
        let place = self.place(self.entries[signal as usize].key, |_| false);
        self.table[place] = signal;
    }

    /// Where the signal with this key is that `is_wanted` accepts, or where it would go.
    #[inline(always)]
    fn place(&self, key: u64, is_wanted: impl Fn(u32) -> bool) -> usize {
        let last = self.table.len() - 1;
        let mut place = (key.wrapping_mul(SPREADER) >> (last as u64).leading_zeros()) as usize;
        while let Some(entry) = self.entries.get(self.table[place] as usize) {
            if entry.key == key && is_wanted(self.table[place]) {
                break;
            }
            place = (place + 1) & last;
        }
        place
    }

    #[inline(always)]
    fn find_by_key(&self, key: u64, is_wanted: impl Fn(u32) -> bool) -> Option<u32> {
        let signal = self.table[self.place(key, is_wanted)];
        (signal != FREE).then_some(signal)
    }

    #[inline(always)]
    pub fn find_packed(&self, id: u64) -> Option<u32> {
        self.find_by_key(id, |_| true)
    }

    /// Each id that is short enough to be packed, with its signal.
    pub fn packed(&self) -> impl Iterator<Item = (u64, u32)> {
        self.entries.iter().map(|entry| entry.key).zip(0..).filter(|&(key, _)| key < LONG)
    }

    pub fn find(&self, id: &[u8]) -> Option<u32> {
        let key = self.key(id);
        self.find_by_key(key, |signal| key < LONG || self.long_id(signal) == id)
    }

    /// Whether some longer id starts with this one, so that a cut file could have meant that.
    pub fn has_longer(&self, id: &[u8]) -> bool {
        let extends = |other: &[u8]| matches!(other.strip_prefix(id), Some([1..=u8::MAX, ..]));
        self.packed().any(|(packed, _)| extends(&packed.to_le_bytes()))
            || (0..self.count() as u32).any(|signal| extends(self.long_id(signal)))
    }
}

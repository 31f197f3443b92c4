//! From a dump's short codes to its signals.

use std::collections::HashMap;

/// Ids of up to this many bytes are looked up as one integer.
const PACKED_BYTES: usize = 7;
/// An odd number near 2⁶⁴ over the golden ratio, which spreads similar ids over a table.
const SPREADER: u64 = 0x9e37_79b9_7f4a_7c15;

/// An id whose bytes are packed little-endian, and its signal.
#[derive(Clone, Copy)]
pub(super) struct Packed {
    pub id: u64,
    pub signal: u32,
}

impl Packed {
    const FREE: Self = Self { id: 0, signal: 0 };

    fn is_free(self) -> bool {
        self.id == 0
    }
}

/// The declared ids. Each has a signal number, counted from 0.
pub(super) struct Ids {
    /// An open-addressed table, at most a quarter full, whose size is a power of two.
    table: Vec<Packed>,
    long: HashMap<Box<[u8]>, u32>,
    widths: Vec<u32>,
}

impl Default for Ids {
    fn default() -> Self {
        Self { table: vec![Packed::FREE; 1024], long: HashMap::new(), widths: Vec::new() }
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
        self.widths.len()
    }

    pub fn width(&self, signal: u32) -> usize {
        self.widths[signal as usize] as usize
    }

    /// The signal of this id, which is new unless another declaration had the same id.
    pub fn declare(&mut self, id: &[u8], width: u32) -> u32 {
        if let Some(signal) = self.find(id) {
            let widest = &mut self.widths[signal as usize];
            *widest = width.max(*widest);
            return signal;
        }
        let signal = self.count() as u32;
        self.widths.push(width);
        if self.count() * 4 > self.table.len() {
            self.grow();
        }
        if let Some(id) = pack(id) {
            self.insert(Packed { id, signal });
        } else {
            self.long.insert(id.into(), signal);
        }
        signal
    }

    fn grow(&mut self) {
        let entries: Vec<Packed> = self.packed().collect();
        self.table = vec![Packed::FREE; self.table.len() * 2];
        for entry in entries {
            self.insert(entry);
        }
    }

    fn insert(&mut self, entry: Packed) {
        let place = self.place(entry.id);
        self.table[place] = entry;
    }

    /// Where this id is, or would go.
    #[inline(always)]
    fn place(&self, id: u64) -> usize {
        let last = self.table.len() - 1;
        let mut place = (id.wrapping_mul(SPREADER) >> (last as u64).leading_zeros()) as usize;
        while self.table[place].id != id && !self.table[place].is_free() {
            place = (place + 1) & last;
        }
        place
    }

    #[inline(always)]
    pub fn find_packed(&self, id: u64) -> Option<u32> {
        let entry = self.table[self.place(id)];
        if entry.is_free() { None } else { Some(entry.signal) }
    }

    /// Each id that is short enough to be packed.
    pub fn packed(&self) -> impl Iterator<Item = Packed> {
        self.table.iter().copied().filter(|entry| !entry.is_free())
    }

    pub fn find(&self, id: &[u8]) -> Option<u32> {
        match pack(id) {
            Some(packed) => self.find_packed(packed),
            None => self.long.get(id).copied(),
        }
    }

    /// Whether some longer id starts with this one, so that a cut file could have meant that.
    pub fn has_longer(&self, id: &[u8]) -> bool {
        let extends = |other: &[u8]| matches!(other.strip_prefix(id), Some([1..=u8::MAX, ..]));
        self.packed().any(|entry| extends(&entry.id.to_le_bytes()))
            || self.long.keys().any(|other| extends(other))
    }
}

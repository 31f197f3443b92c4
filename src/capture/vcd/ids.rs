//! From a dump's short codes to its signals.

use std::collections::HashMap;

/// Ids of up to this many bytes are looked up as one integer.
const PACKED_BYTES: usize = 7;

/// The declared ids. Each has a signal number, counted from 0.
pub(super) struct Ids {
    /// An open-addressed table of packed ids and their signals, at most a quarter full. 0 marks a free place.
    packed: Vec<(u64, u32)>,
    long: HashMap<Box<[u8]>, u32>,
    pub widths: Vec<u32>,
}

fn pack(id: &[u8]) -> Option<u64> {
    let fits = (1..=PACKED_BYTES).contains(&id.len()) && !id.contains(&0);
    fits.then(|| id.iter().rev().fold(0, |packed, &byte| packed << 8 | u64::from(byte)))
}

impl Ids {
    pub fn new() -> Self {
        Self { packed: vec![(0, 0); 1024], long: HashMap::new(), widths: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.widths.is_empty()
    }

    /// The signal of this id, which is new unless another declaration had the same id.
    pub fn declare(&mut self, id: &[u8], width: u32) -> u32 {
        if let Some(signal) = self.find(id) {
            self.widths[signal as usize] = self.widths[signal as usize].max(width);
            return signal;
        }
        let signal = self.widths.len() as u32;
        self.widths.push(width);
        if self.widths.len() * 4 > self.packed.len() {
            let larger = vec![(0, 0); self.packed.len() * 2];
            std::mem::replace(&mut self.packed, larger)
                .into_iter()
                .filter(|entry| entry.0 != 0)
                .for_each(|entry| self.insert(entry));
        }
        match pack(id) {
            Some(packed) => self.insert((packed, signal)),
            None => drop(self.long.insert(id.into(), signal)),
        }
        signal
    }

    fn insert(&mut self, entry: (u64, u32)) {
        let place = self.place(entry.0);
        self.packed[place] = entry;
    }

    /// Where this id is, or would go.
    #[inline(always)]
    fn place(&self, packed: u64) -> usize {
        let mask = self.packed.len() - 1;
        let mut place = (packed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> self.packed.len().leading_zeros() >> 1)
            as usize
            & mask;
        while self.packed[place].0 != packed && self.packed[place].0 != 0 {
            place = (place + 1) & mask;
        }
        place
    }

    /// Finds an id whose bytes are packed little-endian.
    #[inline(always)]
    pub fn find_packed(&self, packed: u64) -> Option<u32> {
        let (found, signal) = self.packed[self.place(packed)];
        (found != 0).then_some(signal)
    }

    /// Each id that is short enough to be packed, with its signal.
    pub fn packed(&self) -> impl Iterator<Item = (u64, u32)> {
        self.packed.iter().copied().filter(|entry| entry.0 != 0)
    }

    pub fn find(&self, id: &[u8]) -> Option<u32> {
        pack(id).map_or_else(|| self.long.get(id).copied(), |packed| self.find_packed(packed))
    }

    /// Whether some longer id starts with this one, so that a cut file could have meant that.
    pub fn has_longer(&self, id: &[u8]) -> bool {
        let extends = |other: &[u8]| other.len() > id.len() && other.starts_with(id) && other[id.len()] != 0;
        self.packed().any(|entry| extends(&entry.0.to_le_bytes()))
            || self.long.keys().any(|other| extends(other))
    }
}

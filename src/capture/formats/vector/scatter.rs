//! Leads the bits of a word to their pins, with no loop over either.

use crate::signal::pins::PinSet;

pub(crate) struct Scatter {
    /// For each byte of the word, the pins that each of its values sets high.
    by_byte: [[PinSet; 256]; 4],
}

impl Scatter {
    /// Takes the pins of each bit, from the lowest.
    pub fn new(pins_of_bits: impl IntoIterator<Item = PinSet>) -> Self {
        let mut by_byte = [[PinSet::NONE; 256]; 4];
        for (bit, pins) in (0..u32::BITS as usize).zip(pins_of_bits) {
            for (value, high) in by_byte[bit / 8].iter_mut().enumerate() {
                if value & (1 << (bit % 8)) != 0 {
                    *high |= pins;
                }
            }
        }
        Self { by_byte }
    }

    #[inline(always)]
    pub fn high(&self, bits: u32) -> PinSet {
        let mut high = PinSet::NONE;
        for (pins, byte) in self.by_byte.iter().zip(bits.to_le_bytes()) {
            high |= pins[usize::from(byte)];
        }
        high
    }
}

//! A table of the changes of single bits, any number of which can be joined and then applied at once.

use super::effects::{Effect, Effects, KEYS, table};
use super::ids::Ids;
use crate::signal::levels::Levels;
use crate::signal::pins::PinSet;

/// A key is an id of one byte or two, with this bit for the value 1. Key 0 changes nothing.
pub(super) const VALUE_BIT: u32 = 15;

/// What some changes of single bits do to the first 32 pins, which hold all that switch often.
///
/// It has a zero in its lower half for each pin that goes low, and in its upper half for each that goes high.
#[derive(Clone, Copy)]
pub(super) struct BitChanges(u64);

impl BitChanges {
    pub const NOTHING: Self = Self(u64::MAX);

    fn of(effect: &Effect, digit: u64) -> Option<Self> {
        let raised = effect.apply(digit, 1, Levels::default())?.high.bits();
        let pins = u32::try_from(effect.pins.bits()).ok()?;
        Some(Self(!((u64::from(pins) & !raised) | (raised << 32))))
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    /// Gives `None` if a pin would go both ways, since the changes must then be taken one by one.
    #[inline(always)]
    pub fn apply(self, levels: Levels) -> Option<Levels> {
        let lowered = PinSet::from_bits(!self.0 & u64::from(u32::MAX));
        let raised = PinSet::from_bits(!self.0 >> 32);
        if lowered.meets(raised) {
            return None;
        }
        Some(Levels::new((levels.high - lowered) | raised, levels.undefined - (lowered | raised)))
    }
}

pub(super) struct VcdChanges {
    /// The entry of any other key is zero, which sends every pin both ways.
    table: Box<[u64; KEYS]>,
    /// That of most selected signals, or 2 where it is more.
    pub id_length: usize,
    /// Whether every signal is a single bit that has an id of that length and its changes in the table.
    pub is_complete: bool,
}

impl VcdChanges {
    pub fn new(ids: &Ids, effects: &Effects) -> Self {
        let mut table = table();
        table[0] = BitChanges::NOTHING.0;
        // By the length of the id, less one.
        let mut selected = [0; 2];
        let mut single_bits = [0; 2];
        for entry in ids.packed().filter(|entry| entry.id < 1 << VALUE_BIT) {
            let effect = effects.of_short_id(entry.id as u16);
            let (Some(low), Some(high)) = (BitChanges::of(effect, 0), BitChanges::of(effect, 1)) else {
                continue;
            };
            table[entry.id as usize] = low.0;
            table[entry.id as usize | 1 << VALUE_BIT] = high.0;
            let extra_bytes = usize::from(entry.id > 0xff);
            selected[extra_bytes] += usize::from(!effect.pins.is_empty());
            single_bits[extra_bytes] += usize::from(ids.width(entry.signal) == 1);
        }
        let extra_bytes = usize::from(selected[1] >= selected[0]);
        Self { table, id_length: 1 + extra_bytes, is_complete: single_bits[extra_bytes] == ids.count() }
    }

    /// A scan holds this in a register.
    pub fn lookup(&self) -> Lookup<'_> {
        Lookup(&self.table)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Lookup<'a>(&'a [u64; KEYS]);

impl Lookup<'_> {
    #[inline(always)]
    pub fn of(self, key: u16) -> BitChanges {
        BitChanges(self.0[usize::from(key)])
    }
}

//! Tables that tell the fast scan what a change of each id does to the levels.

use super::signals::{Ids, Routes};
use crate::capture::selection::Route;
use crate::signal::levels::Levels;
use crate::signal::pins::PinSet;

/// One for each id of one byte or two.
const KEYS: usize = 1 << u16::BITS;
/// A key is an id of one byte or two, with this bit for the value 1. Key 0 changes nothing.
pub(super) const VALUE_BIT: u32 = 15;

/// Neighbouring bits of a vector that go to neighbouring pins.
#[derive(Clone, Copy, Default)]
struct BitRun {
    first_bit: u32,
    first_pin: u32,
    /// A one for each of them.
    mask: u64,
}

impl BitRun {
    fn is_followed_by(&self, next: &Self) -> bool {
        let length = self.mask.count_ones();
        next.first_bit == self.first_bit + length && next.first_pin == self.first_pin + length
    }

    #[inline(always)]
    fn high(&self, bits: u64) -> PinSet {
        PinSet::from_bits(((bits >> self.first_bit) & self.mask) << self.first_pin)
    }
}

fn runs(route: &Route) -> Vec<BitRun> {
    let mut runs: Vec<BitRun> = Vec::new();
    for tap in &route.taps {
        for pin in tap.pins.iter() {
            let alone = BitRun { first_bit: tap.position, first_pin: pin.index() as u32, mask: 1 };
            match runs.last_mut() {
                Some(run) if run.is_followed_by(&alone) => run.mask = (run.mask << 1) | 1,
                _ => runs.push(alone),
            }
        }
    }
    runs
}

/// What the changes of one signal do. By default, all are left to the plain scan.
#[derive(Clone, Default)]
pub(super) struct Effect {
    pub pins: PinSet,
    /// The most digits that a value may have.
    width: usize,
    /// Few signals have more than one run.
    run: BitRun,
    other_runs: Vec<BitRun>,
}

impl Effect {
    fn of(route: &Route, ids: &Ids) -> Option<Self> {
        if !route.lanes.is_empty() || route.taps.iter().any(|tap| tap.position >= u64::BITS) {
            return None;
        }
        let width = route.taps.first().map_or(usize::MAX, |tap| ids.width(tap.signal));
        let mut other_runs = runs(route);
        let run = other_runs.pop().unwrap_or_default();
        Some(Self { pins: route.pins, width, run, other_runs })
    }

    /// Whether the signal is declared but not selected, and so may have any value.
    #[inline(always)]
    pub fn is_ignored(&self) -> bool {
        self.width == usize::MAX
    }

    /// The levels after a value of so many binary digits, of which these are the last 64.
    #[inline(always)]
    pub fn apply(&self, bits: u64, digits: usize, levels: Levels) -> Option<Levels> {
        if digits.wrapping_sub(1) >= self.width {
            return None;
        }
        let mut high = self.run.high(bits);
        for run in &self.other_runs {
            high |= run.high(bits);
        }
        Some(Levels::new((levels.high - self.pins) | high, levels.undefined - self.pins))
    }
}

pub(super) struct Effects<'a> {
    ids: &'a Ids,
    /// The first is the default. There are fewer pins than the list has room for.
    list: Box<[Effect; 256]>,
    /// Places in that list, by signal and by an id of one byte or two.
    place_of_signal: Vec<u8>,
    place_of_short_id: Box<[u8; KEYS]>,
}

impl<'a> Effects<'a> {
    pub fn new(ids: &'a Ids, routes: &Routes) -> Self {
        let mut list = table::<Effect, 256>();
        let mut place_of_route = vec![0; routes.list.len()];
        let effects = routes
            .list
            .iter()
            .enumerate()
            .filter_map(|(number, route)| Some((number, Effect::of(route, ids)?)));
        for (place, (number, effect)) in (1..=u8::MAX).zip(effects) {
            list[usize::from(place)] = effect;
            place_of_route[number] = place;
        }
        let place_of_signal: Vec<u8> =
            routes.numbers.iter().map(|&route| place_of_route[usize::from(route)]).collect();

        let mut place_of_short_id = table();
        for (id, signal) in ids.packed().filter(|&(id, _)| id < KEYS as u64) {
            place_of_short_id[id as usize] = place_of_signal[signal as usize];
        }
        Self { ids, list, place_of_signal, place_of_short_id }
    }

    #[inline(always)]
    pub fn of_short_id(&self, id: u16) -> &Effect {
        &self.list[usize::from(self.place_of_short_id[usize::from(id)])]
    }

    #[inline(always)]
    pub fn of_packed_id(&self, id: u64) -> Option<&Effect> {
        let signal = self.ids.find_packed(id)?;
        Some(&self.list[usize::from(self.place_of_signal[signal as usize])])
    }
}

/// Built on the heap, where zeros cost nothing until they are read.
fn table<T: Clone + Default, const N: usize>() -> Box<[T; N]> {
    let Ok(table) = vec![T::default(); N].try_into() else { unreachable!("it has that length") };
    table
}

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
    /// The length of the ids of most selected signals: one byte or two.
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
        for (id, signal) in ids.packed().filter(|&(id, _)| id < 1 << VALUE_BIT) {
            let effect = effects.of_short_id(id as u16);
            let (Some(low), Some(high)) = (BitChanges::of(effect, 0), BitChanges::of(effect, 1)) else {
                continue;
            };
            table[id as usize] = low.0;
            table[id as usize | 1 << VALUE_BIT] = high.0;
            let extra_bytes = usize::from(id > 0xff);
            selected[extra_bytes] += usize::from(!effect.pins.is_empty());
            single_bits[extra_bytes] += usize::from(ids.width(signal) == 1);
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

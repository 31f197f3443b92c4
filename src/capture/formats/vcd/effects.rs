//! Tables that tell the fast scan what a change of each id does to the levels.

use super::dump::Routes;
use super::ids::Ids;
use crate::capture::formats::route::Route;
use crate::signal::levels::Levels;
use crate::signal::pins::PinSet;

/// What one value of one signal does to the levels.
#[derive(Clone, Copy)]
pub(super) struct Change {
    /// The pins that stay as they are.
    kept: PinSet,
    /// Those of the others that go high.
    high: PinSet,
}

impl Change {
    /// Stands for a change that is left to the plain scan.
    const PLAIN: Self = Self { kept: PinSet::NONE, high: PinSet::NONE };

    #[inline(always)]
    pub fn is_plain(self) -> bool {
        self.kept.is_empty()
    }

    #[inline(always)]
    pub fn applied_to(self, levels: Levels) -> Levels {
        Levels::new((levels.high & self.kept) | self.high, levels.undefined & self.kept)
    }
}

/// Neighbouring bits of a vector that go to neighbouring pins.
struct Run {
    first_bit: u32,
    first_pin: u32,
    /// A one for each of them.
    mask: u64,
}

/// What the changes of one signal do.
pub(super) struct Effect {
    /// For the values 0 and 1.
    pub scalars: [Change; 2],
    /// The number of the signal's bits, where any of them is selected.
    pub width: Option<usize>,
    runs: Vec<Run>,
}

impl Effect {
    const PLAIN: Self = Self { scalars: [Change::PLAIN; 2], width: None, runs: Vec::new() };

    fn of(route: &Route, ids: &Ids) -> Self {
        if !route.lanes.is_empty() || route.taps.iter().any(|tap| tap.position >= u64::BITS) {
            return Self::PLAIN;
        }
        let scalar = |value: &[u8]| Change {
            kept: PinSet::ALL - route.pins,
            high: route.levels(value).unwrap_or_default().high,
        };
        Self {
            scalars: [scalar(b"0"), scalar(b"1")],
            width: route.taps.first().map(|tap| ids.width(tap.signal)),
            runs: runs(route),
        }
    }

    /// The change for a vector whose last 64 bits are these.
    #[inline(always)]
    pub fn vector(&self, bits: u64) -> Change {
        let mut high = 0;
        for run in &self.runs {
            high |= ((bits >> run.first_bit) & run.mask) << run.first_pin;
        }
        Change { high: PinSet::from_bits(high), ..self.scalars[0] }
    }
}

fn runs(route: &Route) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for tap in &route.taps {
        for pin in tap.pins.iter() {
            let alone = Run { first_bit: tap.position, first_pin: pin.index() as u32, mask: 1 };
            match runs.last_mut() {
                Some(run) if run.is_followed_by(&alone) => run.mask = (run.mask << 1) | 1,
                _ => runs.push(alone),
            }
        }
    }
    runs
}

impl Run {
    fn is_followed_by(&self, next: &Self) -> bool {
        let length = self.mask.count_ones();
        next.first_bit == self.first_bit + length && next.first_pin == self.first_pin + length
    }
}

pub(super) struct Effects<'a> {
    ids: &'a Ids,
    /// The effect of each route, and one more for ids that are not declared.
    by_route: Vec<Effect>,
    route_of_signal: Vec<u16>,
    /// For ids of one or two bytes.
    route_of_short_id: Box<[u16; 1 << 16]>,
    /// For the commonest line of all: each id of one byte with the value 0, and then with 1.
    short_lines: [Change; 512],
}

impl<'a> Effects<'a> {
    pub fn new(ids: &'a Ids, routes: &Routes) -> Self {
        let mut by_route: Vec<Effect> = routes.list.iter().map(|route| Effect::of(route, ids)).collect();
        let undeclared = by_route.len() as u16;
        by_route.push(Effect::PLAIN);
        let mut route_of_short_id = Box::new([undeclared; 1 << 16]);
        for entry in ids.packed() {
            if let Ok(short_id) = u16::try_from(entry.id) {
                route_of_short_id[usize::from(short_id)] = routes.numbers[entry.signal as usize];
            }
        }
        let short_lines = std::array::from_fn(|index| {
            let route = route_of_short_id[index % 256];
            by_route[usize::from(route)].scalars[index / 256]
        });
        Self { ids, by_route, route_of_signal: routes.numbers.clone(), route_of_short_id, short_lines }
    }

    /// The change of a line whose low byte is `0` or `1`, and whose next byte is the id.
    #[inline(always)]
    pub fn of_short_line(&self, line: u32) -> Change {
        let digit_and_id = (line as u16).swap_bytes();
        self.short_lines[usize::from(digit_and_id) % 512]
    }

    #[inline(always)]
    pub fn of_short_id(&self, id: u16) -> &Effect {
        &self.by_route[usize::from(self.route_of_short_id[usize::from(id)])]
    }

    #[inline(always)]
    pub fn of_packed_id(&self, id: u64) -> Option<&Effect> {
        let signal = self.ids.find_packed(id)?;
        Some(&self.by_route[usize::from(self.route_of_signal[signal as usize])])
    }
}

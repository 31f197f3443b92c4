//! The wires, vectors and families of numbered wires that are named like a bus's pins.

use std::collections::BTreeMap;

use super::bit::{Bit, MAX_BITS};
use super::connections::Wiring;
use super::names::{Meaning, SURE, Target, Vocabulary, is_numbered};
use crate::bus::pins::{CLOCK, Class, DATA};
use crate::capture::{Channel, Kind};
use crate::support::text::split_number;

/// A wire, a vector, or the numbered wires of one bus, that could be a target.
pub(super) struct Candidate<'a> {
    pub target: Target,
    pub score: i32,
    pub scope: u32,
    /// Whether a bus without its target is incomplete.
    pub is_needed: bool,
    /// By number, and never empty. A vector's are counted from its lowest.
    pub bits: BTreeMap<u32, Bit<'a>>,
}

impl<'a> Candidate<'a> {
    /// The channel of its lowest bit.
    pub fn channel(&self) -> &'a Channel {
        self.bits.values().next().expect("a candidate has a bit").channel
    }

    pub fn is_sure(&self) -> bool {
        self.score >= SURE
    }

    pub fn width(&self) -> u32 {
        self.bits.keys().next_back().map_or(0, |top| top + 1)
    }

    fn has_a_likely_width(&self) -> bool {
        match self.target {
            Target::Packed => [16, 18, 24].contains(&self.width()),
            Target::Group(_) => self.width() <= 24,
            Target::Single(_) => true,
        }
    }
}

struct Named<'a> {
    channel: &'a Channel,
    meaning: Meaning,
}

/// What the channels of one candidate have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Family {
    scope: u32,
    name: String,
    /// The index of a channel that has no number, and so stands alone.
    alone: Option<usize>,
}

/// The candidates for the pins that have no source yet.
pub(super) fn candidates<'a>(wiring: &Wiring<'a>) -> Vec<Candidate<'a>> {
    let mut families: BTreeMap<Family, Candidate> = BTreeMap::new();
    for (index, Named { channel, meaning }) in usable_channels(wiring).into_iter().enumerate() {
        let Meaning { target, score, number, family } = meaning;
        let mut family = Family { scope: channel.scope, name: family, alone: None };
        match number {
            None => family.alone = Some(index),
            Some(number) if families.get(&family).is_some_and(|known| known.bits.contains_key(&number)) => {
                family.name += " again";
            }
            Some(_) => {}
        }
        let is_needed = match target {
            Target::Single(pin) => wiring.bus.pins.of_class(Class::Timing).contains(pin),
            Target::Group(_) | Target::Packed => true,
        };
        let empty = Candidate { target, score, scope: channel.scope, is_needed, bits: BTreeMap::new() };
        let numbers = number.unwrap_or(0)..;
        families.entry(family).or_insert(empty).bits.extend(numbers.zip(Bit::all(channel)));
    }
    families.into_values().filter(Candidate::has_a_likely_width).collect()
}

/// The free channels that are named like a pin without a source.
fn usable_channels<'a>(wiring: &Wiring<'a>) -> Vec<Named<'a>> {
    let vocabulary = Vocabulary::new(&wiring.bus.pins, &wiring.prefix);
    let mut named = Vec::new();
    for &channel in wiring.among.iter().filter(|channel| channel.kind != Kind::Other) {
        if let Some(meaning) = vocabulary.meaning(&channel.name, !channel.kind.is_single()) {
            named.push(Named { channel, meaning });
        }
    }
    if d_is_a_channel_number(wiring, &named) {
        named.retain(|named| d_number(named.channel).is_none());
    }
    named.retain(|Named { channel, meaning }| {
        let is_open = !wiring.captured().contains(meaning.target.pins(&wiring.bus.pins));
        is_open && !wiring.uses(channel) && meaning.number.is_none_or(|number| number < MAX_BITS)
    });
    named
}

fn d_number(channel: &Channel) -> Option<u32> {
    match split_number(&channel.name) {
        Some(("D", number)) => Some(number),
        _ => None,
    }
}

/// PulseView calls its channels D0, D1 and so on, whatever they carry.
fn d_is_a_channel_number(wiring: &Wiring, named: &[Named]) -> bool {
    let bits = wiring.bus.pins.groups[0].bits;
    let numbers: Vec<u32> = wiring.among.iter().filter_map(|channel| d_number(channel)).collect();
    let is_too_wide = numbers.iter().any(|&number| number > bits);
    let has_both_ends = numbers.contains(&0) && numbers.contains(&bits);
    let carries_control =
        wiring.links().any(|link| !DATA.contains(link.pin) && d_number(link.bit.channel).is_some());
    let has_clock = wiring.captured().contains(CLOCK)
        || named.iter().any(|named| named.meaning.target == Target::Single(CLOCK));
    let has_other_numbers =
        wiring.among.iter().any(|channel| is_numbered(channel) && d_number(channel).is_none());
    carries_control
        || is_too_wide
        || has_both_ends
        || has_renamed_channels(wiring)
        || !(has_clock || has_other_numbers)
}

/// Whether each Dn is the capture's channel n, and some among them have been given other names.
/// Only on a bus that may be wide do the numbers themselves not give that away.
fn has_renamed_channels(wiring: &Wiring) -> bool {
    let numbers: Vec<Option<u32>> = wiring.among.iter().map(|channel| d_number(channel)).collect();
    let is_in_place = (0..).zip(&numbers).all(|(place, number)| number.is_none_or(|number| number == place));
    let has_hole = numbers.windows(2).any(|pair| pair[0].is_none() && pair[1].is_some());
    !wiring.bus.pins.spare_data.is_empty() && is_in_place && has_hole
}

/// The candidates for a target that score highest, one for each signal.
pub(super) fn best<'c, 'a>(candidates: &[&'c Candidate<'a>], target: Target) -> Vec<&'c Candidate<'a>> {
    let mut found = candidates.to_vec();
    found.retain(|candidate| candidate.target == target);
    // A bus beats a lone wire, whatever their scores.
    let rank = |candidate: &&Candidate| (candidate.bits.len() > 1, candidate.score);
    let top = found.iter().map(rank).max();
    found.retain(|candidate| Some(rank(candidate)) == top);
    found.sort_by_key(|candidate| candidate.channel().signal);
    found.dedup_by_key(|candidate| candidate.channel().signal);
    found
}

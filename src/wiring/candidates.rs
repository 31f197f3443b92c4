//! The wires, vectors and families of numbered wires that are named like a bus's pins, and the scope that has most of them.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::connections::{Bit, MAX_BITS, Wiring};
use super::names::{Meaning, SURE, Target, Vocabulary, is_numbered};
use crate::bus::pins::{CLOCK, Class, DATA};
use crate::capture::{Channel, ChannelKind, Channels};
use crate::signal::pins::PinSet;
use crate::support::error::{Error, Result};
use crate::support::text::{list, split_number};

/// The candidates of one scope are in memory together.
const MAX_IN_A_SCOPE: usize = 100_000;

/// A wire, a vector, or the numbered wires of one bus, that could be a target.
#[derive(Clone)]
pub(super) struct Candidate<'a> {
    pub target: Target,
    pub score: i32,
    pub scope: u32,
    /// Whether a bus without its target is incomplete.
    pub is_needed: bool,
    /// Each with its number, lowest first, and never empty. A vector stands alone, as number 0.
    channels: Vec<(u32, &'a Channel)>,
}

impl<'a> Candidate<'a> {
    /// The channel of its lowest bit.
    pub fn channel(&self) -> &'a Channel {
        self.channels[0].1
    }

    /// By number. A vector's are counted from its lowest.
    pub fn bits(&self) -> BTreeMap<u32, Bit<'a>> {
        self.channels.iter().flat_map(|&(number, channel)| (number..).zip(Bit::all(channel))).collect()
    }

    fn is_bus(&self) -> bool {
        self.channels.len() > 1 || self.channel().kind.width() > 1
    }

    fn place_of(&self, number: u32) -> Result<usize, usize> {
        self.channels.binary_search_by_key(&number, |&(number, _)| number)
    }

    pub fn is_sure(&self) -> bool {
        self.score >= SURE
    }

    pub fn width(&self) -> u32 {
        self.channels.last().map_or(0, |(number, channel)| number + channel.kind.width().min(MAX_BITS))
    }

    fn has_a_likely_width(&self) -> bool {
        match self.target {
            Target::Packed => [16, 18, 24].contains(&self.width()),
            Target::Group(_) => self.width() <= 24,
            Target::Single(_) => true,
        }
    }
}

/// What the channels of one candidate have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Family {
    name: String,
    /// The signal and score of a channel that has no number, and so stands alone. Its aliases add nothing.
    alone: Option<(u32, i32)>,
}

/// The free channels that are named like a pin without a source.
///
/// Each scope of a large design has a `clk` and some `data`, so candidates are made for one scope at a time.
pub(super) struct Named<'a> {
    vocabulary: Vocabulary,
    timing_pins: PinSet,
    /// In the order of their scopes.
    channels: Vec<&'a Channel>,
}

impl<'a> Named<'a> {
    pub fn new(wiring: &Wiring<'a>) -> Self {
        let pins = &wiring.bus.pins;
        let vocabulary = Vocabulary::new(pins, &wiring.prefix);
        let captured = wiring.captured();
        let mut has_clock = captured.contains(CLOCK);
        let mut channels = Vec::new();
        for &channel in wiring.among.iter().filter(|channel| channel.kind != ChannelKind::Other) {
            let Some(meaning) = meaning(&vocabulary, channel) else { continue };
            has_clock |= meaning.target == Target::Single(CLOCK);
            let is_open = !captured.contains(meaning.target.pins(pins));
            if is_open && !wiring.uses(channel) && meaning.number.is_none_or(|number| number < MAX_BITS) {
                channels.push(channel);
            }
        }
        if d_is_a_channel_number(wiring, has_clock) {
            channels.retain(|channel| d_number(channel).is_none());
        }
        channels.sort_by_key(|channel| channel.scope);
        Self { vocabulary, timing_pins: pins.of_class(Class::Timing), channels }
    }

    /// The candidates of each scope in turn.
    pub fn by_scope(&self) -> impl Iterator<Item = Result<Vec<Candidate<'a>>>> {
        self.channels.chunk_by(|one, other| one.scope == other.scope).map(|inside| self.candidates(inside))
    }

    pub fn in_scope(&self, scope: Option<u32>) -> Result<Vec<Candidate<'a>>> {
        let start = self.channels.partition_point(|channel| Some(channel.scope) < scope);
        let end = self.channels.partition_point(|channel| Some(channel.scope) <= scope);
        self.candidates(&self.channels[start..end])
    }

    fn candidates(&self, of_one_scope: &[&'a Channel]) -> Result<Vec<Candidate<'a>>> {
        let mut families: BTreeMap<Family, Candidate> = BTreeMap::new();
        for &channel in of_one_scope {
            let Some(Meaning { target, score, number, family }) = meaning(&self.vocabulary, channel) else {
                continue;
            };
            let mut family = Family { name: family, alone: None };
            match number {
                None => family.alone = Some((channel.signal, score)),
                Some(number) if families.get(&family).is_some_and(|known| known.place_of(number).is_ok()) => {
                    family.name += " again";
                }
                Some(_) => {}
            }
            let is_needed = match target {
                Target::Single(pin) => self.timing_pins.contains(pin),
                Target::Group(_) | Target::Packed => true,
            };
            let first = || Candidate {
                target,
                score,
                scope: channel.scope,
                is_needed,
                channels: vec![(number.unwrap_or(0), channel)],
            };
            let candidate = families.entry(family).or_insert_with(first);
            if let Some(number) = number {
                match candidate.place_of(number) {
                    Ok(place) => candidate.channels[place] = (number, channel),
                    Err(place) => candidate.channels.insert(place, (number, channel)),
                }
            }
            if families.len() > MAX_IN_A_SCOPE {
                return Err(too_many());
            }
        }
        Ok(families.into_values().filter(Candidate::has_a_likely_width).collect())
    }
}

fn meaning(vocabulary: &Vocabulary, channel: &Channel) -> Option<Meaning> {
    vocabulary.meaning(&channel.name, !channel.kind.is_single())
}

fn too_many() -> Error {
    Error::new(format_args!(
        "the number of signals in one scope that are named like pins is over the limit of {MAX_IN_A_SCOPE}"
    ))
    .with_help("Give each pin its channel with --map, or dump only the panel's bus.")
}

fn d_number(channel: &Channel) -> Option<u32> {
    match split_number(&channel.name) {
        Some(("D", number)) => Some(number),
        _ => None,
    }
}

/// PulseView calls its channels D0, D1 and so on, whatever they carry.
fn d_is_a_channel_number(wiring: &Wiring, has_clock: bool) -> bool {
    let bits = wiring.bus.pins.groups[0].bits;
    let numbers: Vec<u32> = wiring.among.iter().filter_map(|channel| d_number(channel)).collect();
    let is_too_wide = numbers.iter().any(|&number| number > bits);
    let has_both_ends = numbers.contains(&0) && numbers.contains(&bits);
    let carries_control =
        wiring.links().any(|link| !DATA.contains(link.pin) && d_number(link.bit.channel).is_some());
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
pub(super) fn best<'c, 'a>(candidates: &'c [Candidate<'a>], target: Target) -> Vec<&'c Candidate<'a>> {
    let mut found: Vec<_> = candidates.iter().filter(|candidate| candidate.target == target).collect();
    // A bus beats a lone wire, whatever their scores.
    let rank = |candidate: &&Candidate| (candidate.is_bus(), candidate.score);
    let top = found.iter().map(rank).max();
    found.retain(|candidate| Some(rank(candidate)) == top);
    found.sort_by_key(|candidate| candidate.channel().signal);
    found.dedup_by_key(|candidate| candidate.channel().signal);
    found
}

/// How much of the bus one scope has.
struct Holding {
    scope: u32,
    /// The number of needed targets that it has a candidate for.
    targets: u8,
    /// Whether it has a candidate for a timing pin other than the clock.
    has_timing: bool,
    /// Whether any design might have such names.
    is_chance: bool,
    /// A hash of the best candidates' signals, since a million scopes may each have a holding.
    nets: u64,
}

impl Holding {
    fn new(scope: u32, candidates: &[Candidate]) -> Self {
        let mut winners: Vec<&Candidate> = Vec::new();
        for candidate in candidates.iter().filter(|candidate| candidate.is_needed) {
            if winners.iter().all(|winner| winner.target != candidate.target)
                && let Some(winner) = best(candidates, candidate.target).pop()
            {
                winners.push(winner);
            }
        }
        let mut nets = Vec::new();
        for winner in &winners {
            // The clock is left out, since a scope may only have the system's.
            if winner.target != Target::Single(CLOCK) || winners.len() == 1 {
                nets.push(winner.channel().signal);
            }
        }
        nets.sort_unstable();
        Self {
            scope,
            targets: winners.len() as u8,
            has_timing: winners
                .iter()
                .any(|winner| winner.target.is_single() && winner.target != Target::Single(CLOCK)),
            is_chance: winners.len() <= 2 && !winners.iter().any(|winner| winner.is_sure()),
            nets: BuildHasherDefault::<DefaultHasher>::new().hash_one(nets),
        }
    }

    /// Two scopes can hold one bus if they show the same nets, or nest.
    fn agrees_with(&self, other: &Self, channels: &Channels) -> bool {
        self.nets == other.nets || self.encloses(other, channels) || other.encloses(self, channels)
    }

    fn encloses(&self, other: &Self, channels: &Channels) -> bool {
        channels.ancestry(other.scope).any(|scope| scope == self.scope)
    }

    /// Whether it has the ports by which an inner scope's bus leaves, though some may be oddly named.
    fn has_ports_of(&self, inner: &Self, channels: &Channels) -> bool {
        self.encloses(inner, channels) && !self.is_chance && self.targets >= 2 && self.has_timing
    }
}

/// The scope with most of the bus, if one stands out.
pub(super) fn home_scope(wiring: &mut Wiring, named: &Named) -> Result<Option<u32>> {
    let mut holdings = Vec::new();
    for inside in named.by_scope() {
        let inside = inside?;
        holdings.extend(inside.first().map(|first| Holding::new(first.scope, &inside)));
    }
    let most = holdings.iter().map(|holding| holding.targets).max().unwrap_or(0);
    let mut rivals: Vec<&Holding> = holdings.iter().filter(|holding| holding.targets == most).collect();
    let is_outer = |outer: &&Holding| rivals.iter().all(|inner| outer.has_ports_of(inner, wiring.channels));
    let outer: Vec<&Holding> =
        holdings.iter().filter(|holding| holding.targets < most).filter(is_outer).collect();
    rivals.extend(outer);

    let is_requested = |scope| wiring.links().any(|link| link.bit.channel.scope == scope);
    if let Some(requested) = rivals.iter().find(|rival| is_requested(rival.scope)) {
        return Ok(Some(requested.scope));
    }
    if rivals.len() > 1 {
        rivals.retain(|rival| !rival.is_chance);
    }
    if rivals.is_empty() {
        return Ok(None);
    }
    outermost(wiring, &rivals).map(Some)
}

/// Of the scopes that agree with all others, the outermost.
fn outermost(wiring: &mut Wiring, rivals: &[&Holding]) -> Result<u32> {
    let channels = wiring.channels;
    let path = |holding: &&Holding| channels.scope_path(holding.scope);
    let mut outermost_first = rivals.to_vec();
    outermost_first.sort_by_key(|one| channels.ancestry(one.scope).count());
    let agrees_with_all = |one: &&&Holding| rivals.iter().all(|other| one.agrees_with(other, channels));
    let Some(home) = outermost_first.iter().find(agrees_with_all) else {
        let paths = list(rivals.iter().map(path));
        return Err(Error::new(format_args!("the panel's bus could be in any of the scopes {paths}"))
            .with_help(format_args!("Pick one, as in --scope {}.", path(&rivals[0]))));
    };
    let mut others = rivals.iter().filter(|other| other.nets != home.nets).map(path).peekable();
    if others.peek().is_some() {
        let others = list(others);
        wiring.notes.push(format!(
            "As a guess, the bus is taken from {}, not from {others}; --scope picks another.",
            path(home)
        ));
    }
    Ok(home.scope)
}

//! Connects pins to the channels that are named like them, in the scope that holds the bus.

use std::collections::BTreeMap;

use super::names::{Meaning, SURE, Target, Vocabulary};
use super::{Bit, Wiring};
use crate::capture::{Channel, Kind};
use crate::panel::pins::{CLOCK, DATA, Role};
use crate::signal::pins::PinSet;
use crate::support::error::{Error, Result};
use crate::support::text::{list, split_number};

/// A wire, a vector, or the numbered wires of one bus, that could be a target.
struct Candidate<'a> {
    target: Target,
    score: i32,
    scope: u32,
    /// By number. A vector's are counted from its lowest.
    bits: BTreeMap<u32, Bit<'a>>,
}

impl<'a> Candidate<'a> {
    fn channel(&self) -> Option<&'a Channel> {
        self.bits.values().next().map(|bit| bit.channel)
    }

    fn signal(&self) -> Option<u32> {
        self.channel().map(|channel| channel.signal)
    }

    fn is_vector(&self) -> bool {
        self.channel().is_some_and(|channel| !channel.kind.is_single())
    }

    fn width(&self) -> u32 {
        self.bits.keys().next_back().map_or(0, |top| top + 1)
    }

    /// Whether a bus without it is incomplete.
    fn is_needed(&self) -> bool {
        !matches!(self.target, Target::Single(role) if !role.is_timing())
    }
}

pub(super) fn connect<'a>(wiring: &mut Wiring<'a>, among: &[&'a Channel]) -> Result<()> {
    let candidates = candidates(wiring, among);
    let mut by_scope: BTreeMap<u32, Vec<&Candidate>> = BTreeMap::new();
    candidates.iter().for_each(|candidate| by_scope.entry(candidate.scope).or_default().push(candidate));
    let home = home_scope(wiring, &by_scope)?;
    let at_home = home.and_then(|home| by_scope.get(&home)).cloned().unwrap_or_default();

    let singles = wiring.panel.pins.singles.iter().map(|pin| Target::Single(pin.role));
    let groups = (0..wiring.panel.pins.groups.len()).map(Target::Group);
    let mut chosen: Vec<&Candidate> = Vec::new();
    for target in singles.chain(groups).chain([Target::Packed]) {
        if target == Target::Packed && chosen.iter().any(|other| matches!(other.target, Target::Group(_))) {
            continue;
        }
        let elsewhere =
            || best(candidates.iter().filter(|other| other.is_needed() && other.score >= SURE), target);
        match best(at_home.iter().copied(), target).as_slice() {
            [] => chosen.extend(Some(elsewhere()).filter(|found| found.len() == 1).unwrap_or_default()),
            [only] => chosen.push(only),
            rivals => {
                let paths = list(
                    rivals
                        .iter()
                        .filter_map(|rival| rival.channel())
                        .map(|channel| wiring.channels.path(channel)),
                );
                let pin = wiring.panel.pins.name(slots(wiring, target));
                return Err(wiring.ask(format_args!("{pin} could be any of {paths}"), among));
            }
        }
    }
    // Any design has a `clk` and some `data`; those alone are no panel bus.
    let controls = chosen.iter().filter(|candidate| matches!(candidate.target, Target::Single(_))).count();
    let is_chance = |candidate: &&Candidate| {
        candidate.score < SURE && candidate.channel().is_some_and(|channel| channel.kind != Kind::Volts)
    };
    let has_numbered = among.iter().any(|channel| wiring.channels.scope_count() <= 2 && is_numbered(channel));
    if !wiring.probed().is_empty() || controls > 1 || has_numbered || !chosen.iter().all(is_chance) {
        chosen.into_iter().for_each(|candidate| take(wiring, candidate));
    }
    Ok(())
}

fn slots(wiring: &Wiring, target: Target) -> PinSet {
    match target {
        Target::Single(role) => role.slot(),
        Target::Group(index) => wiring.panel.pins.groups[index].slots(),
        Target::Packed => wiring.panel.pins.data_slots(),
    }
}

/// Whether a name ends in a number, as an instrument's own do, or is a PicoScope's.
pub(super) fn is_numbered(channel: &Channel) -> bool {
    let name = channel.name.trim_end_matches(']');
    channel.kind.is_single()
        && (split_number(name).is_some() || (name.len() == 9 && name.to_lowercase().starts_with("channel ")))
}

fn candidates<'a>(wiring: &Wiring<'a>, among: &[&'a Channel]) -> Vec<Candidate<'a>> {
    let vocabulary = Vocabulary::new(wiring.panel);
    let named = among.iter().filter(|channel| channel.kind != Kind::Other).filter_map(|&channel| {
        Some((channel, vocabulary.meaning(&channel.name, !channel.kind.is_single())?))
    });
    let named: Vec<(&Channel, Meaning)> = named.collect();
    let distrusts_d = d_is_a_channel_number(wiring, among, &named);

    let mut families: BTreeMap<(u32, String, usize), Candidate> = BTreeMap::new();
    for (index, (channel, Meaning { target, score, number, family })) in named.into_iter().enumerate() {
        let is_open = !wiring.captured().contains(slots(wiring, target)) && !wiring.uses(channel);
        if !is_open
            || (distrusts_d && d_number(channel).is_some())
            || number.is_some_and(|number| number >= 64)
        {
            continue;
        }
        let key = (channel.scope, family, if number.is_some() { 0 } else { index + 1 });
        let is_repeat = number
            .is_some_and(|number| families.get(&key).is_some_and(|family| family.bits.contains_key(&number)));
        let key = if is_repeat { (key.0, key.1 + " again", 0) } else { key };
        let candidate = families.entry(key).or_insert(Candidate {
            target,
            score,
            scope: channel.scope,
            bits: BTreeMap::new(),
        });
        candidate.bits.extend((number.unwrap_or(0)..).zip(Bit::all(channel)));
    }
    let fits = |candidate: &Candidate| match candidate.target {
        Target::Packed => [16, 18, 24].contains(&candidate.width()),
        Target::Group(_) => candidate.width() <= 24,
        Target::Single(_) => true,
    };
    families.into_values().filter(fits).collect()
}

fn d_number(channel: &Channel) -> Option<u32> {
    split_number(&channel.name).filter(|(stem, _)| *stem == "D").map(|(_, number)| number)
}

/// PulseView calls its channels D0, D1 and so on, whatever they carry.
fn d_is_a_channel_number(wiring: &Wiring, among: &[&Channel], named: &[(&Channel, Meaning)]) -> bool {
    let carries_control =
        wiring.bits().any(|(slot, bit)| !slot.meets(DATA) && d_number(bit.channel).is_some());
    let is_too_wide = among
        .iter()
        .filter_map(|channel| d_number(channel))
        .any(|number| number > wiring.panel.pins.groups[0].bits);
    let has_clock = wiring.captured().meets(CLOCK)
        || named.iter().any(|(_, meaning)| meaning.target == Target::Single(Role::Clock));
    let has_other_numbers = among.iter().any(|channel| is_numbered(channel) && d_number(channel).is_none());
    let has_both_ends = [0, wiring.panel.pins.groups[0].bits]
        .iter()
        .all(|&end| among.iter().any(|channel| d_number(channel) == Some(end)));
    carries_control || is_too_wide || has_both_ends || !(has_clock || has_other_numbers)
}

/// The candidates for a target that score highest, one for each signal.
fn best<'c, 'a>(
    candidates: impl Iterator<Item = &'c Candidate<'a>>,
    target: Target,
) -> Vec<&'c Candidate<'a>> {
    let mut found: Vec<&Candidate> = candidates.filter(|candidate| candidate.target == target).collect();
    let rank = |candidate: &Candidate| (candidate.bits.len() > 1, candidate.score);
    let top = found.iter().map(|candidate| rank(candidate)).max();
    found.retain(|candidate| Some(rank(candidate)) == top);
    found.sort_by_key(|candidate| candidate.signal());
    found.dedup_by_key(|candidate| candidate.signal());
    found
}

/// The scope with most of the bus. Several are fine if they show the same nets, or nest.
fn home_scope(wiring: &mut Wiring, by_scope: &BTreeMap<u32, Vec<&Candidate>>) -> Result<Option<u32>> {
    let winners = |scope: u32| {
        let mut targets: Vec<Target> = Vec::new();
        by_scope[&scope].iter().for_each(|candidate| {
            targets.extend((!targets.contains(&candidate.target)).then_some(candidate.target))
        });
        targets
            .into_iter()
            .filter_map(|target| best(by_scope[&scope].iter().copied(), target).pop())
            .filter(|winner| winner.is_needed())
            .collect()
    };
    let mut scopes: Vec<(u32, Vec<&Candidate>)> =
        by_scope.keys().map(|&scope| (scope, winners(scope))).collect();
    let most = scopes.iter().map(|scope| scope.1.len()).max().unwrap_or(0);
    scopes.retain(|scope| scope.1.len() == most);
    let requested = scopes
        .iter()
        .map(|scope| scope.0)
        .find(|&scope| wiring.bits().any(|(_, bit)| bit.channel.scope == scope));
    if requested.is_some() || (most == 0 && by_scope.len() > 1) {
        return Ok(requested);
    }
    let is_chance = |scope: &(u32, Vec<&Candidate>)| {
        scope.1.len() <= 2 && scope.1.iter().all(|winner| winner.score < SURE)
    };
    if scopes.len() > 1 {
        scopes.retain(|scope| !is_chance(scope));
    }

    let channels = wiring.channels;
    let encloses = |outer, inner| channels.ancestry(inner).any(|scope| scope == outer);
    // The clock is left out, since a scope may only have the system's.
    let nets = |winners: &[&Candidate]| {
        let mut nets: Vec<_> = winners
            .iter()
            .filter(|winner| winner.target != Target::Single(Role::Clock) || winners.len() == 1)
            .map(|winner| winner.signal())
            .collect();
        nets.sort_unstable();
        nets
    };
    let agrees = |(scope, winners): &&(u32, Vec<&Candidate>)| {
        scopes.iter().all(|(other, others)| {
            nets(winners) == nets(others) || encloses(*scope, *other) || encloses(*other, *scope)
        })
    };
    let rank = |(scope, winners): &&(u32, Vec<&Candidate>)| {
        (-winners.iter().map(|winner| winner.score).sum::<i32>(), channels.ancestry(*scope).count())
    };
    let paths = |keep: &dyn Fn(&[&Candidate]) -> bool| {
        list(scopes.iter().filter(|scope| keep(&scope.1)).map(|scope| channels.scope_path(scope.0)))
    };
    match scopes.iter().filter(agrees).min_by_key(rank) {
        Some((scope, winners)) => {
            if scopes.iter().any(|other| nets(&other.1) != nets(winners)) {
                let others = paths(&|others| nets(others) != nets(winners));
                wiring.notes.push(format!(
                    "The bus is taken from {}, not from {others}; --scope picks another.",
                    channels.scope_path(*scope)
                ));
            }
            Ok(Some(*scope))
        }
        None if scopes.is_empty() => Ok(None),
        None => Err(Error::new(format_args!(
            "the panel's bus could be in any of the scopes {}",
            paths(&|_| true)
        ))
        .with_help(format_args!("Pick one, as in --scope {}.", channels.scope_path(scopes[0].0)))),
    }
}

fn take<'a>(wiring: &mut Wiring<'a>, candidate: &Candidate<'a>) {
    let (pins, width) = (&wiring.panel.pins, candidate.width());
    let bits = |range: std::ops::Range<u32>| range.map(|number| candidate.bits.get(&number).copied());
    let (connections, is_guess) = match candidate.target {
        Target::Single(role) => {
            (bits(0..1).flatten().map(|bit| (role.slot(), bit)).collect(), candidate.score < SURE)
        }
        Target::Group(index) => {
            let group = &pins.groups[index];
            let range = match (group.carries.is_colour(), candidate.is_vector()) {
                (true, true) => 0..width,
                // Wires numbered past the panel's are those of an eight-bit colour.
                (true, false) if width > group.bits => 0..width.max(8),
                (false, false) if width == group.bits + 1 && !candidate.bits.contains_key(&0) => 1..width,
                _ => 0..group.bits,
            };
            let is_guess = !group.carries.is_colour()
                && width != group.bits
                && (candidate.is_vector() || width > group.bits);
            (Wiring::top_aligned(group, bits(range)), is_guess)
        }
        Target::Packed => {
            let (side, green) = (width / 3, width - 2 * (width / 3));
            let fields = [side + green..width, side..side + green, 0..side];
            (
                pins.groups
                    .iter()
                    .zip(fields)
                    .flat_map(|(group, field)| Wiring::top_aligned(group, bits(field)))
                    .collect::<Vec<_>>(),
                true,
            )
        }
    };
    let before = wiring.captured();
    connections.into_iter().for_each(|(slot, bit)| wiring.connect(slot, bit));
    if is_guess {
        let flags = super::as_flags(wiring.mappings(wiring.captured() - before));
        wiring.notes.push(format!("Guessed from the channel's name: {flags}"));
    }
}

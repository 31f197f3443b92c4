//! Finds the scope of a simulation that holds the bus.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::candidates::{Candidate, Named, best};
use super::connections::Wiring;
use super::names::Target;
use crate::bus::pins::CLOCK;
use crate::capture::Channels;
use crate::support::error::{Error, Result};
use crate::support::text::list;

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
    choose(wiring, &rivals).map(Some)
}

/// Of the scopes that agree with all others, the outermost.
fn choose(wiring: &mut Wiring, rivals: &[&Holding]) -> Result<u32> {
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

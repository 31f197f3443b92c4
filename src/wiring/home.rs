//! Finds the scope of a simulation that holds the bus.

use std::collections::BTreeMap;

use super::candidates::{Candidate, best};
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
    targets: usize,
    /// Whether it has a candidate for a timing pin other than the clock.
    has_timing: bool,
    /// Whether any design might have such names.
    is_chance: bool,
    /// The signals of the best candidates, in rising order.
    nets: Vec<u32>,
}

impl Holding {
    fn new(scope: u32, candidates: &[&Candidate]) -> Self {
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
            targets: winners.len(),
            has_timing: winners
                .iter()
                .any(|winner| winner.target.is_single() && winner.target != Target::Single(CLOCK)),
            is_chance: winners.len() <= 2 && !winners.iter().any(|winner| winner.is_sure()),
            nets,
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
pub(super) fn home_scope(wiring: &mut Wiring, candidates: &[Candidate]) -> Result<Option<u32>> {
    let mut by_scope: BTreeMap<u32, Vec<&Candidate>> = BTreeMap::new();
    for candidate in candidates {
        by_scope.entry(candidate.scope).or_default().push(candidate);
    }
    let holdings: Vec<Holding> =
        by_scope.iter().map(|(&scope, inside)| Holding::new(scope, inside)).collect();
    let most = holdings.iter().map(|holding| holding.targets).max().unwrap_or(0);
    let (mut rivals, lesser): (Vec<&Holding>, Vec<&Holding>) =
        holdings.iter().partition(|holding| holding.targets == most);
    let is_outer = |outer: &&Holding| rivals.iter().all(|inner| outer.has_ports_of(inner, wiring.channels));
    let outer: Vec<&Holding> = lesser.into_iter().filter(is_outer).collect();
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
    let agreeing = rivals.iter().filter(|one| rivals.iter().all(|other| one.agrees_with(other, channels)));
    let Some(home) = agreeing.min_by_key(|one| channels.ancestry(one.scope).count()) else {
        let paths = list(rivals.iter().map(path));
        return Err(Error::new(format_args!("the panel's bus could be in any of the scopes {paths}"))
            .with_help(format_args!("Pick one, as in --scope {}.", path(&rivals[0]))));
    };
    let others: Vec<String> = rivals.iter().filter(|other| other.nets != home.nets).map(path).collect();
    if !others.is_empty() {
        let others = list(others);
        wiring.notes.push(format!(
            "As a guess, the bus is taken from {}, not from {others}; --scope picks another.",
            path(home)
        ));
    }
    Ok(home.scope)
}

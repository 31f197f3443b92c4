//! The channels that are worth watching for a bus, and what they were seen to do.

use std::borrow::Cow;
use std::collections::HashSet;

use super::connections::{Bit, PinSource, Wiring};
use super::names::{has_prefix, is_numbered};
use super::trace::Trace;
use crate::capture::{Activity, Capture, Channel, ChannelKind, PassSettings, SampleRate, Window};
use crate::signal::pins::Pin;
use crate::signal::time::{Ticks, Timebase};
use crate::support::error::Result;

/// Sorting a million channels at once would take 40 MB.
const SORTED_AT_ONCE: usize = 1 << 14;

/// Where to look for a bus.
#[derive(Clone, Copy)]
pub(crate) struct SearchArea<'a> {
    pub capture: &'a Capture,
    pub pass: PassSettings,
    pub sample_rate: Option<SampleRate>,
    pub scope: Option<&'a str>,
}

impl SearchArea<'_> {
    pub(super) fn from(mut self, time: Ticks) -> Self {
        self.pass.window = Window { from: Some(time), ..self.pass.window };
        self
    }
}

pub(super) struct ProbedChannel<'a> {
    pub bit: Bit<'a>,
    pub trace: Trace,
}

pub(super) struct ChannelActivity<'a> {
    pub probes: Vec<ProbedChannel<'a>>,
    pub timebase: Timebase,
    /// Whether a channel had more edges than are kept.
    pub is_full: bool,
}

impl<'a> ChannelActivity<'a> {
    /// Watches as many of these bits as one pass can, until they show enough.
    pub fn watch(
        area: SearchArea,
        bits: impl IntoIterator<Item = Bit<'a>>,
        is_enough: impl Fn(&Self) -> bool + Sync,
    ) -> Result<Self> {
        let mut distinct: Vec<Bit> = Vec::new();
        for bit in bits {
            if distinct.len() < Pin::COUNT && !distinct.iter().any(|other| other.is(bit)) {
                distinct.push(bit);
            }
        }
        let timebase = area.capture.header.timebase;
        let activity = |activities: &[Activity]| Self {
            probes: distinct
                .iter()
                .zip(activities)
                .map(|(&bit, activity)| ProbedChannel { bit, trace: Trace::new(activity) })
                .collect(),
            timebase,
            is_full: activities.iter().any(Activity::is_full),
        };
        if distinct.is_empty() {
            return Ok(activity(&[]));
        }
        let watched: Vec<_> = distinct.iter().map(|bit| bit.watched()).collect();
        let activities = area.capture.watch(&watched, &|so_far| is_enough(&activity(so_far)), &area.pass)?;
        Ok(activity(&activities))
    }

    /// What a connected pin was seen to do.
    pub fn trace(&self, wiring: &Wiring, pin: Pin) -> Option<Cow<'_, Trace>> {
        let &PinSource::Channel { bit, is_inverted } = wiring.sources.get(&pin)? else { return None };
        let trace = &self.probes.iter().find(|probe| probe.bit.is(bit))?.trace;
        Some(if is_inverted { Cow::Owned(trace.inverted()) } else { Cow::Borrowed(trace) })
    }
}

/// How far a channel is from the bus that has been found so far. The least is the likeliest to be part of it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Distance {
    depth: usize,
    lacks_prefix: bool,
}

impl Distance {
    pub fn of(channel: &Channel, wiring: &Wiring) -> Self {
        let depth = wiring.channels.ancestry(channel.scope).count();
        Self { depth, lacks_prefix: !has_prefix(channel, &wiring.prefix) && !is_numbered(channel) }
    }
}

/// The free wires and vectors beside those that are connected, the likeliest first.
pub(super) fn spare_bits<'a>(wiring: &Wiring<'a>) -> Vec<Bit<'a>> {
    let homes: HashSet<u32> = wiring.links().map(|link| link.bit.channel.scope).collect();
    let is_near = |channel: &&Channel| {
        channel.kind != ChannelKind::Other && (homes.is_empty() || homes.contains(&channel.scope))
    };
    let mut near = Vec::new();
    for batch in wiring.among.chunks(SORTED_AT_ONCE) {
        near.extend(batch.iter().copied().filter(is_near));
        near.sort_by_cached_key(|channel| (Distance::of(channel, wiring), !channel.kind.is_single()));
        near.truncate(2 * Pin::COUNT);
    }

    // Only where there is nothing else is a vector taken for a bundle of probes, since a counter's bits look like syncs.
    let is_bundled = !near.iter().any(|channel| channel.kind.is_single());
    let mut bits = Vec::new();
    for channel in near {
        if is_bundled {
            bits.extend(Bit::all(channel).into_iter().filter(|&bit| !wiring.uses_bit(bit)));
        } else if !wiring.uses(channel) {
            bits.push(Bit::whole(channel));
        }
    }
    bits
}

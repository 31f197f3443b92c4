//! The channels that are worth watching for a bus, and what they were seen to do.

use std::borrow::Cow;
use std::collections::HashSet;

use super::connections::{Among, Bit, PinSource, Wiring, in_scope};
use super::names::{has_prefix, is_numbered};
use super::trace::Trace;
use crate::capture::{Activity, Capture, Channel, ChannelKind, PassSettings};
use crate::signal::pins::Pin;
use crate::signal::time::{Ticks, Timebase};
use crate::signal::units::{Unit, show};
use crate::support::error::Result;

/// Sorting a million channels at once would take 40 MB.
const SORTED_AT_ONCE: usize = 1 << 14;

/// An error lists no more channels than this.
const MAX_LISTED: usize = 16;
/// The share by which a period that counts as steady may vary. A glitch or a lost pulse changes it by far more.
pub(super) const LINE_JITTER: f64 = 0.1;

/// Where to look for a bus.
pub(crate) struct SearchArea<'a> {
    pub(super) capture: &'a Capture,
    pass: PassSettings,
    /// The channels of the scope that was asked for.
    pub(super) among: Among<'a>,
}

impl<'a> SearchArea<'a> {
    pub fn new(capture: &'a Capture, pass: PassSettings, scope: Option<&str>) -> Result<Self> {
        Ok(Self { capture, pass, among: in_scope(&capture.header.channels, scope)? })
    }
}

pub(super) struct ProbedChannel<'a> {
    pub bit: Bit<'a>,
    pub trace: Trace,
}

pub(crate) struct ChannelActivity<'a> {
    pub(super) probes: Vec<ProbedChannel<'a>>,
    pub(super) timebase: Timebase,
    /// How far the capture was watched.
    pub until: Ticks,
}

impl<'a> ChannelActivity<'a> {
    /// Watches as many of these bits as one pass can, until they show enough.
    pub(super) fn watch(
        area: &SearchArea,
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
        let activity = |activities: &[Activity]| {
            // A channel that rests once all others have stopped, as after a power-off, does not pause.
            let last_edge =
                activities.iter().filter_map(|activity| activity.last_edge).max().unwrap_or_default();
            let probe = |(&bit, activity)| ProbedChannel { bit, trace: Trace::new(activity, last_edge) };
            let until = activities.first().map_or(Ticks::ZERO, |activity| activity.until);
            Self { probes: distinct.iter().zip(activities).map(probe).collect(), timebase, until }
        };
        if distinct.is_empty() {
            return Ok(activity(&[]));
        }
        let watched: Vec<_> = distinct.iter().map(|bit| bit.watched()).collect();
        let activities = area.capture.watch(&watched, &|so_far| is_enough(&activity(so_far)), &area.pass)?;
        Ok(activity(&activities))
    }

    /// What a connected pin was seen to do.
    pub(super) fn trace(&self, wiring: &Wiring, pin: Pin) -> Option<Cow<'_, Trace>> {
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

impl ChannelActivity<'_> {
    /// Whether the channels are voltages, of which there are few, for a short time.
    pub fn has_voltages(&self) -> bool {
        self.probes.iter().any(|probe| probe.bit.channel.kind == ChannelKind::Volts)
    }

    /// A line for each of the first channels, on how it switches.
    pub fn habits(&self) -> String {
        let line =
            |probe: &ProbedChannel| format!("  {}: {}\n", probe.bit.name(), habit(probe, self.timebase));
        self.probes.iter().take(MAX_LISTED).map(line).collect()
    }
}

fn habit(probe: &ProbedChannel, timebase: Timebase) -> String {
    let pulses = probe.trace.brief();
    let hertz = |period: f64| show(1e9 * timebase.ticks_per_ns() / period, Unit::Hertz);
    match pulses.steady_period(LINE_JITTER) {
        Some(period) if probe.trace.pausing().is_some() => format!("pulses at {}, in bursts", hertz(period)),
        Some(period) => format!("pulses steadily at {}", hertz(period)),
        None if probe.trace.edges == 0 => "never switches".to_owned(),
        None if probe.trace.is_active() => "switches with no steady period".to_owned(),
        None => "switches once or twice".to_owned(),
    }
}

//! Proposes channels for the pins that names did not settle, from how they switch. What the controls leave over is the data.
//!
//! These tests are heuristics, and need only be cheap. Where several channels pass one, each gives a proposal, and the
//! real decoder chooses among them.

use std::borrow::Cow;

use super::activity::{ChannelActivity, Distance, LINE_JITTER, ProbedChannel};
use super::connections::{Bit, Connection, PinSource, Wiring, top_aligned};
use super::names::{has_prefix, is_numbered};
use super::trace::{Pulses, Trace};
use crate::bus::PictureSize;
use crate::bus::pins::CLOCK;
use crate::bus::pins::Class;
use crate::bus::pins::FRAME;
use crate::bus::pins::Pins;
use crate::signal::pins::{Pin, PinSet};
use crate::support::text::{list, split_number};

/// One sample in a cycle of three. Any more, and random data would pass for a clock.
pub(super) const CLOCK_JITTER: f64 = 0.35;

/// What repeats faster is a pattern of pixels, and what repeats slower marks frames.
const LINE_CYCLES: std::ops::Range<f64> = 4.5..16_384.0;
const LONGEST_LINE_NS: f64 = 2e6;
const LEAST_FRAME_LINES: f64 = 3.5;
/// So many channels are tried for one pin, each at the cost of a pass over the capture's start.
const MOST_RIVALS: usize = 3;

/// Whether a channel stays in the running, given all that are.
pub(crate) type Preference<'p> = &'p dyn Fn(&Trace, &[&Trace]) -> bool;

pub(crate) struct Guesser<'s, 'a> {
    pub(super) wiring: Wiring<'a>,
    pub(super) activity: &'s ChannelActivity<'a>,
    /// The probes that had no pin before the guessing.
    pub(super) spare: Vec<&'s ProbedChannel<'a>>,
    /// Where a panel is named.
    pub size: Option<PictureSize>,
    /// The control pins to look for. They include those of its kind that the panel lacks, which must not pass for data.
    pub(super) wanted: PinSet,
    /// The one pin that is not to get its likeliest channel, and the rank of the one that it gets.
    pub(super) exception: Option<(Pin, usize)>,
    /// The exceptions that could have been made.
    pub(super) alternatives: Vec<(Pin, usize)>,
    /// Says which channels were as likely as one that was taken.
    pub(super) toss_up: Option<String>,
}

impl<'s, 'a> Guesser<'s, 'a> {
    /// What a pin that is connected was seen to do.
    pub fn trace(&self, pin: Pin) -> Option<Cow<'s, Trace>> {
        self.activity.trace(&self.wiring, pin)
    }

    /// Whether the panel has this pin.
    pub fn is_needed(&self, pin: Pin) -> bool {
        self.wiring.bus.pins.has(pin)
    }

    /// Whether the channels are voltages, of which there are few, for a short time.
    pub fn is_scope(&self) -> bool {
        self.activity.has_voltages()
    }

    /// The clock's usual cycle, in ticks.
    pub fn cycle(&self) -> Option<f64> {
        let clock = self.trace(CLOCK)?;
        clock.high.steady_period(CLOCK_JITTER).or(clock.high.period)
    }

    /// The period of pulses that come steadily, about as far apart as lines would be.
    pub fn line_period(&self, pulses: &Pulses) -> Option<f64> {
        let period = pulses.steady_period(LINE_JITTER)?;
        let is_likely = match self.cycle() {
            Some(cycle) => LINE_CYCLES.contains(&(period / cycle)),
            None => period < LONGEST_LINE_NS * self.activity.timebase.ticks_per_ns(),
        };
        is_likely.then_some(period)
    }

    /// The wires that have no pin.
    pub fn free_traces(&self) -> Vec<&'s Trace> {
        self.free_wires().into_iter().map(|probe| &probe.trace).collect()
    }

    /// Those of them that may be data.
    pub fn clocked_traces(&self) -> Vec<&'s Trace> {
        self.clocked_wires().into_iter().map(|probe| &probe.trace).collect()
    }

    fn clocked_wires(&self) -> Vec<&'s ProbedChannel<'a>> {
        let mut wires = self.free_wires();
        wires.retain(|probe| self.keeps_step(&probe.trace));
        wires
    }

    /// Whether a channel changes in step with the clock, as far as that can be told.
    fn keeps_step(&self, trace: &Trace) -> bool {
        let Some(&PinSource::Channel { bit, .. }) = self.wiring.sources.get(&CLOCK) else { return true };
        let clock = self.activity.probes.iter().position(|probe| probe.bit.is(bit));
        // Only a bus with frames has a clock that launches its signals. Software sets them at any time before a strobe.
        let cycle = self.trace(CLOCK).and_then(|clock| clock.high.steady_period(CLOCK_JITTER));
        clock
            .zip(cycle)
            .filter(|_| self.wanted.contains(FRAME))
            .is_none_or(|(clock, cycle)| trace.keeps_step_with(clock, cycle))
    }

    pub(super) fn free(&self) -> Vec<&'s ProbedChannel<'a>> {
        self.spare.iter().copied().filter(|probe| !self.wiring.uses_bit(probe.bit)).collect()
    }

    pub(super) fn free_wires(&self) -> Vec<&'s ProbedChannel<'a>> {
        let mut free = self.free();
        free.retain(|probe| probe.bit.channel.kind.is_single() || probe.bit.number.is_some());
        free
    }

    /// The channel for a missing pin: of those that pass `test` the nearest to the bus, and then the one
    /// that each preference in turn leaves. A preference that would leave none is passed over.
    pub fn choose(
        &self,
        pin: Pin,
        test: impl Fn(&Trace) -> bool,
        preferences: &[Preference],
    ) -> ChannelChoice<'s, 'a> {
        let mut rivals =
            if (self.wanted - self.wiring.captured()).contains(pin) { self.free_wires() } else { Vec::new() };
        rivals.retain(|probe| test(&probe.trace));
        let distance = |probe: &&ProbedChannel| Distance::of(probe.bit.channel, &self.wiring);
        let nearest = rivals.iter().map(distance).min();
        rivals.retain(|probe| Some(distance(probe)) == nearest);
        let mut likeliest = rivals.len();
        let keeps_step: Preference = &|trace, _| self.keeps_step(trace);
        for prefers in [keeps_step].iter().chain(preferences) {
            let traces: Vec<&Trace> = rivals[..likeliest].iter().map(|probe| &probe.trace).collect();
            let (preferred, others): (Vec<_>, Vec<_>) =
                rivals[..likeliest].iter().partition(|probe| prefers(&probe.trace, &traces));
            if !preferred.is_empty() {
                let before = std::mem::replace(&mut likeliest, preferred.len());
                rivals.splice(..before, [preferred, others].concat());
            }
        }
        ChannelChoice { pin, rivals, likeliest }
    }

    /// Connects the pin to the likeliest channel, unless it is the exception.
    pub fn take(&mut self, ChannelChoice { pin, rivals, likeliest }: ChannelChoice<'s, 'a>) {
        let rank = self.exception.filter(|&(other, _)| other == pin).map_or(0, |(_, rank)| rank);
        let Some(taken) = rivals.get(rank) else { return };
        self.alternatives.extend((1..rivals.len().min(MOST_RIVALS)).map(|rank| (pin, rank)));
        if likeliest > 1 && rank < likeliest && self.is_needed(pin) {
            let names = list(rivals[..likeliest].iter().map(|rival| rival.bit.name()));
            self.toss_up
                .get_or_insert(format!("{names} all switch as {} would", self.wiring.bus.pins.name(pin)));
        }
        self.wiring.connect(pin, taken.bit);
    }

    /// Chooses what pulses once a frame, for under `max_lines` of these lines.
    pub fn choose_frame(
        &self,
        lines: &Pulses,
        max_lines: f64,
        is_well_placed: Preference,
    ) -> ChannelChoice<'s, 'a> {
        let Some(line) = lines.steady_period(LINE_JITTER) else {
            return ChannelChoice { pin: FRAME, rivals: Vec::new(), likeliest: 0 };
        };
        // A grid in the picture repeats too, but more often than any frame that is meant for this panel.
        let least_lines = self.size.map_or(0.0, |size| size.rows as f64 / 4.0).max(LEAST_FRAME_LINES);
        let marks_frames = |trace: &Trace| {
            let pulses = trace.brief();
            let shortest = pulses.shortest_period();
            shortest > least_lines * line
                && pulses.periods().all(|period| period < 2.5 * shortest)
                && pulses.duty() < 1.0 / 3.0
                && pulses.width < max_lines * line
                && pulses.mostly(|pulse| lines.ends_within(pulse) > 0 || pulse.width() > 0.95 * line)
        };
        let period = |trace: &Trace| trace.brief().period.unwrap_or(0.0);
        let is_slowest = |trace: &Trace, rivals: &[&Trace]| {
            rivals.iter().all(|rival| period(rival) <= period(trace) + line)
        };
        self.choose(FRAME, marks_frames, &[is_well_placed, &is_slowest])
    }
}

/// The channels that pass the test for a pin, the likelier first.
pub(crate) struct ChannelChoice<'s, 'a> {
    pin: Pin,
    rivals: Vec<&'s ProbedChannel<'a>>,
    /// How many of the first are equally likely.
    likeliest: usize,
}

/// A preference for the line's pin. On a tiny panel, frames come as fast as another's lines.
pub(crate) fn is_no_frame_mark(trace: &Trace, rivals: &[&Trace]) -> bool {
    let period = |trace: &Trace| trace.brief().period.unwrap_or(f64::INFINITY);
    rivals.iter().all(|rival| period(trace) <= LEAST_FRAME_LINES * period(rival))
}

/// No line is shorter than this, on any real panel.
const SHORTEST_LINE_NS: f64 = 2000.0;
/// Two whole frames, so that one that follows a reset is not alone.
const FRAME_STARTS: usize = 3;
/// Where frames are not told apart, so many lines hold three of the tallest.
const TALLEST_ROWS: usize = 1400;

/// Picks the control pins of one kind of bus, and its data pins where it can tell their order.
pub(crate) type Recognise = fn(&mut Guesser);

/// Whether the pins have shown enough frames to tell any other by. None if nothing marks a line yet.
///
/// Only a pin that is `named` is believed to mark frames, since a line of a gradient pulses just as seldom.
pub(super) fn has_seen_frames(guesser: &Guesser, named: PinSet) -> Option<bool> {
    let most_lines = FRAME_STARTS * guesser.size.map_or(TALLEST_ROWS, |size| size.rows + size.rows / 4);
    let pins = guesser.wiring.bus.pins.of_class(Class::Timing) - CLOCK;
    let has_shown = |pin: Pin| {
        let trace = guesser.trace(pin)?;
        let frames =
            if pin == FRAME { trace.brief().count() } else { trace.pausing().map_or(0, Pulses::pauses) };
        let has_lines = pin != FRAME && trace.brief().count() >= most_lines;
        Some(has_lines || (named.contains(pin) && frames >= FRAME_STARTS))
    };
    pins.iter().filter_map(has_shown).max()
}

/// Data changes at most once a cycle, so the clock has twice the edges of anything else on the bus.
pub(crate) fn pick_clock(guesser: &mut Guesser) {
    let wiring = &guesser.wiring;
    let free = guesser.free_wires();
    let nearest = free
        .iter()
        .filter(|probe| probe.trace.is_active())
        .map(|probe| Distance::of(probe.bit.channel, wiring))
        .min();
    let near = free.iter().filter(|probe| Some(Distance::of(probe.bit.channel, wiring)) == nearest);
    let shortest_line = SHORTEST_LINE_NS * guesser.activity.timebase.ticks_per_ns();
    let is_quick =
        |trace: &Trace| trace.high.steady_period(CLOCK_JITTER).is_some_and(|cycle| cycle <= shortest_line);
    // A floating input may chatter faster than a clock, but never as steadily.
    let has_quick = near.clone().any(|probe| is_quick(&probe.trace));
    let near = near.filter(|probe| !has_quick || is_quick(&probe.trace));
    let mut edges: Vec<u64> = near.map(|probe| probe.trace.edges).collect();
    edges.extend(wiring.probed().iter().filter_map(|pin| guesser.trace(pin)).map(|trace| trace.edges));
    let most = edges.iter().copied().max().unwrap_or(0);
    let is_busy = |edges: u64| edges >= 8 && edges * 4 >= most * 3;
    let stands_out = edges.iter().filter(|&&edges| is_busy(edges)).count() <= 1;

    let is_clock = |trace: &Trace| {
        let Some(cycle) = trace.high.steady_period(CLOCK_JITTER) else { return false };
        // Where the clock is not probed, a sync or DE is the busiest. Those are slow, and lopsided or in company.
        let is_slow = cycle > shortest_line;
        let duties = if is_slow { 0.3..0.7 } else { 0.1..0.9 };
        is_busy(trace.edges)
            && (stands_out || !is_slow)
            && trace.high.mostly(|pulse| duties.contains(&(pulse.width() / cycle)))
    };
    let choice = guesser.choose(CLOCK, is_clock, &[]);
    guesser.take(choice)
}

/// Fewer that switch are more likely a backlight, or another device's select line.
const FEWEST_SPARE_WIRES: usize = 3;

/// Where names gave some pins, a net with a name of another style is no part of the bus.
pub(super) fn connect_data(guesser: &mut Guesser, is_nameless: bool) -> Result<(), String> {
    let wiring = &guesser.wiring;
    let belongs = |probe: &&ProbedChannel| {
        let channel = probe.bit.channel;
        is_nameless
            || is_numbered(channel)
            || probe.bit.number.is_some()
            || has_prefix(channel, &wiring.prefix)
    };
    let mut vectors = guesser.free();
    vectors.retain(|probe| {
        belongs(probe)
            && probe.trace.is_active()
            && probe.bit.number.is_none()
            && !probe.bit.channel.kind.is_single()
    });
    let mut wires = guesser.clocked_wires();
    wires.retain(belongs);
    sort_by_number(&mut wires);

    let links = match from_vectors(&wiring.bus.pins, &vectors) {
        Some(links) => links,
        None => from_wires(guesser, &wires)?,
    };
    for link in links {
        guesser.wiring.connect(link.pin, link.bit);
    }
    Ok(())
}

/// Takes the run of free wires, in either direction, that passes as the narrowest bus's data from bit 0 up.
/// Those after it are the spare data pins, if several of them switch.
pub(crate) fn pick_bytes(guesser: &mut Guesser, is_low_byte: impl Fn(&[&Trace]) -> bool) {
    let pins = &guesser.wiring.bus.pins;
    if guesser.wiring.captured().meets(pins.data()) {
        return;
    }
    let narrow = pins.fewest_data();
    let passes =
        |run: &[&ProbedChannel]| is_low_byte(&run.iter().map(|probe| &probe.trace).collect::<Vec<_>>());
    let mut wires = guesser.free_wires();
    sort_by_number(&mut wires);
    if !wires.windows(narrow).any(passes) {
        wires.reverse();
    }
    let Some(start) = wires.windows(narrow).position(passes) else { return };
    let mut run = wires.split_off(start);
    run.truncate(pins.data().len());
    if active_bits(&run[narrow..]).len() < FEWEST_SPARE_WIRES {
        run.truncate(narrow);
    }
    for (pin, probe) in pins.data().iter().zip(run) {
        guesser.wiring.connect(pin, probe.bit);
    }
}

/// Numbers decide the order of data bits, however the file's columns were arranged.
fn sort_by_number(wires: &mut [&ProbedChannel]) {
    wires.sort_by_key(|probe| split_number(probe.bit.channel.name.trim_end_matches(']')));
}

/// One vector for each group, or one for all three colours.
fn from_vectors<'a>(pins: &Pins, vectors: &[&ProbedChannel<'a>]) -> Option<Vec<Connection<'a>>> {
    let mut parts: Vec<Vec<Bit>> = vectors.iter().map(|probe| Bit::all(probe.bit.channel)).collect();
    if let [packed] = &parts[..]
        && !pins.colours().is_empty()
        && [16, 18, 24].contains(&packed.len())
    {
        parts = thirds(packed).into_iter().rev().collect();
    }
    let widest = pins.groups.iter().map(|group| group.bits as usize).fold(8, usize::max);
    if parts.len() != pins.groups.len() || parts.iter().any(|part| part.len() > widest) {
        return None;
    }
    let mut links = Vec::new();
    for (group, part) in pins.groups.iter().zip(parts) {
        if group.role.is_colour {
            links.extend(top_aligned(group, &part.into_iter().map(Some).collect::<Vec<_>>()));
        } else {
            links.extend(group.pins().iter().zip(part).map(|(pin, bit)| Connection { pin, bit }));
        }
    }
    Some(links)
}

fn from_wires<'a>(
    guesser: &Guesser<'_, 'a>,
    wires: &[&ProbedChannel<'a>],
) -> Result<Vec<Connection<'a>>, String> {
    let pins = &guesser.wiring.bus.pins;
    let active = active_bits(wires);
    let width = if active.len() <= pins.fewest_data() { pins.fewest_data() } else { pins.data().len() };
    if active.len() > width {
        if !active.iter().all(|bit| is_numbered(bit.channel)) {
            return Ok(Vec::new());
        }
        let names = list(active.iter().map(|bit| bit.name()));
        return Err(format!("{names} could all be data, but the panel has {width} data pins"));
    }
    // Idle channels among the active ones are data lines that this picture does not use.
    let bits = match wires.windows(width).find(|run| active_bits(run).len() == active.len()) {
        Some(run) if !active.is_empty() => run.iter().map(|probe| probe.bit).collect(),
        _ => active,
    };
    // Whoever has fewer probes than pins shares them among the colours, and takes the bits that show most.
    if !pins.colours().is_empty() && bits.len() < width {
        let shares = thirds(&bits).map(|share| Vec::from_iter(share.into_iter().map(Some)));
        return Ok(pins
            .groups
            .iter()
            .zip(shares)
            .flat_map(|(group, share)| top_aligned(group, &share))
            .collect());
    }
    Ok(pins.data().iter().zip(bits).map(|(pin, bit)| Connection { pin, bit }).collect())
}

/// Green takes the first bit that is left over.
fn thirds<'a>(bits: &[Bit<'a>]) -> [Vec<Bit<'a>>; 3] {
    let (first, rest) = bits.split_at((bits.len() + 1) / 3);
    let (middle, last) = rest.split_at(bits.len().div_ceil(3));
    [first.to_vec(), middle.to_vec(), last.to_vec()]
}

fn active_bits<'a>(probes: &[&ProbedChannel<'a>]) -> Vec<Bit<'a>> {
    probes.iter().filter(|probe| probe.trace.is_active()).map(|probe| probe.bit).collect()
}

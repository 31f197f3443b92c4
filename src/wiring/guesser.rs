//! Tells the pins that names did not settle from how the channels switch. What the controls leave over is the data.

use std::borrow::Cow;

use super::activity::{ChannelActivity, Distance, ProbedChannel};
use super::connections::{Bit, Connection, Wiring, top_aligned};
use super::names::{has_prefix, is_numbered};
use super::summary::{as_flags, ask};
use super::trace::{Pulses, Trace};
use crate::bus::PictureSize;
use crate::bus::pins::{CLOCK, Class, DATA, FRAME, Pins};
use crate::capture::ChannelKind;
use crate::signal::pins::Pin;
use crate::support::error::Result;
use crate::support::text::{list, split_number};

/// One sample in a cycle of three. Any more, and random data would pass for a clock.
pub(super) const CLOCK_JITTER: f64 = 0.35;
const LINE_JITTER: f64 = 0.1;
/// What repeats faster is a pattern of pixels, and what repeats slower marks frames.
const LINE_CYCLES: std::ops::Range<f64> = 4.5..16_384.0;
const LONGEST_LINE_NS: f64 = 2e6;
const LEAST_FRAME_LINES: f64 = 3.5;

/// Whether a channel stays in the running, given all that are.
pub(crate) type Preference<'p> = &'p dyn Fn(&Trace, &[&Trace]) -> bool;

pub(crate) struct Guesser<'s, 'a> {
    pub(super) wiring: Wiring<'a>,
    pub(super) activity: &'s ChannelActivity<'a>,
    /// The probes that had no pin before the guessing.
    pub(super) spare: Vec<&'s ProbedChannel<'a>>,
    /// Where a panel is named.
    pub size: Option<PictureSize>,
}

impl<'s, 'a> Guesser<'s, 'a> {
    /// What a pin that is connected was seen to do.
    pub fn trace(&self, pin: Pin) -> Option<Cow<'s, Trace>> {
        self.activity.trace(&self.wiring, pin)
    }

    /// Whether the bus has this pin, and nothing is connected to it yet.
    pub fn lacks(&self, pin: Pin) -> bool {
        (self.wiring.bus.pins.all() - self.wiring.captured()).contains(pin)
    }

    /// Whether the channels are voltages, of which there are few, for a short time.
    pub fn is_scope(&self) -> bool {
        self.activity.probes.iter().any(|probe| probe.bit.channel.kind == ChannelKind::Volts)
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
        let mut rivals = if self.lacks(pin) { self.free_wires() } else { Vec::new() };
        rivals.retain(|probe| test(&probe.trace));
        let distance = |probe: &&ProbedChannel| Distance::of(probe.bit.channel, &self.wiring);
        let nearest = rivals.iter().map(distance).min();
        rivals.retain(|probe| Some(distance(probe)) == nearest);
        for prefers in preferences {
            let traces: Vec<&Trace> = rivals.iter().map(|probe| &probe.trace).collect();
            let preferred: Vec<_> =
                rivals.iter().copied().filter(|probe| prefers(&probe.trace, &traces)).collect();
            if !preferred.is_empty() {
                rivals = preferred;
            }
        }
        ChannelChoice { pin, rivals }
    }

    /// Connects the pin. A verdict may not rest on a toss-up, but a description only has to own up to one.
    pub fn take(&mut self, ChannelChoice { pin, rivals }: ChannelChoice<'s, 'a>) -> Result<()> {
        let Some(first) = rivals.first() else { return Ok(()) };
        if rivals.len() > 1 {
            let names = list(rivals.iter().map(|rival| rival.bit.name()));
            let uncertainty = format!("{names} all switch as {} would", self.wiring.bus.pins.name(pin));
            if self.size.is_some() {
                return Err(ask(&self.wiring, uncertainty));
            }
            self.wiring.notes.push(format!("{uncertainty}; the first is taken."));
        }
        self.wiring.connect(pin, first.bit);
        Ok(())
    }

    /// Chooses what pulses once a frame, for under `max_lines` of these lines.
    pub fn choose_frame(
        &self,
        lines: &Pulses,
        max_lines: f64,
        is_well_placed: Preference,
    ) -> ChannelChoice<'s, 'a> {
        let Some(line) = lines.steady_period(LINE_JITTER) else {
            return ChannelChoice { pin: FRAME, rivals: Vec::new() };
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

/// The channels that are left in the running for a pin.
pub(crate) struct ChannelChoice<'s, 'a> {
    pin: Pin,
    rivals: Vec<&'s ProbedChannel<'a>>,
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
pub(crate) type Recognise = fn(&mut Guesser) -> Result<()>;

pub(super) fn connect(guesser: &mut Guesser, recognise: Recognise) -> Result<()> {
    let before = guesser.wiring.captured();
    let named = guesser.wiring.probed();
    recognise(guesser)?;

    // A steady clock alone could be any bus's. A scope, though, sees too little to show more.
    let controls = guesser.wiring.probed() - DATA;
    if controls == CLOCK.alone() && !named.contains(CLOCK) && !guesser.is_scope() {
        guesser.wiring.sources.remove(&CLOCK);
    }
    let is_in_order = !guesser.wiring.captured().meets(DATA);
    if guesser.wiring.probed().contains(CLOCK) && is_in_order {
        connect_data(guesser, named.is_empty())?;
    }

    let wiring = &mut guesser.wiring;
    let guessed = wiring.captured() - before;
    if !guessed.is_empty() {
        let data = if guessed.meets(DATA) && is_in_order {
            ", and the data bits are taken in the channels' order"
        } else {
            ""
        };
        let flags = as_flags(&wiring.mappings(guessed));
        wiring
            .notes
            .push(format!("Pins were guessed from how the channels switch{data}. To pin this down: {flags}"));
    }
    Ok(())
}

/// Whether the control pins that are connected have shown enough frames to tell any other by.
pub(super) fn has_seen_frames(guesser: &Guesser) -> bool {
    let most_lines = FRAME_STARTS * guesser.size.map_or(TALLEST_ROWS, |size| size.rows + size.rows / 4);
    let pins = guesser.wiring.bus.pins.of_class(Class::Timing) - CLOCK;
    pins.iter().any(|pin| match guesser.trace(pin) {
        None => false,
        Some(trace) if pin == FRAME => trace.brief().count() >= FRAME_STARTS,
        Some(trace) => {
            let is_once_a_line = guesser.line_period(trace.brief()).is_some();
            let pauses = trace.pausing().map_or(0, |pulses| pulses.pauses());
            is_once_a_line && (trace.brief().count() >= most_lines || pauses >= FRAME_STARTS)
        }
    })
}

/// Data changes at most once a cycle, so the clock has twice the edges of anything else on the bus.
pub(crate) fn pick_clock(guesser: &mut Guesser) -> Result<()> {
    let wiring = &guesser.wiring;
    let free = guesser.free_wires();
    let nearest = free
        .iter()
        .filter(|probe| probe.trace.is_active())
        .map(|probe| Distance::of(probe.bit.channel, wiring))
        .min();
    let near = free.iter().filter(|probe| Some(Distance::of(probe.bit.channel, wiring)) == nearest);
    let mut edges: Vec<u64> = near.map(|probe| probe.trace.edges).collect();
    edges.extend(wiring.probed().iter().filter_map(|pin| guesser.trace(pin)).map(|trace| trace.edges));
    let most = edges.iter().copied().max().unwrap_or(0);
    let is_busy = |edges: u64| edges >= 8 && edges * 4 >= most * 3;
    let stands_out = edges.iter().filter(|&&edges| is_busy(edges)).count() <= 1;

    let shortest_line = SHORTEST_LINE_NS * guesser.activity.timebase.ticks_per_ns();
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
pub(super) fn connect_data(guesser: &mut Guesser, is_nameless: bool) -> Result<()> {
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
    let mut wires = guesser.free_wires();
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

fn from_wires<'a>(guesser: &Guesser<'_, 'a>, wires: &[&ProbedChannel<'a>]) -> Result<Vec<Connection<'a>>> {
    let pins = &guesser.wiring.bus.pins;
    let active = active_bits(wires);
    let width = if active.len() <= pins.fewest_data() { pins.fewest_data() } else { pins.data().len() };
    if active.len() > width {
        if !active.iter().all(|bit| is_numbered(bit.channel)) {
            return Ok(Vec::new());
        }
        let names = list(active.iter().map(|bit| bit.name()));
        let message = format_args!("{names} could all be data, but the panel has {width} data pins");
        return Err(ask(&guesser.wiring, message));
    }
    // Idle channels among the active ones are data lines that this picture does not use.
    let bits = match wires.windows(width).find(|run| active_bits(run).len() == active.len()) {
        Some(run) if !active.is_empty() => run.iter().map(|probe| probe.bit).collect(),
        _ => active,
    };
    // Without a panel, nothing says that one colour has more bits than another.
    if guesser.size.is_none() && !pins.colours().is_empty() {
        let shares = pins.groups.iter().zip(thirds(&bits));
        return Ok(shares
            .flat_map(|(group, share)| group.pins().iter().zip(share))
            .map(|(pin, bit)| Connection { pin, bit })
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

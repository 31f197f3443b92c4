//! Picks a pin's channel by a test of its pulses. Where two pass, it asks.

use std::borrow::Cow;

use super::activity::{ChannelActivity, Distance, ProbedChannel};
use super::connections::Wiring;
use super::summary::ask;
use super::trace::{Pulses, Trace};
use crate::bus::PictureSize;
use crate::bus::pins::{CLOCK, FRAME};
use crate::capture::ChannelKind;
use crate::signal::pins::Pin;
use crate::support::error::Result;
use crate::support::text::list;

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

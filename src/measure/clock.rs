//! The inner loop: everything that happens on each clock. Rarer changes are passed on as events.
//!
//! The clock *launches* data as it rises, and *samples* it as it falls.

use super::repeats::{Discard, Sink};
use super::sample::Sample;
use crate::measure::legacy::Measure;
use crate::measure::legacy::pins::{CLOCK, DATA, FRAME, LINE, Role};
use crate::signal::levels::{Instant, Levels};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

/// The pins whose first edge shows that a controller has started.
pub(super) const INPUTS: PinSet = PinSet::from_bits(DATA.bits() | CLOCK.bits() | LINE.bits() | FRAME.bits());

/// Whether only the data and the clock's plain level differ.
#[inline(always)]
fn is_steady(before: Levels, after: Levels) -> bool {
    DATA.contains(((before.high ^ after.high) - CLOCK) | (before.undefined ^ after.undefined))
}

/// An instant, and when its change began. A logic level changes at once; a voltage takes time.
pub(super) trait Edge: Copy {
    fn arrival(self) -> Instant;
    fn leaves(self) -> Ticks;
}

impl Edge for Instant {
    #[inline(always)]
    fn arrival(self) -> Instant {
        self
    }

    #[inline(always)]
    fn leaves(self) -> Ticks {
        self.time
    }
}

/// A change of a control line, the first sampling edge after one, or the end of a chunk.
#[derive(Clone, Copy, Debug)]
pub(super) struct Event {
    pub time: Ticks,
    pub leaves: Ticks,
    pub before: Levels,
    pub after: Levels,
    /// The chunk's sampling edges up to and including this instant.
    pub clocks: usize,
    /// The last sampling edge, which may be this instant.
    pub sampled: Option<Ticks>,
    /// When the last launching edge began.
    pub launched: Option<Ticks>,
    /// The last edge of the clock or the data.
    pub active: Option<Ticks>,
}

impl Event {
    pub fn rises(&self, slot: PinSet) -> bool {
        self.after.edges_from(self.before).meets(self.after.high & slot)
    }

    pub fn falls(&self, slot: PinSet) -> bool {
        self.after.edges_from(self.before).meets(self.before.high & slot)
    }

    pub fn changes(&self, slot: PinSet) -> bool {
        self.after.changed(self.before).meets(slot)
    }
}

/// A sampling edge that found data lines undefined.
#[derive(Clone, Copy, Debug)]
pub(super) struct UndefinedDot {
    pub clock: usize,
    pub time: Ticks,
    pub pins: PinSet,
}

/// What the clock loop leaves of a chunk for the line-by-line step.
#[derive(Default)]
pub(super) struct Clocked {
    pub events: Vec<Event>,
    /// The data at each sampling edge.
    pub dots: Vec<u32>,
    pub undefined: Vec<UndefinedDot>,
    /// The clock's shortest pulse, of either level.
    pub shortest_pulse: Option<Ticks>,
}

/// All that one chunk must know of those before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Carry {
    levels: Levels,
    sampled: Option<Ticks>,
    /// When the last launching edge began and arrived.
    launched: Option<(Ticks, Ticks)>,
    /// The time from the last launching edge to the sampling edge after it.
    lead: Ticks,
    /// The data's last change since the last sampling edge, that instant included.
    changed: Option<Ticks>,
    /// Which of the clock's and the inputs' next edges must be reported.
    awaited: PinSet,
    /// Whether the true clock is high while this one is low.
    is_inverted: bool,
}

impl Carry {
    pub fn new(is_inverted: bool) -> Self {
        Self {
            levels: Levels::GAP,
            sampled: None,
            launched: None,
            lead: Ticks::ZERO,
            changed: None,
            awaited: PinSet::NONE,
            is_inverted,
        }
    }

    /// The carry after these edges. The last two cycles settle it, so only they are followed.
    pub fn after<E: Edge>(mut self, edges: &[E], scratch: &mut Clocked) -> Self {
        let falls = |pair: &[E]| {
            let (before, after) = (pair[0].arrival().levels, pair[1].arrival().levels);
            after.edges_from(before).meets(before.high & CLOCK)
        };
        let mut tail = edges;
        if let Some((start, _)) = edges.windows(2).enumerate().rev().filter(|(_, pair)| falls(pair)).nth(1) {
            self = Self { levels: edges[start].arrival().levels, ..Self::new(self.is_inverted) };
            tail = &edges[start + 1..];
        }
        self.follow(tail, &mut Discard, scratch);
        self
    }

    pub fn follow<E: Edge>(&mut self, edges: &[E], sink: &mut impl Sink, out: &mut Clocked) {
        out.events.clear();
        out.dots.clear();
        out.undefined.clear();
        let (mut shortest, mut rest) = (Ticks(i64::MAX), edges);
        loop {
            if self.awaited.is_empty() {
                rest = &rest[self.steady(rest, sink, out, &mut shortest)..];
            }
            let Some((&edge, later)) = rest.split_first() else { break };
            self.any_step(edge, sink, out, &mut shortest);
            rest = later;
        }
        out.shortest_pulse = Some(shortest).filter(|shortest| shortest.0 < i64::MAX);
    }

    /// Takes the leading edges at which only the clock and the data change, and gives their number.
    #[inline(never)]
    fn steady<E: Edge>(
        &mut self,
        edges: &[E],
        sink: &mut impl Sink,
        out: &mut Clocked,
        shortest: &mut Ticks,
    ) -> usize {
        let (Some(sampled), Some(launched)) = (self.sampled, self.launched) else { return 0 };
        // Copies that nothing else can see stay in registers, and their options are known to be filled.
        let (mut carry, mut least) =
            (Self { sampled: Some(sampled), launched: Some(launched), ..*self }, *shortest);
        let mut taken = 0;
        while let Some(&edge) = edges.get(taken).filter(|edge| is_steady(carry.levels, edge.arrival().levels))
        {
            carry.step(edge, sink, out, &mut least);
            taken += 1;
        }
        (*self, *shortest) = (carry, least);
        taken
    }

    #[inline(always)]
    fn step<E: Edge>(&mut self, edge: E, sink: &mut impl Sink, out: &mut Clocked, shortest: &mut Ticks) {
        let (Instant { time, levels }, leaves) = (edge.arrival(), edge.leaves());
        let before = std::mem::replace(&mut self.levels, levels);
        if (before.high ^ levels.high).meets(CLOCK) {
            let since = if levels.is_high(CLOCK) {
                self.launch(time, leaves, sink)
            } else {
                self.sample(time, leaves, before, sink, out)
            };
            *shortest = since.map_or(*shortest, |since| (*shortest).min(time - since));
        }
        if before.changed(levels).meets(DATA)
            && let (None, Some(sampled)) = (self.changed.replace(time), self.sampled)
        {
            sink.take(Measure::DataHold, Sample::hold(sampled, leaves));
        }
    }

    /// Takes a launching edge, and gives the time of the edge before.
    #[inline(always)]
    fn launch(&mut self, time: Ticks, leaves: Ticks, sink: &mut impl Sink) -> Option<Ticks> {
        let launched = self.launched.replace((leaves, time));
        let sampled = self.sampled?;
        sink.take(Measure::ClockLow, Sample::interval(sampled, leaves));
        if let Some((_, launched)) = launched {
            let cycle = Sample::rate(1, launched, time);
            let high = if self.is_inverted { leaves - sampled } else { self.lead };
            sink.take(Measure::ClockFrequency, cycle);
            sink.take(Measure::ClockDuty, Sample { amount: high.0, ..cycle });
        }
        Some(sampled)
    }

    /// Takes a sampling edge, and gives the time of the edge before.
    #[inline(always)]
    fn sample(
        &mut self,
        time: Ticks,
        leaves: Ticks,
        data: Levels,
        sink: &mut impl Sink,
        out: &mut Clocked,
    ) -> Option<Ticks> {
        if data.is_undefined(DATA) {
            out.undefined.push(UndefinedDot { clock: out.dots.len(), time, pins: data.undefined & DATA });
        }
        out.dots.push(data.high.bits() as u32);
        if let Some(sampled) = self.sampled.replace(time) {
            sink.take(Measure::ClockCycle, Sample::interval(sampled, time));
        }
        if let Some(changed) = self.changed.take() {
            sink.take(Measure::DataSetup, Sample::interval(changed, leaves));
        }
        let (_, launched) = self.launched?;
        self.lead = leaves - launched;
        sink.take(Measure::ClockHigh, Sample::interval(launched, leaves));
        Some(launched)
    }

    fn any_step<E: Edge>(&mut self, edge: E, sink: &mut impl Sink, out: &mut Clocked, shortest: &mut Ticks) {
        let (before, Instant { time, levels: after }) = (self.levels, edge.arrival());
        let earlier = self.event(time, out);
        if before.is_gap() || after.is_gap() {
            *self = Self { levels: after, ..Self::new(self.is_inverted) };
        } else if (before.undefined | after.undefined).meets(CLOCK) {
            // Nothing is measured from an edge of an undefined clock, but the data still changes.
            *self = Self {
                levels: before.with(CLOCK, after),
                awaited: self.awaited,
                ..Self::new(self.is_inverted)
            };
        }
        self.step(edge, sink, out, shortest);

        let edges = after.edges_from(before);
        let is_control = !is_steady(before, after);
        let awaited = self.awaited.meets(DATA) && edges.meets(INPUTS);
        let samples = edges.meets(before.high & CLOCK);
        if is_control || awaited || (samples && self.awaited.meets(CLOCK)) {
            let event = Event { leaves: edge.leaves(), before, ..self.event(time, out) };
            out.events.push(Event { active: event.active.or(earlier.active), ..event });
        }
        if awaited {
            self.awaited -= DATA;
        }
        if samples {
            self.awaited -= CLOCK;
        }
        if is_control {
            self.awaited |= CLOCK;
        }
        if before.is_gap() || after.changed(before).meets(Role::Supply.pin()) {
            self.awaited |= DATA;
        }
    }

    /// An event at which nothing changes.
    pub fn event(&self, time: Ticks, out: &Clocked) -> Event {
        let changed = self.changed.filter(|_| !self.levels.is_undefined(DATA));
        Event {
            time,
            leaves: time,
            before: self.levels,
            after: self.levels,
            clocks: out.dots.len(),
            sampled: self.sampled,
            launched: self.launched.map(|launched| launched.0),
            active: self.sampled.max(self.launched.map(|launched| launched.1)).max(changed),
        }
    }
}

//! Measures the clock and the data one change at a time, and passes on all else as events.

use super::output::{ClockEvent, ClockOutput, ClockSink, Cycle, Discard, Transition, Word};
use crate::bus::Framing;
use crate::bus::measures::{CLOCK_CYCLE, CLOCK_FREQUENCY, DATA_HOLD, DATA_SETUP};
use crate::bus::pins::{CLOCK, DATA, SUPPLY};
use crate::measure::measurement::{RawValue, TimeResolution};
use crate::measure::setup_hold::SetupHoldFollower;
use crate::measure::task::Task;
use crate::signal::levels::{Levels, Snapshot};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

/// A clock edge after a longer pause than this is an event, so that a bus that stops is noticed. It is far under
/// any frame, and over the pauses within a line, which would only cost time.
const PAUSE_NS: f64 = 20_000.0;

/// A launching edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Launch {
    pub leaves: Ticks,
    pub arrives: Ticks,
}

/// All that one chunk must know of those before it.
#[derive(Clone, Copy, Debug)]
pub(in crate::measure) struct ClockFollower {
    pub(super) levels: Levels,
    pub(super) sampled: Option<Ticks>,
    pub(super) launched: Option<Launch>,
    /// On a bus with a gate, a later one. It counts once its sampling edge finds the gate open.
    gated_launch: Option<Launch>,
    /// The time from the last launching edge to the sampling edge after it.
    pub(super) lead: Ticks,
    /// The last two cycles. The fast path does not keep them up, so it is not taken where a measure needs them.
    cycles: [Option<Ticks>; 2],
    pub(super) data: SetupHoldFollower,
    /// Whether the next sampling edge, and the next edge of any pin, must become events.
    awaits_sample: bool,
    awaits_edge: bool,
    /// Whether the true clock is high while this one is low.
    pub(super) is_inverted: bool,
    pub(super) pause: Ticks,
    pub(super) keeps_words: bool,
    gate: PinSet,
    pub(super) resolution: TimeResolution,
}

impl ClockFollower {
    pub fn new(task: &Task) -> Self {
        Self {
            levels: Levels::GAP,
            sampled: None,
            launched: None,
            gated_launch: None,
            lead: Ticks::ZERO,
            cycles: [None; 2],
            data: SetupHoldFollower::default(),
            resolution: task.resolution,
            awaits_sample: false,
            awaits_edge: false,
            is_inverted: task.bus.pins.inverted().contains(CLOCK),
            pause: task.resolution.timebase.ticks(PAUSE_NS),
            keeps_words: task.bus.link.framing == Framing::Words,
            gate: task.bus.link.gate,
        }
    }

    /// Forgets every edge so far.
    fn restart(&mut self, levels: Levels) {
        self.levels = levels;
        self.sampled = None;
        self.launched = None;
        self.gated_launch = None;
        self.cycles = [None; 2];
        self.data = SetupHoldFollower::default();
    }

    /// The clock's cycle at present: the shorter of the last two, since one may hold a pause.
    fn cycle(&self) -> Option<Ticks> {
        Some(self.cycles[0]?.min(self.cycles[1]?))
    }

    /// The state after these transitions. The last three sampling edges settle it, so only they are followed.
    pub fn after<T: Transition>(mut self, transitions: &[T], scratch: &mut ClockOutput) -> Self {
        let samples = |index: &usize| {
            let before = transitions[index - 1].arrival().levels;
            let after = transitions[*index].arrival().levels;
            after.edges_from(before).contains(CLOCK) && before.is_high(CLOCK) && !before.is_high(self.gate)
        };
        let mut tail = transitions;
        if let Some(start) = (1..transitions.len()).rev().filter(samples).nth(2) {
            self.restart(transitions[start - 1].arrival().levels);
            self.awaits_edge = false;
            tail = &transitions[start..];
        }
        self.follow(tail, &mut Discard, scratch);
        self
    }

    pub fn follow<T: Transition>(
        &mut self,
        transitions: &[T],
        sink: &mut impl ClockSink,
        out: &mut ClockOutput,
    ) {
        out.clear();
        for &transition in transitions {
            self.take_transition(transition, sink, out);
        }
    }

    /// Whether a cycle starts here that can be just like an earlier one.
    pub(super) fn may_start_a_cached_cycle(&self) -> bool {
        !self.awaits_sample && !self.awaits_edge && !self.levels.is_high(self.gate | CLOCK)
    }

    pub(super) fn take_transition<T: Transition>(
        &mut self,
        transition: T,
        sink: &mut impl ClockSink,
        out: &mut ClockOutput,
    ) {
        let Snapshot { time, levels: after } = transition.arrival();
        let before = self.levels;
        let clock_edge = self.clock_edge();
        let data_change = self.data_change();
        if before.is_gap() || after.is_gap() {
            self.restart(after);
        } else if before.is_undefined(CLOCK) || after.is_undefined(CLOCK) {
            // Nothing is measured from an edge of an undefined clock, but the data still changes.
            self.restart(before.with(CLOCK, after));
        }
        self.measure(transition, sink, out);
        if after.is_undefined(DATA) && !after.is_gap() {
            sink.note_undefined_data();
        }

        let edges = after.edges_from(before);
        let is_control = changes_a_control(before, after);
        let samples = edges.contains(CLOCK) && before.is_high(CLOCK);
        let has_paused = !after.is_high(self.gate) && clock_edge.is_none_or(|edge| time - edge > self.pause);
        let is_awaited = (self.awaits_sample && samples) || (self.awaits_edge && edges.meets(DATA | CLOCK));
        if is_control || is_awaited || (has_paused && edges.contains(CLOCK)) {
            let now = self.standstill(time, out);
            let leaves = transition.leaves();
            out.events.push(ClockEvent { leaves, before, clock_edge, data_change, ..now });
        }

        self.awaits_sample = is_control || (self.awaits_sample && !samples);
        // The first edge after a start, or after the supply switches, tells when the inputs came on.
        let is_fresh = before.is_gap() || after.changed(before).contains(SUPPLY);
        self.awaits_edge = is_fresh || (self.awaits_edge && !edges.meets(DATA | CLOCK));
    }

    fn measure<T: Transition>(&mut self, transition: T, sink: &mut impl ClockSink, out: &mut ClockOutput) {
        let Snapshot { time, levels } = transition.arrival();
        let leaves = transition.leaves();
        let before = std::mem::replace(&mut self.levels, levels);
        sink.note_cycle(self.cycle());
        if (before.high ^ levels.high).contains(CLOCK) {
            if levels.is_high(CLOCK) {
                let launch = Launch { leaves, arrives: time };
                if self.gate.is_empty() {
                    self.launch(launch, sink, out);
                } else {
                    self.gated_launch = Some(launch);
                }
            } else if !before.is_high(self.gate) {
                if let Some(launch) = self.gated_launch.take() {
                    self.launch(launch, sink, out);
                }
                out.add_dot(before, time);
                if self.keeps_words {
                    out.words.push(Word::new(time, before, levels, self.resolution));
                }
                if let Some(changed) = self.data.changed.filter(|_| levels.changed(before).meets(DATA)) {
                    sink.note_brief_data(time - changed);
                }
                self.sample(time, leaves, sink);
            }
        }
        if levels.changed(before).meets(DATA)
            && let Some(hold) = self.data.change(leaves, time, self.sampled, self.resolution)
        {
            sink.take(DATA_HOLD, hold);
        }
    }

    fn launch(&mut self, launch: Launch, sink: &mut impl ClockSink, out: &mut ClockOutput) {
        let earlier = self.launched.replace(launch);
        let Some(sampled) = self.sampled else { return };
        sink.pulse(false, sampled, launch.leaves);
        if let Some(earlier) = earlier {
            let high = if self.is_inverted { launch.leaves - sampled } else { self.lead };
            sink.cycle(Cycle { start: earlier.arrives, end: launch.arrives, high }, &mut out.cycles);
        } else {
            // The first pulse is part of no whole cycle.
            sink.take(CLOCK_FREQUENCY, RawValue::rate(1, sampled, launch.arrives).cut_if(true));
        }
    }

    fn sample(&mut self, time: Ticks, leaves: Ticks, sink: &mut impl ClockSink) {
        if let Some(sampled) = self.sampled.replace(time) {
            self.cycles = [self.cycles[1], Some(time - sampled)];
            sink.note_cycle(self.cycle());
            sink.take(CLOCK_CYCLE, RawValue::interval(sampled, time));
        }
        if let Some(setup) = self.data.read(leaves) {
            sink.take(DATA_SETUP, setup);
        }
        if let Some(launched) = self.launched {
            self.lead = leaves - launched.arrives;
            sink.pulse(true, launched.arrives, leaves);
        }
    }

    fn clock_edge(&self) -> Option<Ticks> {
        self.sampled.max(self.launched.map(|launch| launch.arrives))
    }

    fn data_change(&self) -> Option<Ticks> {
        self.data.changed.filter(|_| !self.levels.is_undefined(DATA))
    }

    /// An event at which nothing changes.
    #[inline(always)]
    pub fn standstill(&self, time: Ticks, out: &ClockOutput) -> ClockEvent {
        ClockEvent {
            time,
            leaves: time,
            before: self.levels,
            after: self.levels,
            clocks: out.dots.len(),
            sampled: self.sampled,
            cycle: self.cycle(),
            launched: self.gated_launch.or(self.launched).map(|launch| launch.leaves),
            clock_edge: self.clock_edge(),
            data_change: self.data_change(),
        }
    }
}

/// Whether anything changes but the data, and the clock from one level to the other.
fn changes_a_control(before: Levels, after: Levels) -> bool {
    let switched = (before.high ^ after.high) - CLOCK;
    !((switched | (before.undefined ^ after.undefined)) - DATA).is_empty()
}

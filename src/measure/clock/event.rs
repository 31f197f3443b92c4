//! What goes into the clock loop, and what it passes on.

use crate::bus::pins::{CLOCK, DATA};
use crate::measure::measurement::TimeResolution;
use crate::signal::levels::{Levels, Snapshot};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

/// A snapshot, and when its change began. A logic level changes at once; a voltage takes time.
pub(in crate::measure) trait Transition: Copy {
    fn arrival(self) -> Snapshot;
    fn leaves(self) -> Ticks;
}

impl Transition for Snapshot {
    #[inline(always)]
    fn arrival(self) -> Snapshot {
        self
    }

    #[inline(always)]
    fn leaves(self) -> Ticks {
        self.time
    }
}

/// One of the rarer changes: that of a control line, the first sampling edge after one, or the end of a pause.
#[derive(Clone, Copy, Debug)]
pub(in crate::measure) struct ClockEvent {
    pub time: Ticks,
    pub leaves: Ticks,
    pub before: Levels,
    pub after: Levels,
    /// The chunk's sampling edges up to and including this moment.
    pub clocks: usize,
    /// The last sampling edge, which may be this moment.
    pub sampled: Option<Ticks>,
    /// The clock's cycle, where a row is limited in cycles.
    pub cycle: Option<Ticks>,
    /// When the last launching edge began.
    pub launched: Option<Ticks>,
    /// Before this moment, the clock's last edge, and the data's last change since the last sampling edge.
    pub clock_edge: Option<Ticks>,
    pub data_change: Option<Ticks>,
}

/// A sampling edge that found data lines undefined.
#[derive(Clone, Copy, Debug)]
pub(in crate::measure) struct UndefinedDot {
    /// The number of sampling edges before it.
    pub clock: i64,
    pub time: Ticks,
    pub pins: PinSet,
}

/// What one sampling edge reads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word {
    pub time: Ticks,
    /// All pins, just before the edge.
    pub levels: Levels,
    /// The pins whose change is tied with the edge, so that they may have been read at either level.
    pub tied: PinSet,
}

impl Word {
    #[inline]
    pub fn new(time: Ticks, before: Levels, after: Levels, resolution: TimeResolution) -> Self {
        Self { time, levels: before, tied: resolution.tied_among(after.changed(before), time) }
    }
}

/// One clock cycle, from a launching edge to the next.
#[derive(Clone, Copy, Debug)]
pub(in crate::measure) struct Cycle {
    pub start: Ticks,
    pub end: Ticks,
    /// How long the clock was high on the wire.
    pub high: Ticks,
}

/// What the clock loop leaves of a chunk for the steps that go in order.
#[derive(Default)]
pub(in crate::measure) struct ClockOutput {
    pub events: Vec<ClockEvent>,
    /// The data at each sampling edge.
    pub dots: Vec<u32>,
    /// The same in full, on a bus without lines.
    pub words: Vec<Word>,
    pub undefined: Vec<UndefinedDot>,
    /// The cycles, where they are measured in runs.
    pub cycles: Vec<Cycle>,
}

impl ClockOutput {
    /// Takes the data that a sampling edge finds.
    #[inline(always)]
    pub fn add_dot(&mut self, data: Levels, time: Ticks) {
        if data.is_undefined(DATA) {
            self.undefined.push(UndefinedDot {
                clock: self.dots.len() as i64,
                time,
                pins: data.undefined & DATA,
            });
        }
        self.dots.push(dot(data));
    }

    /// The snapshots at which a control line changes.
    pub fn controls(&self) -> impl Iterator<Item = Snapshot> {
        let events =
            self.events.iter().filter(|event| !(DATA | CLOCK).contains(event.after.changed(event.before)));
        events.map(|event| Snapshot { time: event.time, levels: event.after })
    }

    pub fn clear(&mut self) {
        self.events.clear();
        self.dots.clear();
        self.words.clear();
        self.undefined.clear();
        self.cycles.clear();
    }
}

/// The data that a sampling edge finds.
#[inline(always)]
pub(super) fn dot(levels: Levels) -> u32 {
    (levels.high & DATA).bits() as u32
}

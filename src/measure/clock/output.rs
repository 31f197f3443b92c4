//! What goes into the clock loop, where its measurements go, and what it passes on.

use crate::bus::Measure;
use crate::bus::measures::{CLOCK_DUTY, CLOCK_FREQUENCY, CLOCK_HIGH, CLOCK_LOW, DATA_SETUP, LAUNCH_CYCLE};
use crate::bus::pins::{CLOCK, DATA};
use crate::measure::findings::PulseLengths;
use crate::measure::measurement::{MeasuredValue, RawValue, TimeResolution};
use crate::measure::observer::{Observer, Recorder, RepeatCache, Repeats};
use crate::measure::restate::{Restatements, restated};
use crate::measure::task::Task;
use crate::signal::bounds::Bounds;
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

pub(in crate::measure) trait ClockSink {
    fn take(&mut self, measure: Measure, raw: RawValue);

    /// Takes one of the clock's pulses, by its level as measuring sees it.
    fn pulse(&mut self, is_high: bool, from: Ticks, to: Ticks);

    /// Measures a cycle, or adds it to those that are measured in runs.
    fn cycle(&mut self, cycle: Cycle, gathered: &mut Vec<Cycle>);

    fn note_undefined_data(&mut self);

    /// The data changes with a sampling edge, this long after its last change.
    fn note_brief_data(&mut self, length: Ticks);

    /// Takes the cycle that the next values are multiples of.
    fn note_cycle(&mut self, cycle: Option<Ticks>);
}

/// For following the clock without measuring it.
pub(super) struct Discard;

impl ClockSink for Discard {
    fn take(&mut self, _: Measure, _: RawValue) {}

    fn pulse(&mut self, _: bool, _: Ticks, _: Ticks) {}

    fn cycle(&mut self, _: Cycle, _: &mut Vec<Cycle>) {}

    fn note_undefined_data(&mut self) {}

    fn note_brief_data(&mut self, _: Ticks) {}

    fn note_cycle(&mut self, _: Option<Ticks>) {}
}

/// What a chunk shows of how well its clock and data were sampled.
#[derive(Default)]
pub(in crate::measure) struct ClockFindings {
    pub pulses: PulseLengths,
    /// Whether the data changed in the same sample as a sampling edge.
    pub has_tie: bool,
    /// Whether it did so just one sample after another change.
    pub has_restless_data: bool,
    pub has_undefined_data: bool,
}

/// The values of one cycle, and what the observer wants of their repeats.
pub(super) struct CycleLog {
    pub raws: Vec<(Measure, RawValue)>,
    pub repeats: Repeats,
}

/// Shows the values of one chunk to an observer.
pub(in crate::measure) struct ClockMeter<'a> {
    pub(super) recorder: Recorder<'a>,
    repeats: RepeatCache,
    restatements: &'a Restatements,
    cycle: Option<Ticks>,
    is_inverted: bool,
    pub(super) gathers_cycles: bool,
    times_launches: bool,
    pub(super) log: Option<CycleLog>,
    findings: ClockFindings,
}

impl<'a> ClockMeter<'a> {
    pub fn new(
        task: &Task,
        restatements: &'a Restatements,
        observer: &'a mut dyn Observer,
        is_fast: bool,
    ) -> Self {
        let wants_cycles = observer.wants(CLOCK_FREQUENCY) || observer.wants(CLOCK_DUTY);
        let times_launches = task.bus.binding(LAUNCH_CYCLE).is_some();
        Self {
            recorder: Recorder { resolution: task.resolution, observer },
            repeats: RepeatCache::new(is_fast),
            restatements,
            cycle: None,
            is_inverted: task.bus.pins.inverted().contains(CLOCK),
            gathers_cycles: task.resolution.is_sampled() && wants_cycles && !times_launches,
            times_launches,
            log: None,
            findings: ClockFindings::default(),
        }
    }

    pub fn finish(mut self) -> ClockFindings {
        self.repeats.finish(&mut self.recorder);
        self.findings
    }

    fn note_tie(&mut self, time: Ticks) {
        self.findings.has_tie = true;
        for setup in self.restatements.of(DATA_SETUP).chain([DATA_SETUP]) {
            self.recorder.observer.observe(&MeasuredValue::possible(setup, time, Bounds::POSITIVE));
        }
    }

    fn restate(&mut self, measure: Measure, raw: RawValue) {
        for wanted in self.restatements.of(measure) {
            if let Some(raw) = restated(&raw, wanted, self.cycle) {
                self.record(wanted, raw);
            }
        }
    }

    #[inline(always)]
    fn record(&mut self, measure: Measure, raw: RawValue) {
        let repeats = self.repeats.record(&measure, &raw, &mut self.recorder);
        if let Some(log) = &mut self.log {
            log.raws.push((measure, raw));
            log.repeats = log.repeats.min(repeats);
        }
    }
}

impl ClockSink for ClockMeter<'_> {
    #[inline(always)]
    fn take(&mut self, measure: Measure, raw: RawValue) {
        if raw.is_tied && !self.findings.has_tie {
            self.note_tie(raw.to);
        }
        if !self.restatements.is_empty() {
            self.restate(measure, raw);
        }
        self.record(measure, raw);
    }

    fn pulse(&mut self, is_high: bool, from: Ticks, to: Ticks) {
        self.findings.pulses.add(is_high, to - from);
        let measure = if is_high == self.is_inverted { CLOCK_LOW } else { CLOCK_HIGH };
        self.take(measure, RawValue::interval(from, to));
    }

    fn cycle(&mut self, cycle: Cycle, gathered: &mut Vec<Cycle>) {
        if self.gathers_cycles {
            return gathered.push(cycle);
        }
        if self.times_launches {
            return self.take(LAUNCH_CYCLE, RawValue::interval(cycle.start, cycle.end));
        }
        let rate = RawValue::rate(1, cycle.start, cycle.end);
        self.take(CLOCK_FREQUENCY, rate);
        self.take(CLOCK_DUTY, RawValue { amount: cycle.high.0, ..rate });
    }

    fn note_undefined_data(&mut self) {
        self.findings.has_undefined_data = true;
    }

    fn note_brief_data(&mut self, length: Ticks) {
        self.findings.has_restless_data |= self.recorder.resolution.is_one_sample(length);
    }

    fn note_cycle(&mut self, cycle: Option<Ticks>) {
        self.cycle = cycle;
    }
}

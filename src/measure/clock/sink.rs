//! Where the clock's values go.

use super::event::Cycle;
use crate::bus::Measure;
use crate::bus::measures::{CLOCK_DUTY, CLOCK_FREQUENCY, CLOCK_HIGH, CLOCK_LOW, DATA_SETUP, LAUNCH_CYCLE};
use crate::bus::pins::CLOCK;
use crate::measure::findings::PulseLengths;
use crate::measure::measurement::{MeasuredValue, RawValue};
use crate::measure::observer::{Observer, Recorder, RepeatCache, Repeats};
use crate::measure::restate::{Restatements, restated};
use crate::measure::task::Task;
use crate::signal::bounds::Bounds;
use crate::signal::time::Ticks;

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

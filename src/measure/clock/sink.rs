//! Where the clock loop's intervals go, and the plain way to make measurements of them.

use super::event::Cycle;
use crate::bus::Measure;
use crate::bus::measures::{
    CLOCK_CYCLE, CLOCK_DUTY, CLOCK_FREQUENCY, CLOCK_HIGH, CLOCK_LOW, DATA_HOLD, DATA_SETUP,
};
use crate::bus::pins::CLOCK;
use crate::measure::findings::Pulses;
use crate::measure::gauge::{Gauge, Sample};
use crate::measure::measurement::Measurement;
use crate::measure::observer::{Observer, Repeats};
use crate::measure::task::Task;
use crate::signal::bounds::Bounds;
use crate::signal::time::Ticks;

/// What is measured on every clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::measure) enum Interval {
    Cycle,
    /// The clock's two pulses.
    BeforeSample,
    AfterSample,
    Setup,
    Hold,
    Frequency,
    Duty,
}

impl Interval {
    pub const ALL: [Self; 7] = [
        Self::Cycle,
        Self::BeforeSample,
        Self::AfterSample,
        Self::Setup,
        Self::Hold,
        Self::Frequency,
        Self::Duty,
    ];
}

/// An interval's value, as in a [`Sample`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::measure) struct Ratio {
    pub amount: i64,
    pub per: i64,
}

pub(in crate::measure) trait Sink {
    fn take(&mut self, interval: Interval, value: Ratio, from: Ticks, to: Ticks);

    /// Whether cycles are gathered into runs, and not measured one by one.
    fn gathers_cycles(&self) -> bool;

    #[inline(always)]
    fn interval(&mut self, interval: Interval, from: Ticks, to: Ticks) {
        self.take(interval, Ratio { amount: (to - from).0, per: 1 }, from, to);
    }

    #[inline(always)]
    fn cycle(&mut self, cycle: Cycle, gathered: &mut Vec<Cycle>) {
        if self.gathers_cycles() {
            return gathered.push(cycle);
        }
        let per = (cycle.end - cycle.start).0.max(1);
        self.take(Interval::Frequency, Ratio { amount: 1, per }, cycle.start, cycle.end);
        self.take(Interval::Duty, Ratio { amount: cycle.high.0, per }, cycle.start, cycle.end);
    }
}

/// For following the clock without measuring it.
pub(super) struct Discard;

impl Sink for Discard {
    #[inline(always)]
    fn take(&mut self, _: Interval, _: Ratio, _: Ticks, _: Ticks) {}

    #[inline(always)]
    fn gathers_cycles(&self) -> bool {
        false
    }
}

/// What a chunk shows of how well its clock and data were sampled.
#[derive(Default)]
pub(in crate::measure) struct ClockFindings {
    pub pulses: Pulses,
    /// Whether the data changed in the same sample as a sampling edge.
    pub has_tie: bool,
}

/// Shows every interval to the observer.
pub(in crate::measure) struct Plain<'a, O> {
    gauge: Gauge,
    is_inverted: bool,
    gathers_cycles: bool,
    observer: &'a mut O,
    pub findings: ClockFindings,
}

impl<'a, O: Observer> Plain<'a, O> {
    pub fn new(task: &Task, observer: &'a mut O) -> Self {
        Self {
            gauge: task.gauge,
            is_inverted: task.bus.pins.inverted().contains(CLOCK),
            gathers_cycles: task.gauge.is_sampled()
                && (observer.wants(CLOCK_FREQUENCY) || observer.wants(CLOCK_DUTY)),
            observer,
            findings: ClockFindings::default(),
        }
    }

    fn measure(&self, interval: Interval) -> Measure {
        match interval {
            Interval::Cycle => CLOCK_CYCLE,
            Interval::BeforeSample if self.is_inverted => CLOCK_LOW,
            Interval::BeforeSample => CLOCK_HIGH,
            Interval::AfterSample if self.is_inverted => CLOCK_HIGH,
            Interval::AfterSample => CLOCK_LOW,
            Interval::Setup => DATA_SETUP,
            Interval::Hold => DATA_HOLD,
            Interval::Frequency => CLOCK_FREQUENCY,
            Interval::Duty => CLOCK_DUTY,
        }
    }

    pub(super) fn wants(&self, interval: Interval) -> bool {
        let is_a_finding =
            matches!(interval, Interval::BeforeSample | Interval::AfterSample | Interval::Hold);
        (is_a_finding && self.gauge.is_sampled()) || self.observer.wants(self.measure(interval))
    }

    fn measurement(&self, interval: Interval, value: Ratio, from: Ticks, to: Ticks) -> Measurement {
        let is_tied = interval == Interval::Hold && value.amount == 0;
        let sample = Sample { per: value.per, is_tied, ..Sample::of(value.amount, from, to) };
        self.gauge.measurement(self.measure(interval), &sample)
    }

    pub(super) fn show(&mut self, interval: Interval, value: Ratio, from: Ticks, to: Ticks) -> Repeats {
        let measurement = self.measurement(interval, value, from, to);
        if matches!(interval, Interval::BeforeSample | Interval::AfterSample) {
            self.findings.pulses.add(interval == Interval::BeforeSample, Ticks(value.amount));
        }
        if measurement.is_tied {
            self.findings.has_tie = true;
            self.observer.observe(&Measurement::possible(DATA_SETUP, to, Bounds::POSITIVE));
        }
        self.observer.observe(&measurement)
    }

    pub(super) fn show_again(&mut self, interval: Interval, value: Ratio, times: u64) {
        let measurement = self.measurement(interval, value, Ticks::ZERO, Ticks::ZERO);
        self.observer.observe_again(&measurement, times);
    }
}

impl<O: Observer> Sink for Plain<'_, O> {
    fn take(&mut self, interval: Interval, value: Ratio, from: Ticks, to: Ticks) {
        if self.wants(interval) {
            self.show(interval, value, from, to);
        }
    }

    #[inline(always)]
    fn gathers_cycles(&self) -> bool {
        self.gathers_cycles
    }
}

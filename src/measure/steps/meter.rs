//! What a decoder measures with. It leaves out what the display's state or an undefined pin makes meaningless.

use super::frames::FrameBuilder;
use super::monitor::{BusActivity, PinMonitor};
use super::step::{LineCounter, Point};
use crate::bus::measures::DEFINED_LEVELS;
use crate::bus::pins::{CLOCK, LINE};
use crate::bus::{Applies, Measure, Sampling};
use crate::measure::derive::Deriver;
use crate::measure::findings::PinFindings;
use crate::measure::measurement::{Extent, MeasuredValue, RawValue};
use crate::measure::observer::{Recorder, RepeatCache};
use crate::measure::restate::{Restatements, restated};
use crate::measure::setup_hold::SetupHoldFollower;
use crate::measure::task::Task;
use crate::signal::bounds::Bounds;
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;
use crate::signal::units::Unit;

/// What is followed of every kind of bus, from step to step.
pub(super) struct BusState {
    pub restatements: Restatements,
    /// The clock's cycle at this step.
    pub cycle: Option<Ticks>,
    pub deriver: Option<Deriver>,
    pub activity: BusActivity,
    pub monitor: PinMonitor,
    pub lines: LineCounter,
    pub repeats: RepeatCache,
    /// The timing pins that are undefined in this stretch.
    pub undefined: PinSet,
    pub has_faults: bool,
}

impl BusState {
    pub fn new(task: &Task, restatements: Restatements, is_fast: bool) -> Self {
        Self {
            restatements,
            cycle: None,
            deriver: Deriver::new(task),
            activity: BusActivity::new(task),
            monitor: PinMonitor::new(task),
            lines: LineCounter::default(),
            repeats: RepeatCache::new(is_fast),
            undefined: PinSet::NONE,
            has_faults: false,
        }
    }

    fn restated(&self, mut raw: RawValue, wanted: Measure) -> Option<RawValue> {
        // A count stands still while the bus does, and a time does not.
        if raw.extent == Extent::Cut && wanted.own_unit.is_count() && !wanted.unit.is_count() {
            (raw.from, raw.to) = self.activity.telling_span(raw.from, raw.to)?;
        }
        restated(&raw, wanted, self.cycle)
    }
}

pub(crate) struct Meter<'a> {
    pub task: &'a Task<'a>,
    pub frames: &'a mut FrameBuilder,
    pub(super) state: &'a mut BusState,
    pub(super) recorder: Recorder<'a>,
}

impl Meter<'_> {
    /// Records a set-up time, where the edge that reads these pins begins at `until`.
    pub fn read(&mut self, sampling: &Sampling, pins: &mut SetupHoldFollower, until: Ticks) {
        if let Some(setup) = pins.read(until) {
            self.record(sampling.setup, setup);
        }
    }

    /// Records the hold time that a change of these pins ends, and tells whether the change is tied with the edge.
    pub fn change(
        &mut self,
        sampling: &Sampling,
        pins: &mut SetupHoldFollower,
        at: Point,
        last_read: Option<Ticks>,
    ) -> bool {
        let Some(hold) = pins.change(at.leaves, at.time, last_read, self.task.resolution) else {
            return false;
        };
        self.record(sampling.hold, hold);
        if hold.is_tied {
            // The change may have come just before the edge, and so have left next to no set-up time.
            let range = if sampling.is_set_up_to_launch { Bounds::ANY } else { Bounds::POSITIVE };
            self.record_possible(sampling.setup, hold.from, range);
        }
        hold.is_tied
    }

    pub fn is_display_on_since(&self, time: Ticks) -> bool {
        self.state.activity.is_display_on_since(time)
    }

    /// Whether any of these pins has had a level in the capture so far.
    pub fn has_had_level(&self, pins: PinSet) -> bool {
        self.state.monitor.had_level.meets(pins)
    }

    #[inline(always)]
    fn is_blind_to(&self, measure: Measure) -> bool {
        !self.state.undefined.is_empty() && self.task.bus.pins_of(measure).meets(self.state.undefined)
    }

    #[inline(always)]
    pub fn record(&mut self, measure: Measure, raw: RawValue) {
        if self.is_blind_to(measure) {
            return;
        }
        self.state.repeats.record(&measure, &raw, &mut self.recorder);
        if !self.state.restatements.is_empty() || measure.unit == Unit::Clocks {
            self.restate_and_derive(measure, raw);
        }
    }

    fn restate_and_derive(&mut self, measure: Measure, raw: RawValue) {
        for wanted in self.state.restatements.of(measure) {
            if let Some(raw) = self.state.restated(raw, wanted) {
                self.state.repeats.record(&wanted, &raw, &mut self.recorder);
            }
        }
        if let Some(deriver) = &mut self.state.deriver
            && measure.unit == Unit::Clocks
            && !deriver.is_timed_apart
        {
            deriver.take(measure, &raw, self.recorder.observer);
        }
    }

    /// Records what was found by time alone, to stand in if the capture turns out not to show the clock.
    pub fn derive(&mut self, measure: Measure, raw: RawValue) {
        if self.state.deriver.is_none() || self.is_blind_to(measure) {
            return;
        }
        let resolution = self.task.resolution;
        let observer = &mut *self.recorder.observer;
        for wanted in self.state.restatements.of(measure).filter(|wanted| !wanted.unit.is_count()) {
            if let Some(raw) = self.state.restated(raw, wanted) {
                observer.observe(&resolution.measurement(wanted, &raw).derived());
            }
        }
        match &mut self.state.deriver {
            Some(deriver) if measure.unit == Unit::Clocks => deriver.take(measure, &raw, observer),
            _ => _ = observer.observe(&resolution.measurement(measure, &raw).derived()),
        }
    }

    /// Records that time alone did not tell one of a measure's values.
    pub fn derive_unknown(&mut self, measure: Measure, time: Ticks) {
        for measure in self.state.restatements.of(measure).chain([measure]) {
            self.recorder.observer.observe(&MeasuredValue::possible(measure, time, Bounds::ANY).derived());
        }
    }

    /// Says that the samples leave room for a measurement that they do not show. The range must hold in any unit.
    pub fn record_possible(&mut self, measure: Measure, time: Ticks, range: Bounds) {
        let counts = measure.applies != Applies::WhileDisplayOn || self.is_display_on_since(time);
        if counts && !self.is_blind_to(measure) {
            for measure in self.state.restatements.of(measure).chain([measure]) {
                self.recorder.observer.observe(&MeasuredValue::possible(measure, time, range));
            }
        }
    }

    /// Records pins without a level, if the display was on by then.
    pub fn record_undefined(&mut self, fault: RawValue) {
        if self.is_display_on_since(fault.to) {
            self.record_fault(fault);
        }
    }

    pub(super) fn record_fault(&mut self, fault: RawValue) {
        self.state.has_faults = true;
        self.state.monitor.findings.floated |= fault.pins;
        self.recorder.record(DEFINED_LEVELS, fault);
    }

    /// Where a decoder notes what the samples leave open of a pin.
    pub fn pin_findings(&mut self) -> &mut PinFindings {
        &mut self.state.monitor.findings
    }

    /// The part of an interval that a measure speaks for, if any. An end that it moves becomes a cut.
    pub fn part(&self, measure: Measure, from: Point, to: Point) -> Option<(Point, Point)> {
        let activity = &self.state.activity;
        if measure.applies != Applies::WhileDisplayOn && !from.is_cut && !to.is_cut {
            return Some((from, to));
        }
        let (from, to) = activity.display_on_part(from, to)?;
        // A count shows by itself that the other pins ran.
        let is_whole = !from.is_cut && !to.is_cut;
        if is_whole || measure.unit.is_count() { Some((from, to)) } else { activity.telling_part(from, to) }
    }

    /// The interval from one edge to a later one like it, in the measure's unit.
    pub fn interval(&self, measure: Measure, from: Point, to: Point) -> Option<RawValue> {
        let (from, to) = self.part(measure, from, to)?;
        Some(match measure.unit {
            Unit::Clocks => from.clocks_to(to),
            Unit::Lines => from.lines_to(to),
            Unit::Hertz => from.rate_to(to),
            _ => from.cycle_to(to),
        })
    }

    /// Records that interval.
    pub fn measure(&mut self, measure: Measure, from: Point, to: Point) {
        if let Some(raw) = self.interval(measure, from, to) {
            self.record(measure, raw);
        }
    }

    /// Records the time from one edge's arrival to another's leaving.
    pub fn measure_between(&mut self, measure: Measure, from: Point, to: Point) {
        if let Some((from, to)) = self.part(measure, from, to) {
            self.record(measure, from.interval_to(to));
        }
    }

    /// Records how many whole lines fit between two edges, or less than none by as much as they overlap.
    pub fn measure_whole_lines(&mut self, measure: Measure, from: Point, to: Point) {
        let (Some(start), Some(end)) = (from.offset, to.offset) else { return };
        // Clocks place an edge in its line whatever its delay; without enough of them, time must do.
        let is_clocked = self.state.lines.most_clocks() >= self.task.bus.row_clocks() as i64;
        let (later_by, uncertainty) = if is_clocked {
            let is_tied = from.is_tied || to.is_tied || start.is_tied || end.is_tied;
            (end.clocks - start.clocks, if is_tied { 1 } else { 0 })
        } else {
            ((end.ticks - start.ticks).0, 2 * self.task.resolution.slack())
        };
        let lines = to.lines - from.lines;
        let whole = if later_by < 0 { lines - 1 } else { lines };
        let later_by_ticks = (end.ticks - start.ticks).0;
        // Where clocks and time disagree on which edge is later in its line, samples may have missed clocks.
        let disagree = later_by.signum() * later_by_ticks.signum() < 0;
        let slack = 2 * self.task.resolution.slack();
        let time_agrees = if later_by < 0 { later_by_ticks < -slack } else { later_by_ticks >= slack };
        if is_clocked && !time_agrees {
            for pin in (self.task.bus.pins_of(measure) - CLOCK - LINE).iter() {
                self.pin_findings().placed_by_clock |= pin;
            }
        }
        let is_uncertain = (-uncertainty..uncertainty).contains(&later_by)
            || (disagree && self.task.resolution.is_sampled());
        self.record(measure, from.with_lines_to(to, whole).give_or_take_one(is_uncertain));
    }
}

//! Takes the chunks in order, cuts them into stretches, and hands their steps to the bus's [`Decoder`].

use std::sync::Arc;

use super::frames::FrameBuilder;
use super::meter::{BusState, Meter};
use super::monitor::RESET_NS;
use super::step::{Point, Step};
use crate::bus::measures::{CLOCK_CYCLE, CLOCK_FREQUENCY, DEFINED_LEVELS, PICTURE};
use crate::bus::pins::{CLOCK, Class};
use crate::measure::clock::{ClockEvent, ClockFindings, ClockOutput, CycleRuns, Word};
use crate::measure::findings::{Findings, Remarks, VoltageSummary};
use crate::measure::frame::Frame;
use crate::measure::history::History;
use crate::measure::measurement::RawValue;
use crate::measure::observer::{Observer, Recorder};
use crate::measure::restate::Restatements;
use crate::measure::task::Task;
use crate::signal::levels::Levels;
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

pub(in crate::measure) struct StepFollower<'a> {
    task: &'a Task<'a>,
    timing: PinSet,
    decoder: Box<dyn Decoder>,
    state: BusState,
    frames: FrameBuilder,
    runs: CycleRuns,
    /// The sampling edges in earlier chunks.
    clocks: i64,
    /// Where the present stretch began.
    origin: Option<Point>,
    recordings: u64,
}

impl<'a> StepFollower<'a> {
    pub fn new(
        task: &'a Task<'a>,
        decoder: Box<dyn Decoder>,
        restatements: Restatements,
        is_fast: bool,
    ) -> Self {
        Self {
            task,
            timing: task.bus.pins.of_class(Class::Timing),
            decoder,
            state: BusState::new(task, restatements, is_fast),
            frames: FrameBuilder::new(task),
            runs: CycleRuns::default(),
            clocks: 0,
            origin: None,
            recordings: 0,
        }
    }

    /// Takes a chunk, and gives the frames that it completes. `end` is the capture's, if it lies in this chunk.
    pub fn follow(
        &mut self,
        clocked: &ClockOutput,
        found: ClockFindings,
        end: Option<ClockEvent>,
        observer: &mut dyn Observer,
    ) -> Vec<Arc<Frame>> {
        self.state.monitor.note_clock(found);
        self.state.monitor.note_dots(&clocked.dots);
        self.runs.take(&clocked.cycles, &mut Recorder { resolution: self.task.resolution, observer });
        self.frames.take(clocked);
        let mut taken = 0;
        for event in &clocked.events {
            self.words(clocked.words.get(taken..event.clocks).unwrap_or_default(), observer);
            taken = event.clocks;
            self.event(event, observer);
        }
        self.words(clocked.words.get(taken..).unwrap_or_default(), observer);
        if let Some(end) = end {
            self.event(&ClockEvent { after: Levels::GAP, ..end }, observer);
            self.runs.finish(&mut Recorder { resolution: self.task.resolution, observer });
        }
        self.clocks += clocked.dots.len() as i64;
        self.frames.history.open_frame = self.frames.open_frame().filter(|_| self.origin.is_some());
        std::mem::take(&mut self.frames.completed)
    }

    fn words(&mut self, words: &[Word], observer: &mut dyn Observer) {
        if words.is_empty() {
            return;
        }
        let recorder = Recorder { resolution: self.task.resolution, observer };
        let meter =
            &mut Meter { task: self.task, frames: &mut self.frames, state: &mut self.state, recorder };
        self.decoder.words(words, meter);
    }

    fn step(&mut self, event: &ClockEvent) -> Step {
        let clocks = self.clocks + event.clocks as i64;
        let now = Point { time: event.time, leaves: event.leaves, clocks, ..Point::default() };
        let ClockEvent { before, after, sampled, launched, clock_edge, data_change, .. } = *event;
        let edges = after.edges_from(before);
        let tied = self.task.resolution.tied_among(after.changed(before), event.time);
        let mut step = Step { now, before, after, edges, tied, sampled, launched, clock_edge, data_change };
        step.now.is_tied = step.has_tied_fall(CLOCK);
        if self.task.bus.link.line_edge().is_some_and(|edge| !edge.fired(before, after).is_empty()) {
            self.state.lines.start_line(step.now);
        }
        step.now = self.state.lines.place(step.now);
        step
    }

    fn event(&mut self, event: &ClockEvent, observer: &mut dyn Observer) {
        let step = &self.step(event);
        self.state.cycle = event.cycle;
        let recorder = Recorder { resolution: self.task.resolution, observer };
        let meter =
            &mut Meter { task: self.task, frames: &mut self.frames, state: &mut self.state, recorder };
        watch_pins(step, meter);
        let undefined = step.after.undefined & self.timing;
        if let Some(origin) = self.origin {
            let ends = step.after.is_gap() || undefined != meter.state.undefined;
            decode(&mut *self.decoder, step, origin, ends, meter);
            if ends {
                self.origin = None;
            }
        }
        // Only now, since what ends with this step was under the display's earlier state.
        meter.state.activity.settle(step);
        meter.frames.set_display_on(meter.state.activity.is_display_on());

        if self.origin.is_none() && !step.after.is_gap() {
            if step.before.is_gap() {
                self.recordings += 1;
            }
            self.origin = Some(step.now.as_cut());
            begin_stretch(&mut *self.decoder, step, undefined, meter);
        }
    }

    /// The recent past, as of the last chunk.
    pub fn history(&mut self) -> &mut History {
        &mut self.frames.history
    }

    /// Also gives the frames that only the capture's end completes.
    pub fn finish(
        mut self,
        probes: Vec<VoltageSummary>,
        observer: &mut dyn Observer,
    ) -> (Findings, History, Vec<Arc<Frame>>) {
        let end = self.history().end;
        let recorder = Recorder { resolution: self.task.resolution, observer };
        let meter =
            &mut Meter { task: self.task, frames: &mut self.frames, state: &mut self.state, recorder };
        meter.state.undefined = PinSet::NONE;
        let remarks = self.decoder.finish(meter);
        // With no fault, one measurement of none stands for the whole capture.
        if meter.state.activity.was_display_on && !meter.state.has_faults {
            meter.record(DEFINED_LEVELS, RawValue::of(0, end, end));
        }
        meter.state.repeats.finish(&mut meter.recorder);
        if let Some(deriver) = meter.state.deriver.take() {
            deriver.finish(meter.recorder.observer);
        }
        let findings = Findings {
            pins: self.state.monitor.findings,
            first_line: self.state.lines.first_start,
            line: self.state.lines.finish(),
            was_display_on: self.state.activity.was_display_on,
            longest_stop: self.state.activity.longest_stop,
            gaps: self.recordings.saturating_sub(1),
            complete_frames: self.frames.frames_completed,
            frame_starts: self.frames.starts,
            probes,
            remarks,
        };
        self.frames.history.add_frames(&self.frames.completed);
        (findings, self.frames.history, self.frames.completed)
    }
}

fn watch_pins(step: &Step, meter: &mut Meter) {
    meter.frames.now = step.now.clocks;
    let state = &mut *meter.state;
    state.activity.advance(step);
    state.monitor.note_edges(step);
    if let Some(fault) = state.monitor.undefined_fault(step, &state.activity) {
        meter.record_fault(fault);
    }
}

/// Takes a step in the stretch that began at `origin`, or the one that ends it.
fn decode(decoder: &mut dyn Decoder, step: &Step, origin: Point, ends: bool, meter: &mut Meter) {
    if !ends {
        first_clock(step, origin, meter);
        decoder.step(step, meter);
    }
    let goes_dark = meter.state.activity.is_display_on() && !meter.state.activity.is_display_on_after(step);
    if ends || goes_dark {
        last_clock(step, origin, meter);
        decoder.cut(step.now.as_cut(), meter);
    }
    if ends {
        decoder.end(step, meter);
    }
}

fn begin_stretch(decoder: &mut dyn Decoder, step: &Step, undefined: PinSet, meter: &mut Meter) {
    meter.state.undefined = undefined;
    meter.state.lines.restart();
    meter.frames.is_blind = undefined.meets(meter.task.bus.pins_of(PICTURE));
    meter.frames.restart(step.now.time);
    decoder.begin(step, meter);
}

/// Since when a clock that has had no edge in this stretch is due: the other pins run, or the display is seen on.
fn clock_due(origin: Point, meter: &Meter) -> Option<Ticks> {
    let activity = &meter.state.activity;
    let after_reset = origin.time + meter.task.resolution.timebase.ticks(RESET_NS);
    match activity.running_since() {
        Some(since) if activity.shows_display() => Some(since.min(after_reset)),
        None if activity.shows_display() => Some(after_reset),
        since => since,
    }
}

/// Measures how long the clock had been due when it had its first edge.
fn first_clock(step: &Step, origin: Point, meter: &mut Meter) {
    if step.edges.contains(CLOCK)
        && step.clock_edge.is_none()
        && let Some(since) = clock_due(origin, meter)
    {
        clock_silence(origin.cut_at(since.max(origin.time)), step.now, meter);
    }
}

/// Measures how long it is since the clock had an edge.
fn last_clock(step: &Step, origin: Point, meter: &mut Meter) {
    let since = step.clock_edge.or(clock_due(origin, meter));
    if let Some(since) = since {
        clock_silence(origin.cut_at(since.max(origin.time)), step.now.as_cut(), meter);
    }
    // Its last pulse is part of no whole cycle, if a sampling edge ended it.
    if let (Some(launched), Some(sampled)) = (step.launched, step.sampled)
        && launched < sampled
    {
        meter.record(CLOCK_FREQUENCY, RawValue::rate(1, launched, sampled).cut_if(true));
    }
}

fn clock_silence(from: Point, to: Point, meter: &mut Meter) {
    meter.measure(CLOCK_CYCLE, from, to);
    meter.measure(CLOCK_FREQUENCY, from, to);
}

/// What a kind of bus does to be measured.
///
/// The clock and the data are measured before it is called, and it sees only the rarer changes, as [`Step`]s. It keeps
/// the edges that it waits for as [`Point`]s, and gives the [`Meter`] two of them and a measure. The meter works out the
/// unit, the ties and the cuts, so that a decoder only says which edges belong together.
///
/// It is called for each stretch: `begin`, any number of `step`s, `cut` and `end`. A stretch ends at a gap, at the
/// capture's end, and wherever a timing pin gains or loses its level, since no interval across those can be believed.
pub(crate) trait Decoder: Send {
    /// A stretch begins, with the levels that this step leaves. No edge before it is known.
    fn begin(&mut self, step: &Step, meter: &mut Meter);

    fn step(&mut self, step: &Step, meter: &mut Meter);

    /// On a bus without lines, takes what the sampling edges read. A word comes before the step of its moment.
    fn words(&mut self, _words: &[Word], _meter: &mut Meter) {}

    /// Measures every open interval as far as it has got, because the display goes off or the stretch ends.
    fn cut(&mut self, now: Point, meter: &mut Meter);

    /// The stretch ends, after a cut. Where the recording ends too, the step leaves a gap.
    fn end(&mut self, step: &Step, meter: &mut Meter);

    /// The capture has ended.
    fn finish(&mut self, meter: &mut Meter) -> Remarks;
}

//! Takes the chunks in order, cuts them into stretches, and hands their steps to the bus's decoder.

use std::sync::Arc;

use super::decoder::Decoder;
use super::lines::LineCounter;
use super::meter::{Meter, Shared};
use super::pace::Pace;
use super::raster::Raster;
use super::step::{Point, Step};
use super::watch::{RESET_NS, Watch};
use crate::bus::measures::{CLOCK_CYCLE, CLOCK_FREQUENCY, DEFINED_LEVELS, PICTURE};
use crate::bus::pins::{CLOCK, Class};
use crate::measure::clock::{ClockFindings, Clocked, Event, Runs, Word};
use crate::measure::derive::Deriver;
use crate::measure::echoes::Echoes;
use crate::measure::findings::{Findings, Probe};
use crate::measure::frame::Frame;
use crate::measure::gauge::Sample;
use crate::measure::observer::{Observer, Recorder};
use crate::measure::past::Past;
use crate::measure::restate::Restatements;
use crate::measure::task::Task;
use crate::signal::levels::Levels;
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

pub(in crate::measure) struct Scanner<'a> {
    task: &'a Task<'a>,
    timing: PinSet,
    decoder: Box<dyn Decoder>,
    shared: Shared,
    raster: Raster,
    runs: Runs,
    /// The sampling edges in earlier chunks.
    clocks: i64,
    /// Where the present stretch began.
    origin: Option<Point>,
    recordings: u64,
}

impl<'a> Scanner<'a> {
    pub fn new(
        task: &'a Task<'a>,
        decoder: Box<dyn Decoder>,
        restatements: Restatements,
        is_fast: bool,
    ) -> Self {
        let shared = Shared {
            restatements,
            cycle: None,
            deriver: Deriver::new(task),
            pace: Pace::new(task),
            watch: Watch::new(task),
            lines: LineCounter::default(),
            echoes: Echoes::new(is_fast),
            undefined: PinSet::NONE,
            has_faults: false,
        };
        Self {
            task,
            timing: task.bus.pins.of_class(Class::Timing),
            decoder,
            shared,
            raster: Raster::new(task),
            runs: Runs::default(),
            clocks: 0,
            origin: None,
            recordings: 0,
        }
    }

    /// Takes a chunk, and gives the frames that it completes. `end` is the capture's, if it lies in this chunk.
    pub fn follow(
        &mut self,
        clocked: &Clocked,
        found: ClockFindings,
        end: Option<Event>,
        observer: &mut dyn Observer,
    ) -> Vec<Arc<Frame>> {
        self.shared.watch.note_clock(found);
        self.shared.watch.note_dots(&clocked.dots);
        self.runs.take(&clocked.cycles, &mut Recorder { gauge: self.task.gauge, observer });
        self.raster.take(clocked);
        let mut taken = 0;
        for event in &clocked.events {
            self.words(clocked.words.get(taken..event.clocks).unwrap_or_default(), observer);
            taken = event.clocks;
            self.event(event, observer);
        }
        self.words(clocked.words.get(taken..).unwrap_or_default(), observer);
        if let Some(end) = end {
            self.event(&Event { after: Levels::GAP, ..end }, observer);
            self.runs.finish(&mut Recorder { gauge: self.task.gauge, observer });
        }
        self.clocks += clocked.dots.len() as i64;
        self.raster.past.open_frame = self.raster.open_frame().filter(|_| self.origin.is_some());
        std::mem::take(&mut self.raster.completed)
    }

    fn words(&mut self, words: &[Word], observer: &mut dyn Observer) {
        if words.is_empty() {
            return;
        }
        let recorder = Recorder { gauge: self.task.gauge, observer };
        let meter =
            &mut Meter { task: self.task, raster: &mut self.raster, shared: &mut self.shared, recorder };
        self.decoder.words(words, meter);
    }

    fn step(&mut self, event: &Event) -> Step {
        let now = Point {
            time: event.time,
            leaves: event.leaves,
            clocks: self.clocks + event.clocks as i64,
            lines: 0,
            offset: None,
            is_cut: false,
            is_tied: false,
            is_line_tied: false,
        };
        let Event { before, after, sampled, launched, clock_edge, data_change, .. } = *event;
        let edges = after.edges_from(before);
        let mut step = Step { now, before, after, edges, sampled, launched, clock_edge, data_change };
        step.now.is_tied = self.task.gauge.is_sampled() && step.falls(CLOCK);
        if self.task.bus.line_edge.is_some_and(|edge| step.has(edge)) {
            self.shared.lines.start_line(step.now);
        }
        step.now = self.shared.lines.place(step.now);
        step
    }

    fn event(&mut self, event: &Event, observer: &mut dyn Observer) {
        let step = &self.step(event);
        self.shared.cycle = event.cycle;
        let recorder = Recorder { gauge: self.task.gauge, observer };
        let meter =
            &mut Meter { task: self.task, raster: &mut self.raster, shared: &mut self.shared, recorder };
        watch_pins(step, meter);
        let undefined = step.after.undefined & self.timing;
        if let Some(origin) = self.origin {
            let ends = step.after.is_gap() || undefined != meter.shared.undefined;
            decode(&mut *self.decoder, step, origin, ends, meter);
            if ends {
                self.origin = None;
            }
        }
        // Only now, since what ends with this step was under the display's earlier state.
        meter.shared.pace.settle(step);
        meter.raster.set_lit(meter.shared.pace.is_lit());

        if self.origin.is_none() && !step.after.is_gap() {
            if step.before.is_gap() {
                self.recordings += 1;
            }
            self.origin = Some(step.now.as_cut());
            begin_stretch(&mut *self.decoder, step, undefined, meter);
        }
    }

    /// The recent past, as of the last chunk.
    pub fn past(&mut self) -> &mut Past {
        &mut self.raster.past
    }

    /// Also gives the frames that only the capture's end completes.
    pub fn finish(
        mut self,
        probes: Vec<Probe>,
        observer: &mut dyn Observer,
    ) -> (Findings, Past, Vec<Arc<Frame>>) {
        let end = self.past().end;
        let recorder = Recorder { gauge: self.task.gauge, observer };
        let meter =
            &mut Meter { task: self.task, raster: &mut self.raster, shared: &mut self.shared, recorder };
        meter.shared.undefined = PinSet::NONE;
        let remarks = self.decoder.finish(meter);
        // With no fault, one measurement of none stands for the whole capture.
        if meter.shared.pace.was_lit && !meter.shared.has_faults {
            meter.record(DEFINED_LEVELS, Sample::of(0, end, end));
        }
        meter.shared.echoes.finish(&mut meter.recorder);
        if let Some(deriver) = meter.shared.deriver.take() {
            deriver.finish(meter.recorder.observer);
        }
        let findings = Findings {
            pins: self.shared.watch.finish(),
            line: self.shared.lines.finish(),
            was_lit: self.shared.pace.was_lit,
            longest_stop: self.shared.pace.longest_stop,
            gaps: self.recordings.saturating_sub(1),
            complete_frames: self.raster.frames_completed,
            second_frame: self.raster.second_frame,
            probes,
            remarks,
        };
        self.raster.past.add_frames(&self.raster.completed);
        (findings, self.raster.past, self.raster.completed)
    }
}

fn watch_pins(step: &Step, meter: &mut Meter) {
    meter.raster.now = step.now.clocks;
    let shared = &mut *meter.shared;
    shared.pace.advance(step);
    shared.watch.note_edges(step);
    if let Some(fault) = shared.watch.undefined_fault(step, &shared.pace) {
        meter.record_fault(fault);
    }
}

/// Takes a step in the stretch that began at `origin`, or the one that ends it.
fn decode(decoder: &mut dyn Decoder, step: &Step, origin: Point, ends: bool, meter: &mut Meter) {
    if !ends {
        first_clock(step, origin, meter);
        decoder.step(step, meter);
    }
    let goes_dark = meter.shared.pace.is_lit() && !meter.shared.pace.is_lit_after(step);
    if ends || goes_dark {
        last_clock(step, origin, meter);
        decoder.cut(step.now.as_cut(), meter);
    }
    if ends {
        decoder.end(step, meter);
    }
}

fn begin_stretch(decoder: &mut dyn Decoder, step: &Step, undefined: PinSet, meter: &mut Meter) {
    meter.shared.undefined = undefined;
    meter.shared.lines.restart();
    meter.raster.is_blind = undefined.meets(meter.task.bus.pins_of(PICTURE));
    meter.raster.restart(step.now.time);
    decoder.begin(step, meter);
}

/// Since when a clock that has had no edge in this stretch is due: the other pins run, or the display is seen on.
fn clock_due(origin: Point, meter: &Meter) -> Option<Ticks> {
    let pace = &meter.shared.pace;
    let after_reset = origin.time + meter.task.gauge.timebase.ticks(RESET_NS);
    match pace.running_since() {
        Some(since) if pace.shows_display() => Some(since.min(after_reset)),
        None if pace.shows_display() => Some(after_reset),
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
        meter.record(CLOCK_FREQUENCY, Sample::rate(1, launched, sampled).cut_if(true));
    }
}

fn clock_silence(from: Point, to: Point, meter: &mut Meter) {
    meter.measure(CLOCK_CYCLE, from, to);
    meter.measure(CLOCK_FREQUENCY, from, to);
}

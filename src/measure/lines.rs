//! The serial step: follows the control lines in order, and hands each unbroken stretch to a bus's decoder.

use super::clock::{Clocked, Event};
use super::control::Point;
use super::de_mode::DeMode;
use super::power::Power;
use super::raster::Raster;
use super::sample::Sample;
use super::stn::{Spread, Stn};
use super::tally::Recorder;
use super::tft::Tft;
use super::{Facts, Setup};
use crate::measure::legacy::pins::{CLOCK, DATA, DISPLAY, ENABLE, FRAME, LINE, Role};
use crate::measure::legacy::{Bus, Measure};
use crate::signal::levels::Levels;
use crate::signal::pins::{PinMap, PinSet};
use crate::signal::time::Ticks;

/// One kind of bus, over a stretch of the capture that has no gap.
pub(super) trait Decoder<'a>: Send {
    /// The stretch starts, with the levels that this event leaves.
    fn begin(&mut self, _event: &Event, _now: Point) {}

    fn event(&mut self, event: &Event, now: Point, scene: &mut Scene<'a>);

    /// The stretch ends.
    fn finish(&mut self, now: Point, scene: &mut Scene<'a>);
}

/// What outlasts a stretch, and what decoders write to.
pub(super) struct Scene<'a> {
    pub setup: &'a Setup<'a>,
    pub recorder: Recorder<'a>,
    pub raster: Raster<'a>,
    pub facts: Facts,
    pub spread: Spread,
    /// Since when the display has been on.
    pub lit_since: Option<Ticks>,
    /// The pins that have had a level.
    pub were_defined: PinSet,
}

impl Scene<'_> {
    pub fn record(&mut self, measure: Measure, sample: Sample) {
        self.recorder.record(measure, sample);
    }

    /// Whether the display has been on from `start` until now.
    pub fn is_lit_from(&self, start: Ticks) -> bool {
        self.lit_since.is_some_and(|since| since <= start)
    }

    /// The fault of an undefined dot in the row that is ending, if the display was on for it.
    pub fn undefined_dot(&self) -> Option<Sample> {
        self.raster.undefined_dot().filter(|dot| self.is_lit_from(dot.to))
    }

    /// Ends a row of the picture, or a line after its last.
    pub fn end_row(&mut self, row: usize, time: Ticks) {
        if let Some(fault) = self.undefined_dot().filter(|_| row < self.setup.panel.scanned_rows()) {
            self.record(Measure::DefinedLevels, fault);
        }
        self.raster.end_row(row, time);
    }
}

pub(super) struct Lines<'a> {
    pub scene: Scene<'a>,
    decoder: Option<Box<dyn Decoder<'a> + 'a>>,
    power: Option<Power>,
    /// The sampling edges in earlier chunks.
    clocks: i64,
    /// The last edge of each slot above the data's.
    last_edges: PinMap<Option<Ticks>>,
    last: Option<(Event, Point)>,
}

impl<'a> Lines<'a> {
    pub fn new(setup: &'a Setup<'a>, recorder: Recorder<'a>) -> Self {
        let raster = Raster::new(setup.panel, setup.keeps_frames);
        let scene = Scene {
            setup,
            recorder,
            raster,
            facts: Facts::default(),
            spread: Spread::default(),
            lit_since: None,
            were_defined: PinSet::NONE,
        };
        Self { scene, decoder: None, power: None, clocks: 0, last_edges: PinMap::default(), last: None }
    }

    pub fn follow(&mut self, clocked: &Clocked) {
        let mut taken = 0;
        for event in &clocked.events {
            self.scene.raster.take(clocked, taken..event.clocks);
            taken = event.clocks;
            let is_tied = self.scene.recorder.rules.is_sampled && event.falls(CLOCK);
            let now =
                Point { time: event.time, leaves: event.leaves, clocks: self.clocks + taken as i64, is_tied };
            self.event(event, now);
            self.last = Some((*event, now));
        }
        self.clocks += taken as i64;
        if taken > 0 {
            self.scene.facts.switched |= CLOCK;
        }
        clocked
            .shortest_pulse
            .into_iter()
            .for_each(|pulse| self.scene.facts.note_pulse(Role::Clock.pin(), pulse));
    }

    fn event(&mut self, event: &Event, now: Point) {
        self.watch_levels(event);
        self.watch_power(event);
        let is_readable = !event.after.is_gap() && !event.after.is_undefined(CLOCK | LINE);
        match &mut self.decoder {
            Some(decoder) if is_readable => decoder.event(event, now, &mut self.scene),
            Some(_) => self.end_stretch(now),
            None => {}
        }
        let is_lit = is_readable && event.after.is_high(DISPLAY);
        self.scene.lit_since = self.scene.lit_since.or(Some(event.time)).filter(|_| is_lit);
        self.scene.facts.was_lit |= is_lit;
        if is_readable && self.decoder.is_none() {
            self.scene.raster.restart(event.time);
            self.decoder.insert(self.new_decoder()).begin(event, now);
        }
    }

    fn new_decoder(&self) -> Box<dyn Decoder<'a> + 'a> {
        let panel = self.scene.setup.panel;
        match panel.bus {
            Bus::Stn { .. } => Box::new(Stn::new()),
            Bus::Tft { .. } if !panel.pins.has(Role::Line) => Box::new(DeMode::new()),
            Bus::Tft { first_line, first_clock } => {
                Box::new(Tft::new(first_line, first_clock, self.scene.recorder.rules))
            }
        }
    }

    fn end_stretch(&mut self, now: Point) {
        if let Some(mut decoder) = self.decoder.take() {
            decoder.finish(now, &mut self.scene);
            self.scene.facts.stretches += 1;
        }
    }

    fn watch_levels(&mut self, event: &Event) {
        let (scene, Event { before, after, time, .. }) = (&mut self.scene, *event);
        if after.is_gap() {
            self.last_edges = PinMap::default();
            return;
        }
        scene.facts.gaps += u64::from(before.is_gap() && !scene.were_defined.is_empty());
        scene.facts.was_high |= after.high;
        let controls = (CLOCK | LINE | FRAME | ENABLE | DISPLAY) - scene.setup.panel.pins.power_slots();
        // A line that floats while the display is off is a fault only once the display comes on.
        let exposed = if before.is_gap() || event.rises(DISPLAY) {
            PinSet::ALL
        } else {
            PinSet::ALL - before.undefined
        };
        let is_lit = after.is_high(DISPLAY) || (before.is_high(DISPLAY) && after.is_undefined(DISPLAY));
        let lost = after.undefined & exposed & scene.were_defined & controls;
        if is_lit && !lost.is_empty() {
            scene.record(Measure::DefinedLevels, Sample::of(1, time, time).on(lost));
        }
        scene.were_defined |= PinSet::ALL - after.undefined;

        let edges = after.edges_from(before) - (DATA | CLOCK);
        scene.facts.switched |= edges;
        for slot in edges.iter() {
            if let Some(last) = self.last_edges[slot].replace(time) {
                scene.facts.note_pulse(slot, time - last);
            }
        }
    }

    fn watch_power(&mut self, event: &Event) {
        let recorder = &mut self.scene.recorder;
        match &mut self.power {
            _ if recorder.rules.rows_of(Measure::PowerSequence).is_empty() => {}
            Some(power) if !event.after.is_gap() => power.event(event, recorder),
            Some(_) => self.power.take().into_iter().for_each(|power| power.finish(event.time, recorder)),
            None if event.after != Levels::GAP => self.power = Some(Power::new(self.scene.setup, event)),
            None => {}
        }
    }

    pub fn finish(&mut self) {
        let Some((event, now)) = self.last else { return };
        self.end_stretch(now);
        let scene = &mut self.scene;
        self.power.take().into_iter().for_each(|power| power.finish(now.time, &mut scene.recorder));
        if let Some(spread) = scene.spread.sample(scene.setup.resolution) {
            scene.record(Measure::LoadSpread, spread);
        }
        // With no fault, one measurement of none stands for the whole capture.
        let has_faults = scene
            .recorder
            .rules
            .rows_of(Measure::DefinedLevels)
            .iter()
            .any(|&row| scene.recorder.tallies[row].count > 0);
        if scene.facts.was_lit && !has_faults {
            scene.record(Measure::DefinedLevels, Sample::of(0, event.time, event.time));
        }
    }
}

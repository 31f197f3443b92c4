//! Instants become a tally for each row, and frames. Knows nothing of formats or of output.
//!
//! Each chunk goes through three steps: a short serial one that passes on the clock's state,
//! the clock loop in parallel, and a serial one for lines and frames, which are far rarer.

mod analog;
mod clock;
mod control;
mod de_mode;
mod fold;
mod frame;
mod history;
mod lane;
pub(crate) mod legacy;
mod lines;
mod power;
mod raster;
mod repeats;
mod rule;
mod sample;
mod stn;
mod tally;
mod tft;
mod tft_frames;

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

pub(crate) use frame::Frame;
pub(crate) use history::Trace;
pub(crate) use lane::Probe;
pub(crate) use rule::{Estimate, Outcome, Standing};
pub(crate) use tally::{Case, Tally};

use self::analog::{Digitizer, Sloped};
use self::clock::{Carry, Clocked, Edge};
use self::fold::Fold;
use self::repeats::Repeats;
use self::rule::Rules;
use self::sample::Sample;
use self::tally::{Later, Place, Recorder};
use crate::capture::{Capture, Chunk, Pass, Selection, Summary};
use crate::measure::legacy::pins::{CLOCK, Role};
use crate::measure::legacy::{Measure, Panel, Row};
use crate::picture::Difference;
use crate::signal::pins::{Pin, PinMap, PinSet};
use crate::signal::time::{Resolution, Ticks, Timebase};
use crate::support::error::Result;
use crate::support::order::{InOrder, Ticket, into_inner, lock};

/// What to measure, and on what.
pub(crate) struct Setup<'a> {
    pub panel: &'a Panel<'a>,
    pub rows: &'a [Row],
    pub timebase: Timebase,
    pub resolution: Resolution,
    /// The slots that have a channel or are declared tied, and the tied ones alone.
    pub captured: PinSet,
    pub tied: PinSet,
    pub inverted: PinSet,
    /// The slots of each of the chunks' lanes of voltages.
    pub lanes: Vec<PinSet>,
    pub holds_values: bool,
    pub keeps_frames: bool,
    /// Whether to keep histograms, and the surroundings of the worst cases.
    pub keeps_evidence: bool,
}

/// What was seen beside the measurements, which the verdict needs in order to weigh them.
#[derive(Default)]
pub(crate) struct Facts {
    /// The control lines that had an edge, and the pins that were ever high.
    pub switched: PinSet,
    pub was_high: PinSet,
    pub was_lit: bool,
    /// Whether DE stayed low for long enough to be sure that it is not used.
    pub enable_stays_low: bool,
    pub gaps: u64,
    /// The unbroken stretches of the recording.
    pub stretches: u64,
    /// A TFT's frames that were seen from one VSYNC to the next.
    pub whole_frames: u64,
    pub complete_frames: u64,
    pub tied_measures: Vec<Measure>,
    pub probes: Vec<Probe>,
    shortest_pulses: PinMap<Option<Ticks>>,
}

impl Facts {
    fn note_pulse(&mut self, pin: Pin, length: Ticks) {
        let shortest = &mut self.shortest_pulses[pin];
        *shortest = Some(shortest.map_or(length, |shortest| shortest.min(length)));
    }

    pub fn shortest_pulse(&self, role: Role) -> Option<Ticks> {
        self.shortest_pulses[role.pin()]
    }
}

pub(crate) struct Measured {
    /// For each row, its tally and the mean of its measurements.
    pub rows: Vec<(Tally, Option<Estimate>)>,
    pub facts: Facts,
    /// The first and the last complete frame, where evidence is kept.
    pub frames: Option<(Arc<Frame>, Arc<Frame>)>,
}

/// Is given each complete frame, on any thread, and says how it differs from the expected picture.
pub(crate) type FrameHandler<'a> = &'a (dyn Fn(&Frame) -> Result<Option<Difference>> + Sync);

/// What a worker reuses from chunk to chunk.
#[derive(Default)]
struct Scratch {
    clocked: Clocked,
    sloped: Vec<Sloped>,
}

struct Run<'a> {
    rules: &'a Rules,
    is_fast: bool,
    digitizer: Option<InOrder<Digitizer>>,
    carry: InOrder<Carry>,
    fold: InOrder<Fold<'a>>,
    pictures: Mutex<Recorder<'a>>,
    on_frame: FrameHandler<'a>,
}

pub(crate) fn measure(
    capture: &Capture,
    selection: &Selection,
    pass: &Pass,
    setup: &Setup,
    on_frame: FrameHandler,
) -> Result<(Measured, Summary)> {
    let rules = Rules::new(setup.panel, setup.rows, setup.timebase, setup.resolution, setup.keeps_evidence);
    let run = Run {
        rules: &rules,
        is_fast: pass.is_fast,
        digitizer: (!setup.lanes.is_empty()).then(|| InOrder::new(Digitizer::new(setup))),
        carry: InOrder::new(Carry::new(setup.panel.pins.inverted_slots().meets(CLOCK))),
        fold: InOrder::new(Fold::new(setup, &rules)),
        pictures: Mutex::new(Recorder::new(&rules)),
        on_frame,
    };
    let summary = capture.stream(selection, pass, |chunk, ticket, scratch| {
        run.chunk(chunk, ticket, scratch).map(ControlFlow::Continue)
    })?;

    let end = summary.span.map_or(Ticks::ZERO, |span| span.1);
    let mut late = into_inner(run.pictures);
    let probes = run.digitizer.map(|digitizer| digitizer.into_inner().finish(end, &mut late));
    let mut measured = run.fold.into_inner().finish(&mut late, end);
    measured.facts.probes = probes.unwrap_or_default();
    Ok((measured, summary))
}

impl Run<'_> {
    fn chunk(&self, chunk: &Chunk, ticket: Ticket, scratch: &mut Scratch) -> Result<()> {
        let mut recorder = Recorder::new(self.rules);
        let frames = match &self.digitizer {
            None => {
                self.follow(&chunk.instants, chunk.end, chunk, ticket, &mut scratch.clocked, &mut recorder)
            }
            Some(digitizer) => {
                let end = digitizer.in_turn(ticket, |digitizer| {
                    digitizer.digitize(chunk, &mut scratch.sloped, &mut recorder)
                });
                self.follow(&scratch.sloped, end, chunk, ticket, &mut scratch.clocked, &mut recorder)
            }
        };
        frames.iter().try_for_each(|frame| self.compare(frame))
    }

    /// Measures edges that reach up to `end`, and gives the frames that they complete.
    fn follow<E: Edge>(
        &self,
        edges: &[E],
        end: Option<Ticks>,
        chunk: &Chunk,
        ticket: Ticket,
        clocked: &mut Clocked,
        recorder: &mut Recorder,
    ) -> Vec<Arc<Frame>> {
        let mut carry =
            self.carry.in_turn(ticket, |carry| std::mem::replace(carry, carry.after(edges, clocked)));
        if self.is_fast {
            let mut repeats = Repeats::new(recorder);
            carry.follow(edges, &mut repeats, clocked);
            repeats.finish();
        } else {
            carry.follow(edges, recorder, clocked);
        }
        let closing = end.map(|end| carry.event(end, clocked));
        clocked.events.extend(closing);
        self.fold.in_turn(ticket, |fold| fold.chunk(edges, clocked, chunk, recorder))
    }

    fn compare(&self, frame: &Arc<Frame>) -> Result<()> {
        let Some(Difference { pixels, first_row }) = (self.on_frame)(frame)? else { return Ok(()) };
        let mut recorder = Recorder::new(self.rules);
        recorder.record(Measure::Picture, Sample::of(pixels as i64, frame.start, frame.end));
        for tally in &mut recorder.tallies {
            for case in tally.worst.iter_mut().chain(&mut tally.first_violations) {
                case.place = Later::Done(Some(Place { frame: frame.number, line: first_row as u64 + 1 }));
                (case.trace, case.frame) = (Later::Done(None), Later::Done(Some(frame.clone())));
            }
        }
        lock(&self.pictures).absorb(&mut recorder);
        Ok(())
    }
}

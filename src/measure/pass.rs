//! One pass over a capture.
//!
//! Each chunk goes through these stages. In turn, its voltages become edges, and the clock's state is passed on to the next
//! chunk. In parallel with other chunks, its clock and data are measured. In turn again, the rows from edge to edge and the
//! bus's decoder take what is left, which is far less.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::analog::{Digitizer, Sloped};
use super::between::EdgeRows;
use super::clock::{
    ClockFindings, ClockFollower, ClockMeter, ClockOutput, CycleCache, Transition, follow_fast,
};
use super::findings::Findings;
use super::frame::Frame;
use super::observer::{Observer, Recorder};
use super::restate::Restatements;
use super::steps::{Decoder, StepFollower};
use super::task::Task;
use crate::capture::{Capture, Chunk, PassSettings, Selection, Summary};
use crate::signal::levels::Snapshot;
use crate::signal::time::Ticks;
use crate::support::error::Result;
use crate::support::order::{InOrder, Ticket};

pub(crate) struct Measured<O> {
    /// It has seen every measurement.
    pub observer: O,
    pub findings: Findings,
    /// The first and the last complete frame, where traces are kept.
    pub frames: Option<(Arc<Frame>, Arc<Frame>)>,
    pub summary: Summary,
}

/// Shows all measurements of a capture to a fork of `observer`, and each complete frame to `on_frame`.
pub(crate) fn measure<O: Observer>(
    capture: &Capture,
    selection: &Selection,
    pass: &PassSettings,
    task: &Task,
    decoder: Box<dyn Decoder>,
    observer: &O,
    on_frame: impl Fn(&Arc<Frame>) -> Result<()> + Sync,
) -> Result<Measured<O>> {
    let custom = observer.custom_measures();
    let stages = Stages {
        task,

        restatements: Restatements::wanted_by(observer),
        is_fast: pass.is_fast(),
        observer,
        digitizer: (!task.voltages.is_empty()).then(|| InOrder::new(Digitizer::new(task, &custom))),
        follower: InOrder::new(ClockFollower::new(task)),
        totals: InOrder::new(Totals {
            steps: StepFollower::new(task, decoder, Restatements::wanted_by(observer), pass.is_fast()),
            edge_rows: EdgeRows::new(task, &custom, pass.is_fast()),
            observer: observer.fork(),
        }),
    };
    let summary = capture.stream(selection, pass, |chunk, ticket, scratch| {
        for frame in stages.chunk(chunk, ticket, scratch) {
            on_frame(&frame)?;
        }
        Ok(ControlFlow::Continue(()))
    })?;

    let Totals { mut steps, edge_rows, mut observer } = stages.totals.into_inner();
    let end = steps.history().end;
    let probes = match stages.digitizer {
        Some(digitizer) => digitizer
            .into_inner()
            .finish(end, &mut Recorder { resolution: task.resolution, observer: &mut observer }),
        None => Vec::new(),
    };
    let (findings, history, last_frames) = steps.finish(probes, &mut observer);
    last_frames.iter().try_for_each(&on_frame)?;
    edge_rows.finish(&mut Recorder { resolution: task.resolution, observer: &mut observer });
    observer.look_back(&history);
    Ok(Measured { observer, findings, frames: history.first_and_last_frame(), summary })
}

/// What the workers share.
struct Stages<'a, O> {
    task: &'a Task<'a>,

    restatements: Restatements,
    is_fast: bool,
    observer: &'a O,
    digitizer: Option<InOrder<Digitizer>>,
    follower: InOrder<ClockFollower>,
    totals: InOrder<Totals<'a, O>>,
}

struct Totals<'a, O> {
    steps: StepFollower<'a>,
    edge_rows: EdgeRows<'a>,
    observer: O,
}

/// What a worker reuses from chunk to chunk.
#[derive(Default)]
struct Scratch {
    clocked: ClockOutput,
    sloped: Vec<Sloped>,
    cycles: CycleCache,
}

impl<O: Observer> Stages<'_, O> {
    /// Measures a chunk, and gives the frames that it completes.
    fn chunk(&self, chunk: &Chunk, ticket: Ticket, scratch: &mut Scratch) -> Vec<Arc<Frame>> {
        let Scratch { clocked, sloped, cycles } = scratch;
        let mut fork = self.observer.fork();
        let Some(digitizer) = &self.digitizer else {
            let follow = |follower: &mut ClockFollower,
                          snapshots: &[Snapshot],
                          meter: &mut ClockMeter,
                          out: &mut ClockOutput| {
                // A cached cycle does not tell the cycles before it.
                if self.is_fast && !self.restatements.needs_cycles() {
                    follow_fast(follower, snapshots, meter, out, cycles);
                } else {
                    follower.follow(snapshots, meter, out);
                }
            };
            let followed = self.follow_clock(&chunk.snapshots, follow, ticket, clocked, fork);
            return self.follow_in_turn(&chunk.snapshots, chunk.end, chunk, ticket, clocked, followed);
        };
        let mut recorder = Recorder { resolution: self.task.resolution, observer: &mut fork };
        let end = digitizer.in_turn(ticket, |digitizer| digitizer.digitize(chunk, sloped, &mut recorder));
        let followed = self.follow_clock(
            sloped,
            |clock, edges, meter, out| clock.follow(edges, meter, out),
            ticket,
            clocked,
            fork,
        );
        self.follow_in_turn(sloped, end, chunk, ticket, clocked, followed)
    }

    fn follow_clock<T: Transition>(
        &self,
        transitions: &[T],
        follow: impl FnOnce(&mut ClockFollower, &[T], &mut ClockMeter, &mut ClockOutput),
        ticket: Ticket,
        clocked: &mut ClockOutput,
        mut fork: O,
    ) -> Followed<O> {
        let mut recorded =
            transitions.iter().map(|next| next.arrival()).filter(|snapshot| !snapshot.levels.is_gap());
        if let (Some(first), Some(last)) = (recorded.next(), recorded.next_back()) {
            fork.foresee(first.time, last.time);
        }
        let mut follower = self
            .follower
            .in_turn(ticket, |follower| std::mem::replace(follower, follower.after(transitions, clocked)));
        let mut meter = ClockMeter::new(self.task, &self.restatements, &mut fork, self.is_fast);
        follow(&mut follower, transitions, &mut meter, clocked);
        let findings = meter.finish();
        Followed { fork, findings, follower }
    }

    /// The transitions reach up to `end`.
    fn follow_in_turn<T: Transition>(
        &self,
        transitions: &[T],
        end: Option<Ticks>,
        chunk: &Chunk,
        ticket: Ticket,
        clocked: &ClockOutput,
        followed: Followed<O>,
    ) -> Vec<Arc<Frame>> {
        let last = end.filter(|_| chunk.is_last).map(|end| followed.follower.standstill(end, clocked));
        self.totals.in_turn(ticket, |Totals { steps, edge_rows, observer }| {
            observer.absorb(followed.fork);
            edge_rows.follow(transitions, &mut Recorder { resolution: self.task.resolution, observer });
            let frames = steps.follow(clocked, followed.findings, last, observer);
            let history = steps.history();
            history.add_signals(
                transitions.iter().map(|transition| transition.arrival()),
                clocked.controls(),
                &chunk.lanes,
            );
            history.add_frames(&frames);
            if let Some(end) = end {
                history.reach(end, chunk.is_last);
                observer.look_back(history);
            }
            history.forget_old();
            frames
        })
    }
}

/// What following a chunk's clock leaves, beside its events.
struct Followed<O> {
    fork: O,
    findings: ClockFindings,
    follower: ClockFollower,
}

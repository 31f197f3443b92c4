//! Runs one pass over a capture. Each worker fetches a chunk, scans it, joins it to the one before and delivers it.
//! Fetching and joining are done in the order of the chunks, and the rest in parallel.

mod bytes;
mod chunk;
mod input;
mod pass;
mod reader;
mod stitch;

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use self::stitch::{Attempt, ChunkBoundary, Stitcher};
use super::sampling::{Steps, Summary};
use super::selection::Selection;
use crate::support::error::{Error, Result};
use crate::support::order::{InOrder, Ticket, into_inner, lock};

pub(super) use self::bytes::{Region, Stream, damaged_archive, first_bytes, temporary_copy};
pub(crate) use self::chunk::Chunk;
pub(super) use self::chunk::{EARLIER, Scanned, Start, Truncation, Unfinished, push_reading};
pub(crate) use self::input::{Input, Progress};
pub(crate) use self::pass::{PassSettings, Vectors, Window};
pub(super) use self::reader::{
    AlreadyScanned, Body, BodyStart, CaptureReader, ChunkError, Feed, Opened, Scan, count_line_ends,
    text_reader,
};

/// More workers than this only queue at the steps that go in turn, and cost memory.
const MAX_JOBS: usize = 16;

/// Calls `deliver` with every chunk of the reader, on as many threads as the pass allows.
pub(crate) fn run<S: Default>(
    reader: CaptureReader,
    selection: &Selection,
    pass: &PassSettings,
    deliver: impl Fn(&Chunk, Ticket, &mut S) -> Result<ControlFlow<()>> + Sync,
) -> Result<Summary> {
    let shared = WorkerState {
        stitcher: InOrder::new(Stitcher::new(selection, pass.window, reader.first_line)),
        feed: InOrder::new(Some(reader.feed)),
        scan: reader.scan,
        steps: Mutex::default(),
        next_ticket: AtomicU64::new(0),
        is_stopping: AtomicBool::new(false),
        is_abandoned: AtomicBool::new(false),
        selection,
        pass,
    };
    on_threads(pass.jobs.min(MAX_JOBS), &|| {
        let mut scratch = S::default();
        shared.work(&mut |chunk, ticket| deliver(chunk, ticket, &mut scratch))
    })?;
    let mut summary = shared.stitcher.into_inner().summary;
    summary.steps.merge(&into_inner(shared.steps));
    Ok(summary)
}

fn on_threads(count: usize, work: &(dyn Fn() -> Result<()> + Sync)) -> Result<()> {
    if count <= 1 {
        return work();
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(count).build().map_err(|cause| {
        Error::new(format_args!("cannot start threads: {cause}")).with_help("Try --jobs 1.")
    })?;
    pool.broadcast(|_| work()).into_iter().collect()
}

/// What the workers of a pass share.
struct WorkerState<'a> {
    /// The feed, until it has ended.
    feed: InOrder<Option<Box<dyn Feed + 'a>>>,
    scan: Box<dyn Scan + 'a>,
    stitcher: InOrder<Stitcher>,
    steps: Mutex<Steps>,
    next_ticket: AtomicU64,
    is_stopping: AtomicBool,
    is_abandoned: AtomicBool,
    selection: &'a Selection,
    pass: &'a PassSettings,
}

impl WorkerState<'_> {
    fn work(&self, deliver: &mut dyn FnMut(&Chunk, Ticket) -> Result<ControlFlow<()>>) -> Result<()> {
        let _stop_on_exit = StopOnExit(self);
        let mut chunk = Chunk::with_lanes(self.selection.lanes.len());
        let mut steps = Steps::default();
        loop {
            let number = self.next_ticket.fetch_add(1, Ordering::Relaxed);
            let ticket = Ticket { number, abandoned: &self.is_abandoned };
            let Some(boundary) = self.read(&mut chunk, ticket)? else { break };
            if self.pass.gathers_steps {
                boundary.gather_steps(&chunk, &mut steps);
            }
            boundary.resolve(&mut chunk, self.selection.inverted);
            let flow = deliver(&chunk, ticket)?;
            if flow.is_break() || chunk.is_last {
                break;
            }
        }
        lock(&self.steps).merge(&steps);
        Ok(())
    }

    /// Fetches, scans and stitches the chunk with this ticket, unless the pass has ended.
    fn read(&self, chunk: &mut Chunk, ticket: Ticket) -> Result<Option<ChunkBoundary>> {
        let Some(fetched) = self.feed.in_turn(ticket, |feed| self.fetch(feed, chunk)) else {
            return Ok(None);
        };
        let attempt = match fetched.and_then(|()| Ok(chunk.fetched.complete()?)) {
            Err(failure) => Attempt::NotFetched(failure),
            Ok(()) => Attempt::Scanned(self.scan.scan(chunk, Start::ASSUMED)),
        };
        self.stitcher.in_turn(ticket, |stitcher| stitcher.stitch(chunk, attempt, &*self.scan))
    }

    fn fetch(
        &self,
        feed: &mut Option<Box<dyn Feed + '_>>,
        chunk: &mut Chunk,
    ) -> Option<Result<(), ChunkError>> {
        if self.is_stopping.load(Ordering::Relaxed) {
            *feed = None;
        }
        let outcome = feed.as_mut()?.fill(chunk);
        if outcome.is_err() || chunk.is_last {
            *feed = None;
        }
        Some(outcome)
    }
}

/// However one worker ends, the others fetch no more.
struct StopOnExit<'a, 'b>(&'a WorkerState<'b>);

impl Drop for StopOnExit<'_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.is_abandoned.store(true, Ordering::Relaxed);
        }
        self.0.is_stopping.store(true, Ordering::Relaxed);
    }
}

//! One pass over a capture: workers each fetch a chunk, scan it, stitch it to the one before, and deliver it.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use super::chunk::{Chunk, Fault, Feed, Scan, Start};
use super::digits::Digits;
use super::grid::Steps;
use super::stitch::{Stitcher, Window};
use super::{Capture, Selection};
use crate::signal::time::Ticks;
use crate::support::error::{Error, Result};
use crate::support::order::{InOrder, Ticket, into_inner, lock};

/// Small enough that a chunk's text and its instants stay in one core's cache.
const CHUNK_BYTES: usize = 256 << 10;
/// More workers than this only queue at the reader, and cost memory.
const MAX_JOBS: usize = 16;

/// How to make a pass.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pass {
    pub jobs: usize,
    pub chunk_bytes: usize,
    pub window: Window,
    /// How many bytes of a pipe to keep for a later pass.
    pub keep_of_pipe: u64,
    /// Whether to gather what the sample period is inferred from.
    pub gathers_steps: bool,
    /// Whether readers may use their fast paths. Tests turn them off to compare.
    pub is_fast: bool,
}

impl Default for Pass {
    fn default() -> Self {
        Self {
            jobs: std::thread::available_parallelism().map_or(1, usize::from),
            chunk_bytes: CHUNK_BYTES,
            window: Window::default(),
            keep_of_pipe: u64::MAX,
            gathers_steps: true,
            is_fast: true,
        }
    }
}

/// What a pass learned of the file as a whole.
#[derive(Default)]
pub(crate) struct Summary {
    /// The first and last time delivered.
    pub span: Option<(Ticks, Ticks)>,
    /// The line at which the file breaks off, if it does.
    pub cut_at_line: Option<u64>,
    pub repeated_times: u64,
    pub(super) steps: Steps,
    pub(super) digits: Digits,
}

/// What the workers of a pass share.
struct Shared<'a> {
    /// The feed, until it has ended.
    feed: InOrder<Option<Box<dyn Feed + 'a>>>,
    next_ticket: AtomicU64,
    is_stopping: AtomicBool,
    scan: Box<dyn Scan + 'a>,
    stitcher: InOrder<Stitcher>,
    steps: Mutex<Steps>,
    abandoned: AtomicBool,
    selection: &'a Selection,
    pass: &'a Pass,
}

impl Capture {
    /// Calls `deliver` with every chunk, on several threads. Each thread has its own scratch value.
    ///
    /// Tickets number the chunks from 0, and none is left out before a break or an error.
    pub fn stream<S: Default>(
        &self,
        selection: &Selection,
        pass: &Pass,
        deliver: impl Fn(&Chunk, Ticket, &mut S) -> Result<ControlFlow<()>> + Sync,
    ) -> Result<Summary> {
        let (feed, scan) = self.body.reader(&self.input, selection, pass)?;
        let shared = Shared {
            stitcher: InOrder::new(Stitcher::new(selection, pass.window, feed.first_line())),
            feed: InOrder::new(Some(feed)),
            next_ticket: AtomicU64::new(0),
            is_stopping: AtomicBool::new(false),
            scan,
            steps: Mutex::default(),
            abandoned: AtomicBool::new(false),
            selection,
            pass,
        };
        if pass.jobs <= 1 {
            shared.work(&deliver)?;
        } else {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(pass.jobs.min(MAX_JOBS)).build();
            let pool = pool.map_err(|cause| {
                Error::new(format_args!("cannot start threads: {cause}")).with_help("Try --jobs 1.")
            })?;
            pool.broadcast(|_| shared.work(&deliver)).into_iter().collect::<Result<()>>()?;
        }
        let mut summary = shared.stitcher.into_inner().summary;
        summary.steps.merge(&into_inner(shared.steps));
        Ok(summary)
    }
}

impl Shared<'_> {
    fn work<S: Default>(
        &self,
        deliver: &impl Fn(&Chunk, Ticket, &mut S) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let _leaving = Leaving(self);
        let mut chunk = Chunk { lanes: vec![Vec::new(); self.selection.lanes.len()], ..Chunk::default() };
        let (mut scratch, mut steps) = (S::default(), Steps::default());
        loop {
            let ticket = Ticket {
                number: self.next_ticket.fetch_add(1, Ordering::Relaxed),
                abandoned: &self.abandoned,
            };
            let Some(fetched) = self.feed.in_turn(ticket, |feed| self.fetch(feed, &mut chunk)) else { break };
            let scanned = fetched.map(|()| self.scan.scan(&mut chunk, Start::default()));
            let stitched =
                self.stitcher.in_turn(ticket, |stitcher| stitcher.stitch(&mut chunk, scanned, &*self.scan));
            let Some(seam) = stitched? else { break };
            if self.pass.gathers_steps {
                seam.gather_steps(&chunk, &mut steps);
            }
            seam.resolve(&mut chunk, self.selection.inverted);
            if deliver(&chunk, ticket, &mut scratch)?.is_break() || chunk.is_last {
                break;
            }
        }
        lock(&self.steps).merge(&steps);
        Ok(())
    }

    fn fetch(&self, feed: &mut Option<Box<dyn Feed + '_>>, chunk: &mut Chunk) -> Option<Result<(), Fault>> {
        feed.take_if(|_| self.is_stopping.load(Ordering::Relaxed));
        let fetched = feed.as_mut()?.fill(chunk);
        feed.take_if(|_| fetched.is_err() || chunk.is_last);
        Some(fetched)
    }
}

/// However one worker ends, the others fetch no more.
struct Leaving<'a, 'b>(&'a Shared<'b>);

impl Drop for Leaving<'_, '_> {
    fn drop(&mut self) {
        self.0.abandoned.fetch_or(std::thread::panicking(), Ordering::Relaxed);
        self.0.is_stopping.store(true, Ordering::Relaxed);
    }
}

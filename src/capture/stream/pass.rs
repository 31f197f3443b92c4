//! How to make one pass over a capture, and what it learns.

pub(crate) use fearless_simd::Level as Vectors;

use super::window::Window;
use crate::capture::sampling::{Digits, Rates, Steps};
use crate::signal::time::Ticks;

/// Large enough that the turns cost little, and small enough to stay near one core's cache.
const CHUNK_BYTES: usize = 256 << 10;
/// About what an instant takes in a text.
const BYTES_PER_SNAPSHOT: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pass {
    pub jobs: usize,
    pub chunk_bytes: usize,
    pub window: Window,
    /// How many bytes of a pipe to keep for a later pass.
    pub keep_of_pipe: u64,
    /// Whether to gather what the sample period is inferred from.
    pub gathers_steps: bool,
    /// The instructions for the fast paths. Without any, each step takes its plain twin, which tests compare with.
    pub vectors: Option<Vectors>,
}

impl Default for Pass {
    fn default() -> Self {
        Self {
            jobs: std::thread::available_parallelism().map_or(1, usize::from),
            chunk_bytes: CHUNK_BYTES,
            window: Window::default(),
            keep_of_pipe: u64::MAX,
            gathers_steps: true,
            vectors: best_vectors(),
        }
    }
}

fn best_vectors() -> Option<Vectors> {
    let is_wanted = std::env::var_os("PANELCHECK_PLAIN").is_none_or(|value| value.is_empty());
    // The fast scans join bytes into wider numbers.
    (is_wanted && cfg!(target_endian = "little")).then(Vectors::new)
}

impl Pass {
    pub fn is_fast(&self) -> bool {
        self.vectors.is_some()
    }

    /// The size of a chunk, for a feed that makes snapshots rather than bytes.
    pub(in crate::capture) fn chunk_snapshots(&self) -> usize {
        self.chunk_bytes / BYTES_PER_SNAPSHOT + 1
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
    pub(in crate::capture) steps: Steps,
    pub(in crate::capture) digits: Digits,
    pub(in crate::capture) rates: Option<Rates>,
}

#[cfg(any(test, fuzzing))]
impl Summary {
    /// All that the resolution is worked out from.
    pub fn evidence(&self, sampling: crate::capture::header::StatedSampling) -> String {
        use crate::capture::header::StatedSampling::{Simulated, Unstated};
        // The steps of any other file are not used, and a session's fast scan leaves some out.
        let steps = matches!(sampling, Simulated | Unstated).then(|| self.steps.evidence());
        format!("{:?} {steps:?} {:?}", self.span, self.digits.evidence())
    }
}

//! Lets parallel workers take turns at shared state, in the order of their chunks.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A turn nearly always comes within this, and waking a sleeping core can take as long again.
const SPIN_TIME: Duration = Duration::from_millis(2);
/// A sleeping worker wakes this often, to see whether another has failed.
const LONGEST_SLEEP: Duration = Duration::from_millis(100);

/// A chunk's place in the queue.
#[derive(Clone, Copy)]
pub(crate) struct Ticket<'a> {
    pub number: u64,
    /// Set when a worker has panicked, and so will never take its turn.
    pub abandoned: &'a AtomicBool,
}

pub(crate) struct InOrder<T> {
    state: Mutex<T>,
    /// The ticket whose turn it is. It changes only while `state` is locked.
    serving: AtomicU64,
    advanced: Condvar,
    /// How many sleep on that, which also changes only under the lock. Waking none would still cost a system call.
    sleepers: AtomicU64,
}

impl<T> InOrder<T> {
    pub fn new(value: T) -> Self {
        Self {
            state: Mutex::new(value),
            serving: AtomicU64::new(0),
            advanced: Condvar::new(),
            sleepers: AtomicU64::new(0),
        }
    }

    /// Runs `step` once every earlier ticket has had its turn. Each ticket must come exactly once.
    pub fn in_turn<R>(&self, ticket: Ticket, step: impl FnOnce(&mut T) -> R) -> R {
        let is_due = || self.serving.load(Ordering::Relaxed) == ticket.number;
        let start = Instant::now();
        while !is_due() && start.elapsed() < SPIN_TIME {
            std::thread::yield_now();
        }
        let mut state = lock(&self.state);
        while !is_due() {
            assert!(!ticket.abandoned.load(Ordering::Relaxed), "another worker failed");
            self.sleepers.fetch_add(1, Ordering::Relaxed);
            let waited = self.advanced.wait_timeout(state, LONGEST_SLEEP);
            (state, _) = waited.unwrap_or_else(PoisonError::into_inner);
            self.sleepers.fetch_sub(1, Ordering::Relaxed);
        }
        let result = step(&mut state);
        self.serving.fetch_add(1, Ordering::Relaxed);
        if self.sleepers.load(Ordering::Relaxed) > 0 {
            self.advanced.notify_all();
        }
        result
    }

    pub fn into_inner(self) -> T {
        into_inner(self.state)
    }
}

/// Locks a mutex. A panic that poisoned it is reported by the thread that had it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn into_inner<T>(mutex: Mutex<T>) -> T {
    mutex.into_inner().unwrap_or_else(PoisonError::into_inner)
}

//! Gathers a file's mistakes, so that one run shows them all.

use super::error::{Error, Result};

/// More would only scroll the first ones away.
const MAX_MISTAKES: usize = 50;

#[derive(Default)]
pub(crate) struct Mistakes(Vec<Error>);

impl Mistakes {
    /// Adds an error and those that came with it, each once.
    pub fn add(&mut self, mut error: Error) {
        let further = std::mem::take(&mut error.further);
        let message = error.to_string();
        if !self.is_full() && self.0.iter().all(|earlier| earlier.to_string() != message) {
            self.0.push(error);
        }
        for error in further {
            self.add(error);
        }
    }

    /// The value; or none, with the mistake added.
    pub fn note<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.add(error)).ok()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether there is no use in looking for more.
    pub fn is_full(&self) -> bool {
        self.0.len() >= MAX_MISTAKES
    }

    /// The outcome, unless there were mistakes on the way to it. Those come in the order of their lines.
    pub fn finish<T>(mut self, outcome: Result<T>) -> Result<T> {
        if self.0.is_empty() {
            return outcome;
        }
        self.note(outcome);
        self.0.sort_by_cached_key(Error::rank);
        let mut first = self.0.remove(0);
        first.further = self.0;
        Err(first)
    }
}

/// The two values, or the mistakes of both.
pub(crate) fn both<A, B>(first: Result<A>, second: Result<B>) -> Result<(A, B)> {
    match (first, second) {
        (Err(mut first), Err(second)) => {
            first.further.push(second);
            Err(first)
        }
        (first, second) => Ok((first?, second?)),
    }
}

//! Turns whatever goes wrong in an FST file into one error.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::support::error::{Error, Result};

pub(super) fn damaged(cause: impl Display) -> Error {
    Error::new(format_args!("the FST file is cut short or damaged ({cause})")).with_help(
        "Let the simulation end by itself so that it closes the file, or dump VCD, which can be read when cut.",
    )
}

/// `fst-reader` asserts where a file is damaged.
pub(super) fn guarded<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged("its blocks do not add up")))
}

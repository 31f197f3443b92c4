//! The limits that keep a damaged file from taking all memory, and the errors that all formats share.

use std::fmt::Display;

use crate::support::error::{Error, Result};

pub(super) const MAX_CHANNELS: usize = 1_000_000;
/// The most that a dump's declarations may take.
pub(super) const MAX_HEADER_BYTES: usize = 128 << 20;
/// The longest name, with its scopes, and the most that all names may take. A VCD's ids may take as much again.
pub(super) const MAX_NAME_BYTES: usize = 4096;
pub(super) const MAX_NAMES_BYTES: usize = 32 << 20;
/// The most text from one time to the next. A small archive can hold endless blanks.
pub(super) const MAX_UNTIMED_BYTES: usize = 64 << 20;
/// The longest word of a VCD, or line of a CSV.
pub(super) const MAX_TOKEN_BYTES: usize = 2 << 20;

pub(super) fn within(what: &str, amount: usize, limit: usize) -> Result<()> {
    if amount <= limit { Ok(()) } else { Err(over_limit(what, limit)) }
}

/// The limit is a whole number of MiB.
pub(super) fn within_size(what: &str, bytes: usize, limit: usize) -> Result<()> {
    if bytes <= limit { Ok(()) } else { Err(over_limit(what, format_args!("{} MiB", limit >> 20))) }
}

pub(super) fn over_limit(what: &str, limit: impl Display) -> Error {
    Error::new(format_args!("{what} is over the limit of {limit}"))
        .with_help("The file is probably damaged. If it is not, dump or export only the panel's bus.")
}

pub(super) fn token_too_long() -> Error {
    Error::new("a word or row is over the limit of 2 MiB")
        .with_help("The file is probably damaged; save it again.")
}

pub(super) fn time_out_of_range() -> Error {
    Error::new("a time is out of range").with_help(
        "Times reach 53 days, or 76 minutes in a file that counts finer than picoseconds. \
         If a simulation had no timescale, give one, such as --time-scale 1ns.",
    )
}

pub(super) fn not_a_capture() -> Error {
    Error::new("this is not a capture in a format that panelcheck reads").with_help(
        "It reads VCD, FST, CSV with a time column, .sr, .dsl, .ila and Saleae's binary export, plain or in gzip, \
         zstd or xz. Export the raw samples as VCD or CSV.",
    )
}

pub(super) fn no_samples() -> Error {
    Error::new("the capture holds no samples").with_help("Record the bus, and save the capture again.")
}

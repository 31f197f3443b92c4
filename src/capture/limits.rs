//! The bounds that keep a damaged file from taking all memory, and the errors for passing them.

use crate::support::error::{Error, Result};

pub(super) const MAX_CHANNELS: usize = 1_000_000;
/// The most that a dump's declarations may take.
pub(super) const MAX_HEADER_BYTES: usize = 128 << 20;
/// The longest word of a VCD, or line of a CSV.
pub(super) const MAX_TOKEN_BYTES: usize = 2 << 20;

pub(super) fn within(what: &str, amount: usize, limit: usize) -> Result<()> {
    if amount <= limit {
        return Ok(());
    }
    Err(Error::new(format_args!("{what} is over the limit of {limit}"))
        .with_help("The file is probably damaged. If it is not, dump or export only the panel's bus."))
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

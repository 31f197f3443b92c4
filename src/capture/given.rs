//! What a caller says of a file's times, where the file says nothing or is wrong.

use crate::support::error::{Error, Result};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Given {
    /// The samples a second, for a file that only numbers them.
    pub rate: Option<f64>,
    /// The length of one tick of a dump, in nanoseconds.
    pub tick_ns: Option<f64>,
}

impl Given {
    pub(super) fn tick_femtoseconds(self) -> Result<Option<i64>> {
        let Some(ns) = self.tick_ns else { return Ok(None) };
        let femtoseconds = ns * 1e6;
        if !(1.0..=1e17).contains(&femtoseconds) {
            return Err(Error::new("--time-scale must be from 1 fs to 100 s")
                .with_help("Give the length of one tick of the file, such as --time-scale 1ns."));
        }
        Ok(Some(femtoseconds.round() as i64))
    }
}

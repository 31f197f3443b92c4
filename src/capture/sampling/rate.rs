//! The sample rate that a caller gives.

use std::str::FromStr;

use crate::signal::units::parse_rate;
use crate::support::error::{Error, Result};

/// How finely a capture was sampled, where the file does not say or is wrong.
///
/// It parses from text such as `100M`, `24 MHz` or `exact`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum SampleRate {
    /// The times are exact, as a simulator's are.
    Exact,
    /// This many samples a second.
    Hertz(f64),
}

impl SampleRate {
    pub(crate) fn hertz(self) -> Option<f64> {
        match self {
            Self::Exact => None,
            Self::Hertz(hertz) => Some(hertz),
        }
    }
}

impl FromStr for SampleRate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("exact") {
            return Ok(Self::Exact);
        }
        parse_rate(text).map(Self::Hertz).ok_or_else(|| {
            Error::new(format_args!("`{text}` is not a sample rate from 1 S/s to 1000 GS/s"))
                .with_help("Write one such as 100M or 24MHz, or `exact` for a simulation.")
        })
    }
}

//! How a row, and a capture, can come out.

use serde::{Deserialize, Serialize};

use crate::signal::bounds::Bounds;

/// Whether a capture meets its panel's limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// Every check that counts was shown to hold.
    Pass,
    /// None fails, but the capture cannot settle at least one.
    Inconclusive,
    /// At least one check certainly fails.
    Fail,
}

/// How one check came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// Every measurement is certainly within the limit.
    Pass,
    /// Within the limit, but outside what is recommended.
    Warn,
    /// A measurement is certainly beyond the limit.
    Fail,
    /// The capture is too coarse or too short to tell, or lacks a pin.
    Inconclusive,
    /// This kind of capture cannot show it.
    NotMeasured,
    /// The caller left it out.
    Skipped,
}

impl Status {
    pub(crate) fn needs_attention(self) -> bool {
        matches!(self, Self::Fail | Self::Inconclusive | Self::Warn)
    }

    /// The status of a margin that lies somewhere in this range.
    pub(crate) fn of(margin: Bounds) -> Self {
        if margin.low >= 0.0 {
            Self::Pass
        } else if margin.high < 0.0 {
            Self::Fail
        } else {
            Self::Inconclusive
        }
    }
}

impl Verdict {
    /// Rows pass together only if something was shown to pass, and nothing is left open.
    pub(crate) fn of(statuses: impl IntoIterator<Item = Status>) -> Self {
        let statuses: Vec<Status> = statuses.into_iter().collect();
        let has_passed = statuses.contains(&Status::Pass) || statuses.contains(&Status::Warn);
        if statuses.contains(&Status::Fail) {
            Self::Fail
        } else if statuses.contains(&Status::Inconclusive) || !has_passed {
            Self::Inconclusive
        } else {
            Self::Pass
        }
    }
}

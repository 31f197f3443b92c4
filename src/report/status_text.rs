//! The words and marks for statuses and verdicts.

use crate::verdict::{Status, Verdict};

impl Status {
    /// From the most to the least worrying.
    pub(super) const BY_CONCERN: [Self; 6] =
        [Self::Fail, Self::Inconclusive, Self::Warn, Self::Pass, Self::NotMeasured, Self::Skipped];

    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Warn => "warn",
            Self::Fail => "FAIL",
            Self::Inconclusive => "inconclusive",
            Self::NotMeasured => "not measured",
            Self::Skipped => "skipped",
        }
    }

    pub(super) fn mark(self) -> &'static str {
        match self {
            Self::Pass => "✓",
            Self::Warn => "!",
            Self::Fail => "✕",
            Self::Inconclusive => "?",
            Self::NotMeasured | Self::Skipped => "–",
        }
    }

    /// Its place in [`Self::BY_CONCERN`].
    pub(super) fn concern(self) -> usize {
        Self::BY_CONCERN.iter().position(|&status| status == self).unwrap_or(0)
    }
}

impl Verdict {
    pub(super) fn word(self) -> String {
        self.status().word().to_uppercase()
    }
}

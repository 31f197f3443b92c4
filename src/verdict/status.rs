//! How a row, a table and a capture can come out, and which result stands where several are combined.

use std::cmp::Ordering;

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

    /// Whether the row was held against its limit.
    pub(crate) fn is_judged(self) -> bool {
        !matches!(self, Self::NotMeasured | Self::Skipped)
    }

    /// Whether that gave an answer.
    pub(crate) fn is_settled(self) -> bool {
        matches!(self, Self::Pass | Self::Warn | Self::Fail)
    }

    /// That of one of the datasheet's tables, from each row's status and what it counts as.
    pub(crate) fn of_table(rows: &[(Self, Self)]) -> Self {
        if !rows.iter().any(|(status, _)| status.is_judged()) {
            return Self::NotMeasured;
        }
        Verdict::of(rows.iter().map(|&(_, counts_as)| counts_as)).status()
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
    pub(crate) fn status(self) -> Status {
        match self {
            Self::Pass => Status::Pass,
            Self::Inconclusive => Status::Inconclusive,
            Self::Fail => Status::Fail,
        }
    }

    /// That of captures which are judged each on its own.
    pub(crate) fn worst(verdicts: impl Iterator<Item = Self> + Clone) -> Option<Self> {
        [Self::Fail, Self::Inconclusive, Self::Pass]
            .into_iter()
            .find(|&worst| verdicts.clone().any(|verdict| verdict == worst))
    }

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

/// What a result was taken from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Capture,
    Mode,
    /// A mode that does not fit the panel. No capture makes up for that.
    MisfitMode,
}

/// One row's result in one capture.
#[derive(Clone, Copy)]
pub(crate) struct Contender {
    pub status: Status,
    pub origin: Origin,
    pub margin: Option<f64>,
    pub count: u64,
}

/// The first stands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Fail,
    Misfit,
    Warn,
    Pass,
    Inconclusive,
    NotJudged,
    WarnOfMode,
    PassOfMode,
}

impl Contender {
    fn precedence(self) -> Precedence {
        match (self.status, self.origin) {
            (Status::Fail, _) => Precedence::Fail,
            (Status::Inconclusive, Origin::MisfitMode) => Precedence::Misfit,
            (Status::Inconclusive, _) => Precedence::Inconclusive,
            (Status::Warn, Origin::Capture) => Precedence::Warn,
            (Status::Warn, _) => Precedence::WarnOfMode,
            (Status::Pass, Origin::Capture) => Precedence::Pass,
            (Status::Pass, _) => Precedence::PassOfMode,
            (Status::NotMeasured | Status::Skipped, _) => Precedence::NotJudged,
        }
    }

    /// Whether combining the two would give an answer in place of the other's status.
    pub fn settles(self, other: Self) -> bool {
        self.status.is_settled() && self.precedence() < other.precedence()
    }
}

/// The index of the result that stands: by status, then by the least margin, and then by the most measurements.
///
/// A failure anywhere stands. Otherwise a capture that settles a row stands over one that leaves it open: an analyzer
/// shows the counts, and a scope the edges. A mode file only says what was meant, so its pass stands over nothing.
pub(crate) fn deciding(contenders: impl Iterator<Item = Contender>) -> usize {
    let first = contenders.enumerate().min_by(|(_, one), (_, other)| {
        let by_status = one.precedence().cmp(&other.precedence());
        by_status.then(least_margin_first(one.margin, other.margin)).then(other.count.cmp(&one.count))
    });
    first.map_or(0, |(index, _)| index)
}

/// Any margin comes before none.
pub(crate) fn least_margin_first(one: Option<f64>, other: Option<f64>) -> Ordering {
    match (one, other) {
        (Some(one), Some(other)) => one.total_cmp(&other),
        _ => other.is_some().cmp(&one.is_some()),
    }
}

//! Which of a row's results stands, where captures and mode files of one board are combined.
//!
//! A failure anywhere stands. Otherwise a capture that settles a row stands over one that leaves it open: an analyzer
//! shows the counts, and a scope the edges. A mode file only says what was meant, so its pass stands over nothing.

use std::cmp::Ordering;

use super::status::Status;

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

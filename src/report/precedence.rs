//! Which of a row's results stands, where captures and modes of one board are combined.

use super::model::CaptureReport;
use crate::verdict::Status;

/// The first stands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    Fail,
    /// No capture makes up for a mode that does not fit the panel.
    Misfit,
    Warn,
    Pass,
    Inconclusive,
    NotJudged,
    /// A mode tells what was meant, which does not show that the wire meets a row.
    WarnOfMode,
    PassOfMode,
}

impl CaptureReport {
    pub(crate) fn precedence(&self, row: usize) -> Precedence {
        let is_of_mode = self.is_of_mode();
        // A mode has no other cause.
        let is_misfit = is_of_mode && !self.causes.is_empty();
        match self.checks[row].status {
            Status::Fail => Precedence::Fail,
            Status::Inconclusive if is_misfit => Precedence::Misfit,
            Status::Inconclusive => Precedence::Inconclusive,
            Status::Warn if is_of_mode => Precedence::WarnOfMode,
            Status::Warn => Precedence::Warn,
            Status::Pass if is_of_mode => Precedence::PassOfMode,
            Status::Pass => Precedence::Pass,
            Status::NotMeasured | Status::Skipped => Precedence::NotJudged,
        }
    }
}

//! The exit statuses. Scripts depend on these numbers.

use std::process::ExitCode;

use crate::verdict::Verdict;

#[derive(Clone, Copy)]
pub(super) enum Exit {
    Success = 0,
    Failed = 1,
    NoVerdict = 2,
    Inconclusive = 3,
    /// What shells report for a command that Ctrl-C ended.
    Interrupted = 130,
}

impl Exit {
    pub fn for_verdict(verdict: Option<Verdict>, allows_inconclusive: bool) -> Self {
        match verdict {
            Some(Verdict::Pass) => Self::Success,
            Some(Verdict::Inconclusive) if allows_inconclusive => Self::Success,
            Some(Verdict::Inconclusive) => Self::Inconclusive,
            Some(Verdict::Fail) => Self::Failed,
            None => Self::NoVerdict,
        }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

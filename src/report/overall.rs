//! What all the captures of one call come to.

use std::cmp::Ordering;

use super::model::{Check, Report};
use crate::support::text::list;
use crate::verdict::{Status, Verdict};

impl Report {
    pub(super) fn word(&self) -> String {
        match self.verdict {
            Some(verdict) => verdict.word(),
            None => "NO VERDICT".to_owned(),
        }
    }

    pub(super) fn status(&self) -> Status {
        match self.verdict {
            Some(verdict) => verdict.status(),
            None => Status::Fail,
        }
    }

    /// The summary of the one sheet, or "of 3 captures, 1 failed and 2 passed".
    pub(super) fn summary(&self) -> String {
        if self.captures.len() == 1 && self.errors.is_empty() {
            return self.captures[0].sheet().summary();
        }
        if let Some(sheet) = self.combined_sheet() {
            return sheet.summary();
        }
        let outcomes = [
            (self.errors.len(), "could not be read"),
            (self.count(Verdict::Fail), "failed"),
            (self.count(Verdict::Inconclusive), "left checks open"),
            (self.count(Verdict::Pass), "passed"),
        ];
        let mut parts = Vec::new();
        for (count, words) in outcomes {
            if count > 0 {
                parts.push(format!("{count} {words}"));
            }
        }
        format!("of {} captures, {}", self.captures.len() + self.errors.len(), list(parts))
    }

    fn count(&self, verdict: Verdict) -> usize {
        self.captures.iter().filter(|capture| capture.verdict == verdict).count()
    }

    /// A row's worst result, among the captures that measured it if any did.
    pub(super) fn worst(&self, id: &str) -> Option<&Check> {
        let mut checks: Vec<&Check> = self.captures.iter().filter_map(|capture| capture.check(id)).collect();
        if checks.iter().any(|check| check.count > 0) {
            checks.retain(|check| check.count > 0);
        }
        checks.into_iter().min_by(|one, other| worst_first(one, other))
    }
}

/// By status, and then by margin.
fn worst_first(one: &Check, other: &Check) -> Ordering {
    let margin = |check: &Check| check.margin.unwrap_or(f64::MAX);
    let by_status = one.status.concern().cmp(&other.status.concern());
    let by_margin = margin(one).total_cmp(&margin(other));
    by_status.then(by_margin)
}

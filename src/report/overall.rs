//! What all the captures of one call come to.

use std::cmp::Ordering;

use super::model::{CaptureReport, Check, Report};
use crate::support::text::list;
use crate::verdict::{Contender, Origin, Status, Verdict, least_margin_first};

impl Report {
    pub(super) fn word(&self) -> String {
        self.verdict.map_or("NO VERDICT".to_owned(), Verdict::word)
    }

    pub(super) fn status(&self) -> Status {
        self.verdict.map_or(Status::Fail, Verdict::status)
    }

    /// The summary of the one sheet, or "of 3 captures, 1 failed and 2 passed".
    pub(super) fn summary(&self) -> String {
        if self.captures.len() == 1 && self.errors.is_empty() {
            return self.captures[0].sheet().summary();
        }
        if let Some(sheet) = self.combined_sheet() {
            return sheet.summary();
        }
        let count = |verdict| self.captures.iter().filter(|capture| capture.verdict == verdict).count();
        let outcomes = [
            (self.errors.len(), "could not be read"),
            (count(Verdict::Fail), "failed"),
            (count(Verdict::Inconclusive), "left checks open"),
            (count(Verdict::Pass), "passed"),
        ];
        let parts =
            outcomes.iter().filter(|(count, _)| *count > 0).map(|(count, words)| format!("{count} {words}"));
        format!("of {} captures, {}", self.captures.len() + self.errors.len(), list(parts))
    }

    /// What to try where one capture settles a row that another leaves open.
    pub(super) fn hint(&self) -> Option<&'static str> {
        if self.combined.is_some() || !self.errors.is_empty() {
            return None;
        }
        for capture in &self.captures {
            for (row, check) in capture.checks.iter().enumerate() {
                let is_open = check.counts_as == Status::Inconclusive;
                let settles = |other: &CaptureReport| other.contender(row).settles(capture.contender(row));
                if is_open && self.captures.iter().any(settles) {
                    return Some(
                        "One capture settles rows that another leaves open. If they are of one board, \
                         add --combine for one verdict.",
                    );
                }
            }
        }
        None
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

fn worst_first(one: &Check, other: &Check) -> Ordering {
    one.status.concern().cmp(&other.status.concern()).then(least_margin_first(one.margin, other.margin))
}

impl CaptureReport {
    pub(crate) fn contender(&self, row: usize) -> Contender {
        let Check { status, margin, count, .. } = self.checks[row];
        // A misfit is the only cause that a mode can have.
        let of_mode = if self.causes.is_empty() { Origin::Mode } else { Origin::MisfitMode };
        Contender { status, origin: if self.is_of_mode() { of_mode } else { Origin::Capture }, margin, count }
    }
}

//! Rows taken together: those of one of the datasheet's tables, and those of all the captures of one call.

use std::cmp::Ordering;

use super::model::{CaptureReport, Check, Combined, CombinedCheck, Report, Table};
use crate::explain::Cause;
use crate::support::text::list;
use crate::verdict::{Contender, Origin, Status, Verdict, deciding, least_margin_first};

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
    /// Takes those of the `rows` that another reading of the same capture settles, and this one leaves open.
    pub(crate) fn settle_from(&mut self, other: Self, rows: &[String]) {
        for (row, check) in other.checks.iter().enumerate().filter(|(_, check)| rows.contains(&check.id)) {
            if self.checks[row].status == Status::Inconclusive
                && other.contender(row).settles(self.contender(row))
            {
                self.checks[row] = check.clone();
            }
        }
        let is_new = |cause: &Cause| self.causes.iter().all(|known| known.id != cause.id);
        let explains_a_row =
            |cause: &Cause| cause.checks.iter().any(|id| self.check(id).is_some_and(|check| check.is_folded));
        let causes: Vec<Cause> = other.causes.into_iter().filter(is_new).filter(explains_a_row).collect();
        self.causes.extend(causes);
        self.tables = tables(&self.checks);
        self.verdict = Verdict::of(self.checks.iter().map(|check| check.counts_as));
    }

    pub(crate) fn contender(&self, row: usize) -> Contender {
        let Check { status, margin, count, .. } = self.checks[row];
        // A misfit is the only cause that a mode can have.
        let of_mode = if self.causes.is_empty() { Origin::Mode } else { Origin::MisfitMode };
        Contender { status, origin: if self.is_of_mode() { of_mode } else { Origin::Capture }, margin, count }
    }
}

/// Nothing is combined while a capture is unread, since it might fail any row.
pub(crate) fn combine(report: &mut Report) {
    if report.captures.is_empty() || !report.errors.is_empty() {
        return;
    }
    let mut checks = Vec::new();
    let mut standing = Vec::new();
    for (row, shown_from) in deciding_captures(&report.captures).into_iter().enumerate() {
        let capture = &report.captures[shown_from];
        let check = &capture.checks[row];
        checks.push(CombinedCheck {
            id: check.id.clone(),
            status: check.status,
            capture: if check.status.is_judged() { Some(capture.path.clone()) } else { None },
            shown_from,
        });
        standing.push(check.clone());
    }
    report.verdict = Some(Verdict::of(standing.iter().map(|check| check.counts_as)));
    report.combined = Some(Combined { checks, tables: tables(&standing) });
}

/// For each row, the index of the capture whose result stands.
pub(crate) fn deciding_captures(captures: &[CaptureReport]) -> Vec<usize> {
    let rows = captures.first().map_or(0, |first| first.checks.len());
    // All the captures of a call have the same rows, though a probed supply may move their limits.
    (0..rows).map(|row| deciding(captures.iter().map(|capture| capture.contender(row)))).collect()
}

/// The datasheet's tables, in the order of their first rows.
pub(crate) fn tables(checks: &[Check]) -> Vec<Table> {
    let mut tables: Vec<Table> = Vec::new();
    for check in checks {
        if let Some(id) = &check.table
            && !tables.iter().any(|table| table.id == *id)
        {
            tables.push(table(id, checks));
        }
    }
    tables
}

fn table(id: &str, checks: &[Check]) -> Table {
    let rows = checks.iter().filter(|check| check.table.as_deref() == Some(id));
    let statuses: Vec<(Status, Status)> = rows.map(|check| (check.status, check.counts_as)).collect();
    let count = |wanted: Status| statuses.iter().filter(|(status, _)| *status == wanted).count();
    Table {
        id: id.to_owned(),
        verdict: Status::of_table(&statuses),
        not_measured: count(Status::NotMeasured),
        skipped: count(Status::Skipped),
    }
}

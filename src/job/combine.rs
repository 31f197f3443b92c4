//! Rows taken together: those of one of the datasheet's tables, and those of several captures of one board.

use crate::report::{CaptureReport, Check, Combined, CombinedCheck, Report, Table};
use crate::verdict::{Status, Verdict, deciding};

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
pub(super) fn tables(checks: &[Check]) -> Vec<Table> {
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

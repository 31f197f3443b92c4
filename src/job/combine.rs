//! One verdict from several captures of one board.

use std::cmp::Ordering;

use super::tables::tables;
use crate::report::{CaptureReport, Check, Combined, CombinedCheck, Report};
use crate::verdict::Verdict;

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
    report.verdict = Some(Verdict::of(standing.iter().map(Check::counts_as)));
    report.combined = Some(Combined { checks, tables: tables(&standing) });
}

/// For each row, the index of the capture whose result stands.
pub(crate) fn deciding_captures(captures: &[CaptureReport]) -> Vec<usize> {
    let rows = captures.first().map_or(0, |first| first.checks.len());
    (0..rows).map(|row| deciding_capture(captures, row)).collect()
}

/// All the captures of a call have the same rows, though a probed supply may move their limits.
fn deciding_capture(captures: &[CaptureReport], row: usize) -> usize {
    let order = |&one: &usize, &other: &usize| decisive_first(&captures[one], &captures[other], row);
    (0..captures.len()).min_by(order).unwrap_or(0)
}

/// By status, then by the least margin, and then by the most measurements.
fn decisive_first(one: &CaptureReport, other: &CaptureReport, row: usize) -> Ordering {
    let by_status = one.precedence(row).cmp(&other.precedence(row));
    let by_margin = one.checks[row].cmp_margin(&other.checks[row]);
    let by_count = other.checks[row].count.cmp(&one.checks[row].count);
    by_status.then(by_margin).then(by_count)
}

//! One verdict from several captures of one board.

use std::cmp::Ordering;

use super::tables::tables;
use crate::report::{CaptureReport, Check, Combined, CombinedCheck, Report};
use crate::verdict::{Status, Verdict};

/// Of a row's statuses in the captures, the first here stands.
const PRECEDENCE: [Status; 6] =
    [Status::Fail, Status::Warn, Status::Pass, Status::Inconclusive, Status::NotMeasured, Status::Skipped];

/// Nothing is combined while a capture is unread, since it might fail any row.
pub(crate) fn combine(report: &mut Report) {
    let Some(first) = report.captures.first() else { return };
    if !report.errors.is_empty() {
        return;
    }
    let mut checks = Vec::new();
    let mut standing = Vec::new();
    for row in 0..first.checks.len() {
        let shown_from = deciding_capture(&report.captures, row);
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
    let statuses: Vec<Status> = checks.iter().map(|check| check.status).collect();
    report.verdict = Some(Verdict::of(&statuses, first.requires_all));
    report.combined = Some(Combined { checks, tables: tables(&standing, first.requires_all) });
}

/// All the captures of a call have the same rows, though a probed supply may move their limits.
fn deciding_capture(captures: &[CaptureReport], row: usize) -> usize {
    let check = |index: usize| &captures[index].checks[row];
    let is_mute = |index: usize| !captures[index].has_a_say(row);
    let by_say = |one: usize, other: usize| is_mute(one).cmp(&is_mute(other));
    let order =
        |&one: &usize, &other: &usize| by_say(one, other).then(decisive_first(check(one), check(other)));
    (0..captures.len()).min_by(order).unwrap_or(0)
}

/// By status, then by the least margin, and then by the most measurements.
fn decisive_first(one: &Check, other: &Check) -> Ordering {
    let rank = |check: &Check| PRECEDENCE.iter().position(|&status| status == check.status);
    let by_status = rank(one).cmp(&rank(other));
    let by_margin = one.cmp_margin(other);
    let by_count = other.count.cmp(&one.count);
    by_status.then(by_margin).then(by_count)
}

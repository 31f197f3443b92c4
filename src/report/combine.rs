//! One verdict from several captures of one board.

use std::cmp::Ordering;

use super::model::{CaptureReport, Check, Combined, CombinedCheck, Report};
use super::tables::tables;
use crate::verdict::{Status, Verdict};

/// Of a row's statuses in the captures, the first here stands.
const PRECEDENCE: [Status; 6] =
    [Status::Fail, Status::Warn, Status::Pass, Status::Inconclusive, Status::NotMeasured, Status::Skipped];

impl Report {
    /// Nothing is combined while a capture is unread, since it might fail any row.
    pub fn combine(&mut self) {
        let Some(first) = self.captures.first() else { return };
        if !self.errors.is_empty() {
            return;
        }
        let mut checks = Vec::new();
        let mut standing = Vec::new();
        for row in 0..first.checks.len() {
            let shown_from = deciding_capture(&self.captures, row);
            let capture = &self.captures[shown_from];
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
        self.verdict = Some(Verdict::of(&statuses, first.requires_all));
        self.combined = Some(Combined { checks, tables: tables(&standing, first.requires_all) });
    }

    /// What to try where one capture settles a row that another leaves open.
    pub(super) fn hint(&self) -> Option<&'static str> {
        if self.combined.is_some() || !self.errors.is_empty() {
            return None;
        }
        for capture in &self.captures {
            for (row, check) in capture.checks.iter().enumerate() {
                let is_lacking = capture.requires_all && check.status == Status::NotMeasured;
                let is_open = check.status == Status::Inconclusive || is_lacking;
                let settles =
                    |other: &CaptureReport| other.checks[row].status.is_settled() && has_a_say(other, row);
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
}

/// All the captures of a call have the same rows, though a probed supply may move their limits.
fn deciding_capture(captures: &[CaptureReport], row: usize) -> usize {
    let check = |index: usize| &captures[index].checks[row];
    let is_mute = |index: usize| !has_a_say(&captures[index], row);
    let by_say = |one: usize, other: usize| is_mute(one).cmp(&is_mute(other));
    let order =
        |&one: &usize, &other: &usize| by_say(one, other).then(decisive_first(check(one), check(other)));
    (0..captures.len()).min_by(order).unwrap_or(0)
}

/// A mode tells what was meant, so its pass does not show that the wire meets a row.
fn has_a_say(capture: &CaptureReport, row: usize) -> bool {
    !capture.is_of_mode() || capture.checks[row].status != Status::Pass
}

/// By status, then by the least margin, and then by the most measurements.
fn decisive_first(one: &Check, other: &Check) -> Ordering {
    let rank = |check: &Check| PRECEDENCE.iter().position(|&status| status == check.status);
    let margin = |check: &Check| check.margin.unwrap_or(f64::MAX);
    let by_status = rank(one).cmp(&rank(other));
    let by_margin = margin(one).total_cmp(&margin(other));
    let by_count = other.count.cmp(&one.count);
    by_status.then(by_margin).then(by_count)
}

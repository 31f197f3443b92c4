//! What needs saying about a capture's rows, beyond the table.

use super::model::{CaptureReport, Check};
use crate::verdict::Status;

/// What is said of one row, or of several alike.
pub(super) struct Remark<'a> {
    pub status: Status,
    pub ids: Vec<&'a str>,
    pub finding: String,
    pub advice: Option<&'a str>,
}

impl<'a> Remark<'a> {
    fn on(check: &'a Check) -> Option<Self> {
        let status = check.status;
        let has_reason_to_tell = check.reason.is_some() && status != Status::Skipped;
        let is_told = status.needs_attention() || check.is_waived || has_reason_to_tell;
        if !is_told {
            return None;
        }
        let advice = if status.needs_attention() { check.advice.as_deref() } else { None };
        Some(Self { status, ids: vec![&check.id], finding: check.finding(), advice })
    }

    fn says_the_same_as(&self, other: &Self) -> bool {
        self.status == other.status && self.finding == other.finding && self.advice == other.advice
    }

    /// The rows, and what was found.
    pub fn headline(&self) -> String {
        format!("{}: {}", self.ids.join(", "), self.finding)
    }
}

impl CaptureReport {
    /// Worst first. Rows with the same words are told together.
    pub(super) fn remarks(&self) -> Vec<Remark<'_>> {
        let mut remarks: Vec<Remark> = Vec::new();
        for check in &self.checks {
            let Some(remark) = Remark::on(check) else { continue };
            match remarks.iter_mut().find(|earlier| earlier.says_the_same_as(&remark)) {
                Some(earlier) => earlier.ids.push(&check.id),
                None => remarks.push(remark),
            }
        }
        remarks.sort_by_key(|remark| remark.status.concern());
        remarks
    }
}

//! What needs saying about a sheet's rows, beyond the table.

use super::sheet::{Sheet, SheetRow};
use crate::support::text::printable;
use crate::verdict::Status;

/// What is said of one row, or of several alike.
pub(super) struct Remark<'a> {
    pub status: Status,
    pub ids: Vec<&'a str>,
    /// The capture that it speaks of, among several combined.
    path: Option<&'a str>,
    pub finding: String,
    pub advice: Option<&'a str>,
}

impl<'a> Remark<'a> {
    fn on(row: SheetRow<'a>, is_combined: bool) -> Option<Self> {
        let check = row.check;
        let status = check.status;
        let has_reason_to_tell = check.reason.is_some() && status != Status::Skipped;
        let is_told = status.needs_attention() || check.is_waived || has_reason_to_tell;
        if !is_told || check.is_folded {
            return None;
        }
        let advice = if status.needs_attention() { check.advice.as_deref() } else { None };
        let path = if is_combined && status.is_judged() { Some(row.capture.path.as_str()) } else { None };
        Some(Self { status, ids: vec![&check.id], path, finding: check.finding(), advice })
    }

    fn says_the_same_as(&self, other: &Self) -> bool {
        self.status == other.status
            && self.path == other.path
            && self.finding == other.finding
            && self.advice == other.advice
    }

    /// "tDS, tDH", or "trCP in scope.csv".
    pub fn subject(&self) -> String {
        let ids = self.ids.join(", ");
        match self.path {
            Some(path) => format!("{ids} in {}", printable(path)),
            None => ids,
        }
    }

    /// The rows, and what was found.
    pub fn headline(&self) -> String {
        format!("{}: {}", self.subject(), self.finding)
    }
}

impl<'a> Sheet<'a> {
    /// Worst first. Rows with the same words are told together.
    pub(super) fn remarks(&self) -> Vec<Remark<'a>> {
        let mut remarks: Vec<Remark> = Vec::new();
        for &row in &self.rows {
            let Some(remark) = Remark::on(row, self.is_combined) else { continue };
            match remarks.iter_mut().find(|earlier| earlier.says_the_same_as(&remark)) {
                Some(earlier) => earlier.ids.push(&row.check.id),
                None => remarks.push(remark),
            }
        }
        remarks.sort_by_key(|remark| remark.status.concern());
        remarks
    }
}

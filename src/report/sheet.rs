//! The rows that one verdict rests on: one capture's, or those of several combined.
//!
//! Every renderer takes a [`Sheet`], so all group the rows, count them and remark on them in the same way.

use std::path::Path;

use super::model::{CaptureReport, Check, Report, Table};
use crate::support::text::{list, printable};
use crate::verdict::{Status, Verdict};

/// A summary names the failed checks only while their ids together are shorter than this.
const ROOM_FOR_IDS: usize = 16;

pub(super) struct Sheet<'a> {
    pub verdict: Verdict,
    pub rows: Vec<SheetRow<'a>>,
    pub tables: &'a [Table],
    pub is_combined: bool,
    /// What else a reader should know of the verdict.
    pub notes: Vec<String>,
}

#[derive(Clone, Copy)]
pub(super) struct SheetRow<'a> {
    pub check: &'a Check,
    /// The capture that the figures are from, and its place among those combined, from 1.
    pub capture: &'a CaptureReport,
    pub number: usize,
    /// That capture's file name, or its whole path if another has the same name.
    name: &'a str,
}

/// The rows of one table, or those that have none.
pub(super) struct TableRows<'a> {
    pub table: Option<&'a Table>,
    pub rows: Vec<SheetRow<'a>>,
}

impl CaptureReport {
    pub(super) fn sheet(&self) -> Sheet<'_> {
        let row = |check| SheetRow { check, capture: self, number: 1, name: &self.path };
        let rows: Vec<SheetRow> = self.checks.iter().map(row).collect();
        let notes = lacking_rows_note(&rows);
        Sheet { verdict: self.verdict, rows, tables: &self.tables, is_combined: false, notes }
    }
}

impl Report {
    /// None for a single capture, whose own sheet says it all.
    pub(super) fn combined_sheet(&self) -> Option<Sheet<'_>> {
        let combined = self.combined.as_ref()?;
        if !self.has_several() {
            return None;
        }
        let mut rows = Vec::new();
        for (row, check) in combined.checks.iter().enumerate() {
            let capture = &self.captures[check.shown_from];
            let name = short_name(&capture.path, &self.captures);
            rows.push(SheetRow { check: &capture.checks[row], capture, number: check.shown_from + 1, name });
        }
        let mut notes = lacking_rows_note(&rows);
        notes.extend(self.captures.iter().flat_map(|capture| overruled_notes(&rows, capture)));
        Some(Sheet { verdict: self.verdict?, rows, tables: &combined.tables, is_combined: true, notes })
    }
}

/// The file's name, unless another capture has it too.
fn short_name<'a>(path: &'a str, captures: &[CaptureReport]) -> &'a str {
    let Some(name) = Path::new(path).file_name() else { return path };
    let namesakes = captures.iter().filter(|capture| Path::new(&capture.path).file_name() == Some(name));
    if namesakes.count() > 1 { path } else { name.to_str().unwrap_or(path) }
}

fn lacking_rows_note(rows: &[SheetRow]) -> Vec<String> {
    let lacking = rows.iter().map(|row| row.check).filter(|check| check.counts_as != check.status);
    let ids: Vec<&str> = lacking.map(|check| check.id.as_str()).collect();
    if ids.is_empty() {
        return Vec::new();
    }
    vec![format!(
        "--require-all still needs {}. Add a capture that shows more, with --combine, or skip or waive what \
         does not apply to this board.",
        list(ids)
    )]
}

/// Notes on the rows that this capture leaves inconclusive and another passes. The other may be shorter or lack a pin.
fn overruled_notes(rows: &[SheetRow], capture: &CaptureReport) -> Vec<String> {
    let mut fuller = Vec::new();
    let mut beyond = Vec::new();
    for (row, own) in rows.iter().zip(&capture.checks) {
        let has_passed = matches!(row.check.status, Status::Pass | Status::Warn);
        if !has_passed || own.status != Status::Inconclusive {
            continue;
        }
        if own.count > row.check.count {
            fuller.push(&own.id);
        }
        if own.margin.is_some_and(|margin| margin < 0.0) {
            beyond.push(&own.id);
        }
    }
    let path = &capture.path;
    let mut notes = Vec::new();
    if !fuller.is_empty() {
        let ids = list(fuller);
        notes.push(format!(
            "{path} measured {ids} more often than the capture that passes each, but without settling it."
        ));
    }
    if !beyond.is_empty() {
        let ids = list(beyond);
        notes.push(format!("{path} reads {ids} beyond the limit, though not for certain. Check that the capture that passes each has the same pins."));
    }
    notes
}

impl<'a> Sheet<'a> {
    /// Rows with no table come last.
    pub fn groups(&self) -> Vec<TableRows<'a>> {
        let mut groups: Vec<TableRows> = self.tables.iter().map(|table| self.group(Some(table))).collect();
        let others = self.group(None);
        if !others.rows.is_empty() {
            groups.push(others);
        }
        groups
    }

    fn group(&self, table: Option<&'a Table>) -> TableRows<'a> {
        let id = table.map(|table| &table.id);
        let rows = self.rows.iter().copied().filter(|row| row.check.table.as_ref() == id).collect();
        TableRows { table, rows }
    }

    /// Without any, groups get no heading.
    pub fn has_tables(&self) -> bool {
        !self.tables.is_empty()
    }

    /// Whether any row could be compared with a baseline.
    pub fn has_changes(&self) -> bool {
        self.rows.iter().any(|row| row.check.margin_change.is_some())
    }

    /// Whether the verdict is inconclusive only because no row was judged.
    pub fn has_judged_nothing(&self) -> bool {
        !self.rows.iter().any(|row| row.check.status.is_judged())
    }

    /// "1 failed (tDS), 18 passed, 9 not measured".
    pub fn summary(&self) -> String {
        let counts = counts_text(&self.rows);
        if self.has_judged_nothing() { format!("nothing was judged, {counts}") } else { counts }
    }

    /// Worst first. Rows with the same words share a remark.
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

impl<'a> SheetRow<'a> {
    /// The capture that gave the row its status, if any did.
    pub fn source(&self) -> &'a str {
        if self.check.status.is_judged() { self.name } else { "" }
    }
}

impl TableRows<'_> {
    /// "Table 11-1". An id such as "Section 5" is a title already.
    pub fn title(&self) -> String {
        match self.table {
            Some(table) if table.id.contains(' ') => table.id.clone(),
            Some(table) => format!("Table {}", table.id),
            None => "Other checks".to_owned(),
        }
    }

    /// The table's verdict, shown as skipped where all its rows are.
    pub fn status(&self) -> Option<Status> {
        let table = self.table?;
        Some(if table.skipped == self.rows.len() { Status::Skipped } else { table.verdict })
    }

    pub fn summary(&self) -> String {
        counts_text(&self.rows)
    }

    /// "12 from logic.vcd" and "4 from scope.csv".
    pub fn sources(&self) -> Vec<String> {
        let sources: Vec<&str> =
            self.rows.iter().map(SheetRow::source).filter(|path| !path.is_empty()).collect();
        let mut parts = Vec::new();
        for (at, path) in sources.iter().enumerate() {
            if !sources[..at].contains(path) {
                let count = sources.iter().filter(|&other| other == path).count();
                parts.push(format!("{count} from {path}"));
            }
        }
        parts
    }
}

fn counts_text(rows: &[SheetRow]) -> String {
    let mut parts = Vec::new();
    for status in Status::BY_CONCERN {
        let ids: Vec<&str> =
            rows.iter().filter(|row| row.check.status == status).map(|row| &*row.check.id).collect();
        let count = ids.len();
        parts.push(match status {
            _ if count == 0 => continue,
            Status::Fail if ids.concat().len() < ROOM_FOR_IDS => {
                format!("{count} failed ({})", ids.join(", "))
            }
            Status::Fail => format!("{count} failed"),
            Status::Pass => format!("{count} passed"),
            Status::Warn => format!("{count} with a warning"),
            other => format!("{count} {}", other.word()),
        });
    }
    parts.join(", ")
}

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
        (self.status, self.path, &self.finding, self.advice)
            == (other.status, other.path, &other.finding, other.advice)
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

/// A column of the terminal's and the Markdown's tables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TableColumn {
    Symbol,
    Name,
    Limit,
    Measured,
    Margin,
    Change,
    Capture,
    Status,
}

impl TableColumn {
    pub fn all_of(sheet: &Sheet) -> Vec<Self> {
        let mut columns = vec![Self::Symbol, Self::Name, Self::Limit, Self::Measured, Self::Margin];
        if sheet.has_changes() {
            columns.push(Self::Change);
        }
        if sheet.is_combined {
            columns.push(Self::Capture);
        }
        columns.push(Self::Status);
        columns
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Symbol => "Symbol",
            Self::Name => "Name",
            Self::Limit => "Limit",
            Self::Measured => "Measured",
            Self::Margin => "Margin",
            Self::Change => "Change",
            Self::Capture => "From",
            Self::Status => "Status",
        }
    }

    pub fn holds_figures(self) -> bool {
        matches!(self, Self::Measured | Self::Margin | Self::Change)
    }

    pub fn cell(self, row: &SheetRow) -> String {
        let check = row.check;
        match self {
            Self::Symbol => check.id.clone(),
            Self::Name => check.name.clone(),
            Self::Limit => check.limit.text.clone(),
            Self::Measured => check.measured_text(),
            Self::Margin => check.margin_text(),
            Self::Change => check.change_text(),
            Self::Capture => row.source().to_owned(),
            Self::Status => check.status.word().to_owned(),
        }
    }
}

//! A verdict for each of the datasheet's tables.

use crate::report::{Check, Table};
use crate::verdict::{Status, Verdict};

/// In the order of their first rows.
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
    let statuses: Vec<Status> = rows.clone().map(|check| check.status).collect();
    let verdict = if statuses.iter().any(|status| status.is_judged()) {
        Verdict::of(rows.map(Check::counts_as)).status()
    } else {
        Status::NotMeasured
    };
    let count = |wanted: Status| statuses.iter().filter(|&&status| status == wanted).count();
    Table {
        id: id.to_owned(),
        verdict,
        not_measured: count(Status::NotMeasured),
        skipped: count(Status::Skipped),
    }
}

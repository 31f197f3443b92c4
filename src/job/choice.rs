//! What an id in `--only`, `--skip` or a waiver names: one check, or a whole table.

use crate::panel::{PICTURE_CHECK, Panel, Row};
use crate::support::error::{Error, Result};
use crate::support::text::choices;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RowChoice<'a> {
    Check(&'a str),
    Table(&'a str),
}

impl<'a> RowChoice<'a> {
    /// What `given` names: exactly, or in another case if just one fits. A check wins over a table.
    pub fn named(given: &str, panel: &'a Panel) -> Result<Self> {
        let given = given.trim();
        let checks = check_ids(panel);
        let tables = table_ids(panel);
        if let Some(id) = checks.iter().find(|&&id| id == given) {
            Ok(Self::Check(id))
        } else if let Some(id) = tables.iter().find(|&&id| id == given) {
            Ok(Self::Table(id))
        } else if let Some(id) = in_another_case(given, &checks) {
            Ok(Self::Check(id))
        } else if let Some(id) = in_another_case(given, &tables) {
            Ok(Self::Table(id))
        } else {
            Err(unknown(given, panel))
        }
    }

    pub fn id(self) -> &'a str {
        match self {
            Self::Check(id) | Self::Table(id) => id,
        }
    }

    pub(super) fn covers(self, row: &Row) -> bool {
        match self {
            Self::Check(id) => row.id == id,
            Self::Table(id) => row.table.as_deref() == Some(id),
        }
    }
}

fn check_ids(panel: &Panel) -> Vec<&str> {
    let mut ids: Vec<&str> = panel.rows().iter().map(|row| row.id.as_str()).collect();
    ids.push(PICTURE_CHECK);
    ids
}

fn table_ids(panel: &Panel) -> Vec<&str> {
    let mut ids = Vec::new();
    for row in panel.rows() {
        if let Some(id) = row.table.as_deref()
            && !ids.contains(&id)
        {
            ids.push(id);
        }
    }
    ids
}

fn in_another_case<'a>(given: &str, ids: &[&'a str]) -> Option<&'a str> {
    let alike: Vec<&str> = ids.iter().copied().filter(|id| id.eq_ignore_ascii_case(given)).collect();
    if alike.len() == 1 { Some(alike[0]) } else { None }
}

fn unknown(given: &str, panel: &Panel) -> Error {
    let checks = choices(given, "checks", check_ids(panel));
    let tables = table_ids(panel);
    if tables.is_empty() {
        return Error::new(format_args!("{} has no check `{given}`", panel.id)).with_help(checks);
    }
    Error::new(format_args!("{} has no check or table `{given}`", panel.id))
        .with_help(format_args!("{checks}\n{}", choices(given, "tables", tables)))
}

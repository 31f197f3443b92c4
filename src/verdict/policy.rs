//! The user's say in a verdict: `--only`, `--skip`, waivers, `--strict` and `--require-all`.
//!
//! A policy never changes what was measured. It only decides what a row's status counts as.

use super::result::RowResult;
use super::status::Status;
use crate::panel::{PICTURE_CHECK, Panel, Row};
use crate::support::error::{Error, Result};
use crate::support::text::choices;

#[derive(Clone, Default)]
pub(crate) struct Policy<'a> {
    /// The only rows that count; all do if this is empty.
    pub only: Vec<RowChoice<'a>>,
    pub skip: Vec<RowChoice<'a>>,
    /// Rows that do not count, each with the user's reason.
    pub waivers: Vec<(RowChoice<'a>, &'a str)>,
    /// Whether a warning fails.
    pub is_strict: bool,
    /// Whether a row that is not measured, and is not optional, keeps the verdict from being a pass.
    pub requires_all: bool,
}

/// A row's status under a policy.
#[derive(Clone, Copy)]
pub(crate) struct Decision<'a> {
    /// What the reports show.
    pub status: Status,
    /// What it counts as in the verdict. This differs only for a row that is required and not measured.
    pub counts_as: Status,
    pub skip: Option<Skip<'a>>,
}

/// Why a row does not count.
#[derive(Clone, Copy)]
pub(crate) enum Skip<'a> {
    /// With the user's reason.
    Waived(&'a str),
    ByName,
    NotChosen,
}

impl<'a> Policy<'a> {
    pub fn decide(&self, result: &RowResult) -> Decision<'a> {
        let skip = self.skip(result.row);
        let status = if skip.is_some() { Status::Skipped } else { self.unless_skipped(result) };
        let is_missed = status == Status::NotMeasured && self.requires_all && !result.row.is_optional;
        Decision { status, counts_as: if is_missed { Status::Inconclusive } else { status }, skip }
    }

    /// The status that a row has if it counts.
    pub fn unless_skipped(&self, result: &RowResult) -> Status {
        if result.status == Status::Warn && self.is_strict { Status::Fail } else { result.status }
    }

    pub fn skip(&self, row: &Row) -> Option<Skip<'a>> {
        if let Some(reason) = self.waiver(row) {
            Some(Skip::Waived(reason))
        } else if self.skip.iter().any(|choice| choice.covers(row)) {
            Some(Skip::ByName)
        } else if !self.only.is_empty() && !self.only.iter().any(|choice| choice.covers(row)) {
            Some(Skip::NotChosen)
        } else {
            None
        }
    }

    /// Naming a check or a table in `only` overrides its own waiver, as flags do all settings.
    /// Choosing a table keeps the waivers of its rows.
    fn waiver(&self, row: &Row) -> Option<&'a str> {
        if self.only.contains(&RowChoice::Check(&row.id)) {
            return None;
        }
        let waivers =
            self.waivers.iter().filter(|(choice, _)| choice.covers(row) && !self.only.contains(choice));
        // A row's own reason says more than its table's.
        waivers.min_by_key(|(choice, _)| matches!(choice, RowChoice::Table(_))).map(|&(_, reason)| reason)
    }
}

/// What an id in `--only`, `--skip` or a waiver names: one check, or a whole table.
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

    fn covers(self, row: &Row) -> bool {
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

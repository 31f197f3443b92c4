//! The columns of the terminal's and the Markdown's tables.

use super::sheet::{Sheet, SheetRow};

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

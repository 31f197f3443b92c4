//! The start of a row of levels, up to the end of its time.

use super::column::Column;
use super::layout::CsvLayout;
use crate::signal::units::Decimal;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    NoTime,
    Time,
    QuotedTime,
}

/// All of a row before its tail.
#[derive(Clone, Copy)]
pub(super) struct Time<'a> {
    pub text: &'a [u8],
    pub number: Option<Decimal>,
}

impl Opening {
    /// That of the layout's model row.
    pub fn of(layout: &CsvLayout) -> Option<Self> {
        Some(match layout.columns.first()? {
            Column::Time if layout.model_row.starts_with(b"\"") => Self::QuotedTime,
            Column::Time => Self::Time,
            _ => Self::NoTime,
        })
    }

    #[inline(always)]
    pub fn time(self, row: &[u8], point: u8) -> Option<Time<'_>> {
        let unquoted = match self {
            Self::NoTime => return Some(Time { text: &[], number: None }),
            Self::Time => row,
            Self::QuotedTime => row.strip_prefix(b"\"")?,
        };
        let (number, length) = Decimal::parse_prefix(unquoted, point)?;
        Some(Time { text: &row[..row.len() - unquoted.len() + length], number: Some(number) })
    }
}

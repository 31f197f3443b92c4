//! How to read a table's rows.

use super::clock::RowClock;
use super::column::Column;
use crate::capture::stream::BodyStart;

pub(super) struct CsvLayout {
    pub start: BodyStart,
    pub separator: u8,
    pub columns: Vec<Column>,
    pub clock: RowClock,
    /// A row from the start of the file, which most others will look like.
    pub model_row: Vec<u8>,
    /// Whether X means that a channel was not recorded, rather than undefined.
    pub x_is_missing: bool,
}

impl CsvLayout {
    /// The mark that may stand for a decimal point in an unquoted number.
    pub fn point(&self) -> u8 {
        if self.separator == b',' { b'.' } else { b',' }
    }

    /// The number of cells up to the last that is read.
    pub fn needed_cells(&self) -> usize {
        let ignored = self.columns.iter().rev().take_while(|&&column| column == Column::Ignored).count();
        self.columns.len() - ignored
    }
}

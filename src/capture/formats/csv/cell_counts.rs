//! Tells what each column holds, from its heading and the first rows.

use super::cells::{self, Splitter, power_of, telling_lines, unbracketed};
use super::column::{Column, Columns};
use super::heading::Heading;
use super::time_column::{Sign, TimeColumn};
use crate::capture::channels::ChannelKind;
use crate::signal::units::{Unit, unit_named};
use crate::support::error::{Error, Result};

/// Fewer numbers other than 0 and 1 are taken for damage in a column of levels.
const TELLING_VOLTAGES: usize = 3;

pub(super) fn classify(heading: &Heading, body: &[u8]) -> Result<Columns> {
    let all_counts = count_cells(heading, body);
    let has_voltages = all_counts.iter().any(|cell_counts| cell_counts.voltages >= TELLING_VOLTAGES);

    let mut table = Columns::default();
    for (index, cell_counts) in all_counts.iter().enumerate() {
        let title = Title::of(heading, index);
        let column = match title.unit {
            _ if heading.is_time(index) => Column::Time,
            Some((Unit::Volts, power)) => Column::Volts(power),
            _ if cell_counts.values() > 0 && is_another_time(heading, index) => {
                return Err(two_time_columns(&heading.names[index]));
            }
            Some(_) => Column::Ignored,
            None => cell_counts.column(has_voltages),
        };
        match column {
            Column::Level => table.push(column, title.name, ChannelKind::Level),
            Column::Volts(_) => table.push(column, title.name, ChannelKind::Volts),
            Column::Ignored if cell_counts.words > 0 => table.push(column, title.name, ChannelKind::Other),
            _ => table.columns.push(column),
        }
    }
    Ok(table)
}

/// A second time column would give the channels after it other times than the first.
fn is_another_time(heading: &Heading, index: usize) -> bool {
    let time = TimeColumn::named(index, &heading.names[index]);
    index + 1 < heading.names.len() && time.is_some_and(|time| time.sign == Sign::TimeAndUnit)
}

fn two_time_columns(second: &str) -> Error {
    Error::new(format_args!("there are two time columns; the second is `{second}`"))
        .with_help("Export the digital and the analog channels to separate files.")
}

/// How many cells of each sort a column starts with.
#[derive(Clone, Copy, Default)]
struct CellCounts {
    levels: usize,
    /// Levels spelled like "1.0", which a flat voltage could be too.
    decimals: usize,
    voltages: usize,
    words: usize,
}

impl CellCounts {
    fn count(&mut self, cell: &[u8]) {
        match cells::level(cell) {
            Some(_) if cell.len() > 1 && !cell[0].is_ascii_alphabetic() => self.decimals += 1,
            Some(_) => self.levels += 1,
            None if cells::quantity(cell, Unit::Volts).is_some() => self.voltages += 1,
            None if cells::volts(cell, 0).is_none() => self.words += 1,
            None => {}
        }
    }

    fn values(&self) -> usize {
        self.levels + self.decimals + self.voltages
    }

    /// What a column without a unit holds.
    fn column(&self, table_has_voltages: bool) -> Column {
        let values = self.values();
        if values == 0 || self.words > values {
            Column::Ignored
        } else if self.voltages >= TELLING_VOLTAGES.min(values) || (table_has_voltages && self.decimals > 0) {
            Column::Volts(0)
        } else {
            Column::Level
        }
    }
}

fn count_cells(heading: &Heading, body: &[u8]) -> Vec<CellCounts> {
    let mut all_counts = vec![CellCounts::default(); heading.names.len()];
    let mut splitter = Splitter::new(heading.separator);
    for line in telling_lines(body) {
        for (index, cell) in splitter.split(line).cells().take(all_counts.len()).enumerate() {
            if heading.may_be_channel(index) {
                all_counts[index].count(cell);
            }
        }
    }
    all_counts
}

struct Title<'a> {
    name: &'a str,
    /// As [`unit_named`] gives it.
    unit: Option<(Unit, i32)>,
}

impl<'a> Title<'a> {
    /// A column's name, and its unit from "CH1 (mV)", "0 (Unit: V)", "C1 in V" or the row of units.
    fn of(heading: &'a Heading, index: usize) -> Self {
        let text = heading.names[index].as_str();
        let bracketed = text.strip_suffix([')', ']']).and_then(|open| open.rsplit_once(['(', '[']));
        if let Some((name, word)) = bracketed.or_else(|| text.rsplit_once(" in "))
            && let Some((unit, power)) = unit_named(word.trim_start_matches("Unit:"))
            && !unit.is_count()
        {
            return Self { name: name.trim_end(), unit: Some((unit, power)) };
        }
        let power = power_of(unbracketed(heading.unit(index)), Unit::Volts);
        Self { name: text, unit: power.map(|power| (Unit::Volts, power)) }
    }
}

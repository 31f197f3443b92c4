//! Tells what each column holds, from its heading and the first rows.

use super::cells::{self, Splitter, lines, power_of, unbracketed};
use super::heading::Heading;
use super::time_column::{Sign, TimeColumn};
use crate::capture::channels::{Channel, Kind};
use crate::signal::units::{Unit, unit_named};
use crate::support::error::{Error, Result};

/// Fewer numbers other than 0 and 1 are taken for damage in a column of levels.
const TELLING_VOLTAGES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Column {
    Time,
    Level,
    /// With the power of ten from its unit to volts.
    Volts(i32),
    Ignored,
}

pub(super) struct Columns {
    pub columns: Vec<Column>,
    /// The signal of each is the index of its column.
    pub channels: Vec<Channel>,
}

impl Columns {
    pub fn classify(heading: &Heading, body: &[u8]) -> Result<Self> {
        let censuses = take_census(heading, body);
        let is_time = |index: usize| heading.time.is_some_and(|time| time.index == index);
        let mut others = (0..censuses.len()).filter(|&index| !is_time(index));
        let has_voltages = others.any(|index| censuses[index].voltages >= TELLING_VOLTAGES);

        let mut table = Self { columns: Vec::new(), channels: Vec::new() };
        for (index, census) in censuses.iter().enumerate() {
            let title = Title::of(heading, index);
            let column = match title.unit {
                _ if is_time(index) => Column::Time,
                Some((Unit::Volts, power)) => Column::Volts(power),
                _ if census.values() > 0 && is_another_time(heading, index) => {
                    return Err(two_time_columns(&heading.names[index]));
                }
                Some(_) => Column::Ignored,
                None => census.column(has_voltages),
            };
            table.push(column, title.name, census);
        }
        Ok(table)
    }

    fn push(&mut self, column: Column, name: &str, census: &Census) {
        let index = self.columns.len();
        self.columns.push(column);
        let kind = match column {
            Column::Level => Kind::Level,
            Column::Volts(_) => Kind::Volts,
            Column::Ignored if census.words > 0 => Kind::Other,
            Column::Ignored | Column::Time => return,
        };
        let name = if name.is_empty() { &format!("column {}", index + 1) } else { name };
        self.channels.push(Channel::unscoped(name, index as u32, kind));
    }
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
struct Census {
    levels: usize,
    /// Levels spelled like "1.0", which a flat voltage could be too.
    decimals: usize,
    voltages: usize,
    words: usize,
}

impl Census {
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

fn take_census(heading: &Heading, body: &[u8]) -> Vec<Census> {
    let mut censuses = vec![Census::default(); heading.names.len()];
    let mut splitter = Splitter::new(heading.separator);
    for (row, line) in lines(body).enumerate() {
        // The first rows, and then a few in each hundred, which is as telling and quicker.
        if row < 200 || row % 32 == 0 {
            for (census, cell) in censuses.iter_mut().zip(splitter.split(line).cells()) {
                census.count(cell);
            }
        }
    }
    censuses
}

struct Title<'a> {
    name: &'a str,
    /// As [`unit_named`] gives it.
    unit: Option<(Unit, i32)>,
}

impl<'a> Title<'a> {
    /// A column's name, and its unit from "CH1 (mV)" or from the row of units.
    fn of(heading: &'a Heading, index: usize) -> Self {
        let text = heading.names[index].as_str();
        if let Some(open) = text.strip_suffix([')', ']'])
            && let Some((name, word)) = open.rsplit_once(['(', '['])
            && let Some((unit, power)) = unit_named(word)
            && !unit.is_count()
        {
            return Self { name: name.trim_end(), unit: Some((unit, power)) };
        }
        let power = power_of(unbracketed(heading.unit(index)), Unit::Volts);
        Self { name: text, unit: power.map(|power| (Unit::Volts, power)) }
    }
}

//! Tells what each column holds, from its heading and the first rows.

use super::cells::{self, Splitter, lines};
use super::clock::TimeColumn;
use super::heading::Heading;
use crate::capture::Kind;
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

/// A channel's column number, name and kind.
type Named = (u32, String, Kind);

/// How many cells of each sort a column starts with.
#[derive(Clone, Copy, Default)]
struct Census {
    levels: usize,
    /// Levels spelled like "1.0", which a flat voltage could be too.
    decimals: usize,
    voltages: usize,
    words: usize,
}

pub(super) fn classify(heading: &Heading, body: &[u8]) -> Result<(Vec<Named>, Vec<Column>)> {
    let censuses = take_census(heading, body);
    let is_time = |index: usize| heading.time.is_some_and(|time| time.index == index);
    let (mut named, mut columns) = (Vec::new(), Vec::new());
    let has_voltages =
        (0..).zip(&censuses).any(|(index, census)| !is_time(index) && census.voltages >= TELLING_VOLTAGES);
    for (index, (title, census)) in heading.names.iter().zip(&censuses).enumerate() {
        let (name, unit) = split_unit(title, heading.units.get(index));
        let values = census.levels + census.decimals + census.voltages;
        let column = match unit {
            _ if is_time(index) => Column::Time,
            Some((Unit::Volts, power)) => Column::Volts(power),
            // A second time column would give its channels other times than the first.
            _ if values > 0
                && TimeColumn::named(index, title).is_some_and(|(rank, _)| rank == 0)
                && index + 1 < censuses.len() =>
            {
                return Err(Error::new(format_args!("there are two time columns; the second is `{title}`"))
                    .with_help("Export the digital and the analog channels to separate files."));
            }
            Some(_) => Column::Ignored,
            None if values == 0 || census.words > values => Column::Ignored,
            None if census.voltages >= TELLING_VOLTAGES.min(values)
                || (has_voltages && census.decimals > 0) =>
            {
                Column::Volts(0)
            }
            None => Column::Level,
        };
        let kind = match column {
            Column::Level => Some(Kind::Level),
            Column::Volts(_) => Some(Kind::Volts),
            Column::Ignored if census.words > 0 => Some(Kind::Other),
            _ => None,
        };
        let name = if name.is_empty() { format!("column {}", index + 1) } else { name.to_owned() };
        named.extend(kind.map(|kind| (index as u32, name, kind)));
        columns.push(column);
    }
    Ok((named, columns))
}

fn take_census(heading: &Heading, body: &[u8]) -> Vec<Census> {
    let mut censuses = vec![Census::default(); heading.names.len()];
    let mut splitter = Splitter::new(heading.separator);
    // The first rows, and then a few in each hundred, which is as telling and quicker.
    for (_, (_, line)) in lines(body).enumerate().filter(|(row, _)| *row < 200 || row % 32 == 0) {
        for (census, cell) in censuses.iter_mut().zip(splitter.split(line).cells()) {
            match cells::level(cell) {
                Some(_) if cell.len() > 1 && !cell[0].is_ascii_alphabetic() => census.decimals += 1,
                Some(_) => census.levels += 1,
                None if cells::number(cell, Unit::Volts).is_some() => census.voltages += 1,
                None if cells::volts(cell, 0).is_none() => census.words += 1,
                None => {}
            }
        }
    }
    censuses
}

/// A column's name, and its unit from "CH1 (mV)" or from the row of units.
fn split_unit<'a>(title: &'a str, unit_cell: Option<&String>) -> (&'a str, Option<(Unit, i32)>) {
    let bracketed = title.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    match bracketed.and_then(|(name, unit)| Some((name.trim_end(), unit_named(unit)?))) {
        Some((name, unit)) if !unit.0.is_count() => (name, Some(unit)),
        _ => (
            title,
            unit_cell
                .and_then(|cell| unit_named(cell.trim_matches(['(', ')', '[', ']'])))
                .filter(|unit| unit.0 == Unit::Volts),
        ),
    }
}

//! A scope's table that has no heading: three columns of settings stand beside its first samples.
//!
//! Several channels share the time column, or each has settings and times of its own.

use super::cells::quantity;
use crate::signal::units::Unit;
use crate::support::error::{Error, Result};

/// A setting's name, its value and its unit.
const SETTING_COLUMNS: usize = 3;

/// The heading that the settings amount to.
pub(super) struct Titles {
    /// Empty where a column is not to be read.
    pub names: Vec<String>,
    pub time_index: usize,
}

/// None if the first of these rows holds no sample.
pub(super) fn titles(rows: &[Vec<String>]) -> Result<Option<Titles>> {
    let Some(first) = rows.first() else { return Ok(None) };
    let is_number = |column| quantity(cell(first, column).as_bytes(), Unit::Volts).is_some();
    let is_block = |&start: &usize| {
        first[start].eq_ignore_ascii_case("record length") && is_number(start + SETTING_COLUMNS)
    };
    let starts: Vec<usize> = (0..first.len()).filter(is_block).collect();
    let Some(time_index) = starts.first().map(|start| start + SETTING_COLUMNS) else { return Ok(None) };

    let mut names = vec![String::new(); first.len()];
    let mut channels = 0;
    for &start in &starts {
        let setting = |key: &str| {
            let row = rows.iter().find(|row| cell(row, start).eq_ignore_ascii_case(key))?;
            Some(cell(row, start + 1))
        };
        let time = start + SETTING_COLUMNS;
        if rows.iter().any(|row| cell(row, time) != cell(row, time_index) && row.len() >= first.len() - 1) {
            return Err(Error::new("the channels were not sampled at the same times")
                .with_help("Save them from one acquisition, or each to a file of its own."));
        }
        if setting("pt fmt").is_some_and(|format| format.eq_ignore_ascii_case("env")) {
            return Err(peak_detect());
        }
        if time == time_index {
            names[time] = format!("Time ({})", setting("horizontal units").unwrap_or("s"));
        }
        let mut source = setting("source");
        for column in (time + 1..first.len()).take_while(|&column| is_number(column)) {
            channels += 1;
            let name = source.take().map_or_else(|| format!("CH{channels}"), str::to_owned);
            names[column] = format!("{name} ({})", setting("vertical units").unwrap_or("V"));
        }
    }
    Ok(Some(Titles { names, time_index }))
}

/// Such rows would show an edge between each least and greatest voltage.
pub(super) fn peak_detect() -> Error {
    Error::new("the rows are an envelope's least and greatest voltages, not samples")
        .with_help("Set the scope's acquisition from Peak Detect to Sample, and capture again.")
}

fn cell(row: &[String], column: usize) -> &str {
    row.get(column).map_or("", String::as_str)
}

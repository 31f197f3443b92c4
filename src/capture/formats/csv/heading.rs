//! Finds a table's separator, its column names, its time column, and where its rows start.
//!
//! This is a heuristic: each of the first lines is tried with each separator, until one names a time and a channel
//! and has a row with a time under it. A table that fits nowhere is refused.

use super::cells::{CsvRow, Splitter, lines, power_of, quantity, unbracketed, wall_clock};
use super::dialect::{Dialect, NamePlace, Preamble};
use crate::capture::limits::{not_a_capture, within};
use crate::capture::stream::BodyStart;
use crate::signal::units::{Unit, unit_named};
use crate::support::error::{Error, Result};
use crate::support::text::{decode, quote};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
const MAX_PREAMBLE_LINES: usize = 200;
/// The names, the units and a first row.
const HEADING_LINES: usize = 3;
const MAX_COLUMNS: usize = 4096;
/// A setting's name, its value and its unit.
const SETTING_COLUMNS: usize = 3;

pub(super) struct Heading {
    pub dialect: &'static Dialect,
    pub preamble: Preamble,
    pub separator: u8,
    pub names: Vec<String>,
    /// The row of units or radixes under the names, if there is one.
    units: Vec<String>,
    pub time: Option<TimeColumn>,
    pub start: BodyStart,
}

struct HeadingLine<'a> {
    start: BodyStart,
    text: &'a [u8],
}

impl Heading {
    pub fn find(head: &[u8]) -> Result<Self> {
        let top = top_lines(head);
        refuse_other_tables(lines(head).next().unwrap_or_default())?;
        let mut splitters = SEPARATORS.map(Splitter::new);
        let mut last_error = None;
        for index in 0..top.len() {
            for splitter in &mut splitters {
                match Self::at(&top, index, splitter) {
                    Ok(Some(heading)) => return heading.without_envelope(),
                    Ok(None) => {}
                    Err(error) => last_error = Some(error),
                }
            }
        }
        Err(last_error.unwrap_or_else(|| no_time_column(&top)))
    }

    /// What the row of units has in this column.
    pub fn unit(&self, column: usize) -> &str {
        self.units.get(column).map_or("", String::as_str)
    }

    pub fn is_time(&self, column: usize) -> bool {
        self.time.is_some_and(|time| time.index == column)
    }

    /// Whether a column holds neither times nor settings.
    pub fn may_be_channel(&self, column: usize) -> bool {
        let is_before_time = self.time.is_some_and(|time| column < time.index);
        let is_setting = self.dialect.names == NamePlace::BesideSettings
            && (is_before_time || self.names[column].is_empty());
        !self.is_time(column) && !is_setting
    }

    /// The heading of a table whose top row is line `index`; an error if that looks like one, but no rows follow.
    fn at(top: &[HeadingLine], index: usize, splitter: &mut Splitter) -> Result<Option<Self>> {
        let separator = splitter.separator;
        let row = splitter.split(top[index].text);
        within("the number of columns", row.len(), MAX_COLUMNS)?;
        let names = row.texts();
        let below = texts(&top[index + 1..], splitter).next().unwrap_or_default();
        let preamble = Preamble::new(top[..index].iter().map(|line| line.text), separator);
        let dialect = Dialect::of(&preamble, &names, &below);
        let time = time_column(dialect, &names, &below);
        let start = top[index].start;
        let mut heading = Self { dialect, preamble, separator, names, units: Vec::new(), time, start };

        if dialect.names == NamePlace::BesideSettings
            && let Some((names, time_index)) =
                names_in_settings(&Vec::from_iter(texts(&top[index..], splitter)))?
        {
            let time = Some(TimeColumn::known(time_index, &names[time_index]));
            return Ok(Some(Self { time, names, ..heading }));
        }
        let has_time_and_more =
            time.is_some() && (0..heading.names.len()).any(|column| heading.names_a_channel(column));
        if !has_time_and_more && !heading.could_be_untimed() {
            return Ok(None);
        }
        if heading.time.is_none() && heading.has_only_levels() {
            // This is already the first row, and the names are only in the comment.
            heading.names = heading.preamble.listed_names();
            return Ok(if heading.names.is_empty() { None } else { Some(heading) });
        }
        heading.find_first_row(&top[index + 1..], splitter)?;
        if dialect.names == NamePlace::Listed {
            heading.take_listed_names()?;
        }
        Ok(Some(heading))
    }

    fn without_envelope(self) -> Result<Self> {
        let is_envelope =
            self.preamble.setting("point format").is_some_and(|format| format.starts_with("ENV"));
        if is_envelope { Err(peak_detect()) } else { Ok(self) }
    }

    fn names_a_channel(&self, column: usize) -> bool {
        self.may_be_channel(column) && !self.names[column].is_empty()
    }

    fn filled_names(&self) -> usize {
        self.names.iter().filter(|name| !name.is_empty()).count()
    }

    fn has_only_levels(&self) -> bool {
        self.names.iter().all(|name| matches!(name.as_str(), "0" | "1" | ""))
    }

    fn could_be_untimed(&self) -> bool {
        let has_a_level = self.names.iter().any(|name| name == "0" || name == "1");
        let is_mixed_row = has_a_level && !self.has_only_levels();
        let is_wide_enough = self.filled_names() >= self.preamble.listed_names().len().max(1);
        self.dialect.may_lack_time && !is_comment(&self.names) && !is_mixed_row && is_wide_enough
    }

    /// Passes over blank lines, and one row of units.
    fn find_first_row(&mut self, below: &[HeadingLine], splitter: &mut Splitter) -> Result<()> {
        let column = self.time.map_or(0, |time| time.index);
        for line in below {
            let row = splitter.split(line.text);
            if row.is_blank() {
                continue;
            }
            let time = row.cell(column);
            if quantity(time, Unit::Nanoseconds).is_some() || wall_clock(time).is_some() {
                self.start = line.start;
                return Ok(());
            }
            if !self.units.is_empty() || !gives_units(row, time) {
                return Err(Error::new(format_args!("the time {} is not a number", quote(time)))
                    .about(format_args!("line {}", line.start.line))
                    .with_help("Export the capture again, with times in seconds."));
            }
            self.units = row.texts();
        }
        Err(Error::new("the table has column names but no rows").with_help("Export the capture again."))
    }

    /// sigrok heads its columns with their units unless asked for names.
    fn take_listed_names(&mut self) -> Result<()> {
        let is_unit =
            |name: &str| name.eq_ignore_ascii_case("logic") || power_of(name, Unit::Volts).is_some();
        let unnamed: Vec<usize> =
            (0..self.names.len()).filter(|&column| is_unit(&self.names[column])).collect();
        if unnamed.is_empty() {
            return Ok(());
        }
        let listed = self.preamble.listed_names();
        let time_has_moved = self.time.is_some_and(|time| time.index > unnamed[0]);
        if time_has_moved || unnamed.len() < listed.len() {
            return Err(Error::new(
                "the columns have been rearranged, so the names in sigrok's comment no longer fit them",
            )
            .with_help("Export the capture again, or give the .sr file itself."));
        }
        self.units = self.names.clone();
        for (column, name) in unnamed.into_iter().zip(listed) {
            self.names[column] = name;
        }
        Ok(())
    }
}

fn top_lines(head: &[u8]) -> Vec<HeadingLine<'_>> {
    let mut top = Vec::new();
    let mut start = BodyStart::TOP;
    for text in lines(head).take(MAX_PREAMBLE_LINES + HEADING_LINES) {
        top.push(HeadingLine { start, text });
        start.offset += text.len() as u64;
        start.line += 1;
    }
    top
}

/// The cells of each line that is not blank, as far as a table may have columns.
fn texts(lines: &[HeadingLine], splitter: &mut Splitter) -> impl Iterator<Item = Vec<String>> {
    lines.iter().filter_map(|line| {
        let row = splitter.split(line.text);
        (!row.is_blank() && row.len() <= MAX_COLUMNS).then(|| row.texts())
    })
}

/// By the dialect, else by its name, else by its unit in the row below.
fn time_column(dialect: &Dialect, names: &[String], below: &[String]) -> Option<TimeColumn> {
    let marked = dialect.time_among(names).map(|index| TimeColumn::known(index, &names[index]));
    let by_units = || if is_comment(names) { None } else { TimeColumn::by_units(names, below) };
    marked.or_else(|| TimeColumn::among(names)).or_else(by_units)
}

fn is_comment(cells: &[String]) -> bool {
    cells.first().is_some_and(|cell| cell.starts_with(';'))
}

/// Whether this row, with `time` in its time column, gives units rather than values.
fn gives_units(row: CsvRow, time: &[u8]) -> bool {
    let word = unbracketed(decode(time).trim()).to_lowercase();
    if word == "sequence" || word.starts_with("radix") || unit_named(&word).is_some() {
        return true;
    }
    let has_numbers = row.cells().any(|cell| quantity(cell, Unit::Volts).is_some());
    word.len() < 6 && !word.starts_with("time") && !has_numbers
}

fn no_time_column(top: &[HeadingLine]) -> Error {
    let mut texts = top.iter().map(|line| line.text.trim_ascii());
    let first = texts.find(|text| !text.is_empty()).unwrap_or_default();
    let is_long = top.len() > MAX_PREAMBLE_LINES;
    let place = if is_long { format!(" within {MAX_PREAMBLE_LINES} lines") } else { String::new() };
    not_a_capture()
        .about(format_args!("no row names a time column{place} (the file starts {})", quote(first)))
}

fn refuse_other_tables(first_line: &[u8]) -> Result<()> {
    let first = decode(first_line).to_lowercase();
    if ["start_time", "packet id", "parity error", "analyzer name"].iter().any(|name| first.contains(name)) {
        return Err(Error::new("this is a protocol analyzer's table, which holds no edges")
            .with_help("Export the raw channels instead: in Logic 2, File > Export Raw Data."));
    }
    Ok(())
}

/// How a name shows that its column is the time, from the surest way to the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum TimeNameKind {
    /// `Time [s]`
    TimeAndUnit,
    /// `Time`, or `seconds`
    TimeOrUnit,
    /// `x (ms)`
    BracketedUnit,
    /// `t`
    Letter,
    /// `Sample`
    SampleNumber,
    /// `ms`, in the first column
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct TimeColumn {
    pub index: usize,
    pub kind: TimeNameKind,
    /// The power of ten from its unit to nanoseconds, where its name gives a unit.
    pub power: Option<i32>,
    pub counts_samples: bool,
}

impl TimeColumn {
    /// The column that is most plainly the time.
    pub fn among(names: &[String]) -> Option<Self> {
        let columns = names.iter().enumerate().filter_map(|(index, name)| Self::named(index, name));
        columns.min_by_key(|column| column.kind)
    }

    /// A column that is known to be the time by something other than its name.
    pub fn known(index: usize, name: &str) -> Self {
        let unnamed = Self { index, kind: TimeNameKind::Symbol, power: None, counts_samples: false };
        Self::named(index, name).unwrap_or(unnamed)
    }

    /// The time in a row such as `Second,Volt,Volt`, if there is a name above each of its other units.
    pub fn by_units(names: &[String], units: &[String]) -> Option<Self> {
        let index = units.iter().position(|unit| time_power(unit).is_some())?;
        let is_voltage = |unit: &str| unit == "Value" || power_of(unbracketed(unit), Unit::Volts).is_some();
        let is_named = |column: usize| names.get(column).is_some_and(|name| !name.is_empty());
        let mut others = (index + 1..units.len()).filter(|&column| !units[column].is_empty());
        let has_channels = others.clone().all(is_named) && others.any(|column| is_voltage(&units[column]));
        has_channels.then(|| Self::known(index, &units[index]))
    }

    /// The column, if this name is a time's.
    pub fn named(index: usize, name: &str) -> Option<Self> {
        let name = name.to_lowercase();
        let words: Vec<&str> =
            name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let power = words.iter().find_map(|word| time_power(word));
        let kind = match words.as_slice() {
            ["time" | "times" | "timestamp" | "zeit" | "temps" | "tiempo" | "tempo", ..] => {
                if power.is_some() { TimeNameKind::TimeAndUnit } else { TimeNameKind::TimeOrUnit }
            }
            [unit] if unit.len() > 3 && power.is_some() => TimeNameKind::TimeOrUnit,
            [_, unit] if time_power(unit).is_some() && name.ends_with([']', ')']) => {
                TimeNameKind::BracketedUnit
            }
            ["in", _] if power.is_some() => TimeNameKind::BracketedUnit,
            ["t" | "x"] | ["x", "axis"] => TimeNameKind::Letter,
            ["t", _] if power.is_some() => TimeNameKind::Letter,
            ["sample" | "samples" | "index"] | ["sample", "number" | "index" | "no"] => {
                TimeNameKind::SampleNumber
            }
            // Elsewhere it is a signal, or the value of a setting.
            [_] if power.is_some() && index == 0 => TimeNameKind::Symbol,
            _ => return None,
        };
        let counts_samples = kind == TimeNameKind::SampleNumber || name.contains("sample");
        Some(Self { index, kind, power, counts_samples })
    }
}

/// The power of ten from this unit to nanoseconds, if it is a unit of time.
pub(super) fn time_power(word: &str) -> Option<i32> {
    power_of(unbracketed(word), Unit::Nanoseconds)
}

/// The column names, and the index of the time, for a scope's table that has three columns of settings beside
/// its first samples and no heading. Several channels share the time column, or each has its own settings and
/// times. A column that is not to be read gets an empty name. `None` if the first row holds no sample.
fn names_in_settings(rows: &[Vec<String>]) -> Result<Option<(Vec<String>, usize)>> {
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
    Ok(Some((names, time_index)))
}

/// Peak Detect stores the least and greatest voltage in turn, which would look like an edge in every row.
fn peak_detect() -> Error {
    Error::new("the rows are an envelope's least and greatest voltages, not samples")
        .with_help("Set the scope's acquisition from Peak Detect to Sample, and capture again.")
}

fn cell(row: &[String], column: usize) -> &str {
    row.get(column).map_or("", String::as_str)
}

//! Finds a table's column names, and where its rows start.

use super::cells::{Row, Splitter, lines, power_of, quantity, unbracketed};
use super::clock::wall_clock;
use super::preamble::Preamble;
use super::time_column::TimeColumn;
use crate::capture::formats::opened::not_a_capture;
use crate::capture::limits::within;
use crate::capture::stream::BodyStart;
use crate::signal::units::{Unit, unit_named};
use crate::support::error::{Error, Result};
use crate::support::text::{decode, quote};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
const MAX_PREAMBLE_LINES: usize = 200;
const MAX_COLUMNS: usize = 4096;

pub(super) struct Heading {
    pub preamble: Preamble,
    pub separator: u8,
    pub names: Vec<String>,
    /// The row of units under the names, if there is one.
    units: Vec<String>,
    pub time: Option<TimeColumn>,
    pub start: BodyStart,
}

struct Line<'a> {
    start: BodyStart,
    text: &'a [u8],
}

impl Heading {
    pub fn find(head: &[u8]) -> Result<Self> {
        let top = top_lines(head);
        refuse_other_tables(lines(head).next().unwrap_or_default())?;
        let mut splitters = SEPARATORS.map(Splitter::new);
        let mut trouble = None;
        for index in 0..top.len() {
            for splitter in &mut splitters {
                match Self::at(&top, index, splitter) {
                    Ok(Some(heading)) => return Ok(heading),
                    Ok(None) => {}
                    Err(error) => trouble = Some(error),
                }
            }
        }
        Err(trouble.unwrap_or_else(|| no_time_column(&top)))
    }

    /// What the row of units has in this column.
    pub fn unit(&self, column: usize) -> &str {
        self.units.get(column).map_or("", String::as_str)
    }

    /// The heading whose names are in line `index`; an error if that looks like one, but no rows follow.
    fn at(top: &[Line], index: usize, splitter: &mut Splitter) -> Result<Option<Self>> {
        let separator = splitter.separator;
        let row = splitter.split(top[index].text);
        within("the number of columns", row.len(), MAX_COLUMNS)?;
        let names = row.texts();
        let mut heading = Self {
            preamble: Preamble::new(top[..index].iter().map(|line| line.text), separator),
            separator,
            time: TimeColumn::among(&names),
            names,
            units: Vec::new(),
            start: top[index].start,
        };
        let has_time_and_more = heading.time.is_some() && heading.filled_names() >= 2;
        if !has_time_and_more && !heading.could_be_untimed() {
            return Ok(None);
        }
        if heading.time.is_none() && heading.has_only_levels() {
            // This is already the first row, and the names are only in the comment.
            heading.names = heading.preamble.listed_names();
            return Ok(if heading.names.is_empty() { None } else { Some(heading) });
        }
        heading.find_first_row(&top[index + 1..], splitter)?;
        heading.name_sigrok_columns()?;
        Ok(Some(heading))
    }

    fn filled_names(&self) -> usize {
        self.names.iter().filter(|name| !name.is_empty()).count()
    }

    fn has_only_levels(&self) -> bool {
        self.names.iter().all(|name| matches!(name.as_str(), "0" | "1" | ""))
    }

    /// sigrok writes no time column unless asked, and names its channels in a comment.
    fn could_be_untimed(&self) -> bool {
        let is_comment = self.names.first().is_some_and(|name| name.starts_with(';'));
        let has_a_level = self.names.iter().any(|name| name == "0" || name == "1");
        let is_mixed_row = has_a_level && !self.has_only_levels();
        let is_wide_enough = self.filled_names() >= self.preamble.listed_names().len().max(1);
        self.preamble.says("sigrok") && !is_comment && !is_mixed_row && is_wide_enough
    }

    /// Passes over blank lines, and one row of units.
    fn find_first_row(&mut self, below: &[Line], splitter: &mut Splitter) -> Result<()> {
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
    fn name_sigrok_columns(&mut self) -> Result<()> {
        let is_unit =
            |name: &str| name.eq_ignore_ascii_case("logic") || power_of(name, Unit::Volts).is_some();
        let unnamed: Vec<usize> =
            (0..self.names.len()).filter(|&column| is_unit(&self.names[column])).collect();
        if unnamed.is_empty() || !self.preamble.says("sigrok") {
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

fn top_lines(head: &[u8]) -> Vec<Line<'_>> {
    let mut top = Vec::new();
    let mut start = BodyStart::TOP;
    for text in lines(head).take(MAX_PREAMBLE_LINES) {
        top.push(Line { start, text });
        start.offset += text.len() as u64;
        start.line += 1;
    }
    top
}

/// Whether this row, with `time` in its time column, gives units rather than values.
fn gives_units(row: Row, time: &[u8]) -> bool {
    let word = unbracketed(decode(time).trim()).to_lowercase();
    if word == "sequence" || unit_named(&word).is_some() {
        return true;
    }
    let has_numbers = row.cells().any(|cell| quantity(cell, Unit::Volts).is_some());
    word.len() < 6 && !word.starts_with("time") && !has_numbers
}

fn no_time_column(top: &[Line]) -> Error {
    let mut texts = top.iter().map(|line| line.text.trim_ascii());
    let first = texts.find(|text| !text.is_empty()).unwrap_or_default();
    not_a_capture().about(format_args!("no row names a time column (the file starts {})", quote(first)))
}

fn refuse_other_tables(first_line: &[u8]) -> Result<()> {
    let first = decode(first_line).to_lowercase();
    if ["start_time", "packet id", "parity error", "analyzer name"].iter().any(|name| first.contains(name)) {
        return Err(Error::new("this is a protocol analyzer's table, which holds no edges")
            .with_help("Export the raw channels instead: in Logic 2, File > Export Raw Data."));
    }
    if first.starts_with("sample in buffer") {
        return Err(Error::new("this is a Vivado ILA table, whose buses are in a radix of their own")
            .with_help(
                "Export it with `write_hw_ila_data -vcd_file`, and give the ILA's clock with --sample-rate.",
            ));
    }
    Ok(())
}

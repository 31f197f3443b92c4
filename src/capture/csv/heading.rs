//! Finds a table's column names among whatever an instrument or a person wrote above the rows.

use super::cells::{Splitter, lines, number};
use super::clock::{TimeColumn, wall_clock};
use crate::capture::channels::within;
use crate::capture::not_a_capture;
use crate::capture::text_feed::BodyStart;
use crate::signal::units::{Unit, parse_rate, unit_named};
use crate::support::error::{Error, Result};
use crate::support::text::{decode, quote};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
const MAX_PREAMBLE_LINES: usize = 200;
const MAX_COLUMNS: usize = 4096;

pub(super) struct Heading {
    pub separator: u8,
    pub names: Vec<String>,
    /// The row of units under the names, if there is one.
    pub units: Vec<String>,
    pub time: Option<TimeColumn>,
    pub start: BodyStart,
    /// The lines above the names, without quotes and comment marks.
    preamble: Vec<String>,
}

impl Heading {
    pub fn find(head: &[u8]) -> Result<Self> {
        let top: Vec<(usize, &[u8])> = lines(head).take(MAX_PREAMBLE_LINES).collect();
        refuse_other_tables(&top)?;
        let mut splitters = SEPARATORS.map(|separator| (separator, Splitter::new(separator)));
        let mut trouble = None;
        for index in 0..top.len() {
            for (separator, splitter) in &mut splitters {
                match Self::at(&top, index, *separator, splitter) {
                    Ok(Some(heading)) => return Ok(heading),
                    Ok(None) => {}
                    Err(error) => trouble = Some(error),
                }
            }
        }
        Err(trouble.unwrap_or_else(|| {
            let first =
                top.iter().map(|line| line.1.trim_ascii()).find(|line| !line.is_empty()).unwrap_or_default();
            not_a_capture()
                .about(format_args!("no row names a time column (the file starts {})", quote(first)))
        }))
    }

    /// The heading whose names are in line `index`; an error if that looks like one, but no rows follow.
    fn at(
        top: &[(usize, &[u8])],
        index: usize,
        separator: u8,
        splitter: &mut Splitter,
    ) -> Result<Option<Self>> {
        within("the number of columns", splitter.split(top[index].1).len(), MAX_COLUMNS)?;
        let mut names = splitter.texts();
        let clean = |line: &(usize, &[u8])| {
            decode(line.1).replace('"', "").trim_matches([';', '#', ',', ' ', '\t', '\r', '\n']).to_owned()
        };
        let preamble = top[..index].iter().map(clean).collect();
        let (time, start) = (TimeColumn::among(&names), BodyStart { offset: 0, line: 1 });
        let mut heading = Self { separator, names: Vec::new(), units: Vec::new(), time, start, preamble };
        let filled = names.iter().filter(|name| !name.is_empty()).count();
        // sigrok writes no time column unless asked, and names its channels in a comment.
        let is_sigrok = heading.says("sigrok") && !names.first().is_some_and(|name| name.starts_with(';'));
        let is_level = |name: &String| ["0", "1", ""].contains(&name.as_str());
        let is_row = names.iter().any(|name| name == "0" || name == "1") && !names.iter().all(is_level);
        let is_untimed = is_sigrok && !is_row && filled > 0 && filled >= heading.listed_names().len();
        if !is_untimed && (heading.time.is_none() || filled < 2) {
            return Ok(None);
        }
        if heading.time.is_none() && names.iter().all(is_level) {
            heading.start = BodyStart { offset: top[index].0 as u64, line: index as u64 + 1 };
            heading.names = heading.listed_names();
            return Ok(Some(heading).filter(|heading| !heading.names.is_empty()));
        }

        let column = heading.time.map_or(0, |time| time.index);
        for (number, &(offset, line)) in top.iter().enumerate().skip(index + 1) {
            let row = splitter.split(line);
            if row.is_blank() {
                continue;
            }
            if self::number(row.cell(column), Unit::Nanoseconds).is_some()
                || wall_clock(row.cell(column)).is_some()
            {
                heading.name_sigrok_columns(&mut names)?;
                return Ok(Some(Self {
                    names,
                    start: BodyStart { offset: offset as u64, line: number as u64 + 1 },
                    ..heading
                }));
            }
            if !heading.units.is_empty()
                || !is_unit(&row.texts().get(column).cloned().unwrap_or_default(), row)
            {
                return Err(Error::new(format_args!(
                    "line {}: the time {} is not a number",
                    number + 1,
                    quote(row.cell(column))
                ))
                .with_help("Export the capture again, with times in seconds."));
            }
            heading.units = row.texts();
        }
        Err(Error::new("the table has column names but no rows").with_help("Export the capture again."))
    }

    /// Whether the lines above the table hold this word, which is in lower case.
    pub fn says(&self, word: &str) -> bool {
        self.preamble.iter().any(|line| line.to_lowercase().contains(word))
    }

    /// What follows `key` in a line above the table, such as "Sample rate: 25 MHz".
    pub fn setting(&self, key: &str) -> Option<&str> {
        let line = self
            .preamble
            .iter()
            .find(|line| line.get(..key.len()).is_some_and(|start| start.eq_ignore_ascii_case(key)))?;
        Some(line[key.len()..].trim_start_matches([':', '=', ',', ';', ' ', '\t']))
    }

    pub fn stated_rate(&self) -> Option<f64> {
        let text = ["samplerate", "sample rate", "sampling rate"].iter().find_map(|key| self.setting(key))?;
        // A comma here is a spreadsheet's decimal mark only where it is not the separator.
        parse_rate(&if self.separator == b',' { text.to_owned() } else { text.replace(',', ".") })
    }

    /// The names in sigrok's "Channels (2/8): CLK, VSYNC".
    fn listed_names(&self) -> Vec<String> {
        let listed =
            self.setting("channels (").and_then(|rest| rest.split_once(':')).map_or("", |split| split.1);
        let names = listed.split([',', char::from(self.separator)]).map(str::trim);
        names.filter(|name| !name.is_empty()).map(str::to_owned).collect()
    }

    /// sigrok heads its columns with their units unless asked for names.
    fn name_sigrok_columns(&mut self, names: &mut [String]) -> Result<()> {
        let is_unit = |name: &String| {
            name.eq_ignore_ascii_case("logic") || unit_named(name).is_some_and(|unit| unit.0 == Unit::Volts)
        };
        if !self.says("sigrok") || !names.iter().any(is_unit) {
            return Ok(());
        }
        self.units = names.to_vec();
        let columns: Vec<&mut String> = names.iter_mut().filter(|name| is_unit(name)).collect();
        if self.time.is_some_and(|time| self.units[..time.index].iter().any(is_unit))
            || columns.len() < self.listed_names().len()
        {
            return Err(Error::new(
                "the columns have been rearranged, so the names in sigrok's comment no longer fit them",
            )
            .with_help("Export the capture again, or give the .sr file itself."));
        }
        columns.into_iter().zip(self.listed_names()).for_each(|(name, listed)| *name = listed);
        Ok(())
    }

    pub fn format(&self, has_voltages: bool) -> &'static str {
        let time_name = self.time.map(|time| self.names[time.index].to_lowercase());
        match time_name.as_deref() {
            _ if self.says("dsview") || self.says("sigrok4dsl") => "dsview-csv",
            _ if self.says("sigrok") => "sigrok-csv",
            _ if self.says("digilent") => "waveforms-csv",
            Some("time [s]" | "time[s]") => "saleae-csv",
            _ if has_voltages => "scope-csv",
            _ => "csv",
        }
    }
}

/// Whether this row, with `time` in its time column, gives units rather than values.
fn is_unit(time: &str, row: &Splitter) -> bool {
    let word = time.trim_matches(['(', ')', '[', ']']).to_lowercase();
    let is_word = |cell: &[u8]| number(cell, Unit::Volts).is_none();
    word == "sequence"
        || unit_named(&word).is_some()
        || (!word.starts_with("time") && row.cells().all(is_word) && word.len() < 6)
}

fn refuse_other_tables(top: &[(usize, &[u8])]) -> Result<()> {
    let first = decode(top.first().map_or(&[], |line| line.1)).to_lowercase();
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

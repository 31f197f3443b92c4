//! The programs that write tables: how each is known, and what is peculiar to it.

/// The first that fits is taken. Marks are in lower case.
const DIALECTS: &[Dialect] = &[
    Dialect {
        format: Some("vivado-ila-csv"),
        marks: &[DialectMark::TimeName("sample in buffer")],
        numbering: Numbering::Cycles,
        window_column: Some("sample in window"),
        ..PLAIN
    },
    // Gowin's analyzer writes the same.
    Dialect {
        format: Some("signaltap-csv"),
        marks: &[DialectMark::TimeName("time unit:")],
        numbering: Numbering::Cycles,
        ..PLAIN
    },
    // A DSCope's export has no time column.
    Dialect {
        format: Some("dsview-csv"),
        marks: &[DialectMark::Above("dsview"), DialectMark::Above("sigrok4dsl")],
        may_lack_time: true,
        ..PLAIN
    },
    Dialect {
        format: Some("sigrok-csv"),
        marks: &[DialectMark::Above("sigrok")],
        names: NamePlace::Listed,
        numbering: Numbering::CutSteps,
        may_lack_time: true,
        ..PLAIN
    },
    Dialect { format: Some("waveforms-csv"), marks: &[DialectMark::Above("digilent")], ..PLAIN },
    Dialect {
        format: Some("saleae-csv"),
        marks: &[DialectMark::TimeName("time [s]"), DialectMark::TimeName("time[s]")],
        x_is_missing: true,
        ..PLAIN
    },
    // Rigol.
    Dialect { marks: &[DialectMark::Below("sequence")], numbering: Numbering::StartAndIncrement, ..PLAIN },
    // Tektronix's TBS and TDS, and Siglent's first scopes.
    Dialect { marks: &[DialectMark::Cell("record length")], names: NamePlace::BesideSettings, ..PLAIN },
];

const PLAIN: Dialect = Dialect {
    format: None,
    marks: &[],
    names: NamePlace::InRow,
    numbering: Numbering::Times,
    may_lack_time: false,
    window_column: None,
    x_is_missing: false,
};

pub(super) struct Dialect {
    /// Its name in reports, if it has one of its own.
    pub format: Option<&'static str>,
    /// It is known by any of these.
    marks: &'static [DialectMark],
    pub names: NamePlace,
    pub numbering: Numbering,
    /// Whether a table may have a row for each sample, and no time column.
    pub may_lack_time: bool,
    /// The column that counts from 0 again wherever recording was taken up anew.
    pub window_column: Option<&'static str>,
    /// Whether X means that a channel was not recorded, rather than undefined.
    pub x_is_missing: bool,
}

enum DialectMark {
    /// A word in the lines above the table.
    Above(&'static str),
    /// How the time column's name starts.
    TimeName(&'static str),
    /// A cell of the table's top row, and one of the row below that.
    Cell(&'static str),
    Below(&'static str),
}

/// Where the channels' names are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NamePlace {
    InRow,
    /// In a comment, unless the top row has more than units.
    Listed,
    /// Among the settings, which fill the first columns of the first rows.
    BesideSettings,
}

/// What the time column holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Numbering {
    Times,
    /// Whole times that only stand for sample numbers, as their step is cut to a whole number.
    CutSteps,
    /// Sample numbers, whose times the row of units gives.
    StartAndIncrement,
    /// The cycles of a clock inside an FPGA, in any unit. The other columns are then wires and buses.
    Cycles,
}

impl Dialect {
    /// The dialect of a table with these first two rows.
    pub fn of(preamble: &Preamble, top: &[String], below: &[String]) -> &'static Self {
        let has = |row: &[String], word: &str| row.iter().any(|cell| cell.eq_ignore_ascii_case(word));
        let fits = |mark: &DialectMark| match *mark {
            DialectMark::Above(word) => preamble.says(word),
            DialectMark::TimeName(_) => mark.time_among(top).is_some(),
            DialectMark::Cell(word) => has(top, word),
            DialectMark::Below(word) => has(below, word),
        };
        DIALECTS.iter().find(|dialect| dialect.marks.iter().any(fits)).unwrap_or(&PLAIN)
    }

    /// The time column, if the dialect is known by its name.
    pub fn time_among(&self, names: &[String]) -> Option<usize> {
        self.marks.iter().filter_map(|mark| mark.time_among(names)).min()
    }
}

impl DialectMark {
    fn time_among(&self, names: &[String]) -> Option<usize> {
        let Self::TimeName(start) = self else { return None };
        names
            .iter()
            .position(|name| name.get(..start.len()).is_some_and(|name| name.eq_ignore_ascii_case(start)))
    }
}

use super::cells::{SECONDS, quantity};
use crate::signal::units::{Unit, is_plausible_rate, parse_rate};
use crate::support::text::decode;

/// Whatever an instrument or a person wrote above a table's column names.
pub(super) struct Preamble {
    /// Without quotes and comment marks.
    lines: Vec<String>,
    separator: u8,
}

/// A bus that SignalTap lists above its table.
pub(super) struct SignalTapBus {
    pub name: String,
    pub members: Vec<String>,
    pub radix: String,
}

impl Preamble {
    pub fn new<'a>(lines: impl Iterator<Item = &'a [u8]>, separator: u8) -> Self {
        let clean = |line: &[u8]| {
            decode(line)
                .replace('"', "")
                .replace('\u{a0}', " ")
                .trim_matches([';', '#', ',', ' ', '\t', '\r', '\n'])
                .to_owned()
        };
        Self { lines: lines.map(clean).collect(), separator }
    }

    /// Whether it holds this word, which is in lower case.
    pub fn says(&self, word: &str) -> bool {
        self.lines.iter().any(|line| line.to_lowercase().contains(word))
    }

    /// What follows `key` in a line such as "Sample rate: 25 MHz".
    pub fn setting(&self, key: &str) -> Option<&str> {
        for line in &self.lines {
            if let Some((start, value)) = line.split_at_checked(key.len())
                && start.eq_ignore_ascii_case(key)
            {
                return Some(value.trim_start_matches([':', '=', ',', ';', ' ', '\t']));
            }
        }
        None
    }

    pub fn stated_rate(&self) -> Option<f64> {
        let text = ["samplerate", "sample rate", "sampling rate"].iter().find_map(|key| self.setting(key))?;
        // A comma here is a spreadsheet's decimal mark only where it is not the separator.
        if self.separator == b',' { parse_rate(text) } else { parse_rate(&text.replace(',', ".")) }
    }

    /// The rate by a line such as "Sample Interval,2e-08". It may be that of the scope's memory rather than of the rows.
    pub fn rate_by_interval(&self) -> Option<f64> {
        let text = ["sample interval", "sampling interval", "sample period", "sampling period"]
            .iter()
            .find_map(|key| self.setting(key))?;
        let cell = text.split(char::from(self.separator)).next()?;
        // Siglent writes `CH1:` before it.
        let written = quantity(cell.rsplit(':').next()?.trim().as_bytes(), Unit::Nanoseconds)?;
        // A bare figure of 1 or more is in some other unit than seconds.
        let power = written.power.or((written.number.to_f64() < 1.0).then_some(SECONDS))?;
        Some(1e9 / written.number.shifted(power).to_f64()).filter(|&hertz| is_plausible_rate(hertz))
    }

    /// One for each line such as "d\[1..0\] =, d\[1\], d\[0\], hex".
    pub fn groups(&self) -> Vec<SignalTapBus> {
        let group = |line: &String| {
            let mut cells =
                line.split(char::from(self.separator)).map(str::trim).filter(|cell| !cell.is_empty());
            let name = cells.next()?.strip_suffix('=')?.trim_end().to_owned();
            let radix = cells.next_back()?.to_owned();
            Some(SignalTapBus { name, members: cells.map(str::to_owned).collect(), radix })
        };
        self.lines.iter().filter_map(group).collect()
    }

    /// The names in sigrok's "Channels (2/8): CLK, VSYNC".
    pub fn listed_names(&self) -> Vec<String> {
        let setting = self.setting("channels (").unwrap_or_default();
        let (_counts, listed) = setting.split_once(':').unwrap_or_default();
        let names = listed.split([',', char::from(self.separator)]).map(str::trim);
        names.filter(|name| !name.is_empty()).map(str::to_owned).collect()
    }
}

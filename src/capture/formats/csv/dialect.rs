//! The programs that write tables: how each is known, and what is peculiar to it.

use super::preamble::Preamble;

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

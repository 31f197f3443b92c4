//! The programs that write tables: how each is known, and what is peculiar to it.

use super::heading::Heading;

pub(super) struct Dialect {
    /// Its name in reports.
    pub format: &'static str,
    /// It is known by one of these words above the table, or one of these names of the time column.
    preamble_words: &'static [&'static str],
    time_names: &'static [&'static str],
    /// Whether X means that a channel was not recorded, rather than undefined.
    pub x_is_missing: bool,
    /// Whether whole times only stand for sample numbers.
    pub numbers_samples: bool,
}

const PLAIN: Dialect = Dialect {
    format: "csv",
    preamble_words: &[],
    time_names: &[],
    x_is_missing: false,
    numbers_samples: false,
};
const SCOPE: Dialect = Dialect { format: "scope-csv", ..PLAIN };

/// The first that fits is taken. Words and names are in lower case.
const DIALECTS: &[Dialect] = &[
    Dialect { format: "dsview-csv", preamble_words: &["dsview", "sigrok4dsl"], ..PLAIN },
    Dialect { format: "sigrok-csv", preamble_words: &["sigrok"], numbers_samples: true, ..PLAIN },
    Dialect { format: "waveforms-csv", preamble_words: &["digilent"], ..PLAIN },
    Dialect { format: "saleae-csv", time_names: &["time [s]", "time[s]"], x_is_missing: true, ..PLAIN },
];

impl Dialect {
    pub fn of(heading: &Heading, has_voltages: bool) -> &'static Self {
        match DIALECTS.iter().find(|dialect| dialect.fits(heading)) {
            Some(dialect) => dialect,
            None if has_voltages => &SCOPE,
            None => &PLAIN,
        }
    }

    fn fits(&self, heading: &Heading) -> bool {
        if self.preamble_words.iter().any(|word| heading.preamble.says(word)) {
            return true;
        }
        let Some(time) = heading.time else { return false };
        self.time_names.contains(&heading.names[time.index].to_lowercase().as_str())
    }
}

//! Whatever an instrument or a person wrote above a table's column names.

use super::cells::quantity;
use super::clock::SECONDS;
use crate::signal::units::{Unit, is_plausible_rate, parse_rate};
use crate::support::text::decode;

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

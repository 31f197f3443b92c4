//! Numbers with units, as datasheets print them: reading and showing.

mod decimal;

pub(crate) use self::decimal::Decimal;
use crate::support::error::{Error, Result};
use crate::support::text::choices;

const USUAL_DIGITS: i32 = 4;
const MOST_DIGITS: i32 = 9;

/// Values are held in the unit that each variant names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Nanoseconds,
    Hertz,
    Percent,
    Volts,
    Clocks,
    /// A time as a multiple of the clock's cycle, which need not be whole.
    Cycles,
    Lines,
    Pixels,
    Faults,
}

impl Unit {
    pub fn is_count(self) -> bool {
        matches!(self, Self::Clocks | Self::Lines | Self::Pixels | Self::Faults)
    }

    /// Datasheets make no difference between clocks that are counted and cycles that are timed.
    pub fn is_written_as(self, written: Self) -> bool {
        self == written
            || matches!((self, written), (Self::Clocks, Self::Cycles) | (Self::Cycles, Self::Clocks))
    }

    /// The unit's name in a JSON report.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Nanoseconds => "ns",
            Self::Hertz => "Hz",
            Self::Percent => "%",
            Self::Volts => "V",
            Self::Cycles => "Tc",
            Self::Clocks | Self::Lines | Self::Pixels | Self::Faults => "count",
        }
    }

    /// What a value of this unit is called, and an example of one.
    pub fn described(self) -> (&'static str, &'static str) {
        match self {
            Self::Nanoseconds => ("a time", "60 ns"),
            Self::Hertz => ("a frequency", "7.0 MHz"),
            Self::Percent => ("a share", "40 %"),
            Self::Volts => ("a voltage", "3.3 V"),
            Self::Clocks => ("a number of clocks", "360 clocks"),
            Self::Cycles => ("a number of clock cycles", "0.4 Tc"),
            Self::Lines => ("a number of lines", "240 lines"),
            Self::Pixels | Self::Faults => ("a count", "0"),
        }
    }
}

/// Each spelling, its unit, and the power of ten that leads there.
const SPELLINGS: &[(&str, Unit, i32)] = &[
    ("fs", Unit::Nanoseconds, -6),
    ("ps", Unit::Nanoseconds, -3),
    ("ns", Unit::Nanoseconds, 0),
    ("us", Unit::Nanoseconds, 3),
    ("ms", Unit::Nanoseconds, 6),
    ("s", Unit::Nanoseconds, 9),
    ("Hz", Unit::Hertz, 0),
    ("kHz", Unit::Hertz, 3),
    ("MHz", Unit::Hertz, 6),
    ("GHz", Unit::Hertz, 9),
    ("%", Unit::Percent, 0),
    ("uV", Unit::Volts, -6),
    ("mV", Unit::Volts, -3),
    ("V", Unit::Volts, 0),
    ("kV", Unit::Volts, 3),
    ("clocks", Unit::Clocks, 0),
    ("Tc", Unit::Cycles, 0),
    ("lines", Unit::Lines, 0),
];

/// The unit that a word names, in any case, with its power of ten: "µs" is nanoseconds times 10³.
pub(crate) fn unit_named(word: &str) -> Option<(Unit, i32)> {
    let lower = word.trim().to_lowercase().replace(['µ', 'μ'], "u");
    let symbol = match lower.strip_suffix('s').unwrap_or(&lower) {
        "sec" | "second" => "s",
        "msec" | "millisecond" => "ms",
        "usec" | "microsecond" => "us",
        "nsec" | "nanosecond" => "ns",
        "psec" | "picosecond" => "ps",
        "femtosecond" => "fs",
        "volt" | "v dc" => "v",
        "millivolt" => "mv",
        "clock" | "clk" | "dclk" | "pclk" | "pixel" => "clocks",
        "tclk" | "tcyc" | "cycle" => "tc",
        "line" | "h" | "th" => "lines",
        _ => &lower,
    };
    let &(_, unit, power) = SPELLINGS.iter().find(|(spelling, ..)| spelling.eq_ignore_ascii_case(symbol))?;
    Some((unit, power))
}

/// Splits "0.5 µs" into its number and the word after it.
pub(crate) fn split_quantity(text: &str) -> Option<(Decimal, String)> {
    let text = text.trim().replace('−', "-");
    let (number, length) = Decimal::parse_prefix(text.as_bytes(), b'.')?;
    Some((number, text[length..].trim().to_owned()))
}

/// Reads a quantity such as "0.5 µs", which must be of the kind `expected`. Counts need no unit.
pub(crate) fn parse_quantity(text: &str, expected: Unit) -> Result<f64> {
    let Some((number, word)) = split_quantity(text) else {
        return Err(Error::new(format_args!("`{text}` is not a number")).with_help(how_to_write(expected)));
    };
    let power = match unit_named(&word) {
        Some((unit, power)) if expected.is_written_as(unit) => power,
        None if word.is_empty() && expected.is_count() => 0,
        _ => return Err(wrong_unit(text, &word, expected)),
    };
    let value = number.shifted(power).to_f64();
    let is_broken_count = expected.is_count() && value.fract() != 0.0;
    if value.abs() > 1e18 || is_broken_count {
        let (kind, example) = expected.described();
        return Err(Error::new(format_args!("`{text}` is not possible for {kind}"))
            .with_help(format!("For example: \"{example}\".")));
    }
    Ok(value)
}

/// Why `word`, which follows the number in `text`, does not name the unit `expected`.
fn wrong_unit(text: &str, word: &str, expected: Unit) -> Error {
    if let Some((unit, _)) = unit_named(word) {
        let (given, _) = unit.described();
        let (needed, _) = expected.described();
        return Error::new(format_args!("`{text}` is {given}, where {needed} is needed"))
            .with_help(how_to_write(expected));
    }
    if word.is_empty() {
        return Error::new(format_args!("`{text}` has no unit")).with_help(how_to_write(expected));
    }
    if word.starts_with(',') {
        return Error::new(format_args!("`{text}` has a comma in its number"))
            .with_help("Use a point for decimals, and nothing between thousands.");
    }
    let help = if expected.is_count() {
        how_to_write(expected)
    } else {
        let spellings = SPELLINGS.iter().filter(|&&(_, unit, _)| unit == expected);
        choices(word, "units", spellings.map(|(spelling, ..)| spelling))
    };
    Error::new(format_args!("`{text}` has the unknown unit `{word}`")).with_help(help)
}

fn how_to_write(unit: Unit) -> String {
    let (kind, example) = unit.described();
    format!("Write {kind}, such as \"{example}\".")
}

/// Reads a sample rate in hertz, from "100M", "24 MHz", "2.5e7Hz" or "1 GSa/s".
pub(crate) fn parse_rate(text: &str) -> Option<f64> {
    let (number, word) = split_quantity(text)?;
    let word = word.to_lowercase();
    let endings = ["hz", "sa/s", "s/s", "sps", "samples/s"];
    let prefix = endings.iter().find_map(|ending| word.strip_suffix(ending)).unwrap_or(&word);
    let power = match prefix.trim() {
        "" => 0,
        "k" => 3,
        "m" => 6,
        "g" => 9,
        _ => return None,
    };
    let hertz = number.shifted(power).to_f64();
    if is_plausible_rate(hertz) { Some(hertz) } else { None }
}

pub(crate) fn is_plausible_rate(hertz: f64) -> bool {
    (1.0..=1e12).contains(&hertz)
}

/// A unit with the prefix that suits some values, so that a range can share it.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    divisor: f64,
    symbol: &'static str,
    is_whole: bool,
    digits: i32,
}

impl Scale {
    pub fn fitting(value: f64, unit: Unit) -> Self {
        let size = value.abs();
        let (divisor, symbol) = match unit {
            Unit::Nanoseconds if size >= 1e9 => (1e9, "s"),
            Unit::Nanoseconds if size >= 1e6 => (1e6, "ms"),
            Unit::Nanoseconds if size >= 1e3 => (1e3, "µs"),
            Unit::Hertz if size >= 1e9 => (1e9, "GHz"),
            Unit::Hertz if size >= 1e6 => (1e6, "MHz"),
            Unit::Hertz if size >= 1e3 => (1e3, "kHz"),
            Unit::Clocks => (1.0, if size == 1.0 { "clock" } else { "clocks" }),
            Unit::Lines => (1.0, if size == 1.0 { "line" } else { "lines" }),
            Unit::Pixels => (1.0, if size == 1.0 { "pixel" } else { "pixels" }),
            Unit::Faults => (1.0, ""),
            _ => (1.0, unit.symbol()),
        };
        Self { divisor, symbol, is_whole: unit.is_count(), digits: USUAL_DIGITS }
    }

    /// The same with enough digits to tell `value` from one that is `difference` away.
    pub fn telling(self, value: f64, difference: f64) -> Self {
        if difference == 0.0 {
            return self;
        }
        let needed = (value / difference).abs().log10().ceil() + 1.0;
        let needed = needed.min(f64::from(MOST_DIGITS)) as i32;
        Self { digits: self.digits.max(needed), ..self }
    }

    /// The number alone.
    pub fn number(self, value: f64) -> String {
        let value = value / self.divisor;
        if self.is_whole {
            return fixed(value, 0);
        }
        let digits_before_point = if value == 0.0 { 1 } else { (value.abs().log10().floor() + 1.0) as i32 };
        let decimals = self.digits.saturating_sub(digits_before_point).clamp(0, MOST_DIGITS);
        fixed(value, decimals as usize)
    }

    /// The number and the unit.
    pub fn show(self, value: f64) -> String {
        format!("{} {}", self.number(value), self.symbol).trim_end().to_owned()
    }

    /// "60–220 ns", or one value where the two look the same.
    pub fn range(self, low: f64, high: f64) -> String {
        let start = self.number(low);
        if start == self.number(high) {
            self.show(high)
        } else if low < 0.0 {
            format!("{start} to {}", self.show(high))
        } else {
            format!("{start}–{}", self.show(high))
        }
    }
}

/// To so many decimals, without the zeros at the end.
fn fixed(value: f64, decimals: usize) -> String {
    let padded = format!("{value:.decimals$}");
    let mut text = padded.as_str();
    if text.contains('.') {
        text = text.trim_end_matches('0').trim_end_matches('.');
    }
    if text == "-0" {
        text = "0";
    }
    text.to_owned()
}

/// A value to four digits, with a fitting prefix.
pub(crate) fn show(value: f64, unit: Unit) -> String {
    Scale::fitting(value, unit).show(value)
}

/// A moment to the nanosecond or better, for typing into an analyzer.
pub(crate) fn show_moment(ns: f64) -> String {
    let scale = Scale::fitting(ns, Unit::Nanoseconds);
    let decimals = (scale.divisor.log10().round() as usize).max(3);
    format!("{} {}", fixed(ns / scale.divisor, decimals), scale.symbol)
}

/// "100 MS/s".
pub(crate) fn show_rate(hertz: f64) -> String {
    show(hertz, Unit::Hertz).replace("Hz", "S/s")
}

/// "1.2 MB".
pub(crate) fn show_size(bytes: u64) -> String {
    indicatif::DecimalBytes(bytes).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_are_read_as_datasheets_print_them() {
        for text in ["500 ns", "500ns", "0.5 µs", "0.5 μs", "0.5 us", ".5uS", "5e-7 s", "500\u{a0}nsec"] {
            assert_eq!(parse_quantity(text, Unit::Nanoseconds).unwrap(), 500.0, "{text}");
        }
        assert_eq!(parse_quantity("7.0 MHz", Unit::Hertz).unwrap(), 7e6);
        assert_eq!(parse_quantity("2.016 MHz", Unit::Hertz).unwrap(), 2_016_000.0);
        assert_eq!(parse_quantity("−300 mV", Unit::Volts).unwrap(), -0.3);
        assert_eq!(parse_quantity("1 clock", Unit::Clocks).unwrap(), 1.0);
    }

    #[test]
    fn a_wrong_quantity_is_refused_with_its_cause() {
        let cases =
            [("60", "no unit"), ("60 MHz", "a frequency"), ("0,5 us", "comma"), ("1e99 s", "not possible")];
        for (text, cause) in cases {
            let error = parse_quantity(text, Unit::Nanoseconds).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
        assert!(parse_quantity("2.5", Unit::Clocks).is_err());
    }

    #[test]
    fn rates_are_read_in_every_usual_spelling() {
        for text in ["25M", "25 MHz", "25MS/s", "25 MSa/s", "2.5e+07Hz", "25000k", "0.025G"] {
            assert_eq!(parse_rate(text), Some(25e6), "{text}");
        }
        assert_eq!([parse_rate("0"), parse_rate("-1M"), parse_rate("5 ns")], [None; 3]);
    }

    #[test]
    fn values_get_a_fitting_prefix() {
        assert_eq!(show(55_550.0, Unit::Nanoseconds), "55.55 µs");
        assert_eq!(show(2_249_941.0, Unit::Hertz), "2.25 MHz");
        assert_eq!(show(-0.001, Unit::Nanoseconds), "-0.001 ns");
        assert_eq!(show(28_800.0, Unit::Clocks), "28800 clocks");
        assert_eq!(show_moment(2_392_070.0), "2.39207 ms");
    }

    #[test]
    fn a_value_just_past_its_limit_does_not_look_like_the_limit() {
        let scale = Scale::fitting(49_999.0, Unit::Nanoseconds).telling(49_999.0, -1.0);
        assert_eq!(scale.show(49_999.0), "49.999 µs");
    }
}

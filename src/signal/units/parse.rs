//! Reads quantities and sample rates, in the spellings that datasheets and instruments use.

use super::decimal::Decimal;
use super::unit::Unit;
use crate::support::error::{Error, Result};
use crate::support::text::choices;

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
    for &(spelling, unit, power) in SPELLINGS {
        if spelling.eq_ignore_ascii_case(symbol) {
            return Some((unit, power));
        }
    }
    None
}

fn spellings_of(wanted: Unit) -> Vec<&'static str> {
    let mut spellings = Vec::new();
    for &(spelling, unit, _) in SPELLINGS {
        if unit == wanted {
            spellings.push(spelling);
        }
    }
    spellings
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
        choices(word, "units", spellings_of(expected))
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
}

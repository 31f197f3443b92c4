//! Splits lines into cells, and reads a cell as a time, a level, a voltage or the value of a bus.

use std::fmt;

use crate::capture::selection::{Level, MAX_VOLTS};
use crate::signal::units::{Decimal, Unit, unit_named};
use crate::support::text::{counted, decode};

/// The power of ten from seconds to nanoseconds.
pub(super) const SECONDS: i32 = 9;

/// The ways in which scopes write a sample that is out of range, in lower case and without a sign.
const NO_VOLTAGE: [&str; 10] = ["", "nan", "inf", "infinity", "∞", "x", "n/a", "#n/a", "over", "under"];

/// Each line, with its line end if it has one.
pub(super) fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == b'\n')
}

/// The first lines, and then one in 32. They show what a column holds as well as all lines would, and sooner.
pub(super) fn sampled_lines(body: &[u8]) -> impl Iterator<Item = &[u8]> {
    lines(body).enumerate().filter(|(row, _)| *row < 200 || row % 32 == 0).map(|(_, line)| line)
}

/// Splits lines by the rules of CSV, into buffers that it reuses.
pub(super) struct Splitter {
    pub separator: u8,
    reader: csv_core::Reader,
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Splitter {
    pub fn new(separator: u8) -> Self {
        let reader = csv_core::ReaderBuilder::new()
            .delimiter(separator)
            .terminator(csv_core::Terminator::Any(b'\n'))
            .build();
        Self { separator, reader, bytes: Vec::new(), ends: Vec::new() }
    }

    pub fn split(&mut self, line: &[u8]) -> CsvRow<'_> {
        let line = line.strip_suffix(b"\n").unwrap_or(line);
        let line = line.strip_suffix(b"\r").unwrap_or(line);
        self.bytes.resize(self.bytes.len().max(line.len() + 1), 0);
        self.ends.resize(self.ends.len().max(line.len() + 2), 0);
        self.reader.reset();
        let (_, _, written, mut count) = self.reader.read_record(line, &mut self.bytes, &mut self.ends);
        if !line.is_empty() {
            // Empty input tells the reader that the record is over.
            let (.., last) =
                self.reader.read_record(&[], &mut self.bytes[written..], &mut self.ends[count..]);
            count += last;
        }
        CsvRow { bytes: &self.bytes, ends: &self.ends[..count] }
    }
}

/// The cells of one line.
#[derive(Clone, Copy)]
pub(super) struct CsvRow<'a> {
    bytes: &'a [u8],
    ends: &'a [usize],
}

impl<'a> CsvRow<'a> {
    pub fn len(self) -> usize {
        self.ends.len()
    }

    /// A cell without the spaces and quotes around it; empty past the row's end.
    pub fn cell(self, index: usize) -> &'a [u8] {
        let Some(&end) = self.ends.get(index) else { return &[] };
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        match self.bytes[start..end].trim_ascii() {
            // Quotes that follow a space are not quotes to CSV.
            [b'"', inner @ .., b'"'] => inner.trim_ascii(),
            cell => cell,
        }
    }

    pub fn cells(self) -> impl Iterator<Item = &'a [u8]> {
        (0..self.len()).map(move |index| self.cell(index))
    }

    pub fn texts(self) -> Vec<String> {
        self.cells().map(|cell| decode(cell).trim().to_owned()).collect()
    }

    /// Whether the line holds nothing, or only the fence of a code block that it was pasted from.
    pub fn is_blank(self) -> bool {
        self.cells().all(<[u8]>::is_empty) || self.cell(0).starts_with(b"```")
    }
}

/// A cell that holds a number.
#[derive(Clone, Copy)]
pub(super) struct Quantity {
    pub number: Decimal,
    /// The power of ten of the unit that is typed beside it, if one is.
    pub power: Option<i32>,
}

/// A number with either decimal mark, and perhaps a multiple of `unit` after it.
pub(super) fn quantity(cell: &[u8], unit: Unit) -> Option<Quantity> {
    if let Some(number) = Decimal::parse(cell, b',') {
        return Some(Quantity { number, power: None });
    }
    let text = without_digit_spaces(&decode(cell).replace('−', "-"));
    let (number, length) = Decimal::parse_prefix(text.as_bytes(), b',')?;
    let power = match text[length..].trim() {
        "" => None,
        word => Some(power_of(word, unit)?),
    };
    Some(Quantity { number, power })
}

/// Joins decimals that are set apart in threes, as in "4.860 530 ms".
fn without_digit_spaces(text: &str) -> String {
    let is_three_digits = |word: &str| word.len() == 3 && word.bytes().all(|byte| byte.is_ascii_digit());
    let mut joined = String::new();
    for word in text.split_whitespace() {
        let is_next_group = is_three_digits(word) && joined.contains(['.', ',']);
        if !is_next_group && !joined.is_empty() {
            joined.push(' ');
        }
        joined.push_str(word);
    }
    joined
}

/// The power of ten from what `word` names to `unit`, if it names a multiple of that.
pub(super) fn power_of(word: &str, unit: Unit) -> Option<i32> {
    let (named, power) = unit_named(word)?;
    (named == unit).then_some(power)
}

/// "ms" for "(ms)" or "\[ms\]".
pub(super) fn unbracketed(word: &str) -> &str {
    word.trim_matches(['(', ')', '[', ']'])
}

pub(super) fn level(cell: &[u8]) -> Option<Level> {
    let is = |word: &str| cell.eq_ignore_ascii_case(word.as_bytes());
    match cell {
        [b'-'] => None,
        [digit] => Level::of_digit(*digit),
        _ if is("true") || is("high") => Some(Level::High),
        _ if is("false") || is("low") => Some(Level::Low),
        _ => match Decimal::parse(cell, b',')?.to_f64() {
            0.0 => Some(Level::Low),
            1.0 => Some(Level::High),
            _ => None,
        },
    }
}

#[inline]
pub(super) fn volts_of(number: Decimal) -> f32 {
    let volts = number.to_f64();
    if volts.abs() < MAX_VOLTS { volts as f32 } else { f32::NAN }
}

/// A voltage, given the power of ten of its column's unit; NaN for a sample that was out of range.
pub(super) fn volts(cell: &[u8], column_power: i32) -> Option<f32> {
    if let Some(Quantity { number, power }) = quantity(cell, Unit::Volts) {
        return Some(volts_of(number.shifted(power.unwrap_or(column_power))));
    }
    let word = decode(cell).to_lowercase();
    NO_VOLTAGE.contains(&word.trim_start_matches(['+', '-'])).then_some(f32::NAN)
}

/// An ISO 8601 date and time in nanoseconds, taken as UTC where it has no offset.
pub(super) fn wall_clock(cell: &[u8]) -> Option<i128> {
    if !cell.contains(&b':') {
        return None;
    }
    let parser = jiff::fmt::temporal::DateTimeParser::new();
    let timestamp = match parser.parse_timestamp(cell) {
        Ok(timestamp) => timestamp,
        Err(_) => jiff::tz::Offset::UTC.to_timestamp(parser.parse_datetime(cell).ok()?).ok()?,
    };
    Some(timestamp.as_nanosecond())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Radix {
    Binary,
    Octal,
    /// With a sign or without.
    Decimal,
    Hex,
}

impl Radix {
    /// None for one that does not keep the bits, such as ASCII or a real number.
    pub fn named(name: &str) -> Option<Self> {
        match name.to_lowercase().as_str() {
            "bin" | "binary" => Some(Self::Binary),
            "oct" | "octal" => Some(Self::Octal),
            "dec" | "decimal" | "signed" | "unsigned" => Some(Self::Decimal),
            "hex" | "hexadecimal" => Some(Self::Hex),
            _ => None,
        }
    }

    fn digit_bits(self) -> Option<u32> {
        match self {
            Self::Binary => Some(1),
            Self::Octal => Some(3),
            Self::Decimal => None,
            Self::Hex => Some(4),
        }
    }
}

/// How a column writes its bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Notation {
    pub radix: Radix,
    pub width: u32,
}

impl Notation {
    /// A cell's value as a dump would write it, such as `10x`, if it is one of this bus.
    pub fn bits(self, cell: &[u8]) -> Option<Vec<u8>> {
        if is_undefined(cell) {
            return Some(b"x".to_vec());
        }
        let mut bits = match self.radix.digit_bits() {
            Some(digit_bits) => spelled_out(cell, digit_bits)?,
            None => self.of_decimal(cell)?,
        };
        let spare = bits.len().saturating_sub(self.width as usize);
        let is_too_large = bits.drain(..spare).any(|bit| bit == b'1');
        (!is_too_large && !bits.is_empty()).then_some(bits)
    }

    /// Whether a cell has just the digits that the bus's largest value needs.
    pub fn is_filled_by(self, cell: &[u8]) -> bool {
        self.radix.digit_bits().is_some_and(|bits| cell.len() == self.width.div_ceil(bits) as usize)
    }

    fn of_decimal(self, cell: &[u8]) -> Option<Vec<u8>> {
        let text = str::from_utf8(cell).ok()?;
        let value = match text.parse::<i128>() {
            Ok(negative @ ..0) => {
                // In two's complement, all above the bus repeats its top bit.
                let spare = u128::BITS.checked_sub(self.width)?;
                (negative.leading_ones() > spare).then(|| negative.cast_unsigned() << spare >> spare)?
            }
            _ => text.parse::<u128>().ok()?,
        };
        Some(format!("{value:b}").into_bytes())
    }
}

impl fmt::Display for Notation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let radix = match self.radix {
            Radix::Binary => "binary",
            Radix::Octal => "octal",
            Radix::Decimal => "decimal",
            Radix::Hex => "hexadecimal",
        };
        write!(formatter, "{} in {radix}", counted(self.width.into(), "bit"))
    }
}

/// Whether no bit of a value has a level.
pub(super) fn is_undefined(cell: &[u8]) -> bool {
    !cell.is_empty() && cell.iter().all(|&digit| is_undefined_digit(digit))
}

fn is_undefined_digit(digit: u8) -> bool {
    digit != b'-' && Level::of_digit(digit) == Some(Level::Undefined)
}

fn spelled_out(digits: &[u8], digit_bits: u32) -> Option<Vec<u8>> {
    let mut bits = Vec::new();
    for &digit in digits {
        let places = (0..digit_bits).rev();
        if is_undefined_digit(digit) {
            bits.extend(places.map(|_| b'x'));
        } else {
            let value = char::from(digit).to_digit(1 << digit_bits)?;
            bits.extend(places.map(|place| if value >> place & 1 == 1 { b'1' } else { b'0' }));
        }
    }
    Some(bits)
}

#[cfg(test)]
mod tests {
    use super::Radix::*;
    use super::*;

    #[test]
    fn a_value_is_read_only_if_it_fits_its_bus() {
        let cases = [
            (Hex, 6, "2A", Some("101010")),
            (Hex, 6, "X3", Some("xx0011")),
            (Hex, 6, "40", None),
            (Hex, 6, "", None),
            (Octal, 4, "17", Some("1111")),
            (Octal, 4, "8", None),
            (Binary, 3, "2", None),
            (Decimal, 4, "15", Some("1111")),
            (Decimal, 4, "16", None),
            (Decimal, 4, "-8", Some("1000")),
            (Decimal, 4, "-9", None),
            (Decimal, 1, "-1", Some("1")),
            (Decimal, 200, "-1", None),
            (Decimal, 4, "XX", Some("x")),
        ];
        for (radix, width, cell, expected) in cases {
            let bits = Notation { radix, width }.bits(cell.as_bytes());
            assert_eq!(bits.as_deref(), expected.map(str::as_bytes), "{cell} in {radix:?}");
        }
    }
}

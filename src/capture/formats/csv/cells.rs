//! Lines into cells, and cells into values.

use crate::capture::formats::level::Level;
use crate::capture::formats::route::MAX_VOLTS;
use crate::signal::units::{Decimal, Unit, unit_named};
use crate::support::text::decode;

/// Other ways to write such a sample, in lower case and without a sign.
const NO_VOLTAGE: [&str; 10] = ["", "nan", "inf", "infinity", "∞", "x", "n/a", "#n/a", "over", "under"];

/// Each line, with its line end if it has one.
pub(super) fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == b'\n')
}

/// The first lines, and then a few in each hundred, which is as telling as all of them and quicker.
pub(super) fn telling_lines(body: &[u8]) -> impl Iterator<Item = &[u8]> {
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

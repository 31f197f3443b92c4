//! Lines into cells, and cells into values.

use crate::capture::selection::bit;
use crate::signal::units::{Decimal, Unit, unit_named};
use crate::support::text::decode;

/// Scopes write 9.9E37 for a sample that is out of range.
const MAX_VOLTS: f64 = 1e6;

/// Each line with its offset, and with its line end if it has one.
pub(super) fn lines(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> + Clone {
    text.split_inclusive(|&byte| byte == b'\n')
        .scan(0, |offset, line| Some((std::mem::replace(offset, *offset + line.len()), line)))
}

/// Splits lines by the rules of CSV, into buffers that it reuses.
pub(super) struct Splitter {
    reader: csv_core::Reader,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    count: usize,
}

impl Splitter {
    pub fn new(separator: u8) -> Self {
        let reader = csv_core::ReaderBuilder::new()
            .delimiter(separator)
            .terminator(csv_core::Terminator::Any(b'\n'))
            .build();
        Self { reader, bytes: Vec::new(), ends: Vec::new(), count: 0 }
    }

    pub fn split(&mut self, line: &[u8]) -> &Self {
        let line = line.strip_suffix(b"\n").unwrap_or(line);
        let line = line.strip_suffix(b"\r").unwrap_or(line);
        self.bytes.resize(self.bytes.len().max(line.len() + 1), 0);
        self.ends.resize(self.ends.len().max(line.len() + 2), 0);
        self.reader.reset();
        let (_, _, written, mut count) = self.reader.read_record(line, &mut self.bytes, &mut self.ends);
        if !line.is_empty() {
            // Empty input tells the reader that the record is over.
            count += self.reader.read_record(&[], &mut self.bytes[written..], &mut self.ends[count..]).3;
        }
        self.count = count;
        self
    }

    pub fn len(&self) -> usize {
        self.count
    }

    /// A cell without the spaces and quotes around it; empty past the row's end.
    pub fn cell(&self, index: usize) -> &[u8] {
        if index >= self.count {
            return &[];
        }
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        match self.bytes[start..self.ends[index]].trim_ascii() {
            // Quotes that follow a space are not quotes to CSV.
            [b'"', inner @ .., b'"'] => inner.trim_ascii(),
            cell => cell,
        }
    }

    pub fn cells(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.count).map(|index| self.cell(index))
    }

    pub fn texts(&self) -> Vec<String> {
        self.cells().map(|cell| decode(cell).trim().to_owned()).collect()
    }

    /// Whether the line holds nothing, or only the fence of a code block that it was pasted from.
    pub fn is_blank(&self) -> bool {
        self.cells().all(<[u8]>::is_empty) || self.cell(0).starts_with(b"```")
    }
}

/// A number with either decimal mark, and the power of ten of a `unit` that is typed beside it.
pub(super) fn number(cell: &[u8], unit: Unit) -> Option<(Decimal, Option<i32>)> {
    if let Some(number) = Decimal::parse(cell, b',') {
        return Some((number, None));
    }
    let text = decode(cell).replace('−', "-");
    let (number, length) = Decimal::parse_prefix(text.as_bytes(), b',')?;
    match text[length..].trim() {
        "" => Some((number, None)),
        word => unit_named(word).filter(|named| named.0 == unit).map(|named| (number, Some(named.1))),
    }
}

/// High, low or undefined; `None` if the cell is no level.
pub(super) fn level(cell: &[u8]) -> Option<Option<bool>> {
    let is_any = |words: [&str; 2]| words.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()));
    match cell {
        [b'-'] => None,
        [digit] => bit(*digit),
        _ if is_any(["true", "high"]) => Some(Some(true)),
        _ if is_any(["false", "low"]) => Some(Some(false)),
        _ => Decimal::parse(cell, b',')
            .map(Decimal::to_f64)
            .filter(|&value| value == 0.0 || value == 1.0)
            .map(|value| Some(value == 1.0)),
    }
}

#[inline]
pub(super) fn volts_of(number: Decimal) -> f32 {
    let volts = number.to_f64();
    if volts.abs() < MAX_VOLTS { volts as f32 } else { f32::NAN }
}

/// A voltage, given the power of ten of its column's unit; NaN for a sample that was out of range.
pub(super) fn volts(cell: &[u8], power: i32) -> Option<f32> {
    if let Some((number, own_power)) = number(cell, Unit::Volts) {
        return Some(volts_of(number.shifted(own_power.unwrap_or(power))));
    }
    let word = decode(cell).to_lowercase();
    let word = word.trim_start_matches(['+', '-']);
    ["", "nan", "inf", "infinity", "∞", "x", "n/a", "#n/a", "over", "under"]
        .contains(&word)
        .then_some(f32::NAN)
}

//! Plain rows, taken without splitting them into cells first.
//!
//! Any other row is left to `scan`, which tests compare this with.

use super::Layout;
use super::cells::volts_of;
use super::clock::Clock;
use super::columns::Column;
use super::scan::{Cursor, Scanner};
use crate::capture::selection::Route;
use crate::signal::levels::{Instant, Levels};
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;
use crate::signal::units::{Decimal, eight_digits};

/// Eight bytes of a row's levels.
struct Word {
    /// The bits that are the same in every row, and their values.
    fixed: u64,
    expected: u64,
    /// The low bit of each byte that is a level.
    digits: u64,
    /// The slots that are high, by those eight bits.
    slots: [PinSet; 256],
}

/// Rows of levels differ, after their time, only in the low bits of their digits.
pub(super) struct Template {
    words: Vec<Word>,
    length: usize,
    /// 1 where the time stands in quotes.
    quotes: usize,
}

impl Template {
    pub fn new(layout: &Layout, routes: &[Route]) -> Option<Self> {
        let row = layout.model_row.as_slice();
        let is_timed = layout.columns.first() == Some(&Column::Time);
        let quotes = usize::from(is_timed && row.starts_with(b"\""));
        let time_length =
            if is_timed { quotes + Decimal::parse_prefix(&row[quotes..], layout.point())?.1 } else { 0 };
        let tail = &row[time_length..];

        // For each byte of the tail, the slots that it sets if it is a level.
        let mut digits: Vec<Option<PinSet>> = Vec::new();
        let cells: Vec<&[u8]> =
            tail.strip_suffix(b"\n")?.split_inclusive(|&byte| byte == layout.separator).collect();
        for (index, &cell) in cells.iter().enumerate() {
            let content: Vec<u8> = cell
                .iter()
                .copied()
                .filter(|&byte| !b" \r".contains(&byte) && byte != layout.separator)
                .collect();
            let slots = match (layout.columns.get(index), content.as_slice()) {
                (Some(Column::Level), b"0" | b"1" | b"\"0\"" | b"\"1\"") => routes[index].slots,
                (Some(Column::Time), content) if index == 0 && content == &b"\""[..quotes] => PinSet::NONE,
                (Some(Column::Ignored) | None, b"" | b"\"\"") => PinSet::NONE,
                _ => return None,
            };
            digits.extend(cell.iter().map(|byte| byte.is_ascii_digit().then_some(slots)));
        }
        if layout.columns.iter().skip(cells.len()).any(|&column| column != Column::Ignored) {
            return None;
        }
        digits.push(None);
        let words =
            tail.chunks(8).zip(digits.chunks(8)).map(|(bytes, digits)| Word::new(bytes, digits)).collect();
        Some(Self { words, length: tail.len(), quotes })
    }

    /// Scans from the cursor up to the first row that is not like the template.
    pub fn scan(&self, layout: &Layout, text: &[u8], cursor: &mut Cursor) {
        // With the number of words known, their loop is unrolled.
        match self.words.len() {
            ..=2 => self.rows(&self.words, layout, text, cursor),
            3 => self.rows(&self.words[..3], layout, text, cursor),
            4 => self.rows(&self.words[..4], layout, text, cursor),
            5 => self.rows(&self.words[..5], layout, text, cursor),
            _ => self.rows(&self.words, layout, text, cursor),
        }
    }

    #[inline(always)]
    fn rows(&self, words: &[Word], layout: &Layout, text: &[u8], cursor: &mut Cursor) {
        let (is_timed, point, clock) = (layout.columns[0] == Column::Time, layout.point(), layout.clock);
        // Locals stay in registers, where the cursor's fields would not.
        let (mut rest, mut current, mut instants) =
            (&text[cursor.at..], cursor.current, std::mem::take(cursor.instants));
        let (mut times, first_row, rows_before) = (Times::NONE, cursor.next_row(), instants.len());
        loop {
            let (number, length) = match is_timed {
                true if self.quotes == 1 && !rest.starts_with(b"\"") => break,
                true => {
                    let Some((number, length)) = times.read(&rest[self.quotes..], point) else { break };
                    (number, self.quotes + length)
                }
                false => (Times::NONE.base, 0),
            };
            let Some(tail) = rest.get(length..length + 8 * words.len()) else { break };
            let (mut strays, mut high) = (0, PinSet::NONE);
            for (word, &bytes) in words.iter().zip(tail.as_chunks().0) {
                let bytes = u64::from_le_bytes(bytes);
                strays |= bytes & word.fixed ^ word.expected;
                // The multiplication gathers each byte's low bit, the first byte's lowest.
                high |=
                    word.slots[((bytes & word.digits).wrapping_mul(0x0102_0408_1020_4080) >> 56) as usize];
            }
            let time = match clock {
                _ if strays != 0 => None,
                Clock::Counted { .. } => Some(first_row + Ticks((instants.len() - rows_before) as i64)),
                _ => clock.time_after(number, current.time, &mut cursor.scanned.digits),
            };
            let Some(time) = time else { break };
            instants.push(std::mem::replace(
                &mut current,
                Instant { time, levels: Levels::new(high, PinSet::NONE) },
            ));
            rest = &rest[length + self.length..];
        }
        let rows = (instants.len() - rows_before) as u64;
        (cursor.at, cursor.current, *cursor.instants) = (text.len() - rest.len(), current, instants);
        cursor.scanned.rows += rows;
        cursor.scanned.line_ends += rows;
    }
}

/// Reads times that mostly differ from the one before in their last eight decimals alone.
struct Times {
    /// The bytes before those decimals, and which of 16 they are.
    prefix: u128,
    mask: u128,
    length: usize,
    /// The number with those decimals zero, and its sign.
    base: Decimal,
    sign: i64,
}

impl Times {
    const NONE: Self =
        Self { prefix: 1, mask: 0, length: 8, base: Decimal { mantissa: 0, exponent: 0 }, sign: 1 };

    /// The number may be cut short, which the template then finds, since no separator follows it.
    #[inline(always)]
    fn read(&mut self, text: &[u8], point: u8) -> Option<(Decimal, usize)> {
        let window: &[u8; 24] = text.first_chunk()?;
        let start = u128::from_le_bytes(*window.first_chunk()?);
        let decimals = |length: usize| {
            eight_digits(u64::from_le_bytes(*window.get(length.checked_sub(8)?..)?.first_chunk()?))
        };
        if start & self.mask == self.prefix
            && let Some(low) = decimals(self.length)
        {
            return Some((
                Decimal { mantissa: self.base.mantissa + self.sign * low as i64, ..self.base },
                self.length,
            ));
        }
        let (number, length) = Decimal::parse_prefix(text, point)?;
        if let Some(low) = decimals(length).filter(|_| {
            length <= 18 && number.exponent <= -8 && !text[..length].iter().any(u8::is_ascii_alphabetic)
        }) {
            let (mask, sign) = ((1 << (8 * (length - 8))) - 1, if text[0] == b'-' { -1 } else { 1 });
            *self = Self {
                prefix: start & mask,
                mask,
                length,
                base: Decimal { mantissa: number.mantissa - sign * low as i64, ..number },
                sign,
            };
        }
        Some((number, length))
    }
}

impl Word {
    fn new(bytes: &[u8], digits: &[Option<PinSet>]) -> Self {
        let pack = |byte: &dyn Fn(usize) -> u8| {
            (0..bytes.len()).fold(0, |word, at| word | u64::from(byte(at)) << (8 * at))
        };
        let fixed = pack(&|at| if digits[at].is_some() { 0xfe } else { 0xff });
        let slots = |bits: usize| {
            digits
                .iter()
                .enumerate()
                .filter(|(at, _)| bits >> at & 1 == 1)
                .filter_map(|(_, slots)| *slots)
                .collect()
        };
        Self {
            fixed,
            expected: pack(&|at| bytes[at]) & fixed,
            digits: pack(&|at| digits[at].is_some().into()),
            slots: std::array::from_fn(slots),
        }
    }
}

/// Takes the row at the cursor if it has no quotes, and only bare numbers where numbers belong.
#[inline]
pub(super) fn numeric_row(scanner: &Scanner, text: &[u8], cursor: &mut Cursor) -> Option<()> {
    let layout = scanner.layout;
    let (separator, point) = (layout.separator, layout.point());
    let row = &text[cursor.at..];
    let (mut at, mut time, mut high) = (0, None, PinSet::NONE);
    for (index, (&column, route)) in layout.columns.iter().zip(&scanner.routes).enumerate() {
        if index > 0 && *row.get(at)? == separator {
            at += 1 + usize::from(*row.get(at + 1)? == b' ');
        } else if index > 0 && column == Column::Ignored {
            // Rigol's rows stop short of its last columns.
            continue;
        } else if index > 0 {
            return None;
        }
        match column {
            Column::Time => {
                let (number, length) = Decimal::parse_prefix(&row[at..], point)?;
                (time, at) = (Some(number), at + length);
            }
            Column::Level => {
                let digit = row.get(at)?.checked_sub(b'0').filter(|&digit| digit < 2)?;
                (high, at) = (high | Levels::at(route.slots, digit == 1).high, at + 1);
            }
            Column::Volts(power) => {
                let (number, length) = Decimal::parse_prefix(&row[at..], point)?;
                route.lanes.iter().for_each(|&lane| cursor.volts[lane] = volts_of(number.shifted(power)));
                at += length;
            }
            Column::Ignored => {
                let ends = |byte: u8| byte == separator || matches!(byte, b'\n' | b'"' | b';' | b'`');
                at += row[at..].iter().position(|&byte| ends(byte))?;
            }
        }
    }
    let length = match row[at..] {
        [b'\n', ..] => at + 1,
        [b'\r', b'\n', ..] => at + 2,
        _ => return None,
    };
    let time = match layout.clock {
        Clock::Counted { .. } => cursor.next_row(),
        clock => clock.time_after(time?, cursor.current.time, &mut cursor.scanned.digits)?,
    };
    cursor.push(time, Levels::new(high, PinSet::NONE));
    cursor.at += length;
    cursor.scanned.line_ends += 1;
    Some(())
}

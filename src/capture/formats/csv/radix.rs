//! A bus's value, written as one number.

use std::fmt;

use crate::capture::formats::level::Level;
use crate::support::text::counted;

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

//! Reads times that mostly differ from the one before in their last eight decimals alone.

use crate::signal::units::{Decimal, eight_digits};

/// A time is looked at through this many bytes, which costs one bounds check.
type Window = [u8; 24];

/// The shape of the last time that had eight decimals or more.
pub(super) struct Times {
    /// The bytes before the last eight decimals, and which of the first 16 they are.
    prefix: u128,
    mask: u128,
    length: usize,
    /// The number with those decimals zero, and its sign.
    base: Decimal,
    sign: i64,
}

impl Times {
    /// Matches no time.
    pub const NONE: Self =
        Self { prefix: 1, mask: 0, length: 8, base: Decimal { mantissa: 0, exponent: 0 }, sign: 1 };

    /// The number that `text` starts with, and its length.
    ///
    /// It may be cut short, which the caller then finds, since no separator follows it.
    #[inline(always)]
    pub fn read(&mut self, text: &[u8], point: u8) -> Option<(Decimal, usize)> {
        let window: &Window = text.first_chunk()?;
        if first_bytes(window) & self.mask == self.prefix
            && let Some(decimals) = last_eight_digits(window, self.length)
        {
            let mantissa = self.base.mantissa + self.sign * decimals;
            return Some((Decimal { mantissa, ..self.base }, self.length));
        }
        let (number, length) = Decimal::parse_prefix(text, point)?;
        if let Some(shape) = Self::like(window, number, length) {
            *self = shape;
        }
        Some((number, length))
    }

    #[inline(always)]
    fn like(window: &Window, number: Decimal, length: usize) -> Option<Self> {
        let decimals = last_eight_digits(window, length)?;
        if length > 18 || number.exponent > -8 || window[..length].iter().any(u8::is_ascii_alphabetic) {
            return None;
        }
        let mask = (1 << (8 * (length - 8))) - 1;
        let sign = if window[0] == b'-' { -1 } else { 1 };
        let base = Decimal { mantissa: number.mantissa - sign * decimals, ..number };
        Some(Self { prefix: first_bytes(window) & mask, mask, length, base, sign })
    }
}

#[inline(always)]
fn first_bytes(window: &Window) -> u128 {
    u128::from_le_bytes(std::array::from_fn(|index| window[index]))
}

/// The value of the last eight bytes of a number of this length, if they are all digits.
#[inline(always)]
fn last_eight_digits(window: &Window, length: usize) -> Option<i64> {
    let start = length.checked_sub(8)?;
    let bytes = window.get(start..)?.first_chunk()?;
    Some(eight_digits(u64::from_le_bytes(*bytes))? as i64)
}

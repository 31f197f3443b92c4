//! Decimal numbers kept exactly as written, so that a time never passes through a float.

/// A mantissa under this has room for one more digit.
const ROOM: i64 = 100_000_000_000_000_000;

/// `mantissa` × 10^`exponent`. The exponent is the place of the last digit that was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Decimal {
    pub mantissa: i64,
    pub exponent: i32,
}

const POWERS_OF_TEN: [i64; 19] = {
    let mut powers = [1; 19];
    let mut n = 1;
    while n < powers.len() {
        powers[n] = powers[n - 1] * 10;
        n += 1;
    }
    powers
};

impl Decimal {
    /// The number that is all of `text`. Both `.` and `point` mark decimals.
    pub fn parse(text: &[u8], point: u8) -> Option<Self> {
        let (number, length) = Self::parse_prefix(text, point)?;
        if length == text.len() { Some(number) } else { None }
    }

    /// The number at the start of `text`, and its length. Digits past the eighteenth count as zeros.
    #[inline(always)]
    pub fn parse_prefix(text: &[u8], point: u8) -> Option<(Self, usize)> {
        let mut cursor = DigitCursor { text, at: 0 };
        let mut number = Self { mantissa: 0, exponent: 0 };
        let is_negative = cursor.take_sign();
        let mut digits = number.read_whole_part(&mut cursor);
        if cursor.take_either(b'.', point) {
            digits += number.read_fraction(&mut cursor);
        }
        if digits == 0 {
            return None;
        }
        number.exponent += cursor.take_exponent();
        if is_negative {
            number.mantissa = -number.mantissa;
        }
        Some((number, cursor.at))
    }

    /// Returns how many digits there were.
    #[inline(always)]
    fn read_whole_part(&mut self, cursor: &mut DigitCursor) -> usize {
        let start = cursor.at;
        while let Some(digit) = cursor.take_digit() {
            if self.mantissa < ROOM {
                self.mantissa = self.mantissa * 10 + i64::from(digit);
            } else {
                self.exponent += 1;
            }
        }
        cursor.at - start
    }

    /// Returns how many digits there were.
    #[inline(always)]
    fn read_fraction(&mut self, cursor: &mut DigitCursor) -> usize {
        let start = cursor.at;
        if self.mantissa < ROOM / 10_000_000
            && let Some(eight) = cursor.take_eight_digits()
        {
            self.mantissa = self.mantissa * 100_000_000 + eight as i64;
            self.exponent -= 8;
        }
        while let Some(digit) = cursor.take_digit() {
            if self.mantissa < ROOM {
                self.mantissa = self.mantissa * 10 + i64::from(digit);
                self.exponent -= 1;
            }
        }
        cursor.at - start
    }

    /// This times 10^`power`.
    #[inline]
    pub fn shifted(self, power: i32) -> Self {
        Self { exponent: self.exponent + power, ..self }
    }

    /// The nearest whole number, halves upward, if it fits.
    #[inline]
    pub fn round(self) -> Option<i64> {
        match POWERS_OF_TEN.get(self.exponent.unsigned_abs() as usize) {
            Some(&power) if self.exponent < 0 => Some((self.mantissa + power / 2).div_euclid(power)),
            Some(&power) => self.mantissa.checked_mul(power),
            None if self.exponent < 0 || self.mantissa == 0 => Some(0),
            None => None,
        }
    }

    /// The number, if it is whole and fits.
    pub fn whole(self) -> Option<i64> {
        let power = *POWERS_OF_TEN.get(self.exponent.unsigned_abs() as usize)?;
        if self.exponent < 0 && self.mantissa % power != 0 { None } else { self.round() }
    }

    /// The nearest float, which is what makes a value exactly on a limit compare equal to it.
    #[inline]
    pub fn to_f64(self) -> f64 {
        match POWERS_OF_TEN.get(self.exponent.unsigned_abs() as usize) {
            Some(&power) if self.exponent < 0 => self.mantissa as f64 / power as f64,
            Some(&power) => self.mantissa as f64 * power as f64,
            None if self.mantissa == 0 => 0.0,
            None => self.mantissa as f64 * 10f64.powi(self.exponent),
        }
    }
}

/// A place in a number's text. A method that does not find what it takes leaves the place as it was.
///
/// All are inlined, as each cell of a CSV file comes through here.
struct DigitCursor<'a> {
    text: &'a [u8],
    at: usize,
}

impl DigitCursor<'_> {
    #[inline(always)]
    fn take_either(&mut self, one: u8, other: u8) -> bool {
        let is_found = self.text.get(self.at).is_some_and(|&byte| byte == one || byte == other);
        if is_found {
            self.at += 1;
        }
        is_found
    }

    /// Returns whether there was a minus.
    #[inline(always)]
    fn take_sign(&mut self) -> bool {
        let is_minus = self.text.get(self.at) == Some(&b'-');
        self.take_either(b'-', b'+');
        is_minus
    }

    #[inline(always)]
    fn take_digit(&mut self) -> Option<u8> {
        let digit = self.text.get(self.at)?.wrapping_sub(b'0');
        if digit > 9 {
            return None;
        }
        self.at += 1;
        Some(digit)
    }

    #[inline(always)]
    fn take_eight_digits(&mut self) -> Option<u64> {
        let bytes = self.text[self.at..].first_chunk()?;
        let value = eight_digits(u64::from_le_bytes(*bytes))?;
        self.at += 8;
        Some(value)
    }

    /// The -6 of "e-06", or 0 if no exponent follows.
    #[inline(always)]
    fn take_exponent(&mut self) -> i32 {
        let start = self.at;
        if !self.take_either(b'e', b'E') {
            return 0;
        }
        let is_negative = self.take_sign();
        let first_digit = self.at;
        let mut power = 0;
        while let Some(digit) = self.take_digit() {
            power = (power * 10 + i32::from(digit)).min(9999);
        }
        if self.at == first_digit {
            self.at = start;
        }
        if is_negative { -power } else { power }
    }
}

/// The value of eight ASCII digits loaded little-endian, or `None` if a byte is no digit.
#[inline(always)]
fn eight_digits(bytes: u64) -> Option<u64> {
    let digits = bytes ^ 0x3030_3030_3030_3030;
    // A byte over 9 has its top bit set, either already or once 0x76 is added.
    if (digits | digits.wrapping_add(0x7676_7676_7676_7676)) & 0x8080_8080_8080_8080 != 0 {
        return None;
    }
    // Each multiplication joins neighbours: digits into pairs, pairs into fours, fours into eight.
    let pairs = (digits.wrapping_mul(1 + (10 << 8)) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(1 + (100 << 16)) >> 16) & 0x0000_ffff_0000_ffff;
    Some(fours.wrapping_mul(1 + (10_000 << 32)) >> 32)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn picoseconds(seconds: &str) -> Option<i64> {
        Decimal::parse(seconds.as_bytes(), b',')?.shifted(12).round()
    }

    #[test]
    fn times_keep_every_digit() {
        assert_eq!(picoseconds("86399.000000001"), Some(86_399_000_000_001_000));
        assert_eq!(picoseconds("4.880144749999999"), Some(4_880_144_750_000));
        assert_eq!(picoseconds("-998.000E-06"), Some(-998_000_000));
        assert_eq!(picoseconds("0,5"), Some(500_000_000_000));
        assert_eq!(picoseconds("8.673617379884035e-19"), Some(0));
        for text in ["", "-", ".", "1e", "1.2.3", "1e30", "nan"] {
            assert_eq!(picoseconds(text), None, "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::tests::seeded(512))]

        #[test]
        fn agrees_with_the_standard_parser(text in r"[-+]?[0-9]{0,22}\.?[0-9]{0,22}([eE][-+]?[0-9]{1,2})?") {
            let ours = Decimal::parse(text.as_bytes(), b'.').map(Decimal::to_f64);
            let theirs = text.parse::<f64>().ok();
            prop_assert_eq!(ours.is_some(), theirs.is_some());
            if let Some((ours, theirs)) = ours.zip(theirs) {
                prop_assert!((ours - theirs).abs() <= theirs.abs() * 1e-14, "{ours} and {theirs}");
            }
        }

        #[test]
        fn eight_digits_agree_with_one_at_a_time(text in "[0-9]{8}", at in 0..16usize, byte: u8) {
            let mut bytes: [u8; 8] = text.as_bytes().try_into().unwrap();
            if let Some(place) = bytes.get_mut(at) {
                *place = byte;
            }
            let plain = bytes.iter().try_fold(0, |sum, &b| Some(sum * 10 + u64::from(char::from(b).to_digit(10)?)));
            prop_assert_eq!(eight_digits(u64::from_le_bytes(bytes)), plain);
        }
    }
}

//! Decimal numbers kept exactly as written, so that a time never passes through a float.

/// `mantissa` × 10^`exponent`. The exponent is the place of the last digit that was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Decimal {
    pub mantissa: i64,
    pub exponent: i32,
}

/// A mantissa under this has room for one more digit.
const ROOM: i64 = 100_000_000_000_000_000;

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
        Self::parse_prefix(text, point).filter(|&(_, length)| length == text.len()).map(|(number, _)| number)
    }

    /// The number at the start of `text`, and its length. Digits past the eighteenth count as zeros.
    #[inline(always)]
    pub fn parse_prefix(text: &[u8], point: u8) -> Option<(Self, usize)> {
        let digit = |at: usize| text.get(at).map(|byte| byte.wrapping_sub(b'0')).filter(|&digit| digit < 10);
        let negative = *text.first()? == b'-';
        let start = usize::from(negative || text[0] == b'+');
        let (mut at, mut mantissa, mut exponent) = (start, 0, 0i32);
        while let Some(digit) = digit(at) {
            if mantissa < ROOM {
                mantissa = mantissa * 10 + i64::from(digit);
            } else {
                exponent += 1;
            }
            at += 1;
        }
        let mut digits = at - start;
        if text.get(at).is_some_and(|&byte| byte == b'.' || byte == point) {
            at += 1;
            let fraction = at;
            if mantissa < ROOM / 10_000_000
                && let Some(eight) =
                    text[at..].first_chunk().and_then(|bytes| eight_digits(u64::from_le_bytes(*bytes)))
            {
                mantissa = mantissa * 100_000_000 + eight as i64;
                exponent -= 8;
                at += 8;
            }
            while let Some(digit) = digit(at) {
                if mantissa < ROOM {
                    mantissa = mantissa * 10 + i64::from(digit);
                    exponent -= 1;
                }
                at += 1;
            }
            digits += at - fraction;
        }
        if digits == 0 {
            return None;
        }
        if text.get(at).is_some_and(|byte| byte | 0x20 == b'e') {
            let sign = text.get(at + 1).copied();
            let first = at + 1 + usize::from(matches!(sign, Some(b'-' | b'+')));
            let (mut end, mut power) = (first, 0);
            while let Some(digit) = digit(end) {
                power = (power * 10 + i32::from(digit)).min(9999);
                end += 1;
            }
            if end > first {
                exponent += if sign == Some(b'-') { -power } else { power };
                at = end;
            }
        }
        Some((Self { mantissa: if negative { -mantissa } else { mantissa }, exponent }, at))
    }

    /// This times 10^`power`.
    #[inline]
    pub fn shifted(self, power: i32) -> Self {
        Self { exponent: self.exponent + power, ..self }
    }

    /// The nearest whole number, halves upward, if it fits.
    #[inline]
    pub fn round(self) -> Option<i64> {
        match (self.exponent >= 0, POWERS_OF_TEN.get(self.exponent.unsigned_abs() as usize)) {
            (true, Some(&factor)) => self.mantissa.checked_mul(factor),
            (true, None) => (self.mantissa == 0).then_some(0),
            (false, Some(&divisor)) => Some((self.mantissa + divisor / 2).div_euclid(divisor)),
            (false, None) => Some(0),
        }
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

/// The value of eight ASCII digits loaded little-endian, or `None` if a byte is no digit.
#[inline(always)]
pub(crate) fn eight_digits(bytes: u64) -> Option<u64> {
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

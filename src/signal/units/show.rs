//! Values as people like to read them.

use super::unit::Unit;

const USUAL_DIGITS: i32 = 4;
const MOST_DIGITS: i32 = 9;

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
        let digits_before_point = if value == 0.0 { 1 } else { value.abs().log10().floor() as i32 + 1 };
        let decimals = (self.digits - digits_before_point).clamp(0, MOST_DIGITS);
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

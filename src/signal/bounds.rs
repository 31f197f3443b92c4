//! The range in which a true value must lie.

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub low: f64,
    pub high: f64,
}

impl Bounds {
    pub const ANY: Self = Self::between(f64::NEG_INFINITY, f64::INFINITY);
    pub const POSITIVE: Self = Self::between(0.0, f64::INFINITY);

    pub const fn exactly(value: f64) -> Self {
        Self::between(value, value)
    }

    pub const fn between(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    /// The range without its ends: a sampled time is never a whole sample off.
    pub fn strictly_between(low: f64, high: f64) -> Self {
        if low >= high {
            return Self::between(low, high);
        }
        // A side that is open stays so, and does not end at the greatest float.
        let low = if low.is_finite() { low.next_up() } else { low };
        let high = if high.is_finite() { high.next_down() } else { high };
        Self::between(low, high)
    }

    pub fn middle(self) -> f64 {
        self.low.midpoint(self.high)
    }

    /// The range of this value less another.
    pub fn minus(self, other: Self) -> Self {
        Self::between(self.low - other.high, self.high - other.low)
    }

    /// The range of the lesser of two values.
    pub fn lesser(self, other: Self) -> Self {
        Self::between(self.low.min(other.low), self.high.min(other.high))
    }

    /// The range of a value that is one of the two.
    pub fn or(self, other: Self) -> Self {
        Self::between(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn or_less(self) -> Self {
        Self { low: f64::NEG_INFINITY, ..self }
    }

    pub fn or_more(self) -> Self {
        Self { high: f64::INFINITY, ..self }
    }
}

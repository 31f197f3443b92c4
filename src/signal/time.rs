//! Integer time.

use std::ops::{Add, Sub};

/// A moment or a length of time, in the units of a capture's [`Timebase`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ticks(pub i64);

impl Ticks {
    pub const ZERO: Self = Self(0);
    /// Readers keep times within this of zero, so that no difference or sum of two overflows.
    pub const LIMIT: i64 = (1 << 62) - 1;

    pub fn checked(ticks: i128) -> Option<Self> {
        let is_in_range = ticks.unsigned_abs() <= Self::LIMIT as u128;
        if is_in_range { Some(Self(ticks as i64)) } else { None }
    }

    /// The nearest whole tick, if it is in range.
    pub fn nearest(ticks: f64) -> Option<Self> {
        let is_in_range = ticks.abs() < Self::LIMIT as f64;
        if is_in_range { Some(Self(ticks.round() as i64)) } else { None }
    }
}

impl Add for Ticks {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Ticks {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

/// The length of a tick. Picoseconds reach 53 days; femtoseconds, for files that need them, 76 minutes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timebase {
    Picoseconds,
    Femtoseconds,
    /// Of an ideal bus, whose cycle was rounded to them. Its times and rates hold to six digits.
    RoundedFemtoseconds,
}

impl Timebase {
    /// The coarser timebase that can count a unit of so many femtoseconds, and that unit in its ticks.
    pub fn counting(femtoseconds: i64) -> (Self, i64) {
        if femtoseconds % 1000 == 0 {
            (Self::Picoseconds, femtoseconds / 1000)
        } else {
            (Self::Femtoseconds, femtoseconds)
        }
    }

    pub fn ticks_per_ns(self) -> f64 {
        match self {
            Self::Picoseconds => 1e3,
            Self::Femtoseconds | Self::RoundedFemtoseconds => 1e6,
        }
    }

    /// A time or a rate that was worked out from ticks, without the digits that mean nothing.
    pub fn significant(self, value: f64) -> f64 {
        if self == Self::RoundedFemtoseconds {
            format!("{value:.5e}").parse().unwrap_or(value)
        } else {
            value
        }
    }

    pub fn ns(self, ticks: Ticks) -> f64 {
        ticks.0 as f64 / self.ticks_per_ns()
    }

    /// The nearest tick, or the end of the range.
    pub fn ticks(self, ns: f64) -> Ticks {
        let nearest = (ns * self.ticks_per_ns()).round() as i64;
        Ticks(nearest.clamp(-Ticks::LIMIT, Ticks::LIMIT))
    }

    /// The ticks from one sample to the next, which need not be whole.
    pub fn period(self, hertz: f64) -> f64 {
        1e9 * self.ticks_per_ns() / hertz
    }

    /// The same, where samples without a rate are a tick long.
    pub fn period_or_tick(self, hertz: Option<f64>) -> f64 {
        hertz.map_or(1.0, |hertz| self.period(hertz))
    }
}

/// The greatest common divisor, where that of 0 and `n` is `n`.
pub(crate) fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

/// How finely a capture knows time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SampleSpacing {
    /// The sample period in ticks; 0 for a simulation.
    pub period: f64,
    /// What the file's rounding of times may add to an interval, in ticks.
    pub rounding: f64,
    pub source: ResolutionSource,
}

impl SampleSpacing {
    pub const EXACT: Self = Self { period: 0.0, rounding: 0.0, source: ResolutionSource::Exact };

    /// How far a measured interval may be from the true one, in ticks.
    pub fn uncertainty(self) -> f64 {
        self.period + self.rounding
    }
}

/// Where a capture's sample period came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ResolutionSource {
    /// The caller gave it.
    Flag,
    /// The file's header states it.
    File,
    /// It is the grid that the file's times lie on.
    Inferred,
    /// There is none: the capture is a simulation.
    Exact,
}

impl ResolutionSource {
    pub(crate) fn described(self) -> &'static str {
        match self {
            Self::Flag => "from --sample-rate",
            Self::File => "stated in the file",
            Self::Inferred => "inferred from the file's times",
            Self::Exact => "exact",
        }
    }
}

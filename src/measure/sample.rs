//! One measurement, in whole numbers.

use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

/// What `amount` and `per` hold depends on the measure's unit:
/// ticks; cycles per ticks; ticks per ticks; microvolts; or a count.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub amount: i64,
    pub per: i64,
    /// The edges that it runs between.
    pub from: Ticks,
    pub to: Ticks,
    /// Doubt about `amount` beyond that of the sample period.
    pub slack: i64,
    /// What a relative minimum and maximum are added to, in the unit of `amount`.
    pub references: [Option<i64>; 2],
    /// Whether the change fell in the same sample as the edge that samples it.
    pub is_tied: bool,
    /// The pins concerned, where the measure does not say.
    pub pins: PinSet,
}

impl Sample {
    #[inline]
    pub fn of(amount: i64, from: Ticks, to: Ticks) -> Self {
        Self { amount, per: 1, from, to, slack: 0, references: [None; 2], is_tied: false, pins: PinSet::NONE }
    }

    #[inline]
    pub fn interval(from: Ticks, to: Ticks) -> Self {
        Self::of((to - from).0, from, to)
    }

    #[inline]
    pub fn rate(cycles: u64, from: Ticks, to: Ticks) -> Self {
        Self { per: (to - from).0.max(1), ..Self::of(cycles as i64, from, to) }
    }

    /// A hold time, which is tied when it is nothing.
    #[inline]
    pub fn hold(edge: Ticks, change: Ticks) -> Self {
        Self { is_tied: edge == change, ..Self::interval(edge, change) }
    }

    pub fn volts(volts: f64, at: Ticks) -> Self {
        // Readings are short floats, whose last digits mean nothing.
        Self::of((volts * 1e4).round() as i64 * 100, at, at)
    }

    pub fn on(self, pins: PinSet) -> Self {
        Self { pins, ..self }
    }

    pub fn with_slack(self, slack: impl Into<i64>) -> Self {
        Self { slack: slack.into(), ..self }
    }

    pub fn relative_to(self, min: Option<i64>, max: Option<i64>) -> Self {
        Self { references: [min, max], ..self }
    }
}

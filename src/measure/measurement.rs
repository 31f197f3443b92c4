//! One measurement, with its doubt.

use crate::bus::Measure;
use crate::signal::bounds::Bounds;
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;

/// How much of an interval the capture shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    /// An end is missing, so it is at least as long as it was seen to be.
    Cut,
    /// None of it: the samples only leave open that there was one.
    Possible,
}

/// Values are in the measure's unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MeasuredValue {
    pub measure: Measure,
    pub value: f64,
    /// Where the true value lies, if no pulse was lost.
    pub range: Bounds,
    /// The same for the part that was seen, which differs where an end is cut.
    pub seen: Bounds,
    pub extent: Extent,
    /// The edges that it runs between.
    pub from: Ticks,
    pub to: Ticks,
    /// The pins concerned, where the measure has several.
    pub pins: PinSet,
    /// How many it stands for: more than one for the cycles of a steady run.
    pub count: u64,
    /// The value as a ratio of whole numbers, whose sums give an exact mean.
    pub amount: i64,
    pub per: i64,
    /// The neighbouring intervals that a minimum and a maximum may be relative to.
    pub min_reference: Option<Bounds>,
    pub max_reference: Option<Bounds>,
    /// Whether a change fell in the same sample as the edge that samples it. It is taken to have come after
    /// the edge, but may have come just before.
    pub is_tied: bool,
    /// Whether it was worked out from times, in place of clocks that the capture may not show.
    pub is_derived: bool,
}

impl MeasuredValue {
    /// One that may have happened at `time`, with any value in `range`.
    pub fn possible(measure: Measure, time: Ticks, range: Bounds) -> Self {
        Self {
            measure,
            value: 0.0,
            range,
            seen: range,
            extent: Extent::Possible,
            from: time,
            to: time,
            pins: PinSet::NONE,
            count: 0,
            amount: 0,
            per: 0,
            min_reference: None,
            max_reference: None,
            is_tied: false,
            is_derived: false,
        }
    }

    pub(super) fn derived(self) -> Self {
        Self { is_derived: true, ..self }
    }

    /// The later of its two edges.
    pub fn time(&self) -> Ticks {
        self.from.max(self.to)
    }
}

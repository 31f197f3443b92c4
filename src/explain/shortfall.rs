//! The worst case of a row that fails or warns, in words that advice is put together from.

use super::review::Review;
use crate::bus::Measure;
use crate::bus::pins::{CLOCK, Pins};
use crate::measure::Extent;
use crate::panel::Panel;
use crate::signal::bounds::Bounds;
use crate::signal::pins::Pin;
use crate::signal::units::{Scale, Unit, show};
use crate::verdict::{Case, Ruling, Side, Status};

pub(crate) struct Shortfall<'a> {
    pub(super) review: Review<'a>,
    pub panel: &'a Panel,
    pub pins: &'a Pins,
    pub measure: Measure,
    pub worst: &'a Case,
    pub is_warning: bool,
    pub value: String,
    pub bound: String,
    /// How far it is past the bound, and by how much to change it.
    pub excess: String,
    pub change: String,
}

impl<'a> Shortfall<'a> {
    pub(super) fn new(ruling: &'a Ruling, review: Review<'a>) -> Option<Self> {
        let worst = ruling.worst()?;
        let unit = ruling.row.measure.unit;
        let margin = worst.nearest.margin;
        let telling = |value| Scale::fitting(value, unit).telling(value, margin).show(value);
        let value = telling(worst.measurement.value);
        Some(Self {
            review,
            panel: review.panel,
            pins: &review.panel.bus.pins,
            measure: ruling.row.measure,
            worst,
            is_warning: ruling.status == Status::Warn,
            value: match worst.measurement.extent {
                Extent::Cut if unit == Unit::Hertz => format!("{value} or less"),
                Extent::Cut => format!("{value} or more"),
                _ => value,
            },
            bound: telling(worst.nearest.bound),
            excess: show(-margin, unit),
            change: show(-margin, unit),
        })
    }

    /// One of two words, by the side on which the limit is broken.
    pub fn pick(&self, too_much: &'static str, too_little: &'static str) -> &'static str {
        match self.worst.nearest.side {
            Side::Maximum => too_much,
            Side::Minimum => too_little,
        }
    }

    /// The least and the greatest value of another row.
    pub fn seen(&self, measure: Measure) -> Option<Bounds> {
        self.review.tally(measure)?.values
    }

    pub fn clock_rate(&self) -> String {
        let Self { value, bound, .. } = self;
        let action = self.pick("slow it down to at most", "speed it up to at least");
        format!("{} runs at {value}; {action} {bound}.", self.pins.name(CLOCK))
    }

    /// The advice for a pin that `sign` shows to have the other polarity.
    pub fn inverted(&self, pin: Pin, sign: &str) -> String {
        let pin = self.pins.name(pin);
        format!(
            "{pin} {sign}, so its polarity looks inverted. Invert it in the controller or, \
             if only the probe inverts it, add --map '{pin}=!CHANNEL'."
        )
    }
}

//! The worst case of a row that fails or warns, in words that advice is put together from.

use super::context::CheckContext;
use crate::bus::Measure;
use crate::bus::pins::{CLOCK, Pins};
use crate::measure::{Extent, TimeResolution};
use crate::panel::Panel;
use crate::signal::bounds::Bounds;
use crate::signal::units::{Scale, Unit, show};
use crate::verdict::{Case, RowResult, Side, Status};

pub(crate) struct Shortfall<'a> {
    pub(super) context: CheckContext<'a>,
    pub panel: &'a Panel,
    pub pins: &'a Pins,
    pub measure: Measure,
    pub worst: &'a Case,
    pub is_warning: bool,
    pub value: String,
    pub bound: String,
    /// How far it is past the bound.
    pub excess: String,
    /// By how much to change it, and to what, so that it passes at the same sample rate.
    pub change: String,
    pub target: String,
    pub(super) needed: f64,
}

impl<'a> Shortfall<'a> {
    pub(super) fn new(result: &'a RowResult, context: CheckContext<'a>) -> Option<Self> {
        let worst = result.worst()?;
        let unit = result.row.measure.unit;
        let margin = worst.nearest.margin;
        let telling = |value| Scale::fitting(value, unit).telling(value, margin).show(value);
        let value = telling(worst.measurement.value);
        let needed = needed_change(worst, context.task.resolution);
        let target = match worst.nearest.side {
            Side::Minimum => rounded(worst.measurement.value + needed, f64::ceil),
            Side::Maximum => rounded(worst.measurement.value - needed, f64::floor),
        };
        Some(Self {
            context,
            panel: context.panel,
            pins: &context.panel.bus.pins,
            measure: result.row.measure,
            worst,
            is_warning: result.status == Status::Warn,
            value: match worst.measurement.extent {
                Extent::Cut if unit == Unit::Hertz => format!("{value} or less"),
                Extent::Cut => format!("{value} or more"),
                _ => value,
            },
            bound: telling(worst.nearest.bound),
            excess: show(-margin, unit),
            change: show(rounded(needed, f64::ceil), unit),
            target: if needed == -margin { telling(worst.nearest.bound) } else { show(target, unit) },
            needed,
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
        self.context.tally(measure)?.values
    }

    /// What the decoder tells of the row's first fault.
    pub fn first_fault(&self) -> Option<&str> {
        let mut faults = self.context.findings.remarks.first_faults.iter();
        faults.find(|(measure, _)| *measure == self.measure).map(|(_, text)| text.as_str())
    }

    /// For a rate, the share by which its period must change.
    pub(super) fn change_of_period(&self) -> String {
        let rate = self.worst.measurement.value;
        let target =
            if self.worst.nearest.side == Side::Minimum { rate + self.needed } else { rate - self.needed };
        show(rounded(100.0 * (rate / target - 1.0).abs(), f64::ceil), Unit::Percent)
    }

    pub fn clock_rate(&self) -> String {
        let Self { value, target, .. } = self;
        let action = self.pick("slow it down to at most", "speed it up to at least");
        format!("{} runs at {value}; {action} {target}.", self.pins.name(CLOCK))
    }
}

/// The true value may be worse than was seen by its uncertainty, and must end up clear of the limit by that uncertainty again.
fn needed_change(worst: &Case, resolution: TimeResolution) -> f64 {
    let excess = -worst.nearest.margin;
    let uncertainty = worst.uncertainty();
    match worst.measurement.measure.unit {
        // A time is seen in whole samples, so only a change by whole samples is sure to show.
        Unit::Nanoseconds if resolution.is_sampled() => {
            let period = resolution.period_ns();
            let rounding = resolution.uncertainty_ns() - period;
            ((excess + rounding) / period - 1e-6).ceil() * period + 2.0 * uncertainty
        }
        // The next capture's runs may be shorter, and so in more uncertainty.
        Unit::Hertz | Unit::Percent if worst.measurement.count > 1 => excess + 4.0 * uncertainty,
        Unit::Hertz | Unit::Percent | Unit::Cycles => excess + 3.0 * uncertainty,
        _ => excess + 2.0 * uncertainty,
    }
}

/// To the four digits that are shown, in the safe direction.
fn rounded(value: f64, direction: fn(f64) -> f64) -> f64 {
    if value == 0.0 {
        return value;
    }
    let step = 10f64.powf(value.abs().log10().floor() - 3.0);
    let steps = value / step;
    if (steps - steps.round()).abs() < 1e-6 { value } else { direction(steps) * step }
}

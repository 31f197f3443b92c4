//! The words and figures for one check, which every report for people shares.

use super::model::{Check, Measurement};
use crate::signal::units::{Scale, Unit, show, show_moment};
use crate::support::text::counted;
use crate::verdict::Status;

impl Check {
    /// Whether it counts things that must never happen, and so has no figure or margin.
    pub(super) fn counts_faults(&self) -> bool {
        self.quantity == Unit::Faults
    }

    /// A value of this check, with enough digits to tell it from a limit that it has missed.
    pub(super) fn show(&self, value: f64) -> String {
        self.scale(value).show(value)
    }

    fn scale(&self, value: f64) -> Scale {
        let scale = Scale::fitting(value, self.quantity);
        match self.margin {
            Some(margin) if margin < 0.0 => scale.telling(value, margin),
            _ => scale,
        }
    }

    pub(super) fn measured_text(&self) -> String {
        let Some(min) = self.min else { return String::new() };
        let Some(max) = self.max else { return String::new() };
        if self.derived {
            format!("{} (derived)", self.range_text(min, max))
        } else if !self.counts_faults() {
            self.range_text(min, max)
        } else if max == 0.0 {
            "none".to_owned()
        } else {
            counted(self.count, "time")
        }
    }

    fn range_text(&self, min: f64, max: f64) -> String {
        let starts_in_nanoseconds = self.quantity == Unit::Nanoseconds && min.abs() < 1000.0;
        if starts_in_nanoseconds && max >= 10_000.0 {
            // Nanoseconds would be lost in a unit that suits the other end.
            return format!("{}–{}", self.show(min), show(max, self.quantity));
        }
        let end_to_suit = if starts_in_nanoseconds || min.abs() > max.abs() { min } else { max };
        self.scale(end_to_suit).range(min, max)
    }

    pub(super) fn margin_text(&self) -> String {
        self.signed_text(self.margin)
    }

    pub(super) fn change_text(&self) -> String {
        self.signed_text(self.margin_change)
    }

    fn signed_text(&self, margin: Option<f64>) -> String {
        let Some(margin) = margin else { return String::new() };
        if self.counts_faults() {
            return String::new();
        }
        let text = if self.quantity.is_count() {
            Scale::fitting(margin, self.quantity).number(margin)
        } else {
            show(margin, self.quantity)
        };
        if margin > 0.0 { format!("+{text}") } else { text }
    }

    /// The reason for the status; or else how many measurements are wrong, and where the worst is.
    pub(super) fn finding(&self) -> String {
        if let Some(reason) = &self.reason {
            return reason.clone();
        }
        let Some(worst) = &self.worst else { return String::new() };
        match self.status {
            Status::Warn => self.tally_text(self.warnings, "warn", worst),
            Status::Fail => self.tally_text(self.violations, "fail", worst),
            Status::Pass | Status::Inconclusive | Status::NotMeasured | Status::Skipped => String::new(),
        }
    }

    fn tally_text(&self, wrong: u64, verb: &str, worst: &Measurement) -> String {
        let count = self.count;
        let value = self.show(worst.value);
        let place = worst.place();
        if wrong == 0 {
            String::new()
        } else if self.counts_faults() {
            format!("Found {}, first {place}.", counted(wrong, "time"))
        } else if count == 1 {
            format!("Its one measurement {verb}s: {value} {place}.")
        } else if wrong == 1 {
            format!("1 of {count} measurements {verb}s: {value} {place}.")
        } else {
            format!("{wrong} of {count} measurements {verb}; the worst is {value} {place}.")
        }
    }

    /// The finding and the advice together.
    pub(super) fn explanation(&self) -> String {
        let advice = self.advice.as_deref().unwrap_or_default();
        format!("{} {advice}", self.finding()).trim().to_owned()
    }
}

impl Measurement {
    /// "at 2.39207 ms (frame 1, line 41)".
    pub(super) fn place(&self) -> String {
        let mut text = String::new();
        if let Some(pin) = &self.pin {
            text += &format!("on {pin} ");
        }
        text += &format!("at {}", show_moment(self.time_ns));
        if let Some(frame) = self.frame
            && let Some(line) = self.line
        {
            text += &format!(" (frame {frame}, line {line})");
        }
        text
    }
}

//! The words and figures for statuses, checks, captures and causes, which all reports for people share.

use super::model::{CaptureReport, Check, Frames, Measurement};
use crate::explain::Cause;
use crate::signal::time::ResolutionSource;
use crate::signal::units::{Scale, Unit, show, show_moment, show_rate};
use crate::support::text::{counted, list};
use crate::verdict::{Status, Verdict};

/// Stands in for the file format in the report on a mode file.
const MODE_FORMAT: &str = "mode";

const NS_PER_US: f64 = 1000.0;
/// A range that starts in nanoseconds stays in them up to four digits. Beyond that, each end has its own unit.
const WIDEST_RANGE_NS: f64 = 10_000.0;

impl Status {
    /// From the most to the least worrying.
    pub(super) const BY_CONCERN: [Self; 6] =
        [Self::Fail, Self::Inconclusive, Self::Warn, Self::Pass, Self::NotMeasured, Self::Skipped];

    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Warn => "warn",
            Self::Fail => "FAIL",
            Self::Inconclusive => "inconclusive",
            Self::NotMeasured => "not measured",
            Self::Skipped => "skipped",
        }
    }

    pub(super) fn mark(self) -> &'static str {
        match self {
            Self::Pass => "✓",
            Self::Warn => "!",
            Self::Fail => "✕",
            Self::Inconclusive => "?",
            Self::NotMeasured | Self::Skipped => "–",
        }
    }

    /// Its place in [`Self::BY_CONCERN`].
    pub(super) fn concern(self) -> usize {
        Self::BY_CONCERN.iter().position(|&status| status == self).unwrap_or(0)
    }
}

impl Verdict {
    pub(super) fn word(self) -> String {
        self.status().word().to_uppercase()
    }
}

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
        let (Some(min), Some(max)) = (self.min, self.max) else { return String::new() };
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
        let starts_in_nanoseconds = self.quantity == Unit::Nanoseconds && min.abs() < NS_PER_US;
        if starts_in_nanoseconds && max >= WIDEST_RANGE_NS {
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
        let pin = self.pin.as_ref().map_or(String::new(), |pin| format!("on {pin} "));
        let moment = show_moment(self.time_ns);
        match (self.frame, self.line) {
            (Some(frame), Some(line)) => format!("{pin}at {moment} (frame {frame}, line {line})"),
            _ => format!("{pin}at {moment}"),
        }
    }
}

/// One labelled line on what was checked.
pub(super) struct Fact {
    pub label: &'static str,
    pub text: String,
}

impl Fact {
    pub fn new(label: &'static str, text: String) -> Self {
        Self { label, text }
    }
}

/// "10 ns (100 MS/s), inferred from the file's times".
pub(super) fn resolution_text(ns: f64, source: ResolutionSource) -> String {
    if ns == 0.0 {
        return "exact times, as from a simulator".to_owned();
    }
    format!("{} ({}), {}", show(ns, Unit::Nanoseconds), show_rate(1e9 / ns), source.described())
}

impl CaptureReport {
    /// The panel, the sampling, the wiring and any baseline.
    pub(super) fn setup(&self) -> Vec<Fact> {
        let mut facts = vec![Fact::new("Panel", self.panel_text())];
        if !self.is_of_mode() {
            facts.push(Fact::new("Sampling", resolution_text(self.resolution_ns, self.resolution_source)));
            facts.push(Fact::new("Wiring", self.mappings.join(", ")));
        }
        facts.extend(self.baseline.clone().map(|baseline| Fact::new("Baseline", baseline)));
        facts
    }

    pub(super) fn note_facts(&self) -> impl Iterator<Item = Fact> {
        self.notes.iter().map(|note| Fact::new("Note", note.clone()))
    }

    pub(super) fn panel_text(&self) -> String {
        let panel = &self.panel;
        let vdd = show(panel.vdd, Unit::Volts);
        if panel.name == panel.id {
            format!("{} at {vdd}", panel.id)
        } else {
            format!("{} ({}) at {vdd}", panel.id, panel.name)
        }
    }

    pub(super) fn contents_text(&self) -> String {
        if self.is_of_mode() {
            return "a mode, judged as the ideal bus that it describes".to_owned();
        }
        let duration = show(self.duration_ns, Unit::Nanoseconds);
        let frames = counted(self.frames.complete, "complete frame");
        format!("{}, {duration}, {frames}", self.format)
    }

    /// Turns the report on a mode's ideal bus into that on the mode file, which has figures but no times.
    pub(crate) fn of_mode(mut self, size_bytes: Option<u64>, notes: Vec<String>) -> Self {
        for check in &mut self.checks {
            if let Some(worst) = &check.worst
                && matches!(check.status, Status::Fail | Status::Warn)
            {
                check.reason = Some(format!("The mode gives {}.", check.show(worst.value)));
            }
            check.evidence.histogram.clear();
            check.evidence.trend.clear();
        }
        Self {
            format: MODE_FORMAT,
            size_bytes,
            duration_ns: 0.0,
            channels: Vec::new(),
            mappings: Vec::new(),
            frames: Frames { complete: 0 },
            notes,
            ..self
        }
    }

    pub(super) fn is_of_mode(&self) -> bool {
        self.format == MODE_FORMAT
    }
}

/// Gives each row that follows from a cause that cause's text, since the row's own advice would mend the wrong thing.
/// Afterwards a cause lists only the rows that need attention and follow from no earlier one.
pub(crate) fn fold(checks: &mut [Check], causes: &mut [Cause]) {
    for cause in causes {
        let mut folded = Vec::new();
        for check in checks.iter_mut() {
            if cause.checks.contains(&check.id) && check.status.needs_attention() && !check.is_folded {
                check.is_folded = true;
                check.advice = Some(cause.text.clone());
                folded.push(check.id.clone());
            }
        }
        cause.checks = folded;
    }
}

impl Cause {
    /// "This explains h_start and h_active."
    pub(super) fn consequences(&self) -> Option<String> {
        if self.checks.is_empty() { None } else { Some(format!("This explains {}.", list(&self.checks))) }
    }

    /// The text and its consequences, as one paragraph.
    pub(super) fn paragraph(&self) -> String {
        match self.consequences() {
            Some(consequences) => format!("{} {consequences}", self.text),
            None => self.text.clone(),
        }
    }
}

//! The words for one capture, which every report for people shares.

use super::model::CaptureReport;
use crate::signal::time::ResolutionSource;
use crate::signal::units::{Unit, show, show_rate};
use crate::support::text::counted;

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
            facts.push(Fact::new("Sampling", self.resolution_text()));
            facts.push(Fact::new("Wiring", self.wiring_text()));
        }
        if let Some(baseline) = &self.baseline {
            facts.push(Fact::new("Baseline", baseline.clone()));
        }
        facts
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

    pub(super) fn resolution_text(&self) -> String {
        resolution_text(self.resolution_ns, self.resolution_source)
    }

    pub(super) fn wiring_text(&self) -> String {
        self.mappings.join(", ")
    }
}

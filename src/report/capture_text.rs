//! The words for one capture, which every report for people shares.

use super::model::CaptureReport;
use crate::signal::time::ResolutionSource;
use crate::signal::units::{Unit, show, show_rate};
use crate::support::text::counted;
use crate::verdict::{Status, Verdict};

/// A summary names the failed checks only while their ids together are shorter than this.
const ROOM_FOR_IDS: usize = 16;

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
    /// The panel, the sampling and the wiring.
    pub(super) fn setup(&self) -> [Fact; 3] {
        [
            Fact::new("Panel", self.panel_text()),
            Fact::new("Sampling", self.resolution_text()),
            Fact::new("Wiring", self.wiring_text()),
        ]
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

    /// Whether the verdict is inconclusive though no row is.
    pub(super) fn has_judged_nothing(&self) -> bool {
        self.verdict == Verdict::Inconclusive && self.with_status(Status::Inconclusive).count() == 0
    }

    /// "1 failed (tDS), 18 passed, 9 not measured".
    pub(super) fn summary(&self) -> String {
        let mut parts = Vec::new();
        if self.has_judged_nothing() {
            parts.push("nothing was judged".to_owned());
        }
        for status in Status::BY_CONCERN {
            let ids: Vec<&str> = self.with_status(status).map(|check| check.id.as_str()).collect();
            if !ids.is_empty() {
                parts.push(count_text(status, &ids));
            }
        }
        parts.join(", ")
    }
}

fn count_text(status: Status, ids: &[&str]) -> String {
    let count = ids.len();
    match status {
        Status::Fail if ids.concat().len() < ROOM_FOR_IDS => format!("{count} failed ({})", ids.join(", ")),
        Status::Fail => format!("{count} failed"),
        Status::Pass => format!("{count} passed"),
        Status::Warn => format!("{count} with a warning"),
        other => format!("{count} {}", other.word()),
    }
}

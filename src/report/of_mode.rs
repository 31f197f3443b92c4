//! The report on a mode file, which has figures but no moments.

use super::model::{CaptureReport, Frames};
use crate::verdict::Status;

const FORMAT: &str = "mode";

impl CaptureReport {
    /// From the report on the mode's ideal bus.
    pub(crate) fn of_mode(mut self, size_bytes: Option<u64>, notes: Vec<String>) -> Self {
        for check in &mut self.checks {
            if let Some(worst) =
                check.worst.as_ref().filter(|_| matches!(check.status, Status::Fail | Status::Warn))
            {
                check.reason = Some(format!("The mode gives {}.", check.show(worst.value)));
            }
            check.evidence.histogram.clear();
            check.evidence.trend.clear();
        }
        Self {
            format: FORMAT,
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
        self.format == FORMAT
    }
}

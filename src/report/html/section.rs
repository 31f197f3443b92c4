//! What `templates/capture.html` shows of one capture.

use super::drawing::Drawing;
use super::histogram::histogram;
use super::pictures::Embedded;
use super::timeline::timeline;
use super::timing_diagram::timing_diagram;
use crate::report::capture_text::Fact;
use crate::report::model::{CaptureReport, Check};
use crate::signal::units::{show_moment, show_size};
use crate::support::text::printable;
use crate::verdict::Status;

/// Which rows get drawings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    AllRows,
    RowsNeedingAttention,
    NoRows,
}

impl Detail {
    fn includes(self, status: Status) -> bool {
        match self {
            Self::AllRows => true,
            Self::RowsNeedingAttention => status.needs_attention(),
            Self::NoRows => false,
        }
    }
}

pub(super) struct Section<'a> {
    pub number: usize,
    pub capture: &'a CaptureReport,
    /// The checks that have something to show, worst first.
    pub evidence: Vec<Evidence<'a>>,
    pub pictures: &'a [Embedded<'a>],
}

pub(super) struct Evidence<'a> {
    pub row: usize,
    pub check: &'a Check,
    pub diagram: Option<Drawing>,
    pub histogram: Option<Drawing>,
    pub timeline: Option<Drawing>,
}

impl<'a> Section<'a> {
    pub fn new(
        number: usize,
        capture: &'a CaptureReport,
        pictures: &'a [Embedded<'a>],
        detail: Detail,
    ) -> Self {
        let mut evidence = Vec::new();
        for (row, check) in capture.checks.iter().enumerate() {
            if has_evidence(check) && detail.includes(check.status) {
                evidence.push(Evidence {
                    row,
                    check,
                    diagram: timing_diagram(check),
                    histogram: histogram(check),
                    timeline: timeline(check, capture),
                });
            }
        }
        evidence.sort_by_key(|evidence| evidence.check.status.concern());
        Self { number, capture, evidence, pictures }
    }

    pub fn path(&self) -> String {
        printable(&self.capture.path)
    }

    pub fn has_evidence_for(&self, row: usize) -> bool {
        self.evidence.iter().any(|evidence| evidence.row == row)
    }

    pub fn facts(&self) -> Vec<Fact> {
        let capture = self.capture;
        let mut facts = vec![
            Fact::new("File", file_text(capture)),
            Fact::new("Contents", format!("{}; {}", capture.contents_text(), window_text(capture))),
            Fact::new("Sampling", capture.resolution_text()),
            Fact::new("Panel", capture.panel_text()),
            Fact::new("Wiring", capture.wiring_text()),
        ];
        for check in &capture.checks {
            if check.is_waived {
                facts.push(Fact::new("Waiver", format!("{}. {}", check.id, check.finding())));
            }
        }
        for note in &capture.notes {
            facts.push(Fact::new("Note", note.clone()));
        }
        for fact in &mut facts {
            fact.text = printable(&fact.text);
        }
        facts
    }

    /// The passing time or rate that is nearest to its limit, as a share of it.
    pub fn tightest(&self) -> Option<&Check> {
        let mut tightest = None;
        let mut least_share = f64::INFINITY;
        for check in self.capture.with_status(Status::Pass) {
            let Some(share) = margin_share(check) else { continue };
            if share < least_share {
                tightest = Some(check);
                least_share = share;
            }
        }
        tightest
    }
}

fn has_evidence(check: &Check) -> bool {
    let found_no_fault = check.counts_faults() && check.violations == 0;
    check.count > 0 && !found_no_fault
}

/// The margin as a share of the limit, for a row where that means something.
fn margin_share(check: &Check) -> Option<f64> {
    let margin = check.margin?;
    let bound = check.bound?;
    let has_fixed_limit = check.limit.min.is_some() || check.limit.max.is_some();
    let is_comparable = has_fixed_limit && bound > 0.0 && !check.quantity.is_count();
    if is_comparable { Some(margin / bound) } else { None }
}

fn file_text(capture: &CaptureReport) -> String {
    match capture.size_bytes {
        Some(bytes) => format!("{}, {}", capture.path, show_size(bytes)),
        None => capture.path.clone(),
    }
}

fn window_text(capture: &CaptureReport) -> String {
    let end_ns = capture.start_ns + capture.duration_ns;
    format!("from {} to {}", show_moment(capture.start_ns), show_moment(end_ns))
}

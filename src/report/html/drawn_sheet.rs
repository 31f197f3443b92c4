//! A sheet as the page shows it: each row with its drawings.

use super::drawing::SvgDrawing;
use super::histogram::histogram;
use super::timeline::timeline;
use super::timing_diagram::timing_diagram;
use crate::report::model::Check;
use crate::report::sheet::{Sheet, SheetRow, TableColumn};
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

pub(super) struct DrawnSheet<'a> {
    pub sheet: Sheet<'a>,
    evidence: Vec<DrawnEvidence<'a>>,
}

pub(super) struct DrawnEvidence<'a> {
    pub check: &'a Check,
    pub diagram: Option<SvgDrawing>,
    pub histogram: Option<SvgDrawing>,
    pub timeline: Option<SvgDrawing>,
}

impl<'a> DrawnSheet<'a> {
    pub fn new(sheet: Sheet<'a>, detail: Detail) -> Self {
        let is_drawn = |row: &&SheetRow| has_evidence(row.check) && detail.includes(row.check.status);
        let draw = |&SheetRow { check, capture, .. }: &SheetRow<'a>| DrawnEvidence {
            check,
            diagram: timing_diagram(check),
            histogram: histogram(check),
            timeline: timeline(check, capture),
        };
        let evidence = sheet.rows.iter().filter(is_drawn).map(draw).collect();
        Self { sheet, evidence }
    }

    /// What the drawings of these rows take on the page.
    pub fn bytes(&self, detail: Detail) -> usize {
        let included = self.evidence.iter().filter(|evidence| detail.includes(evidence.check.status));
        let drawings =
            included.flat_map(|evidence| [&evidence.diagram, &evidence.histogram, &evidence.timeline]);
        drawings.flatten().map(|drawing| drawing.to_string().len()).sum()
    }

    pub fn evidence_for(&self, check: &Check) -> Option<&DrawnEvidence<'a>> {
        self.evidence.iter().find(|evidence| evidence.check.id == check.id)
    }

    /// The margin bars have a column too.
    pub fn column_count(&self) -> usize {
        TableColumn::all_of(&self.sheet).len() + 1
    }

    /// The passing time or rate that is nearest to its limit, as a share of it.
    pub fn tightest(&self) -> Option<&Check> {
        let passing =
            self.sheet.rows.iter().map(|row| row.check).filter(|check| check.status == Status::Pass);
        let shares = passing.filter_map(|check| Some((check, margin_share(check)?)));
        shares.reduce(|least, next| if next.1 < least.1 { next } else { least }).map(|(check, _)| check)
    }
}

fn has_evidence(check: &Check) -> bool {
    let found_no_fault = check.counts_faults() && check.violations == 0;
    check.count > 0 && !found_no_fault
}

/// The margin as a share of the limit, for a row where that means something.
fn margin_share(check: &Check) -> Option<f64> {
    let margin = check.margin.filter(|margin| margin.is_finite())?;
    let bound = check.bound?;
    let has_fixed_limit = check.limit.min.is_some() || check.limit.max.is_some();
    let is_comparable = has_fixed_limit && bound > 0.0 && !check.quantity.is_count();
    if is_comparable { Some(margin / bound) } else { None }
}

/// Where the limit stands on the track, as in `report.css`. Room goes to its right, a shortfall to its left.
const LIMIT_AT: f64 = 33.0;
/// So that any margin but zero can be seen.
const LEAST_WIDTH: f64 = 3.0;

/// The bar that shows a row's margin as a share of its limit. Both figures are in percent of the track.
pub(super) struct MarginBar {
    pub left: f64,
    pub width: f64,
}

impl Check {
    pub(super) fn bar(&self) -> Option<MarginBar> {
        if self.counts_faults() {
            return None;
        }
        let margin = self.margin?;
        let share = (margin / self.bound?.abs()).clamp(-1.0, 1.0);
        if margin == 0.0 || share == 0.0 {
            return Some(MarginBar { left: LIMIT_AT, width: 0.0 });
        }
        let room = if share < 0.0 { LIMIT_AT } else { 100.0 - LIMIT_AT };
        let width = (share.abs() * room).round().max(LEAST_WIDTH);
        Some(MarginBar { left: if share < 0.0 { LIMIT_AT - width } else { LIMIT_AT }, width })
    }
}

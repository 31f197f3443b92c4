//! The bar that shows a row's margin as a share of its limit.

use crate::report::model::Check;

/// Where the limit stands on the track, as in `report.css`. Room goes to its right, a shortfall to its left.
const LIMIT_AT: f64 = 33.0;
/// So that any margin but zero can be seen.
const LEAST_WIDTH: f64 = 3.0;

/// In percent of the track.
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
            Some(MarginBar { left: LIMIT_AT, width: 0.0 })
        } else if share < 0.0 {
            let width = width_of(-share, LIMIT_AT);
            Some(MarginBar { left: LIMIT_AT - width, width })
        } else {
            Some(MarginBar { left: LIMIT_AT, width: width_of(share, 100.0 - LIMIT_AT) })
        }
    }
}

fn width_of(share: f64, room: f64) -> f64 {
    (share * room).round().max(LEAST_WIDTH)
}

//! A failing check's least and greatest value over the capture's time, drawn against its limit.

use super::drawing::{SvgDrawing, rectangle};
use crate::report::model::{CaptureReport, Check};
use crate::signal::units::{Unit, show};

const LEFT: f64 = 86.0;
const RIGHT: f64 = 950.0;
const TOP: f64 = 8.0;
const BOTTOM: f64 = 98.0;
const COLUMNS: usize = 216;
const THINNEST_MARK: f64 = 3.0;

#[derive(Clone, Copy)]
struct TimelineColumn {
    least: f64,
    greatest: f64,
    fails: bool,
}

pub(super) fn timeline(check: &Check, capture: &CaptureReport) -> Option<SvgDrawing> {
    if check.violations == 0 || check.evidence.trend.is_empty() || capture.duration_ns <= 0.0 {
        return None;
    }
    let worst = check.worst.as_ref()?.value;
    let bound = check.bound?;
    let axis = TimelineAxis::new(check.min?, check.max?, bound, worst);
    let mut drawing = SvgDrawing::new(format!("{} over time", check.id), RIGHT + 10.0, BOTTOM + 18.0);

    let beyond = if worst > bound { TOP } else { BOTTOM };
    drawing.path("forbidden", rectangle(LEFT, RIGHT, axis.y(bound), beyond));
    drawing.path("limit", format!("M{LEFT} {:.1}H{RIGHT}", axis.y(bound)));
    drawing.label("bound end", LEFT - 6.0, axis.y(bound) + 4.0, show(bound, check.quantity));
    for value in [axis.low, axis.high] {
        if (axis.y(value) - axis.y(bound)).abs() > 12.0 {
            drawing.label("end", LEFT - 6.0, axis.y(value) + 4.0, check.show(value));
        }
    }

    let width = (RIGHT - LEFT) / COLUMNS as f64;
    let columns = columns(check, capture);
    for (class, fails) in [("bar", false), ("bar failing", true)] {
        let mut outline = String::new();
        for (index, column) in columns.iter().enumerate() {
            if let Some(column) = column.filter(|column| column.fails == fails) {
                let left = LEFT + width * index as f64;
                let top = axis.y(column.greatest) - THINNEST_MARK / 2.0;
                outline +=
                    &rectangle(left, left + width - 1.0, top, axis.y(column.least) + THINNEST_MARK / 2.0);
            }
        }
        drawing.path(class, outline);
    }

    drawing.path("axis", format!("M{LEFT} {TOP}V{BOTTOM}H{RIGHT}"));
    for (class, share) in [("start", 0.0), ("value", 0.25), ("value", 0.5), ("value", 0.75), ("end", 1.0)] {
        let time = show(capture.start_ns + share * capture.duration_ns, Unit::Nanoseconds);
        drawing.label(class, LEFT + share * (RIGHT - LEFT), BOTTOM + 14.0, time);
    }
    Some(drawing)
}

fn columns(check: &Check, capture: &CaptureReport) -> [Option<TimelineColumn>; COLUMNS] {
    let mut columns = [None; COLUMNS];
    for stretch in &check.evidence.trend {
        let share = (stretch.start_ns - capture.start_ns) / capture.duration_ns;
        let index = ((share * COLUMNS as f64) as usize).min(COLUMNS - 1);
        let column = columns[index].get_or_insert(TimelineColumn {
            least: stretch.least,
            greatest: stretch.greatest,
            fails: false,
        });
        column.least = column.least.min(stretch.least);
        column.greatest = column.greatest.max(stretch.greatest);
        column.fails |= stretch.fails;
    }
    columns
}

/// The values from the bottom of the chart to its top.
struct TimelineAxis {
    low: f64,
    high: f64,
}

impl TimelineAxis {
    /// Values far on the safe side are cut off, as they would hide those near the limit.
    fn new(least: f64, greatest: f64, bound: f64, worst: f64) -> Self {
        let reach = 4.0 * (worst - bound).abs().max(bound.abs());
        Self { low: least.min(bound).max(bound - reach), high: greatest.max(bound).min(bound + reach) }
    }

    fn y(&self, value: f64) -> f64 {
        let share = if self.high > self.low { (value - self.low) / (self.high - self.low) } else { 0.5 };
        BOTTOM - 8.0 - (BOTTOM - TOP - 16.0) * share.clamp(0.0, 1.0)
    }
}

//! A failing check's least and greatest value over the capture's time, drawn against its limit.

use super::drawing::{SvgDrawing, rectangle};
use crate::report::evidence::TrendPoint;
use crate::report::model::{CaptureReport, Check};
use crate::signal::units::{Unit, show};

const LEFT: f64 = 86.0;
const RIGHT: f64 = 950.0;
const TOP: f64 = 8.0;
const BOTTOM: f64 = 98.0;
const COLUMNS: usize = 216;
const THINNEST_MARK: f64 = 3.0;
const LABEL_HEIGHT: f64 = 12.0;
/// How far the chart reaches from the limit, in multiples of the limit or of the worst violation. Values further on
/// the safe side would hide those near it.
const REACH: f64 = 4.0;

pub(super) fn timeline(check: &Check, capture: &CaptureReport) -> Option<SvgDrawing> {
    if check.violations == 0 || check.evidence.trend.is_empty() || capture.duration_ns <= 0.0 {
        return None;
    }
    let worst = check.worst.as_ref()?.value;
    let bound = check.bound?;
    let reach = REACH * (worst - bound).abs().max(bound.abs());
    let low = check.min?.min(bound).max(bound - reach);
    let high = check.max?.max(bound).min(bound + reach);
    let y = |value: f64| {
        let share = if high > low { (value - low) / (high - low) } else { 0.5 };
        BOTTOM - 8.0 - (BOTTOM - TOP - 16.0) * share.clamp(0.0, 1.0)
    };
    let mut drawing = SvgDrawing::new(format!("{} over time", check.id), RIGHT + 10.0, BOTTOM + 18.0);

    let beyond = if worst > bound { TOP } else { BOTTOM };
    drawing.path("forbidden", rectangle(LEFT, RIGHT, y(bound), beyond));
    drawing.path("limit", format!("M{LEFT} {:.1}H{RIGHT}", y(bound)));
    drawing.label("bound end", LEFT - 6.0, y(bound) + 4.0, show(bound, check.quantity));
    for value in [low, high] {
        if (y(value) - y(bound)).abs() > LABEL_HEIGHT {
            drawing.label("end", LEFT - 6.0, y(value) + 4.0, check.show(value));
        }
    }

    let width = (RIGHT - LEFT) / COLUMNS as f64;
    let columns = columns(check, capture);
    for (class, fails) in [("bar", false), ("bar failing", true)] {
        let mut outline = String::new();
        for (index, column) in columns.iter().enumerate() {
            if let Some(column) = column.filter(|column| column.fails == fails) {
                let left = LEFT + width * index as f64;
                let top = y(column.greatest) - THINNEST_MARK / 2.0;
                outline += &rectangle(left, left + width - 1.0, top, y(column.least) + THINNEST_MARK / 2.0);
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

/// The points of the check's trend, merged into one for each column.
fn columns(check: &Check, capture: &CaptureReport) -> [Option<TrendPoint>; COLUMNS] {
    let mut columns = [None; COLUMNS];
    for &point in &check.evidence.trend {
        let share = (point.start_ns - capture.start_ns) / capture.duration_ns;
        let column = columns[((share * COLUMNS as f64) as usize).min(COLUMNS - 1)].get_or_insert(point);
        column.least = column.least.min(point.least);
        column.greatest = column.greatest.max(point.greatest);
        column.fails |= point.fails;
    }
    columns
}

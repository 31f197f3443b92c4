//! All of a check's measurements, drawn against its limit.

use super::drawing::{SvgDrawing, rectangle, vertical_line};
use crate::report::model::Check;
use crate::signal::units::show;

const LEFT: f64 = 10.0;
const RIGHT: f64 = 290.0;
const TOP: f64 = 34.0;
const BOTTOM: f64 = 124.0;
const BARS: usize = 56;
/// Labels that are nearer to each other than this would overlap.
const LIMIT_LABEL_ROOM: f64 = 60.0;
const VALUE_LABEL_ROOM: f64 = 70.0;
/// The share of the values' range that is left free on each side.
const SIDE_ROOM: f64 = 0.12;

#[derive(Clone, Copy, Default)]
struct HistogramBar {
    count: u64,
    x: f64,
}

struct Histogram<'a> {
    check: &'a Check,
    /// The least and the greatest measurement.
    min: f64,
    max: f64,
    /// The range of the measurements and the limits together.
    low: f64,
    high: f64,
}

pub(super) fn histogram(check: &Check) -> Option<SvgDrawing> {
    if check.counts_faults() {
        return None;
    }
    let (min, max) = (check.min?, check.max?);
    let (lower, upper) = drawn_limits(check);
    let limits = [lower.unwrap_or(min), upper.unwrap_or(max)];
    let (low, high) = (limits.into_iter().fold(min, f64::min), limits.into_iter().fold(max, f64::max));
    let histogram = Histogram { check, min, max, low, high };

    let mut drawing = SvgDrawing::new(format!("Histogram of {}", check.id), RIGHT + LEFT, BOTTOM + 20.0);
    if let Some(lower) = lower {
        histogram.draw_limit(&mut drawing, lower, LEFT, true);
    }
    if let Some(upper) = upper {
        let is_crowded =
            lower.is_some_and(|lower| histogram.x(upper) - histogram.x(lower) < LIMIT_LABEL_ROOM);
        histogram.draw_limit(&mut drawing, upper, RIGHT, !is_crowded);
    }
    histogram.draw_bars(&mut drawing);
    histogram.draw_axis(&mut drawing);
    Some(drawing)
}

impl Histogram<'_> {
    /// Where a value lies across the drawing.
    fn x(&self, value: f64) -> f64 {
        let Self { low, high, .. } = *self;
        let room = if high > low { (high - low) * SIDE_ROOM } else { (high.abs() * 0.01).max(1.0) };
        LEFT + (RIGHT - LEFT) * (value - low + room) / (high - low + 2.0 * room)
    }

    /// Shades from the limit to one side of the drawing.
    fn draw_limit(&self, drawing: &mut SvgDrawing, limit: f64, side: f64, has_label: bool) {
        let x = self.x(limit);
        drawing.path("forbidden", rectangle(side, x, TOP - 16.0, BOTTOM));
        drawing.path("limit", vertical_line(x, TOP - 18.0, BOTTOM));
        if has_label {
            drawing.label("bound", x, 11.0, show(limit, self.check.quantity));
        }
    }

    fn draw_bars(&self, drawing: &mut SvgDrawing) {
        let width = (RIGHT - LEFT) / BARS as f64;
        let mut bars = [HistogramBar::default(); BARS];
        for &(value, count) in &self.check.evidence.histogram {
            let x = self.x(value.clamp(self.min, self.max));
            let bar = &mut bars[(((x - LEFT) / width) as usize).min(BARS - 1)];
            *bar = HistogramBar { count: bar.count + count, x };
        }
        let tallest =
            bars.iter().fold(bars[0], |tallest, &bar| if bar.count > tallest.count { bar } else { tallest });
        let outline = |bar: &HistogramBar| {
            let height = (BOTTOM - TOP) * weight(bar.count) / weight(tallest.count);
            rectangle(bar.x - 2.0, bar.x + 2.0, BOTTOM - height, BOTTOM)
        };
        drawing.path("bar", bars.iter().filter(|bar| bar.count > 0).map(outline).collect());
        drawing.label("value", tallest.x, TOP - 4.0, tallest.count.to_string());
    }

    /// The least and the greatest value get a label each where there is room, and else share one.
    fn draw_axis(&self, drawing: &mut SvgDrawing) {
        drawing.path("axis", format!("M{LEFT} {BOTTOM}H{RIGHT}"));
        let y = BOTTOM + 15.0;
        let (left, right) = (self.x(self.min), self.x(self.max));
        if right - left > VALUE_LABEL_ROOM {
            drawing.label("value", left, y, self.check.show(self.min));
            drawing.label("value", right, y, self.check.show(self.max));
        } else {
            let middle = self.x(self.min.midpoint(self.max));
            drawing.label("value", middle.clamp(LEFT + 40.0, RIGHT - 40.0), y, self.check.measured_text());
        }
    }
}

/// Heights go by the logarithm, so that one stray measurement in millions still shows.
fn weight(count: u64) -> f64 {
    1.0 + (count as f64).ln()
}

/// The lower and the upper limit. A relative one is drawn where it stood for the worst case.
fn drawn_limits(check: &Check) -> (Option<f64>, Option<f64>) {
    let limit = &check.limit;
    let (lower, upper) = (limit.min.or(limit.warn_below), limit.max.or(limit.warn_above));
    let (Some(bound), Some(worst)) = (check.bound, &check.worst) else { return (lower, upper) };
    if [limit.min, limit.max, limit.warn_below, limit.warn_above].contains(&Some(bound)) {
        return (lower, upper);
    }
    // The margin to an upper limit is positive when the value is below it.
    let is_upper = (bound - worst.value) * worst.margin >= 0.0;
    if is_upper { (lower, Some(bound)) } else { (Some(bound), upper) }
}

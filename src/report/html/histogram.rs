//! All of a check's measurements, drawn against its limit.

use super::drawing::{SvgDrawing, rectangle, vertical_line};
use crate::report::model::Check;
use crate::signal::units::show;

const LEFT: f64 = 10.0;
const RIGHT: f64 = 290.0;
const TOP: f64 = 34.0;
const BOTTOM: f64 = 124.0;
const BARS: usize = 56;

/// The values at which the limit is drawn.
struct DrawnLimits {
    lower: Option<f64>,
    upper: Option<f64>,
}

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
    bounds: DrawnLimits,
    axis: HistogramAxis,
}

pub(super) fn histogram(check: &Check) -> Option<SvgDrawing> {
    if check.counts_faults() {
        return None;
    }
    let min = check.min?;
    let max = check.max?;
    let bounds = DrawnLimits::of(check);
    let axis = HistogramAxis::covering(min, max, &bounds);
    let histogram = Histogram { check, min, max, bounds, axis };

    let mut drawing = SvgDrawing::new(format!("Histogram of {}", check.id), RIGHT + LEFT, BOTTOM + 20.0);
    histogram.draw_bounds(&mut drawing);
    histogram.draw_bars(&mut drawing);
    histogram.draw_axis(&mut drawing);
    Some(drawing)
}

impl Histogram<'_> {
    fn draw_bounds(&self, drawing: &mut SvgDrawing) {
        if let Some(lower) = self.bounds.lower {
            self.shade_beyond(drawing, lower, LEFT);
            self.label_bound(drawing, lower);
        }
        if let Some(upper) = self.bounds.upper {
            self.shade_beyond(drawing, upper, RIGHT);
            let is_crowded =
                self.bounds.lower.is_some_and(|lower| self.axis.x(upper) - self.axis.x(lower) < 60.0);
            if !is_crowded {
                self.label_bound(drawing, upper);
            }
        }
    }

    fn shade_beyond(&self, drawing: &mut SvgDrawing, bound: f64, side: f64) {
        let x = self.axis.x(bound);
        drawing.path("forbidden", rectangle(side, x, TOP - 16.0, BOTTOM));
        drawing.path("limit", vertical_line(x, TOP - 18.0, BOTTOM));
    }

    fn label_bound(&self, drawing: &mut SvgDrawing, bound: f64) {
        drawing.label("bound", self.axis.x(bound), 11.0, show(bound, self.check.quantity));
    }

    fn bars(&self) -> [HistogramBar; BARS] {
        let width = (RIGHT - LEFT) / BARS as f64;
        let mut bars = [HistogramBar::default(); BARS];
        for &(value, count) in &self.check.evidence.histogram {
            let x = self.axis.x(value.clamp(self.min, self.max));
            let index = ((x - LEFT) / width) as usize;
            let bar = &mut bars[index.min(BARS - 1)];
            bar.count += count;
            bar.x = x;
        }
        bars
    }

    fn draw_bars(&self, drawing: &mut SvgDrawing) {
        let bars = self.bars();
        let mut tallest = bars[0];
        for bar in bars {
            if bar.count > tallest.count {
                tallest = bar;
            }
        }
        let mut outline = String::new();
        for bar in bars {
            if bar.count > 0 {
                let height = (BOTTOM - TOP) * weight(bar.count) / weight(tallest.count);
                outline += &rectangle(bar.x - 2.0, bar.x + 2.0, BOTTOM - height, BOTTOM);
            }
        }
        drawing.path("bar", outline);
        drawing.label("value", tallest.x, TOP - 4.0, tallest.count.to_string());
    }

    /// The least and the greatest value get a label each where there is room, and else share one.
    fn draw_axis(&self, drawing: &mut SvgDrawing) {
        drawing.path("axis", format!("M{LEFT} {BOTTOM}H{RIGHT}"));
        let y = BOTTOM + 15.0;
        let left = self.axis.x(self.min);
        let right = self.axis.x(self.max);
        if right - left > 70.0 {
            drawing.label("value", left, y, self.check.show(self.min));
            drawing.label("value", right, y, self.check.show(self.max));
        } else {
            let middle = self.axis.x(self.min.midpoint(self.max));
            drawing.label("value", middle.clamp(LEFT + 40.0, RIGHT - 40.0), y, self.check.measured_text());
        }
    }
}

/// Heights go by the logarithm, so that one stray measurement in millions still shows.
fn weight(count: u64) -> f64 {
    1.0 + (count as f64).ln()
}

impl DrawnLimits {
    fn of(check: &Check) -> Self {
        let limit = &check.limit;
        let mut bounds =
            Self { lower: limit.min.or(limit.warn_below), upper: limit.max.or(limit.warn_above) };
        // A relative limit is drawn where it stood for the worst case.
        let fixed = [limit.min, limit.max, limit.warn_below, limit.warn_above];
        if let Some(bound) = check.bound
            && let Some(worst) = &check.worst
            && !fixed.contains(&Some(bound))
        {
            // The margin to an upper bound has the sign of the way up to it.
            let is_upper = (bound - worst.value) * worst.margin >= 0.0;
            if is_upper {
                bounds.upper = Some(bound);
            } else {
                bounds.lower = Some(bound);
            }
        }
        bounds
    }
}

/// Where a value lies across the drawing.
struct HistogramAxis {
    low: f64,
    high: f64,
    /// What is left free beyond each of those.
    room: f64,
}

impl HistogramAxis {
    fn covering(min: f64, max: f64, bounds: &DrawnLimits) -> Self {
        let lower = bounds.lower.unwrap_or(min);
        let upper = bounds.upper.unwrap_or(max);
        let low = min.min(lower).min(upper);
        let high = max.max(lower).max(upper);
        let room = if high > low { (high - low) * 0.12 } else { (high.abs() * 0.01).max(1.0) };
        Self { low, high, room }
    }

    fn x(&self, value: f64) -> f64 {
        let from_left = value - self.low + self.room;
        let whole = self.high - self.low + 2.0 * self.room;
        LEFT + (RIGHT - LEFT) * from_left / whole
    }
}

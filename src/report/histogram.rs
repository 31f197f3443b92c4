//! All of a check's measurements, drawn against its limit.

use super::diagram::{Drawing, rectangle};
use super::model::Check;
use crate::signal::units::{Unit, show};

const LEFT: f64 = 10.0;
const RIGHT: f64 = 290.0;
const TOP: f64 = 34.0;
const BOTTOM: f64 = 124.0;
const BARS: usize = 56;

pub(super) fn histogram(check: &Check) -> Option<Drawing> {
    let (min, max) = check.min.zip(check.max).filter(|_| check.quantity != Unit::Faults)?;
    let limit = &check.limit;
    // A relative limit is drawn where it stood for the worst case.
    let is_fixed =
        |bound: &f64| [limit.min, limit.max, limit.warn_below, limit.warn_above].contains(&Some(*bound));
    let relative = check.bound.filter(|bound| !is_fixed(bound)).zip(check.worst.as_ref());
    let relative = |is_max: bool| {
        relative
            .filter(|(bound, worst)| ((bound - worst.value) * worst.margin >= 0.0) == is_max)
            .map(|found| found.0)
    };
    let lower = relative(false).or(limit.min).or(limit.warn_below);
    let upper = relative(true).or(limit.max).or(limit.warn_above);
    let (low, high) = lower
        .into_iter()
        .chain(upper)
        .fold((min, max), |(low, high), bound| (low.min(bound), high.max(bound)));
    let room = if high > low { (high - low) * 0.12 } else { (high.abs() * 0.01).max(1.0) };
    let x = |value: f64| LEFT + (RIGHT - LEFT) * (value - low + room) / (high - low + 2.0 * room);

    let title = format!("Histogram of {}", check.id);
    let mut drawing = Drawing { title, width: RIGHT + LEFT, height: BOTTOM + 20.0, ..Drawing::default() };
    let is_one_limit = lower.zip(upper).is_some_and(|(lower, upper)| x(upper) - x(lower) < 60.0);
    for (bound, outside) in [(lower, LEFT), (upper, RIGHT)] {
        let Some(bound) = bound else { continue };
        drawing.path("forbidden", rectangle(outside, x(bound), TOP - 16.0, BOTTOM));
        drawing.path("limit", format!("M{:.1} {}V{BOTTOM}", x(bound), TOP - 18.0));
        if !is_one_limit || outside == LEFT {
            drawing.label("bound", x(bound), 11.0, show(bound, check.quantity));
        }
    }

    let width = (RIGHT - LEFT) / BARS as f64;
    let mut bars = [(0u64, 0.0); BARS];
    for &(value, count) in &check.histogram {
        let at = x(value.clamp(min, max));
        let bar = &mut bars[(((at - LEFT) / width) as usize).min(BARS - 1)];
        *bar = (bar.0 + count, at);
    }
    // Heights go by the logarithm, so that one stray measurement in millions still shows.
    let most = bars.iter().map(|bar| bar.0).max()?;
    let top = |count: u64| BOTTOM - (BOTTOM - TOP) * (1.0 + (count as f64).ln()) / (1.0 + (most as f64).ln());
    let outlines = bars
        .iter()
        .filter(|bar| bar.0 > 0)
        .map(|&(count, at)| rectangle(at - 2.0, at + 2.0, top(count), BOTTOM));
    drawing.path("bar", outlines.collect());
    let tallest = bars.iter().find(|bar| bar.0 == most)?;
    drawing.label("value", tallest.1, TOP - 4.0, most.to_string());
    drawing.path("axis", format!("M{LEFT} {BOTTOM}H{RIGHT}"));
    if x(max) - x(min) > 70.0 {
        [min, max]
            .into_iter()
            .for_each(|value| drawing.label("value", x(value), BOTTOM + 15.0, check.show(value)));
    } else {
        drawing.label("value", x(min.midpoint(max)).clamp(50.0, 250.0), BOTTOM + 15.0, check.measured_text());
    }
    Some(drawing)
}

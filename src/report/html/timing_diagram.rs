//! Draws a check's worst case as a datasheet would: the signals, the interval and its limit.

use super::drawing::{SvgDrawing, rectangle, vertical_line};
use super::time_axis::{LEFT, RIGHT, TimeAxis};
use super::waveform::{draw_signal, height_of};
use crate::report::evidence::Diagram;
use crate::report::model::Check;
use crate::signal::units::{Unit, show};

// From the top of the drawing down.
const FIGURE_Y: f64 = 15.0;
const EXTENSION_TOP: f64 = 22.0;
const ARROW_Y: f64 = 28.0;
const SHADE_TOP: f64 = 36.0;
const SIGNALS_TOP: f64 = 44.0;

const SIGNAL_GAP: f64 = 16.0;

/// What each part of the drawing is placed by.
struct DiagramLayout<'a> {
    check: &'a Check,
    diagram: &'a Diagram,
    axis: TimeAxis,
    /// The times of the interval's two edges.
    from: f64,
    to: f64,
    /// Just under the last signal.
    bottom: f64,
}

/// A limit as a stretch of time.
struct LimitSpan {
    /// The edge that it is counted from.
    anchor: f64,
    end: f64,
    /// In the check's unit.
    bound: f64,
    /// Whether it is counted back from the interval's second edge, as a set-up time is.
    is_backward: bool,
}

pub(super) fn timing_diagram(check: &Check) -> Option<SvgDrawing> {
    let layout = DiagramLayout::new(check, check.evidence.diagram.as_ref()?);
    let title = format!("Timing diagram of the worst case of {}", check.id);
    let mut drawing = SvgDrawing::new(title, RIGHT + 50.0, layout.bottom + 38.0);
    layout.shade_limit(&mut drawing);
    layout.shade_doubt(&mut drawing);
    layout.draw_signals(&mut drawing);
    layout.draw_dimension(&mut drawing);
    layout.draw_axis(&mut drawing);
    Some(drawing)
}

impl<'a> DiagramLayout<'a> {
    fn new(check: &'a Check, diagram: &'a Diagram) -> Self {
        let (start, end) = diagram.span;
        let (from, to) = diagram.interval;
        let signals_height: f64 = diagram.signals.iter().map(|signal| height_of(signal) + SIGNAL_GAP).sum();
        let bottom = SIGNALS_TOP + signals_height - SIGNAL_GAP / 2.0;
        Self { check, diagram, axis: TimeAxis { start, end }, from, to, bottom }
    }

    fn limit(&self) -> Option<LimitSpan> {
        let (anchor, end) = self.diagram.limit?;
        let bound = self.check.bound?;
        let is_backward = anchor == self.to && anchor != self.from;
        Some(LimitSpan { anchor, end, bound, is_backward })
    }

    /// Shades where the other edge may not be.
    fn shade_limit(&self, drawing: &mut SvgDrawing) {
        let Some(limit) = self.limit() else { return };
        let forbidden_from = if !self.diagram.is_longest_allowed {
            limit.anchor
        } else if limit.is_backward {
            self.axis.start
        } else {
            self.axis.end
        };
        let x = self.axis.x(limit.end);
        drawing.path("forbidden", rectangle(self.axis.x(forbidden_from), x, SHADE_TOP, self.bottom));
        if self.axis.contains(limit.end) {
            drawing.path("limit", vertical_line(x, SHADE_TOP, self.bottom + 2.0));
            let text = format!("limit {}", show(limit.bound, self.check.quantity));
            drawing.label("bound", x.clamp(LEFT + 30.0, RIGHT - 30.0), self.bottom + 13.0, text);
        }
    }

    /// Shades how far sampling leaves the other edge in doubt.
    fn shade_doubt(&self, drawing: &mut SvgDrawing) {
        let uncertainty = self.diagram.uncertainty;
        if uncertainty > 0.0 && self.check.quantity != Unit::Volts {
            let is_backward = self.limit().is_some_and(|limit| limit.is_backward);
            let edge = if is_backward { self.from } else { self.to };
            let left = self.axis.x(edge - uncertainty);
            let right = self.axis.x(edge + uncertainty);
            drawing.path("doubt", rectangle(left, right, EXTENSION_TOP, self.bottom));
        }
    }

    fn draw_signals(&self, drawing: &mut SvgDrawing) {
        let mut top = SIGNALS_TOP;
        for signal in &self.diagram.signals {
            draw_signal(drawing, signal, self.axis, top);
            top += height_of(signal) + SIGNAL_GAP;
        }
    }

    /// A line at each edge, an arrow between them, and the figure above.
    fn draw_dimension(&self, drawing: &mut SvgDrawing) {
        let left = self.axis.x(self.from.min(self.to));
        let right = self.axis.x(self.from.max(self.to));
        let left_line = vertical_line(left, EXTENSION_TOP, self.bottom);
        let right_line = vertical_line(right, EXTENSION_TOP, self.bottom);
        drawing.path("extension", left_line + &right_line);
        drawing.path("arrow", arrow(left, right));
        if let Some(worst) = &self.check.worst {
            let x = left.midpoint(right).clamp(LEFT + 70.0, RIGHT - 70.0);
            drawing.label("measured", x, FIGURE_Y, self.figure(worst.value));
        }
    }

    /// "tDS = 40 ns ± 10 ns".
    fn figure(&self, value: f64) -> String {
        let check = self.check;
        if check.counts_faults() {
            return "undefined".to_owned();
        }
        let mut text = format!("{} = {}", check.id, check.show(value));
        if self.diagram.uncertainty > 0.0 && check.quantity == Unit::Nanoseconds {
            text += &format!(" ± {}", show(self.diagram.uncertainty, Unit::Nanoseconds));
        }
        text
    }

    fn draw_axis(&self, drawing: &mut SvgDrawing) {
        drawing.path("axis", format!("M{LEFT} {}v-4H{RIGHT}v4", self.bottom + 22.0));
        let y = self.bottom + 35.0;
        drawing.label("start", LEFT, y, self.offset_text(self.axis.start));
        drawing.label("end", RIGHT, y, self.offset_text(self.axis.end));
    }

    /// A time, counted from the later edge.
    fn offset_text(&self, time: f64) -> String {
        let offset = time - self.from.max(self.to);
        let text = show(offset, Unit::Nanoseconds);
        if offset > 0.0 { format!("+{text}") } else { text }
    }
}

/// Heads that do not fit between the lines point at them from outside.
fn arrow(left: f64, right: f64) -> String {
    let heads_fit = right - left > 22.0;
    let head = if heads_fit { 7.0 } else { -7.0 };
    let overhang = if heads_fit { 0.0 } else { 16.0 };
    let shaft = format!("M{:.1} {ARROW_Y}H{:.1}", left - overhang, right + overhang);
    shaft + &arrow_head(left, head) + &arrow_head(right, -head)
}

/// A head whose base is `length` to the right of its tip.
fn arrow_head(tip: f64, length: f64) -> String {
    format!("M{tip:.1} {ARROW_Y}l{length} -3v6z")
}

//! Draws a check's worst case as a datasheet would: the signals, the interval and its limit.

use super::drawing::{SvgDrawing, rectangle, vertical_line};
use crate::report::evidence::{Diagram, Signal, SignalShape, ValueChanges};
use crate::report::model::Check;
use crate::signal::units::{Unit, show};

const LEFT: f64 = 62.0;
const RIGHT: f64 = 590.0;

// From the top of the drawing down.
const FIGURE_Y: f64 = 15.0;
const EXTENSION_TOP: f64 = 22.0;
const ARROW_Y: f64 = 28.0;
const SHADE_TOP: f64 = 36.0;
const SIGNALS_TOP: f64 = 44.0;

const SIGNAL_GAP: f64 = 16.0;
const WIRE_HEIGHT: f64 = 24.0;
const VOLTAGE_HEIGHT: f64 = 72.0;
/// From the middle of a line of text down to its baseline.
const TO_BASELINE: f64 = 4.0;
const CHARACTER_WIDTH: f64 = 8.0;
/// A wire with more changes than this is drawn with a fine line.
const MANY_CHANGES: usize = 100;
/// A wire with more changes than this is drawn as a block.
const TOO_MANY_CHANGES: usize = 600;
/// The least distance between two edges that holds both heads of an arrow.
const ARROW_ROOM: f64 = 22.0;

/// The times at the left and the right end, in nanoseconds.
#[derive(Clone, Copy)]
struct TimeAxis {
    start: f64,
    end: f64,
}

impl TimeAxis {
    /// A time beyond either end is put at that end.
    fn x(self, time: f64) -> f64 {
        let share = (time - self.start) / (self.end - self.start);
        LEFT + (RIGHT - LEFT) * share.clamp(0.0, 1.0)
    }
}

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

pub(super) fn timing_diagram(check: &Check) -> Option<SvgDrawing> {
    let layout = DiagramLayout::new(check, check.evidence.diagram.as_ref()?);
    let title = format!("Timing diagram of the worst case of {}", check.id);
    let mut drawing = SvgDrawing::new(title, RIGHT + 50.0, layout.bottom + 38.0);
    layout.shade_limit(&mut drawing);
    layout.shade_uncertainty(&mut drawing);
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

    /// Whether the limit is counted back from the interval's second edge, as a set-up time is.
    fn is_backward(&self) -> bool {
        let anchor = self.diagram.limit.map(|(anchor, _)| anchor);
        self.check.bound.is_some() && anchor == Some(self.to) && anchor != Some(self.from)
    }

    /// Shades where the other edge may not be.
    fn shade_limit(&self, drawing: &mut SvgDrawing) {
        let (Some((anchor, end)), Some(bound)) = (self.diagram.limit, self.check.bound) else { return };
        let forbidden_from = if !self.diagram.is_longest_allowed {
            anchor
        } else if self.is_backward() {
            self.axis.start
        } else {
            self.axis.end
        };
        let x = self.axis.x(end);
        drawing.path("forbidden", rectangle(self.axis.x(forbidden_from), x, SHADE_TOP, self.bottom));
        if (self.axis.start..=self.axis.end).contains(&end) {
            drawing.path("limit", vertical_line(x, SHADE_TOP, self.bottom + 2.0));
            let text = format!("limit {}", show(bound, self.check.quantity));
            drawing.label("bound", x.clamp(LEFT + 30.0, RIGHT - 30.0), self.bottom + 13.0, text);
        }
    }

    /// Shades the uncertainty that sampling leaves in the other edge.
    fn shade_uncertainty(&self, drawing: &mut SvgDrawing) {
        let uncertainty = self.diagram.uncertainty;
        if uncertainty > 0.0 && self.check.quantity != Unit::Volts {
            let edge = if self.is_backward() { self.from } else { self.to };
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
    let (head, overhang) = if right - left > ARROW_ROOM { (7.0, 0.0) } else { (-7.0, 16.0) };
    let shaft = format!("M{:.1} {ARROW_Y}H{:.1}", left - overhang, right + overhang);
    // A head's base is `length` to the right of its tip.
    let arrow_head = |tip: f64, length: f64| format!("M{tip:.1} {ARROW_Y}l{length} -3v6z");
    shaft + &arrow_head(left, head) + &arrow_head(right, -head)
}

/// The strip of the drawing that one signal has.
struct SignalStrip {
    axis: TimeAxis,
    top: f64,
    height: f64,
}

/// How far one value reaches.
struct ValueSpan {
    left: f64,
    right: f64,
    value: Option<u32>,
}

fn height_of(signal: &Signal) -> f64 {
    match signal.shape {
        SignalShape::Voltage { .. } => VOLTAGE_HEIGHT,
        SignalShape::Wire(_) | SignalShape::Bus(_) | SignalShape::Busy => WIRE_HEIGHT,
    }
}

fn draw_signal(drawing: &mut SvgDrawing, signal: &Signal, axis: TimeAxis, top: f64) {
    let strip = SignalStrip { axis, top, height: height_of(signal) };
    drawing.label("name", LEFT - 8.0, strip.middle() + TO_BASELINE, &signal.name);
    match &signal.shape {
        SignalShape::Wire(changes) if changes.len() > TOO_MANY_CHANGES => strip.block(drawing),
        SignalShape::Wire(changes) => strip.wire(drawing, changes),
        SignalShape::Bus(changes) => strip.bus(drawing, changes),
        SignalShape::Busy => {
            strip.block(drawing);
            strip.write(drawing, LEFT.midpoint(RIGHT), "too many edges to draw");
        }
        SignalShape::Voltage { readings, thresholds, is_held } => {
            strip.voltage(drawing, readings, *thresholds, *is_held)
        }
    }
}

impl SignalStrip {
    fn middle(&self) -> f64 {
        self.top + self.height / 2.0
    }

    fn bottom(&self) -> f64 {
        self.top + self.height
    }

    fn write(&self, drawing: &mut SvgDrawing, x: f64, text: &str) {
        drawing.label("value", x, self.middle() + TO_BASELINE, text);
    }

    fn block(&self, drawing: &mut SvgDrawing) {
        drawing.path("busy", rectangle(LEFT, RIGHT, self.top, self.bottom()));
    }

    /// Each value lasts until the next change, and the last until the right end.
    fn spans(&self, changes: &ValueChanges) -> impl Iterator<Item = ValueSpan> {
        changes.iter().enumerate().map(|(index, &(time, value))| {
            let right = changes.get(index + 1).map_or(RIGHT, |&(next, _)| self.axis.x(next));
            ValueSpan { left: self.axis.x(time), right, value }
        })
    }

    fn wire(&self, drawing: &mut SvgDrawing, changes: &ValueChanges) {
        let mut outline = String::new();
        let mut undefined = String::new();
        let mut is_pen_down = false;
        for ValueSpan { left, right, value } in self.spans(changes) {
            let y = if value == Some(0) { self.bottom() } else { self.top };
            match value {
                None => undefined += &rectangle(left, right, self.top, self.bottom()),
                Some(_) if is_pen_down => outline += &format!("V{y}H{right:.1}"),
                Some(_) => outline += &format!("M{left:.1} {y}H{right:.1}"),
            }
            is_pen_down = value.is_some();
        }
        drawing.path("undefined", undefined);
        let class = if changes.len() > MANY_CHANGES { "wave fine" } else { "wave" };
        drawing.path(class, outline);
    }

    fn bus(&self, drawing: &mut SvgDrawing, changes: &ValueChanges) {
        let greatest = changes.iter().filter_map(|&(_, value)| value).max().unwrap_or(0);
        let digits = format!("{greatest:02X}").len();
        for ValueSpan { left, right, value } in self.spans(changes) {
            if right > left {
                let class = if value.is_some() { "wave" } else { "undefined" };
                drawing.path(class, self.hexagon(left, right));
            }
            let text = value.map_or("x".to_owned(), |value| format!("{value:0digits$X}"));
            let room_needed = CHARACTER_WIDTH * (text.len() + 1) as f64;
            if right - left > room_needed {
                self.write(drawing, left.midpoint(right), &text);
            }
        }
    }

    /// The shape in which datasheets draw one value of a bus.
    fn hexagon(&self, left: f64, right: f64) -> String {
        let slope = ((right - left) / 2.0).min(3.0);
        let (start, end) = (left + slope, right - slope);
        let (top, middle, bottom) = (self.top, self.middle(), self.bottom());
        format!(
            "M{left:.1} {middle}L{start:.1} {top}H{end:.1}L{right:.1} {middle}L{end:.1} {bottom}H{start:.1}Z"
        )
    }

    /// Held readings are drawn as steps, and others are joined. One that is no number leaves a gap.
    fn voltage(
        &self,
        drawing: &mut SvgDrawing,
        readings: &[(f64, f64)],
        (low, high): (f64, f64),
        is_held: bool,
    ) {
        // The strip spans ground, the supply and all readings. Thresholds lie about evenly between the rails, so
        // their sum is near the supply.
        let all_volts = readings.iter().map(|&(_, volts)| volts);
        let (least, most) = (all_volts.clone().fold(0.0, f64::min), all_volts.fold(low + high, f64::max));
        let y_of = |volts: f64| self.top + self.height * (most - volts) / (most - least);
        for volts in [low, high] {
            drawing.path("threshold", format!("M{LEFT} {:.1}H{RIGHT}", y_of(volts)));
            drawing.label("start", RIGHT + 5.0, y_of(volts) + TO_BASELINE, show(volts, Unit::Volts));
        }
        let mut outline = String::new();
        let mut is_pen_down = false;
        for &(time, volts) in readings {
            if volts.is_nan() {
                is_pen_down = false;
                continue;
            }
            let x = self.axis.x(time);
            let y = y_of(volts);
            if is_held && is_pen_down {
                outline += &format!("H{x:.1}");
            }
            let command = if is_pen_down { 'L' } else { 'M' };
            outline += &format!("{command}{x:.1} {y:.1}");
            is_pen_down = true;
        }
        if is_held && is_pen_down {
            outline += &format!("H{RIGHT}");
        }
        drawing.path("wave", outline);
    }
}

//! Draws one signal of a timing diagram.

use super::drawing::{SvgDrawing, rectangle};
use super::time_axis::{LEFT, RIGHT, TimeAxis};
use crate::report::evidence::{Signal, SignalShape, ValueChanges};
use crate::signal::units::{Unit, show};

const WIRE_HEIGHT: f64 = 24.0;
const VOLTAGE_HEIGHT: f64 = 72.0;
/// From the middle of a line of text down to its baseline.
const TO_BASELINE: f64 = 4.0;
const CHARACTER_WIDTH: f64 = 8.0;
/// A wire with more changes than this is drawn with a fine line.
const MANY_CHANGES: usize = 100;
/// A wire with more changes than this is drawn as a block.
const TOO_MANY_CHANGES: usize = 600;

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

/// The voltages at the bottom and the top of a lane.
#[derive(Clone, Copy)]
struct VoltageRange {
    least: f64,
    most: f64,
}

pub(super) fn height_of(signal: &Signal) -> f64 {
    match signal.shape {
        SignalShape::Voltage { .. } => VOLTAGE_HEIGHT,
        SignalShape::Wire(_) | SignalShape::Bus(_) | SignalShape::Busy => WIRE_HEIGHT,
    }
}

pub(super) fn draw_signal(drawing: &mut SvgDrawing, signal: &Signal, axis: TimeAxis, top: f64) {
    let lane = SignalStrip { axis, top, height: height_of(signal) };
    drawing.label("name", LEFT - 8.0, lane.middle() + TO_BASELINE, &signal.name);
    match &signal.shape {
        SignalShape::Wire(changes) if changes.len() > TOO_MANY_CHANGES => lane.block(drawing),
        SignalShape::Wire(changes) => lane.wire(drawing, changes),
        SignalShape::Bus(changes) => lane.bus(drawing, changes),
        SignalShape::Busy => {
            lane.block(drawing);
            lane.write(drawing, LEFT.midpoint(RIGHT), "too many edges to draw");
        }
        SignalShape::Voltage { readings, thresholds: (low, high), is_held } => {
            // Thresholds lie about evenly between the rails, so their sum is near the supply.
            let range = VoltageRange::covering(readings, low + high);
            lane.threshold(drawing, *low, range);
            lane.threshold(drawing, *high, range);
            lane.voltage(drawing, readings, range, *is_held);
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

    fn stretches(&self, changes: &ValueChanges) -> Vec<ValueSpan> {
        let mut stretches: Vec<ValueSpan> = Vec::new();
        for &(time, value) in changes {
            let left = self.axis.x(time);
            if let Some(previous) = stretches.last_mut() {
                previous.right = left;
            }
            stretches.push(ValueSpan { left, right: RIGHT, value });
        }
        stretches
    }

    fn wire(&self, drawing: &mut SvgDrawing, changes: &ValueChanges) {
        let mut outline = String::new();
        let mut undefined = String::new();
        let mut is_pen_down = false;
        for ValueSpan { left, right, value } in self.stretches(changes) {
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
        let digits = hex_digits(changes);
        for ValueSpan { left, right, value } in self.stretches(changes) {
            if right > left {
                let class = if value.is_some() { "wave" } else { "undefined" };
                drawing.path(class, self.hexagon(left, right));
            }
            let text = match value {
                Some(value) => format!("{value:0digits$X}"),
                None => "x".to_owned(),
            };
            let room_needed = CHARACTER_WIDTH * (text.len() + 1) as f64;
            if right - left > room_needed {
                self.write(drawing, left.midpoint(right), &text);
            }
        }
    }

    /// The shape in which datasheets draw one value of a bus.
    fn hexagon(&self, left: f64, right: f64) -> String {
        let slope = ((right - left) / 2.0).min(3.0);
        let start = left + slope;
        let end = right - slope;
        let top = self.top;
        let middle = self.middle();
        let bottom = self.bottom();
        format!(
            "M{left:.1} {middle}L{start:.1} {top}H{end:.1}L{right:.1} {middle}L{end:.1} {bottom}H{start:.1}Z"
        )
    }

    fn y(&self, volts: f64, range: VoltageRange) -> f64 {
        self.top + self.height * (range.most - volts) / (range.most - range.least)
    }

    fn threshold(&self, drawing: &mut SvgDrawing, volts: f64, range: VoltageRange) {
        let y = self.y(volts, range);
        drawing.path("threshold", format!("M{LEFT} {y:.1}H{RIGHT}"));
        drawing.label("start", RIGHT + 5.0, y + TO_BASELINE, show(volts, Unit::Volts));
    }

    /// Held readings are drawn as steps, and others are joined. One that is no number leaves a gap.
    fn voltage(&self, drawing: &mut SvgDrawing, readings: &[(f64, f64)], range: VoltageRange, is_held: bool) {
        let mut outline = String::new();
        let mut is_pen_down = false;
        for &(time, volts) in readings {
            if volts.is_nan() {
                is_pen_down = false;
                continue;
            }
            let x = self.axis.x(time);
            let y = self.y(volts, range);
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

impl VoltageRange {
    /// From ground to the supply, and as far beyond as the readings go.
    fn covering(readings: &[(f64, f64)], supply: f64) -> Self {
        let mut range = Self { least: 0.0, most: supply };
        for &(_, volts) in readings {
            range.least = range.least.min(volts);
            range.most = range.most.max(volts);
        }
        range
    }
}

/// Enough for the greatest value, and at least two.
fn hex_digits(changes: &ValueChanges) -> usize {
    let greatest = changes.iter().filter_map(|&(_, value)| value).max().unwrap_or(0);
    format!("{greatest:02X}").len()
}

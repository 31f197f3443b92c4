//! A worst case as a timing diagram: the signals, and where each goes in the drawing.

use std::fmt::Write;

use super::model::Check;
use crate::signal::units::{Unit, show};

const LEFT: f64 = 62.0;
const RIGHT: f64 = 590.0;
const TOP: f64 = 44.0;
const WIRE_HEIGHT: f64 = 24.0;
const VOLTAGE_HEIGHT: f64 = 72.0;
const SPACING: f64 = 16.0;

/// The signals around a measurement. Times are in nanoseconds.
#[derive(Clone, Debug)]
pub(crate) struct Diagram {
    pub span: (f64, f64),
    pub interval: (f64, f64),
    /// The edge that the limit is counted from, and where it ends.
    pub limit: Option<(f64, f64)>,
    /// Whether the interval must be no longer than the limit, rather than no shorter.
    pub is_longest_allowed: bool,
    pub doubt: f64,
    pub signals: Vec<Signal>,
}

#[derive(Clone, Debug)]
pub(crate) struct Signal {
    pub name: String,
    pub shape: Shape,
}

/// Values from each time on; `None` where undefined.
type Changes = Vec<(f64, Option<u32>)>;

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Wire(Changes),
    Bus(Changes),
    /// Switching too fast to draw at this scale.
    Busy,
    Voltage {
        readings: Vec<(f64, f64)>,
        thresholds: (f64, f64),
        is_held: bool,
    },
}

pub(super) struct Path {
    pub class: &'static str,
    pub outline: String,
}

pub(super) struct Label {
    pub class: &'static str,
    pub x: f64,
    pub y: f64,
    pub text: String,
}

/// What `templates/drawing.svg` draws, back to front.
#[derive(askama::Template, Default)]
#[template(path = "drawing.svg", escape = "html")]
pub(super) struct Drawing {
    pub title: String,
    pub width: f64,
    pub height: f64,
    pub paths: Vec<Path>,
    pub labels: Vec<Label>,
}

impl askama::filters::HtmlSafe for Drawing {}

impl Drawing {
    pub fn path(&mut self, class: &'static str, outline: String) {
        self.paths.extend((!outline.is_empty()).then_some(Path { class, outline }));
    }

    pub fn label(&mut self, class: &'static str, x: f64, y: f64, text: impl Into<String>) {
        self.labels.push(Label { class, x: x.round(), y: y.round(), text: text.into() });
    }
}

pub(super) fn rectangle(left: f64, right: f64, top: f64, bottom: f64) -> String {
    format!("M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}Z")
}

impl Diagram {
    fn x(&self, time: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * ((time - self.span.0) / (self.span.1 - self.span.0)).clamp(0.0, 1.0)
    }

    pub(super) fn draw(&self, check: &Check) -> Drawing {
        let height = |signal: &Signal| {
            if matches!(signal.shape, Shape::Voltage { .. }) { VOLTAGE_HEIGHT } else { WIRE_HEIGHT }
        };
        let bottom =
            TOP + self.signals.iter().map(|signal| height(signal) + SPACING).sum::<f64>() - SPACING / 2.0;
        let title = format!("Timing diagram of the worst case of {}", check.id);
        let mut drawing = Drawing { title, width: RIGHT + 50.0, height: bottom + 38.0, ..Drawing::default() };
        self.shade(&mut drawing, check, bottom);
        let mut top = TOP;
        for signal in &self.signals {
            drawing.label("name", LEFT - 8.0, top + height(signal) / 2.0 + 4.0, &signal.name);
            match &signal.shape {
                Shape::Wire(changes) => self.wire(&mut drawing, changes, top),
                Shape::Bus(changes) => self.bus(&mut drawing, changes, top),
                Shape::Busy => {
                    drawing.path("busy", rectangle(LEFT, RIGHT, top, top + WIRE_HEIGHT));
                    drawing.label("value", LEFT.midpoint(RIGHT), top + 16.0, "too many edges to draw");
                }
                Shape::Voltage { readings, thresholds, is_held } => {
                    self.voltage(&mut drawing, readings, *thresholds, *is_held, top)
                }
            }
            top += height(signal) + SPACING;
        }
        self.dimension(&mut drawing, check, bottom);
        let later = self.interval.0.max(self.interval.1);
        let offset = |time: f64| {
            format!("{}{}", if time > later { "+" } else { "" }, show(time - later, Unit::Nanoseconds))
        };
        drawing.path("axis", format!("M{LEFT} {0}v-4H{RIGHT}v4", bottom + 22.0));
        drawing.label("start", LEFT, bottom + 35.0, offset(self.span.0));
        drawing.label("end", RIGHT, bottom + 35.0, offset(self.span.1));
        drawing
    }

    /// Shades where the other edge may not be, and how far sampling leaves it in doubt.
    fn shade(&self, drawing: &mut Drawing, check: &Check, bottom: f64) {
        let mut moving = self.interval.1;
        if let Some(((anchor, end), bound)) = self.limit.zip(check.bound) {
            let is_backward = anchor == self.interval.1 && anchor != self.interval.0;
            let outside = if is_backward { self.span.0 } else { self.span.1 };
            let (near, far) = (self.x(if self.is_longest_allowed { outside } else { anchor }), self.x(end));
            drawing.path("forbidden", rectangle(near, far, TOP - 8.0, bottom));
            if (self.span.0..=self.span.1).contains(&end) {
                drawing.path("limit", format!("M{far:.1} {}V{}", TOP - 8.0, bottom + 2.0));
                drawing.label(
                    "bound",
                    far.clamp(LEFT + 30.0, RIGHT - 30.0),
                    bottom + 13.0,
                    format!("limit {}", show(bound, check.quantity)),
                );
            }
            moving = if is_backward { self.interval.0 } else { moving };
        }
        if self.doubt > 0.0 && check.quantity != Unit::Volts {
            drawing.path(
                "doubt",
                rectangle(self.x(moving - self.doubt), self.x(moving + self.doubt), 22.0, bottom),
            );
        }
    }

    fn dimension(&self, drawing: &mut Drawing, check: &Check, bottom: f64) {
        let (from, to) = (self.x(self.interval.0), self.x(self.interval.1));
        let (left, right) = (from.min(to), from.max(to));
        drawing.path("extension", format!("M{left:.1} 22V{bottom}M{right:.1} 22V{bottom}"));
        // Heads that do not fit between the lines point at them from outside.
        let (head, tail) = if right - left > 22.0 { (7.0, 0.0) } else { (-7.0, 16.0) };
        drawing.path(
            "arrow",
            format!(
                "M{:.1} 28H{:.1}M{left:.1} 28l{head} -3v6zM{right:.1} 28l{} -3v6z",
                left - tail,
                right + tail,
                -head
            ),
        );
        let Some(worst) = &check.worst else { return };
        let doubt = if self.doubt > 0.0 && check.quantity == Unit::Nanoseconds {
            format!(" ± {}", show(self.doubt, Unit::Nanoseconds))
        } else {
            String::new()
        };
        let text = if check.quantity == Unit::Faults {
            "undefined".to_owned()
        } else {
            format!("{} = {}{doubt}", check.id, check.show(worst.value))
        };
        drawing.label("measured", left.midpoint(right).clamp(LEFT + 70.0, RIGHT - 70.0), 15.0, text);
    }

    /// Each value with the left and right end of its stretch.
    fn stretches<'a>(&'a self, changes: &'a Changes) -> impl Iterator<Item = (f64, f64, Option<u32>)> + 'a {
        let ends = changes.iter().skip(1).map(|change| self.x(change.0)).chain([RIGHT]);
        changes.iter().zip(ends).map(|(change, right)| (self.x(change.0), right, change.1))
    }

    fn wire(&self, drawing: &mut Drawing, changes: &Changes, top: f64) {
        let (mut outline, mut undefined, mut is_drawing) = (String::new(), String::new(), false);
        if changes.len() > 600 {
            return drawing.path("busy", rectangle(LEFT, RIGHT, top, top + WIRE_HEIGHT));
        }
        for (left, right, value) in self.stretches(changes) {
            let y = if value == Some(0) { top + WIRE_HEIGHT } else { top };
            // Writing to a string cannot fail.
            let _ = match value {
                None => write!(undefined, "{}", rectangle(left, right, top, top + WIRE_HEIGHT)),
                Some(_) if is_drawing => write!(outline, "V{y}H{right:.1}"),
                Some(_) => write!(outline, "M{left:.1} {y}H{right:.1}"),
            };
            is_drawing = value.is_some();
        }
        drawing.path("undefined", undefined);
        drawing.path(if changes.len() > 100 { "wave fine" } else { "wave" }, outline);
    }

    fn bus(&self, drawing: &mut Drawing, changes: &Changes, top: f64) {
        let (middle, bottom) = (top + WIRE_HEIGHT / 2.0, top + WIRE_HEIGHT);
        let digits = changes
            .iter()
            .filter_map(|change| change.1)
            .max()
            .map_or(2, |most| format!("{most:X}").len().max(2));
        for (left, right, value) in self.stretches(changes).filter(|stretch| stretch.1 > stretch.0) {
            let slope = ((right - left) / 2.0).min(3.0);
            let (start, end) = (left + slope, right - slope);
            let outline = format!(
                "M{left:.1} {middle}L{start:.1} {top}H{end:.1}L{right:.1} {middle}L{end:.1} {bottom}H{start:.1}Z"
            );
            drawing.path(if value.is_some() { "wave" } else { "undefined" }, outline);
            let text = value.map_or_else(|| "x".to_owned(), |value| format!("{value:0digits$X}"));
            if right - left > 8.0 * (text.len() + 1) as f64 {
                drawing.label("value", left.midpoint(right), middle + 4.0, text);
            }
        }
    }

    fn voltage(
        &self,
        drawing: &mut Drawing,
        readings: &[(f64, f64)],
        (low, high): (f64, f64),
        is_held: bool,
        top: f64,
    ) {
        let volts = || readings.iter().map(|reading| reading.1);
        let (least, most) = (volts().fold(0.0, f64::min), volts().fold(low + high, f64::max));
        let y = |volts: f64| top + VOLTAGE_HEIGHT * (most - volts) / (most - least);
        for threshold in [low, high] {
            drawing.path("threshold", format!("M{LEFT} {:.1}H{RIGHT}", y(threshold)));
            drawing.label("start", RIGHT + 5.0, y(threshold) + 4.0, show(threshold, Unit::Volts));
        }
        let (mut outline, mut command) = (String::new(), 'M');
        for &(time, volts) in readings {
            if !volts.is_nan() {
                let step =
                    if is_held && command == 'L' { format!("H{:.1}", self.x(time)) } else { String::new() };
                outline += &format!("{step}{command}{:.1} {:.1}", self.x(time), y(volts));
            }
            command = if volts.is_nan() { 'M' } else { 'L' };
        }
        if is_held && command == 'L' {
            outline += &format!("H{RIGHT}");
        }
        drawing.path("wave", outline);
    }
}

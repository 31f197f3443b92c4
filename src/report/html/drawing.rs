//! An SVG drawing, as paths and labels that `report.css` styles by class.

/// What `templates/drawing.svg` draws, back to front.
#[derive(askama::Template)]
#[template(path = "drawing.svg", escape = "html")]
pub(super) struct SvgDrawing {
    title: String,
    width: f64,
    height: f64,
    paths: Vec<Path>,
    labels: Vec<Label>,
}

struct Path {
    class: &'static str,
    outline: String,
}

struct Label {
    class: &'static str,
    x: f64,
    y: f64,
    text: String,
}

impl askama::filters::HtmlSafe for SvgDrawing {}

impl SvgDrawing {
    pub fn new(title: String, width: f64, height: f64) -> Self {
        Self { title, width, height, paths: Vec::new(), labels: Vec::new() }
    }

    /// `outline` is SVG path data: `M` moves, `L`, `H` and `V` draw lines, and `Z` closes the shape.
    pub fn path(&mut self, class: &'static str, outline: String) {
        if !outline.is_empty() {
            self.paths.push(Path { class, outline });
        }
    }

    pub fn label(&mut self, class: &'static str, x: f64, y: f64, text: impl Into<String>) {
        self.labels.push(Label { class, x: x.round(), y: y.round(), text: text.into() });
    }
}

pub(super) fn rectangle(left: f64, right: f64, top: f64, bottom: f64) -> String {
    format!("M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}Z")
}

pub(super) fn vertical_line(x: f64, top: f64, bottom: f64) -> String {
    format!("M{x:.1} {top}V{bottom}")
}

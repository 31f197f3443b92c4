//! A datasheet's rows, and what the oracle has found of each.

use super::trace::{Span, Times, Trace};

pub const NO_MIN: f64 = f64::NEG_INFINITY;
pub const NO_MAX: f64 = f64::INFINITY;

#[derive(Clone, Copy)]
pub struct Row {
    /// Its measure, which is also its id.
    pub id: &'static str,
    /// The control lines that it is measured from, with spaces between them.
    pins: &'static str,
    unit: &'static str,
    min: f64,
    max: f64,
    /// Further keys of the spec, such as a relative bound, which the oracle applies by itself.
    keys: &'static str,
}

impl Row {
    pub const fn new(id: &'static str, pins: &'static str, unit: &'static str, min: f64, max: f64) -> Self {
        Self { id, pins, unit, min, max, keys: "" }
    }

    pub const fn with(self, keys: &'static str) -> Self {
        Self { keys, ..self }
    }

    pub fn toml(&self) -> String {
        let mut text = format!("[[check]]\nid = '{0}'\nmeasure = '{0}'\n{1}\n", self.id, self.keys);
        for (key, bound) in [("min", self.min), ("max", self.max)] {
            if bound.is_finite() && self.unit.is_empty() {
                text += &format!("{key} = {bound}\n");
            } else if bound.is_finite() {
                text += &format!("{key} = '{bound} {}'\n", self.unit);
            }
        }
        text
    }

    fn is_too_long(&self, value: f64) -> bool {
        if self.unit == "Hz" { value < self.min } else { value > self.max }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    Kept,
    /// The rules leave room, so the oracle abstains.
    Open,
    Broken,
}

pub struct Sheet<'a> {
    trace: &'a Trace,
    activity: Times,
    rows: Vec<Row>,
    truths: Vec<Truth>,
}

impl<'a> Sheet<'a> {
    pub fn new(trace: &'a Trace, rows: Vec<Row>) -> Self {
        Self { trace, activity: trace.changes(trace.controls), truths: vec![Truth::Kept; rows.len()], rows }
    }

    fn row(&self, id: &str) -> Option<Row> {
        self.rows.iter().find(|row| row.id == id).copied()
    }

    /// A row has the worst of what is noted. One that this datasheet lacks is ignored.
    pub fn note(&mut self, id: &str, truth: Truth) {
        if let Some(index) = self.rows.iter().position(|row| row.id == id) {
            self.truths[index] = self.truths[index].max(truth);
        }
    }

    pub fn abstain(&mut self, ids: &[&str]) {
        for id in ids {
            self.note(id, Truth::Open);
        }
    }

    /// A value that the rules put somewhere from `low` to `high`.
    pub fn between(&mut self, id: &str, low: f64, high: f64) {
        let Some(row) = self.row(id) else { return };
        if high < row.min || low > row.max {
            self.note(id, Truth::Broken);
        } else if low < row.min || high > row.max {
            self.note(id, Truth::Open);
        }
    }

    pub fn value(&mut self, id: &str, value: f64) {
        self.between(id, value, value);
    }

    /// A value that may or may not count.
    pub fn perhaps(&mut self, id: &str, value: f64) {
        if self.row(id).is_some_and(|row| value < row.min || value > row.max) {
            self.note(id, Truth::Open);
        }
    }

    /// An interval that counts whether the display is on or not. Of a cut one, only the silence does.
    pub fn span(&mut self, id: &str, span: Span, measure: impl Fn(Span) -> f64) {
        if span.is_whole {
            self.value(id, measure(span));
        } else {
            self.silence(id, span, measure);
        }
    }

    /// An interval that counts only while the display is on.
    pub fn lit_span(&mut self, id: &str, span: Span, measure: impl Fn(Span) -> f64) {
        if span.is_whole && self.trace.is_lit(span) && span.from >= self.trace.reset_end() {
            return self.value(id, measure(span));
        }
        if self.trace.lit_parts(span).iter().any(|part| part.is_whole) {
            self.perhaps(id, measure(span));
        }
        self.silence(id, span, measure);
    }

    /// An interval that is at least as long as what was seen of it.
    pub fn silence(&mut self, id: &str, span: Span, measure: impl Fn(Span) -> f64) {
        let Some(row) = self.row(id) else { return };
        for part in self.trace.lit_parts(span) {
            if self.telling_part(part).is_some_and(|telling| row.is_too_long(measure(telling))) {
                self.note(id, Truth::Broken);
            } else if row.is_too_long(measure(part)) {
                self.note(id, Truth::Open);
            }
        }
    }

    /// The part of a silence in which the display is seen to be on or other pins run, less a line at each end.
    fn telling_part(&self, mut span: Span) -> Option<Span> {
        if !self.trace.has_display() {
            let edges = self.activity.within(span);
            if edges.len() < 32 {
                return None;
            }
            span = Span::cut(edges[0], edges[edges.len() - 1]);
        }
        let part = Span::cut(span.from + self.trace.line, span.to - self.trace.line);
        (part.length() > 0.0).then_some(part)
    }

    /// Nothing is said of a row that is measured from a pin that floats.
    pub fn truth(&self, id: &str) -> Truth {
        let index = self.rows.iter().position(|row| row.id == id).unwrap();
        if self.rows[index].pins.split(' ').any(|pin| self.trace.floats(pin)) {
            return Truth::Open;
        }
        self.truths[index]
    }
}

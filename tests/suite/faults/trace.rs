//! A waveform as the oracle reads it: edges, stays and counts, in nanoseconds.

use std::fmt;

use crate::support::Wave;

/// The time between two edges, or between an edge and where the view begins or ends.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub from: f64,
    pub to: f64,
    pub is_whole: bool,
}

impl Span {
    pub fn whole(from: f64, to: f64) -> Self {
        Self { from, to, is_whole: true }
    }

    pub fn cut(from: f64, to: f64) -> Self {
        Self { from, to, is_whole: false }
    }

    pub fn length(self) -> f64 {
        self.to - self.from
    }

    pub fn rate(self) -> f64 {
        1e9 / self.length()
    }
}

/// A pin at one level.
#[derive(Clone, Copy, Debug)]
pub struct Stay {
    pub level: char,
    pub span: Span,
}

/// Instants, in order.
#[derive(Clone, Default)]
pub struct Times(pub Vec<f64>);

impl Times {
    /// Those after the span's start, up to and including its end.
    pub fn within(&self, span: Span) -> &[f64] {
        let first = self.0.partition_point(|&time| time <= span.from);
        let end = self.0.partition_point(|&time| time <= span.to);
        &self.0[first..end.max(first)]
    }

    /// Negative where the span runs backwards.
    pub fn count(&self, span: Span) -> f64 {
        let up_to = |end: f64| self.0.partition_point(|&time| time <= end) as f64;
        up_to(span.to) - up_to(span.from)
    }

    pub fn before(&self, time: f64) -> Option<f64> {
        self.0[..self.0.partition_point(|&other| other < time)].last().copied()
    }

    pub fn at_or_before(&self, time: f64) -> Option<f64> {
        self.before(time.next_up())
    }

    pub fn after(&self, time: f64) -> Option<f64> {
        self.0.get(self.0.partition_point(|&other| other <= time)).copied()
    }

    pub fn at_or_after(&self, time: f64) -> Option<f64> {
        self.after(time.next_down())
    }
}

pub struct Pin {
    pub name: String,
    pub stays: Vec<Stay>,
}

pub struct Trace {
    pub pins: Vec<Pin>,
    pub controls: &'static [&'static str],
    pub end: f64,
    /// The length of a line of the legal bus.
    pub line: f64,
}

pub fn stays(wave: &Wave, pin: usize) -> Vec<Stay> {
    let mut stays: Vec<Stay> = Vec::new();
    for (&ps, &level) in &wave.pins[pin].1 {
        let time = ps as f64 / 1000.0;
        if time >= wave.end_ns || stays.last().is_some_and(|last| last.level == level) {
            continue;
        }
        if let Some(last) = stays.last_mut() {
            last.span.to = time;
            last.span.is_whole = last.span.from > 0.0;
        }
        stays.push(Stay { level, span: Span::cut(time, wave.end_ns) });
    }
    stays
}

impl Trace {
    pub fn new(wave: &Wave, controls: &'static [&'static str], line: f64) -> Self {
        let pin = |index: usize| Pin { name: wave.pins[index].0.clone(), stays: stays(wave, index) };
        Self { pins: (0..wave.pins.len()).map(pin).collect(), controls, end: wave.end_ns, line }
    }

    /// Empty for a pin that is not captured.
    pub fn stays(&self, name: &str) -> &[Stay] {
        self.pins.iter().find(|pin| pin.name == name).map_or(&[], |pin| &pin.stays)
    }

    pub fn spans_at(&self, pin: &str, level: char) -> Vec<Span> {
        self.stays(pin).iter().filter(|stay| stay.level == level).map(|stay| stay.span).collect()
    }

    pub fn data_pins(&self) -> Vec<&str> {
        let names = self.pins.iter().map(|pin| pin.name.as_str());
        names.filter(|name| *name != "DISP" && !self.controls.contains(name)).collect()
    }

    pub fn has_display(&self) -> bool {
        !self.stays("DISP").is_empty()
    }

    pub fn floats(&self, pin: &str) -> bool {
        self.stays(pin).iter().any(|stay| stay.level == 'z')
    }

    /// When the undefined start is over.
    pub fn reset_end(&self) -> f64 {
        let firsts = self.controls.iter().map(|pin| self.stays(pin)[0]);
        firsts.filter(|stay| stay.level == 'z').map(|stay| stay.span.to).fold(0.0, f64::max)
    }

    /// The level that an edge at this time samples.
    pub fn level_before(&self, pin: &str, time: f64) -> char {
        let stays = self.stays(pin);
        stays[stays.partition_point(|stay| stay.span.to < time)].level
    }

    fn edges(&self, pin: &str, from: char, to: char) -> Times {
        let pairs = self.stays(pin).windows(2).filter(|pair| pair[0].level == from && pair[1].level == to);
        Times(pairs.map(|pair| pair[1].span.from).collect())
    }

    pub fn rises(&self, pin: &str) -> Times {
        self.edges(pin, '0', '1')
    }

    pub fn falls(&self, pin: &str) -> Times {
        self.edges(pin, '1', '0')
    }

    pub fn changes(&self, pins: &[&str]) -> Times {
        let later_stays = pins.iter().flat_map(|pin| self.stays(pin).iter().skip(1));
        let mut times: Vec<f64> = later_stays.map(|stay| stay.span.from).collect();
        times.sort_by(f64::total_cmp);
        Times(times)
    }

    /// From each edge to the next, with the cut spans before the first and after the last.
    pub fn cycles(&self, edges: &Times) -> Vec<Span> {
        let mut spans = Vec::new();
        let mut from = 0.0;
        for &to in &edges.0 {
            spans.push(Span { from, to, is_whole: from > 0.0 });
            from = to;
        }
        spans.push(Span::cut(from, self.end));
        spans
    }

    /// The parts of a span during which DISP is high, or not captured.
    pub fn lit_parts(&self, span: Span) -> Vec<Span> {
        if !self.has_display() {
            return vec![span];
        }
        let mut parts = Vec::new();
        for lit in self.spans_at("DISP", '1') {
            if lit.from <= span.from && span.to <= lit.to {
                parts.push(span);
            } else if lit.from <= span.to && span.from <= lit.to {
                parts.push(Span::cut(lit.from.max(span.from), lit.to.min(span.to)));
            }
        }
        parts
    }

    /// Whether the display is on from before a span until after it.
    pub fn is_lit(&self, span: Span) -> bool {
        let covers = |lit: &Span| (lit.from < span.from || lit.from == 0.0) && span.to < lit.to;
        !self.has_display() || self.spans_at("DISP", '1').iter().any(covers)
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for pin in self.controls {
            write!(out, "{pin}:")?;
            for stay in self.stays(pin) {
                write!(out, " {}={}", stay.span.from, stay.level)?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}

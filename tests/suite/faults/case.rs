//! One seed's bus: its faults, the part that is captured, and the analyzer's rate.

use std::fmt;

use fastrand::Rng;

use super::inject::{Fault, any_size, cut};
use super::kind::{Kind, Legal};
use super::trace::Span;
use crate::support::Wave;

pub struct Case<'a> {
    pub kind: &'a Kind,
    seed: u64,
    pub faults: Vec<Fault>,
    view: Span,
    /// Whether the view holds all of the bus but a part of its first clock cycle.
    pub is_uncut: bool,
    pub period: f64,
    pub cycle: f64,
    pub line: f64,
    /// The view without and with the faults.
    pub legal: Wave,
    pub wave: Wave,
}

/// A legal bus, with DISP tied high or without it.
pub fn legal_bus(kind: &Kind, rng: &mut Rng) -> Legal {
    let mut legal = (kind.legal)(rng);
    legal.wave = legal.wave.without("DISP");
    if rng.bool() && kind.is_refreshed {
        legal.wave.set("DISP", 0.0, true);
    }
    legal
}

/// Fine, anything, locked to the clock, or nearly so. It is a whole number of picoseconds.
fn sample_period(rng: &mut Rng, cycle: f64) -> f64 {
    let locked = cycle * f64::from(rng.u8(1..4)) / f64::from(rng.u8(1..9));
    let period = match rng.u8(0..6) {
        0..=1 => 1.0 + 9.0 * rng.f64(),
        2 => 10.0 + cycle / 2.0 * rng.f64(),
        3 => 10.0 + any_size(rng, 4.0 * cycle),
        4 => locked,
        _ => locked * (0.95 + 0.1 * rng.f64()),
    };
    (period * 1000.0).round() / 1000.0
}

impl<'a> Case<'a> {
    pub fn new(kind: &'a Kind, seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let legal = legal_bus(kind, rng);
        let period = sample_period(rng, legal.cycle);
        let end = legal.wave.end_ns;
        let is_uncut = rng.u8(0..3) == 0;
        // Where the view starts sets the phase of the samples. It ends just after one, so both captures hold as much.
        let from = (if is_uncut { legal.cycle } else { 0.6 * end } * rng.f64()).floor();
        let length = if is_uncut || rng.bool() { end - from } else { (end - from) * rng.f64() };
        let view = Span::cut(from, from + (length / period).floor().max(2.0) * period + 0.001);

        let count = rng.choice([0, 1, 1, 1, 1, 2]).unwrap();
        let faults: Vec<Fault> = (0..count).map(|_| Fault::any(rng, kind, &legal, view)).collect();
        let mut wave = legal.wave.clone();
        for fault in &faults {
            fault.apply(&mut wave);
        }
        let Legal { cycle, line, .. } = legal;
        let legal = cut(&legal.wave, view);
        Self { kind, seed, faults, view, is_uncut, period, cycle, line, legal, wave: cut(&wave, view) }
    }

    pub fn sampled(&self) -> Wave {
        self.wave.sampled(self.period, 0.0).until(self.wave.end_ns)
    }
}

impl fmt::Display for Case<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { seed, cycle, period, faults, view, .. } = self;
        let display = if self.wave.pins.iter().any(|pin| pin.0 == "DISP") { "with" } else { "without" };
        write!(out, "seed {seed}: {cycle} ns clock, {display} DISP, sampled every {period} ns ")?;
        write!(out, "from {} to {:.0} ns, {faults:?}", view.from, view.to)
    }
}

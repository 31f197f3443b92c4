//! A scope's capture of three pins, of which one is weak for a while.

use std::fmt::Write;

use fastrand::Rng;

use super::case::legal_bus;
use super::inject::{cut, stretch};
use super::kind::Kind;
use super::sheet::{NO_MAX, NO_MIN, Row, Truth};
use super::trace::{Span, Stay, stays};
use crate::support::Wave;

const VDD: f64 = 3.3;
const VIL: f64 = 0.66;
const VIH: f64 = 2.64;
const EDGE_NS: f64 = 12.0;
/// A level that is seen for less than this may be taken for part of an edge.
const SETTLED_NS: f64 = 55.0;
/// The same for one that the capture's start or end cuts: a clock cycle.
const SETTLED_IF_CUT_NS: f64 = 440.0;

pub const LEVEL_ROWS: [Row; 2] =
    [Row::new("high_level", "", "V", VIH, NO_MAX), Row::new("low_level", "", "V", NO_MIN, VIL)];

/// A pin whose stays at one level, if they meet a span, settle at another voltage.
#[derive(Debug)]
pub struct Weakness {
    pin: usize,
    level: char,
    volts: f64,
    during: Span,
    period: f64,
}

pub struct ScopeCase {
    wave: Wave,
    pub weakness: Weakness,
}

impl ScopeCase {
    pub fn new(kind: &Kind, seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let legal = legal_bus(kind, rng);
        let names = legal.wave.pins.iter().map(|pin| pin.0.as_str());
        let data = names.filter(|name| name.ends_with('0')).min().unwrap();
        let probed = legal.wave.only(&format!("{} {} {data}", kind.clock(), kind.controls[1]));
        let from = ((probed.end_ns - 2.0 * legal.line) * rng.f64()).floor();
        let wave = cut(&probed, Span::cut(from, from + 1.5 * legal.line));
        let level = if rng.bool() { '1' } else { '0' };
        // Either well within the threshold, or anywhere between the two.
        let sag = if rng.bool() { 0.55 * rng.f64() } else { 0.8 + 1.7 * rng.f64() };
        let weakness = Weakness {
            pin: rng.usize(..3),
            level,
            volts: if level == '1' { VDD - sag } else { sag },
            during: stretch(rng, Span::cut(0.0, wave.end_ns)),
            period: f64::from(rng.u8(3..9)),
        };
        Self { wave, weakness }
    }

    fn is_weak(&self, pin: usize, stay: &Stay) -> bool {
        let Weakness { level, during, .. } = self.weakness;
        pin == self.weakness.pin
            && stay.level == level
            && stay.span.from < during.to
            && during.from < stay.span.to
    }

    fn settled_volts(&self, pin: usize, stay: &Stay) -> f64 {
        match stay.level {
            _ if self.is_weak(pin, stay) => self.weakness.volts,
            '1' => VDD,
            _ => 0.0,
        }
    }

    fn volts(&self, pin: usize, stays: &[Stay], ns: f64) -> f64 {
        let index = stays.partition_point(|stay| stay.span.to <= ns);
        let target = self.settled_volts(pin, &stays[index]);
        let start = self.settled_volts(pin, &stays[index.saturating_sub(1)]);
        start + (target - start) * ((ns - stays[index].span.from) / EDGE_NS).min(1.0)
    }

    pub fn csv(&self) -> String {
        let names: Vec<&str> = self.wave.pins.iter().map(|pin| pin.0.as_str()).collect();
        let pins: Vec<Vec<Stay>> = (0..names.len()).map(|pin| stays(&self.wave, pin)).collect();
        let mut text = format!("Time (s),{}\n", names.join(" (V),") + " (V)");
        for sample in 0..(self.wave.end_ns / self.weakness.period) as u32 {
            let ns = f64::from(sample) * self.weakness.period;
            write!(text, "{ns}e-9").unwrap();
            for (pin, stays) in pins.iter().enumerate() {
                write!(text, ",{:.3}", self.volts(pin, stays, ns)).unwrap();
            }
            text += "\n";
        }
        text
    }

    /// What the datasheet says of the two levels together: a pin that rests between the thresholds breaks one.
    pub fn truth(&self) -> Truth {
        let Weakness { pin, volts, .. } = self.weakness;
        let mut truth = Truth::Kept;
        for stay in stays(&self.wave, pin) {
            if self.is_weak(pin, &stay) && VIL < volts && volts < VIH {
                let settled = if stay.span.is_whole { SETTLED_NS } else { SETTLED_IF_CUT_NS };
                truth = truth.max(if stay.span.length() >= settled { Truth::Broken } else { Truth::Open });
            }
        }
        truth
    }
}

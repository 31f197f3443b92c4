//! The faults, and where they are put.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::kind::{Kind, Legal};
use super::trace::{Span, stays};
use crate::support::Wave;

#[derive(Clone, Debug)]
pub enum Fault {
    /// The pin keeps its level, so that it loses a pulse or stops.
    Stop {
        pin: String,
        during: Span,
    },
    /// The pin is held at a level, which adds a pulse, or floats.
    Force {
        pin: String,
        during: Span,
        level: char,
    },
    Move {
        pin: String,
        from: f64,
        to: f64,
    },
    StopAll {
        during: Span,
    },
}

/// A whole number that is as likely to have one digit as any other number of them.
pub fn any_size(rng: &mut Rng, most: f64) -> f64 {
    most.powf(rng.f64()).round()
}

/// A time at the start, in the middle or at the end.
fn place(rng: &mut Rng, view: Span, line: f64) -> f64 {
    let near = (2.0 * line).min(view.length()) * rng.f64();
    let time = match rng.u8(0..4) {
        0 => view.from + near,
        1 => view.to - near,
        _ => view.from + view.length() * rng.f64(),
    };
    time.floor()
}

/// A span of any length from the start, in the middle or up to the end.
pub fn stretch(rng: &mut Rng, view: Span) -> Span {
    let length = if rng.bool() { any_size(rng, view.length()) } else { (view.length() * rng.f64()).ceil() };
    let middle = (view.from + view.length() * rng.f64()).floor();
    match rng.u8(0..10) {
        0 => Span::cut(0.0, view.to.ceil()),
        1..=3 => Span::cut(0.0, view.from + length),
        4..=6 => Span::cut((view.to - length).floor().max(0.0), view.to.ceil()),
        _ => Span::cut(middle, middle + length),
    }
}

impl Fault {
    /// One that falls in the part of the bus that is captured.
    pub fn any(rng: &mut Rng, kind: &Kind, legal: &Legal, view: Span) -> Self {
        let wave = &legal.wave;
        let control = kind.controls[rng.usize(..kind.controls.len())];
        // Where the bus may rest, most pins matter only during a write, so more faults go on the strobe.
        let control = if !kind.is_refreshed && rng.u8(0..3) == 0 { kind.clock() } else { control };
        let control = wave.pins.iter().position(|pin| pin.0 == control).unwrap();
        let index = if rng.bool() { control } else { rng.usize(..wave.pins.len()) };
        let pin = wave.pins[index].0.clone();
        let time = place(rng, view, legal.line);
        let stays = stays(wave, index);
        let stay = stays.iter().find(|stay| time < stay.span.to).unwrap_or(&stays[0]);
        let edge = stay.span.from;
        // A bus that may rest is seldom broken by a stop, so more of its faults are edges and pulses.
        let sorts = if !kind.is_refreshed && rng.u8(0..3) > 0 { 2..8 } else { 0..12 };
        match rng.u8(sorts) {
            0..=1 if edge > 0.0 => Self::Stop { pin, during: Span::cut(edge, edge) },
            2..=5 if edge > 0.0 => {
                let reach = if rng.bool() { legal.cycle } else { 2.0 * legal.line };
                let distance = if rng.bool() { any_size(rng, reach) } else { (reach * rng.f64()).ceil() };
                let to = if rng.bool() { edge + distance } else { edge - distance };
                Self::Move { pin, from: edge, to: to.max(1.0) }
            }
            0..=7 => {
                let during = Span::cut(time, time + any_size(rng, 2.0 * legal.line));
                Self::Force { pin, during, level: if stay.level == '1' { '0' } else { '1' } }
            }
            8 => Self::Stop { pin, during: stretch(rng, view) },
            9 => Self::Force { pin, during: stretch(rng, view), level: if rng.bool() { '0' } else { '1' } },
            10 => Self::Force { pin, during: stretch(rng, view), level: 'z' },
            _ => Self::StopAll { during: stretch(rng, view) },
        }
    }

    pub fn apply(&self, wave: &mut Wave) {
        match self {
            Self::Stop { pin, during } => _ = wave.erase(pin, during.from, during.to),
            Self::Force { pin, during, level } => force(wave, pin, *during, *level),
            Self::Move { pin, from, to } if to < from => {
                force(wave, pin, Span::cut(*to, *from), level_at(wave, pin, *from));
            }
            Self::Move { pin, from, to } => {
                force(wave, pin, Span::cut(*from, *to), level_at(wave, pin, from - 0.5));
            }
            Self::StopAll { during } => {
                for (pin, _) in wave.pins.clone() {
                    wave.erase(&pin, during.from, during.to);
                }
            }
        }
    }
}

pub fn level_at(wave: &Wave, pin: &str, ns: f64) -> char {
    wave.level(wave.pins.iter().position(|known| known.0 == pin).unwrap(), ns)
}

pub fn force(wave: &mut Wave, pin: &str, during: Span, level: char) {
    let after = level_at(wave, pin, during.to);
    wave.erase(pin, during.from, during.to).put(pin, during.from, level).put(pin, during.to, after);
}

/// What a capture of this part holds, with its times counted from 0.
pub fn cut(wave: &Wave, view: Span) -> Wave {
    let start = (view.from * 1000.0).round() as i64;
    let end = (view.to * 1000.0).round() as i64;
    let mut pins = Vec::new();
    for (index, (name, edges)) in wave.pins.iter().enumerate() {
        let mut seen: BTreeMap<i64, char> =
            edges.range(start..end).map(|(&time, &level)| (time - start, level)).collect();
        seen.insert(0, wave.level(index, view.from));
        pins.push((name.clone(), seen));
    }
    Wave { pins, end_ns: (end - start) as f64 / 1000.0 }
}

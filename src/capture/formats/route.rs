//! Where one signal's values go: to pins, and to lanes of readings.

use super::level::Level;
use crate::capture::selection::{Selection, Tap};
use crate::signal::levels::Levels;
use crate::signal::pins::PinSet;

/// The default leads nowhere.
#[derive(Clone, Debug, Default)]
pub(super) struct Route {
    pub taps: Vec<Tap>,
    /// The pins of all the taps.
    pub pins: PinSet,
    pub lanes: Vec<usize>,
}

impl Route {
    pub fn of(signal: u32, selection: &Selection) -> Self {
        let taps: Vec<Tap> = selection.taps.iter().copied().filter(|tap| tap.signal == signal).collect();
        let pins = taps.iter().map(|tap| tap.pins).collect();
        let lanes = (0..selection.lanes.len()).filter(|&lane| selection.lanes[lane] == signal).collect();
        Self { taps, pins, lanes }
    }

    /// The levels of this route's pins for a value such as `10x`, or `None` if it is no value.
    pub fn levels(&self, value: &[u8]) -> Option<Levels> {
        // A short value is extended with zeros, unless it starts undefined.
        let extension = match Level::of_digit(*value.first()?)? {
            Level::Undefined => Level::Undefined,
            Level::Low | Level::High => Level::Low,
        };
        if value.iter().any(|&digit| Level::of_digit(digit).is_none()) {
            return None;
        }
        let mut levels = Levels::default();
        for tap in &self.taps {
            let level = match value.iter().nth_back(tap.position as usize) {
                Some(&digit) => Level::of_digit(digit)?,
                None => extension,
            };
            match level {
                Level::Low => {}
                Level::High => levels.high |= tap.pins,
                Level::Undefined => levels.undefined |= tap.pins,
            }
        }
        Some(levels)
    }
}

/// Scopes write a larger number where the trace left the screen.
pub(super) const MAX_VOLTS: f64 = 1e6;

/// A file's number as a reading, in which only NaN stands for no usable value.
pub(super) fn finite_or_nan(volts: f32) -> f32 {
    if f64::from(volts.abs()) < MAX_VOLTS { volts } else { f32::NAN }
}

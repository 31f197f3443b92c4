//! What to measure, and on what.

use super::measurement::TimeResolution;
use crate::bus::Bus;
use crate::signal::pins::{Pin, PinSet};
use crate::signal::swing::Swing;
use crate::support::transcript::Transcript;

pub(crate) struct Task<'a> {
    pub bus: &'a Bus,
    pub resolution: TimeResolution,
    /// The pins that have a channel or are declared to be held at a level, and those with a channel alone.
    pub captured: PinSet,
    pub probed: PinSet,
    /// The data pins whose place in the picture is only a guess.
    pub assumed: PinSet,
    /// The pins whose channels are turned over to give what measuring sees.
    pub inverted: PinSet,
    /// One for each of the chunks' lanes.
    pub voltages: Vec<VoltagePin>,
    /// Whether a voltage is written only when it changes, and holds until then.
    pub holds_values: bool,
    /// How long the shortest of the clock's pulses is expected to be. Anything briefer is ringing.
    pub pulse_ns: f64,
    pub keeps_frames: bool,
    /// Whether to keep the signals around recent measurements, for drawing.
    pub keeps_traces: bool,
    /// Where the decoder may list what it decodes.
    pub listing: Option<&'a Transcript>,
    /// The width and height of the picture that the user expects. It may settle what the capture leaves open.
    pub expected_size: Option<(usize, usize)>,
}

/// A pin that was captured as a voltage, and how to read it. Levels are in volts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VoltagePin {
    pub pin: Pin,
    /// The thresholds.
    pub low: f64,
    pub high: f64,
    pub supply: f64,
    /// The voltage that its thresholds are shares of: the supply, but for an LCD voltage.
    pub rated: f64,
    /// Its own two levels, where a row times its edges between shares of those.
    pub swing: Option<Swing>,
    /// The upper rail, from which overshoot counts. It is over the supply on an input that tolerates more.
    pub rail: f64,
    pub is_supply_probed: bool,
    /// How long before and after an edge that reads it a dip is more than ringing.
    pub steady: SteadyTimes,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SteadyTimes {
    pub before_ns: f64,
    pub after_ns: f64,
}

impl<'a> Task<'a> {
    /// That of logic levels on these pins, keeping neither frames nor traces.
    pub fn new(bus: &'a Bus, resolution: TimeResolution, probed: PinSet) -> Self {
        Self {
            bus,
            resolution,
            captured: probed,
            probed,
            assumed: PinSet::NONE,
            inverted: PinSet::NONE,
            voltages: Vec::new(),
            holds_values: false,
            pulse_ns: 0.0,
            keeps_frames: false,
            keeps_traces: false,
            listing: None,
            expected_size: None,
        }
    }
}

impl VoltagePin {
    /// A logic input with these thresholds, on a supply that is not probed.
    pub fn new(pin: Pin, (low, high): (f64, f64), supply: f64) -> Self {
        let steady = SteadyTimes::default();
        Self {
            pin,
            low,
            high,
            supply,
            rated: supply,
            swing: None,
            rail: supply,
            is_supply_probed: false,
            steady,
        }
    }
}

//! How high and how low one input's voltage gets: its settled levels, its peaks, and its visits between the thresholds.

use std::ops::RangeInclusive;

use crate::bus::Measure;
use crate::bus::measures::{HIGH_LEVEL, LOW_LEVEL, OVERSHOOT, RINGBACK};
use crate::bus::pins::{CLOCK, LINE};
use crate::measure::measurement::{MeasuredValue, RawValue};
use crate::measure::observer::Recorder;
use crate::measure::task::VoltagePin;
use crate::signal::bounds::Bounds;
use crate::signal::levels::Reading;
use crate::signal::swing::Swing;
use crate::signal::time::Ticks;

/// A level this little under ground, or over a probed supply, is on it: a scope's channels agree no better.
/// Both are shares of the supply.
pub(super) const OFFSET_ERROR: f64 = 0.05;
const GAIN_ERROR: f64 = 0.03;
/// A voltage this near the middle, as a share of the way between the thresholds, could be meant as either level.
const MIDDLE: f64 = 0.15;

/// A voltage that stays this far beyond a rail, as a share of the supply, is a level and not a scope's error.
const BEYOND: f64 = 0.1;
/// A pin that may rest switches only if it swings by more of the supply than a neighbour's crosstalk gives it.
const MOST_CROSSTALK: f64 = 0.25;
/// A clock and a line pulse always switch, so any swing above a scope's offset is the signal, even through a 10× mistake.
const LEAST_CLOCK_SWING: f64 = 0.06;

/// Readings in a row that are all beyond one rail.
#[derive(Clone, Copy)]
pub(super) struct Excursion {
    pub since: Ticks,
    /// When the present part of it began, and the reading in that part which is nearest to the rail.
    part_since: Ticks,
    least: Reading,
    /// The furthest of those in the earlier parts.
    held: Option<Reading>,
}

impl Excursion {
    pub fn new(first: Reading) -> Self {
        Self { since: first.time, part_since: first.time, least: first, held: None }
    }

    pub fn is_on_side_of(&self, reading: Reading) -> bool {
        self.least.volts * reading.volts > 0.0
    }

    /// It is cut into parts of this length, so that its ramps do not stand for its level.
    pub fn add(&mut self, reading: Reading, part: Ticks) {
        if reading.volts.abs() < self.least.volts.abs() {
            self.least = reading;
        }
        if reading.time - self.part_since >= part {
            self.held = Some(
                self.held.filter(|held| held.volts.abs() >= self.least.volts.abs()).unwrap_or(self.least),
            );
            self.part_since = reading.time;
            self.least = reading;
        }
    }

    /// The furthest voltage that it kept for a whole part.
    pub fn level(&self) -> Reading {
        self.held.unwrap_or(self.least)
    }
}

/// The lowest and the highest of some readings.
#[derive(Clone, Copy)]
pub(super) struct Peaks {
    lowest: Reading,
    highest: Reading,
}

impl Peaks {
    pub fn new(reading: Reading) -> Self {
        Self { lowest: reading, highest: reading }
    }

    #[inline]
    pub fn add(&mut self, reading: Reading) {
        if reading.volts > self.highest.volts {
            self.highest = reading;
        } else if reading.volts < self.lowest.volts {
            self.lowest = reading;
        }
    }
}

impl VoltagePin {
    pub(super) fn record(&self, measure: Measure, volts: f64, time: Ticks, recorder: &mut Recorder) {
        recorder.record(measure, RawValue::volts(volts, time).on(self.pin));
    }

    pub(super) fn record_overshoot(&self, peaks: Peaks, recorder: &mut Recorder) {
        let above = f64::from(peaks.highest.volts) - self.rail;
        let below = -f64::from(peaks.lowest.volts);
        if above >= below {
            self.record(OVERSHOOT, above.max(0.0), peaks.highest.time, recorder);
        } else {
            self.record(OVERSHOOT, below.max(0.0), peaks.lowest.time, recorder);
        }
    }

    /// The voltages that are not clearly beyond a rail.
    pub(super) fn rails(&self) -> RangeInclusive<f32> {
        let margin = BEYOND * self.supply;
        -margin as f32..=(self.rail + margin) as f32
    }

    pub(super) fn record_beyond(&self, reading: Reading, recorder: &mut Recorder) {
        let measure = if reading.volts > 0.0 { HIGH_LEVEL } else { LOW_LEVEL };
        self.record(measure, reading.volts.into(), reading.time, recorder);
    }

    /// Records a voltage between the thresholds as the level that it is nearer to.
    pub(super) fn record_between(&self, reading: Reading, recorder: &mut Recorder) {
        let volts = f64::from(reading.volts);
        let way_up = (volts - self.low) / (self.high - self.low);
        if way_up > 0.5 - MIDDLE {
            self.record(HIGH_LEVEL, volts, reading.time, recorder);
        }
        if way_up < 0.5 + MIDDLE {
            self.record(LOW_LEVEL, volts, reading.time, recorder);
        }
    }

    /// Readings between the thresholds may be one pin without a level, or a glimpse each of many edges.
    pub(super) fn leave_levels_open(&self, time: Ticks, recorder: &mut Recorder) {
        for measure in [HIGH_LEVEL, LOW_LEVEL] {
            recorder.observer.observe(&MeasuredValue::possible(measure, time, Bounds::ANY));
        }
    }

    /// Records the voltages at which it settles. `first_edge` is its first from one level to the other.
    pub(super) fn record_settled(
        &self,
        swing: Swing,
        supply: Option<Swing>,
        first_edge: Option<Ticks>,
        end: Ticks,
        recorder: &mut Recorder,
    ) {
        let least =
            self.supply * if (CLOCK | LINE).contains(self.pin) { LEAST_CLOCK_SWING } else { MOST_CROSSTALK };
        let switches = first_edge.is_some() || (swing.is_two_level && swing.size() >= least);
        let time = first_edge.unwrap_or(end);
        if switches || swing.low >= self.high {
            self.record(HIGH_LEVEL, self.within_rails(swing.high, supply), time, recorder);
        }
        if switches || swing.high <= self.low {
            self.record(LOW_LEVEL, self.within_rails(swing.low, supply), time, recorder);
        }
        if switches {
            self.record(RINGBACK, 0.0, time, recorder);
        }
    }

    fn within_rails(&self, volts: f64, supply: Option<Swing>) -> f64 {
        // An input follows a supply that drifts.
        let ceiling = supply.map_or(self.supply, |supply| supply.crest.max(self.supply));
        let is_grounded = (-OFFSET_ERROR * self.supply..0.0).contains(&volts);
        let is_at_supply =
            self.is_supply_probed && (self.supply..=(1.0 + GAIN_ERROR) * ceiling).contains(&volts);
        if is_grounded {
            0.0
        } else if is_at_supply {
            self.supply
        } else {
            volts
        }
    }
}

/// A voltage has moved once it is this share of the way between the thresholds from where it last was.
const MOVE: f32 = 0.25;
/// It rests if it does not move for this share of its visit. A ramp's longest pause is far less.
const REST: f64 = 0.6;

/// Two readings in a row.
#[derive(Clone, Copy)]
pub(super) struct ReadingPair {
    pub before: Reading,
    pub after: Reading,
}

impl ReadingPair {
    pub fn length(self) -> Ticks {
        self.after.time - self.before.time
    }

    pub fn middle(self) -> Ticks {
        Ticks(self.before.time.0.midpoint(self.after.time.0))
    }

    /// When a ramp of this length, which ends at the later reading, passes `volts`.
    pub fn crossing(self, volts: f32, length: Ticks) -> Ticks {
        let share = f64::from(self.after.volts - volts) / f64::from(self.after.volts - self.before.volts);
        self.after.time - Ticks((share * length.0 as f64).round() as i64)
    }
}

/// A visit to the band between the thresholds: an edge, a dip, or a pin that has no level.
#[derive(Clone, Copy)]
pub(super) struct BandVisit {
    /// The last reading at a level, if the pin had one, and the first between the thresholds.
    pub from: Option<Reading>,
    pub first: Reading,
    pub lowest: Reading,
    pub highest: Reading,
    pub readings: u64,
    /// Whether the pin has been reported as undefined for it.
    pub is_undefined: bool,
    /// The distance between the thresholds.
    band: f32,
    /// Where it last moved to, and how far it has moved in all.
    anchor: Reading,
    travel: f32,
    /// The latest reading, and the volts times ticks from the anchor up to it.
    last: Reading,
    area: f64,
    /// The longest time without a move so far, and its mean voltage.
    longest_pause: Ticks,
    paused_at: Reading,
}

impl BandVisit {
    pub fn new(from: Option<Reading>, first: Reading, band: f32) -> Self {
        Self {
            from,
            first,
            lowest: first,
            highest: first,
            readings: 1,
            is_undefined: false,
            band,
            anchor: first,
            travel: 0.0,
            last: first,
            area: 0.0,
            longest_pause: Ticks::ZERO,
            paused_at: first,
        }
    }

    pub fn add(&mut self, reading: Reading) {
        self.readings += 1;
        if reading.volts < self.lowest.volts {
            self.lowest = reading;
        } else if reading.volts > self.highest.volts {
            self.highest = reading;
        }
        let distance = (reading.volts - self.anchor.volts).abs();
        if distance > MOVE * self.band {
            self.end_pause(reading.time);
            self.travel += distance;
            self.anchor = reading;
            self.area = 0.0;
        } else {
            self.area = self.area_until(reading.time);
        }
        self.last = reading;
    }

    fn area_until(&self, now: Ticks) -> f64 {
        self.area + f64::from(self.last.volts) * (now - self.last.time).0 as f64
    }

    pub fn end_pause(&mut self, now: Ticks) {
        if now - self.anchor.time > self.longest_pause {
            self.longest_pause = now - self.anchor.time;
            let mean = self.area_until(now) / self.longest_pause.0 as f64;
            self.paused_at = Reading { volts: mean as f32, ..self.anchor };
        }
    }

    /// The voltage at which it rested, if it did for most of the time up to `end`.
    pub fn resting_at(&self, end: Ticks) -> Option<Reading> {
        (self.longest_pause.0 as f64 >= REST * (end - self.first.time).0 as f64).then_some(self.paused_at)
    }

    /// Whether it has moved further than one way across.
    pub fn swings(&self) -> bool {
        self.travel > (1.0 + MOVE) * self.band
    }
}

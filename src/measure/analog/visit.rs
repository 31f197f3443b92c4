//! A voltage's visit to the band between the thresholds: an edge, a dip, or a pin that has no level.

use crate::signal::levels::Reading;
use crate::signal::time::Ticks;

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

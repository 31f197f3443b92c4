//! The voltages at which a supply settles while it is on and while it is off, and its ripple.
//!
//! The readings are averaged into a few hundred bins. At the capture's end those are cut into periods in which the
//! supply is on or off, and the ramps at both ends of each period are left out. With these means in volts:
//!
//! ```text
//! 0.0 0.0 0.0 | 1.1 2.2 3.3 3.3 3.3 2.8 3.3 3.3 3.3 1.9 0.9 | 0.4 0.2 0.1
//! off           ramp        settled: 2.8 to 3.3 V   ramp      off, and still falling
//! ```
//!
//! the sag to 2.8 V is measured, and neither ramp is. The last period has not settled, so it gives no level.

use super::levels::OFFSET_ERROR;
use crate::bus::pins::SUPPLY;
use crate::bus::{Measure, SupplyMeasures};
use crate::measure::measurement::RawValue;
use crate::measure::observer::Recorder;
use crate::measure::task::{Task, VoltagePin};
use crate::signal::bounds::Bounds;
use crate::signal::levels::Reading;
use crate::signal::time::Ticks;

/// With more bins than this, they are joined in pairs.
const MAX_BINS: i64 = 512;
/// A bin holds at least this many samples, which averages a scope's noise down to a few millivolts.
const SAMPLES_IN_A_BIN: f64 = 32.0;
/// A level is the mean over at least this long. Anything briefer is ripple, which the panel's own capacitors smooth.
const SHORTEST_LEVEL_NS: f64 = 1000.0;
/// A supply is still on its ramp while it moves by over `RAMP_STEP` of its rated voltage from one of this many parts
/// of the capture to the next. An RC curve that is seen from its start is then within 2 % of its final voltage.
const PARTS: usize = 32;
const RAMP_STEP: f64 = 0.002;
/// An LCD voltage is off under this share of its rated one, at which the glass shows no picture.
const LCD_VOLTAGE_ON: f64 = 0.5;

/// The readings of a short time.
#[derive(Clone, Copy)]
struct ReadingBin {
    start: Ticks,
    /// The sum of each reading's volts times its weight, and the sum of the weights.
    sum: f64,
    weight: f64,
    extremes: Bounds,
}

impl ReadingBin {
    fn joined(self, later: Self) -> Self {
        Self {
            start: self.start,
            sum: self.sum + later.sum,
            weight: self.weight + later.weight,
            extremes: self.extremes.or(later.extremes),
        }
    }
}

fn mean(bins: &[ReadingBin]) -> f64 {
    bins.iter().map(|bin| bin.sum).sum::<f64>() / bins.iter().map(|bin| bin.weight).sum::<f64>()
}

pub(super) struct SupplyMonitor {
    measures: SupplyMeasures,
    voltage: VoltagePin,
    holds_values: bool,
    shortest_level: Ticks,
    bin_width: i64,
    bins: Vec<ReadingBin>,
    /// In a simulation, the value that has not ended yet.
    held: Option<Reading>,
}

impl SupplyMonitor {
    /// None for a pin that is no supply.
    pub fn new(voltage: VoltagePin, task: &Task) -> Option<Self> {
        Some(Self {
            measures: *task.bus.supplies.iter().find(|measures| measures.pin == voltage.pin)?,
            voltage,
            holds_values: task.holds_values,
            shortest_level: task.resolution.timebase.ticks(SHORTEST_LEVEL_NS),
            bin_width: ((SAMPLES_IN_A_BIN * task.resolution.spacing.period) as i64).clamp(1, Ticks::LIMIT),
            bins: Vec::new(),
            held: None,
        })
    }

    pub fn read(&mut self, readings: &[Reading]) {
        for &reading in readings {
            if self.holds_values {
                self.end_held(reading.time);
                self.held = Some(reading);
            } else {
                self.widen_bins_to(reading.time);
                self.add(reading, 1.0);
            }
        }
    }

    /// Spreads the held value over the bins up to `end`.
    fn end_held(&mut self, end: Ticks) {
        let Some(mut held) = self.held.take() else { return };
        if self.bins.is_empty() {
            self.add(held, f64::MIN_POSITIVE);
        }
        self.widen_bins_to(end);
        while held.time < end && !held.volts.is_nan() {
            let into_bin = (held.time - self.bins[0].start).0 % self.bin_width;
            let length = (self.bin_width - into_bin).min((end - held.time).0);
            self.add(held, length as f64);
            held.time = held.time + Ticks(length);
        }
    }

    fn widen_bins_to(&mut self, time: Ticks) {
        while self.bins.first().is_some_and(|first| (time - first.start).0 / self.bin_width >= MAX_BINS) {
            self.bin_width *= 2;
            for bin in std::mem::take(&mut self.bins) {
                self.push(bin);
            }
        }
    }

    fn add(&mut self, Reading { time, volts }: Reading, weight: f64) {
        if volts.is_finite() {
            let volts = f64::from(volts);
            let extremes = Bounds::exactly(volts);
            self.push(ReadingBin { start: time, sum: volts * weight, weight, extremes });
        }
    }

    fn push(&mut self, bin: ReadingBin) {
        let origin = self.bins.first().unwrap_or(&bin).start;
        let index = |bin: &ReadingBin| (bin.start - origin).0 / self.bin_width;
        match self.bins.last_mut() {
            Some(last) if index(last) == index(&bin) => *last = last.joined(bin),
            _ => self.bins.push(bin),
        }
    }

    /// Records each period, and tells whether the supply was on in any.
    pub fn finish(mut self, end: Ticks, recorder: &mut Recorder) -> bool {
        self.end_held(end);
        let mut has_been_on = false;
        for period in self.bins.chunk_by(|one, next| self.is_on(one) == self.is_on(next)) {
            if self.is_on(&period[0]) {
                has_been_on = true;
                self.record_on(period, recorder);
            } else {
                self.record_off(period, recorder);
            }
        }
        has_been_on
    }

    /// Logic may run on at any voltage that is not a low level.
    fn is_on(&self, bin: &ReadingBin) -> bool {
        let least =
            if self.voltage.pin == SUPPLY { self.voltage.low } else { LCD_VOLTAGE_ON * self.voltage.rated };
        mean(&[*bin]).abs() > least
    }

    fn record_on(&self, period: &[ReadingBin], recorder: &mut Recorder) {
        // Even on a ramp, a supply that is over its maximum is too high.
        if let Some([_, highest]) = self.extreme_levels(period) {
            recorder.record(self.measures.level, highest.cut_if(true));
        }
        let settled = self.settled(period, 1.0);
        for level in self.extreme_levels(settled).into_iter().flatten() {
            recorder.record(self.measures.level, level);
        }
        if let Some(all) = settled.iter().copied().reduce(ReadingBin::joined) {
            self.record(self.measures.ripple, all.extremes.high - all.extremes.low, all.start, recorder);
        }
    }

    fn record_off(&self, period: &[ReadingBin], recorder: &mut Recorder) {
        let settled = self.settled(period, -1.0);
        let Some(first) = settled.first() else { return };
        let volts = mean(settled);
        let is_grounded = volts.abs() <= OFFSET_ERROR * self.voltage.rated.max(self.voltage.supply);
        self.record(self.measures.off_level, if is_grounded { 0.0 } else { volts }, first.start, recorder);
    }

    fn record(&self, measure: Measure, volts: f64, time: Ticks, recorder: &mut Recorder) {
        recorder.record(measure, self.millivolts(volts, time));
    }

    /// To the millivolt, since a mean's further digits would fail a supply that is exactly on its limit.
    fn millivolts(&self, volts: f64, time: Ticks) -> RawValue {
        RawValue::volts((volts * 1e3).round() / 1e3, time).on(self.voltage.pin)
    }

    /// The lowest and the highest level among these bins.
    fn extreme_levels(&self, bins: &[ReadingBin]) -> Option<[RawValue; 2]> {
        let length = ((self.shortest_level.0 / self.bin_width) as usize).min(bins.len()).max(1);
        let levels = bins.windows(length).map(|bins| self.millivolts(mean(bins), bins[0].start));
        Some([
            levels.clone().min_by_key(|level| level.amount)?,
            levels.rev().max_by_key(|level| level.amount)?,
        ])
    }

    /// A period without its ramps, which go away from ground where `direction` is 1, and towards it where that is -1.
    fn settled<'a>(&self, period: &'a [ReadingBin], direction: f64) -> &'a [ReadingBin] {
        let part_length = self.bins.len().div_ceil(PARTS);
        let parts: Vec<f64> = period.chunks(part_length).map(|part| direction * mean(part).abs()).collect();
        let step = RAMP_STEP * self.voltage.rated;
        let leading = parts.windows(2).take_while(|pair| pair[1] - pair[0] > step).count();
        let trailing = parts.windows(2).rev().take_while(|pair| pair[0] - pair[1] > step).count();
        let is_whole_capture = period.len() == self.bins.len();
        if is_whole_capture && leading + trailing == 0 {
            return period;
        }
        // The outermost parts may hold the end of a quick ramp, which hardly moves their mean.
        let first = leading.max(1);
        let end = parts.len().saturating_sub(trailing.max(1));
        if end < first + 2 { &[] } else { &period[first * part_length..end * part_length] }
    }
}

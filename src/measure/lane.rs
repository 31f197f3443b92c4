//! One pin's voltage: its crossings of the thresholds, and the rows that only voltages show.

use super::Setup;
use super::sample::Sample;
use super::tally::Recorder;
use crate::measure::legacy::Measure;
use crate::measure::legacy::pins::{CLOCK, LINE, Role};
use crate::signal::levels::Reading;
use crate::signal::pins::PinSet;
use crate::signal::swing::{Dwell, Swing};
use crate::signal::time::Ticks;

/// A dip past a threshold that is smaller than this share of the supply is a scope's noise.
const NOISE: f32 = 0.02;
/// A level's peak is recorded at least this often, while its readings are still at hand to draw.
const PEAK_READINGS: u32 = 4096;

/// What a lane reports.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// The pin is high, low, or between the thresholds where it has had no level yet.
    To(Option<bool>),
    /// Its readings are missing for long enough to hide a pulse.
    Lost,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub time: Ticks,
    pub leaves: Ticks,
    pub slots: PinSet,
    pub step: Step,
}

/// A stay between the thresholds.
#[derive(Clone, Copy)]
struct Transit {
    /// The last reading at the old level, and the first after it.
    leaving: (Reading, Reading),
    furthest: Reading,
}

/// What was seen of a pin's voltage as a whole.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe {
    pub slots: PinSet,
    pub swing: Option<Swing>,
    pub unreadable: u64,
}

pub(super) struct Lane {
    slots: PinSet,
    low: f32,
    high: f32,
    vdd: f32,
    /// Whether it is a logic input rather than a supply.
    is_input: bool,
    holds_values: bool,
    period: Ticks,
    /// The shortest time that could hide a pulse.
    shortest_pulse: Ticks,
    previous: Option<Reading>,
    level: Option<bool>,
    transit: Option<Transit>,
    /// The highest and the lowest reading since the last were recorded, and how many there were.
    peaks: Option<(Reading, Reading)>,
    readings: u32,
    first_edge: Option<Ticks>,
    dwell: Dwell,
    unreadable: u64,
}

impl Lane {
    pub fn new(slots: PinSet, setup: &Setup) -> Self {
        let (panel, supply) = (setup.panel, setup.panel.supply());
        let (low, high) = panel.thresholds(slots);
        let period = Ticks(setup.resolution.period.round() as i64);
        Self {
            slots,
            low: low as f32,
            high: high as f32,
            vdd: supply.vdd as f32,
            is_input: !slots.meets(panel.pins.power_slots()),
            holds_values: setup.holds_values,
            period,
            shortest_pulse: setup
                .timebase
                .ticks(panel.shortest_pulse(Role::Clock).min(500.0))
                .max(Ticks(period.0.saturating_mul(5) / 2)),
            previous: None,
            level: None,
            transit: None,
            peaks: None,
            readings: 0,
            first_edge: None,
            dwell: Dwell::new(setup.holds_values),
            unreadable: 0,
        }
    }

    pub fn read(&mut self, mut readings: &[Reading], changes: &mut Vec<Change>, recorder: &mut Recorder) {
        self.dwell.add(readings);
        while !readings.is_empty() {
            let room = readings.len().min((PEAK_READINGS - self.readings) as usize);
            let taken = match self.resting(&readings[..room]) {
                0 => {
                    self.step(readings[0], changes, recorder);
                    1
                }
                resting => resting,
            };
            readings = &readings[taken..];
            self.readings += taken as u32;
            if self.readings >= PEAK_READINGS {
                self.record_peaks(recorder);
            }
        }
    }

    /// Takes the leading readings that stay at the present level, which are nearly all.
    fn resting(&mut self, readings: &[Reading]) -> usize {
        let (Some(is_high), None, Some((mut top, mut bottom))) = (self.level, self.transit, self.peaks)
        else {
            return 0;
        };
        let band = if is_high { self.high..=f32::MAX } else { f32::MIN..=self.low };
        let mut count = 0;
        for &reading in readings.iter().take_while(|reading| band.contains(&reading.volts)) {
            if reading.volts > top.volts {
                top = reading;
            } else if reading.volts < bottom.volts {
                bottom = reading;
            }
            count += 1;
        }
        self.peaks = Some((top, bottom));
        self.previous = readings[..count].last().copied().or(self.previous);
        count
    }

    fn step(&mut self, reading: Reading, changes: &mut Vec<Change>, recorder: &mut Recorder) {
        let mut report = |time, leaves, step| changes.push(Change { time, leaves, slots: self.slots, step });
        if reading.volts.is_nan() {
            self.unreadable += 1;
            let is_long = |previous: &mut Reading| {
                self.holds_values || reading.time - previous.time > self.shortest_pulse
            };
            if self.previous.take_if(is_long).is_some() {
                (self.level, self.transit) = (None, None);
                report(reading.time, reading.time, Step::Lost);
            }
            return;
        }
        let (top, bottom) = self.peaks.get_or_insert((reading, reading));
        (*top, *bottom) = (
            if reading.volts > top.volts { reading } else { *top },
            if reading.volts < bottom.volts { reading } else { *bottom },
        );

        let level = if reading.volts >= self.high {
            Some(true)
        } else {
            (reading.volts <= self.low).then_some(false)
        };
        let (Some(previous), Some(was_high)) = (self.previous.replace(reading), self.level) else {
            self.level = level;
            return report(reading.time, reading.time, Step::To(level));
        };
        let fresh = Transit { leaving: (previous, reading), furthest: reading };
        match (level, self.transit.take()) {
            (None, transit) => {
                let transit = transit.unwrap_or(fresh);
                let is_further = if was_high {
                    reading.volts < transit.furthest.volts
                } else {
                    reading.volts > transit.furthest.volts
                };
                self.transit =
                    Some(if is_further { Transit { furthest: reading, ..transit } } else { transit });
            }
            (Some(is_high), transit) if is_high == was_high => {
                transit.into_iter().for_each(|transit| self.falls_back(transit, reading, recorder))
            }
            (Some(is_high), transit) => {
                let (leaves, arrives) =
                    self.edge(is_high, transit.unwrap_or(fresh).leaving, (previous, reading), recorder);
                changes.push(Change { time: arrives, leaves, slots: self.slots, step: Step::To(level) });
                self.level = level;
                self.first_edge.get_or_insert(arrives);
                self.record_peaks(recorder);
            }
        }
    }

    /// Records an edge's rise or fall time, and gives when it left and arrived.
    fn edge(
        &self,
        rises: bool,
        leaving: (Reading, Reading),
        arriving: (Reading, Reading),
        recorder: &mut Recorder,
    ) -> (Ticks, Ticks) {
        let length = |pair: (Reading, Reading)| pair.1.time - pair.0.time;
        let crossing = |(before, after): (Reading, Reading), volts: f32, length: Ticks| {
            let share = f64::from(after.volts - volts) / f64::from(after.volts - before.volts);
            after.time - Ticks((share * length.0 as f64).round() as i64)
        };
        let (old, new) = if rises { (self.low, self.high) } else { (self.high, self.low) };
        // A held value was flat until its ramp began, which was one of the ramp's steps ago.
        let first_step =
            if self.holds_values { length(leaving).min(length(arriving)) } else { length(leaving) };
        let (leaves, arrives) =
            (crossing(leaving, old, first_step), crossing(arriving, new, length(arriving)));
        // With no reading between the thresholds, only the sample that the edge fell in is known.
        let jump = (leaving == arriving).then(|| {
            if self.holds_values {
                arriving.1.time
            } else {
                Ticks(arriving.0.time.0.midpoint(arriving.1.time.0))
            }
        });
        if self.is_input {
            let measure = match (self.slots.meets(CLOCK), rises) {
                (true, true) => Measure::ClockRise,
                (true, false) => Measure::ClockFall,
                (false, true) => Measure::InputRise,
                (false, false) => Measure::InputFall,
            };
            let sample = jump
                .filter(|_| self.holds_values)
                .map_or(Sample::interval(leaves, arrives), |time| Sample::interval(time, time));
            recorder.record(
                measure,
                sample.on(self.slots).with_slack((first_step.max(length(arriving)) - self.period).0.max(0)),
            );
        }
        jump.map_or((leaves, arrives), |time| (time, time))
    }

    /// The voltage has left its level and come back to it.
    fn falls_back(&self, transit: Transit, back: Reading, recorder: &mut Recorder) {
        let is_high = self.level == Some(true);
        let Reading { time, volts } = transit.furthest;
        let depth = if is_high { self.high - volts } else { volts - self.low };
        let is_pulse =
            back.time - transit.leaving.1.time > self.shortest_pulse && depth > (self.high - self.low) / 2.0;
        let (measure, volts) = match is_pulse {
            true if is_high => (Measure::LowLevel, volts),
            true => (Measure::HighLevel, volts),
            false => (Measure::Ringback, depth),
        };
        if self.is_input && depth > NOISE * self.vdd {
            recorder.record(measure, Sample::volts(volts.into(), time).on(self.slots));
        }
    }

    fn record_peaks(&mut self, recorder: &mut Recorder) {
        self.readings = 0;
        let Some((top, bottom)) = self.peaks.take().filter(|_| self.is_input) else { return };
        let (excess, time) = if top.volts - self.vdd >= -bottom.volts {
            (top.volts - self.vdd, top.time)
        } else {
            (-bottom.volts, bottom.time)
        };
        recorder.record(Measure::Overshoot, Sample::volts(excess.max(0.0).into(), time).on(self.slots));
    }

    pub fn finish(&mut self, end: Ticks, recorder: &mut Recorder) -> Probe {
        self.record_peaks(recorder);
        let swing = self.dwell.swing(end);
        // A clock and a line pulse always switch, so even a small swing there is the signal and not crosstalk.
        let least = f64::from(self.vdd) * if self.slots.meets(CLOCK | LINE) { 0.06 } else { 0.25 };
        let switches =
            |swing: &Swing| self.first_edge.is_some() || (swing.is_two_level && swing.size() >= least);
        if let Some(swing) = swing.filter(switches).filter(|_| self.is_input) {
            let time = self.first_edge.unwrap_or(end);
            recorder.record(Measure::HighLevel, Sample::volts(swing.high, time).on(self.slots));
            recorder.record(Measure::LowLevel, Sample::volts(swing.low, time).on(self.slots));
            recorder.record(Measure::Ringback, Sample::volts(0.0, time).on(self.slots));
        }
        Probe { slots: self.slots, swing, unreadable: self.unreadable }
    }
}

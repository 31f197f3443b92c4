//! One pin's voltage, reading by reading: its crossings of the thresholds, and its visits to the band between them.

use std::ops::RangeInclusive;

use super::levels::{BandVisit, Excursion, Peaks, ReadingPair};
use crate::bus::measures::{CLOCK_FALL, CLOCK_RISE, HIGH_LEVEL, INPUT_FALL, INPUT_RISE, LOW_LEVEL, RINGBACK};
use crate::bus::pins::{CLOCK, DATA};
use crate::measure::findings::VoltageSummary;
use crate::measure::measurement::RawValue;
use crate::measure::observer::Recorder;
use crate::measure::task::{Task, VoltagePin};
use crate::signal::levels::Reading;
use crate::signal::pins::Pin;
use crate::signal::swing::{Swing, VoltageHistogram};
use crate::signal::time::Ticks;

/// A dip past a threshold that is smaller than this share of the supply is a scope's noise.
const NOISE: f64 = 0.02;
/// A level's peak is recorded at least this often, while its readings are still at hand to draw.
const PEAK_READINGS: usize = 4096;
/// A pin that takes longer than this between the thresholds is undefined meanwhile. No driven logic edge is so slow.
pub(super) const LONGEST_EDGE_NS: f64 = 1000.0;
/// Whatever a spec allows, anything briefer than the first is ringing, and anything longer than the second is a pulse.
const SHORTEST_PULSE_NS: f64 = 5.0;
const LONGEST_RINGING_NS: f64 = LONGEST_EDGE_NS / 2.0;
/// A dip that lasts longer is a weak level, however slow the clock: a reflection on a metre of cable is over by then.
const LONGEST_DIP_NS: f64 = 50.0;
/// One missing reading still places a crossing well enough, and two do not. This many half samples lie between those cases.
const HALF_SAMPLES_OF_A_GAP: i64 = 5;

#[derive(Clone, Copy, Debug)]
pub(super) enum VoltageState {
    Level {
        is_high: bool,
    },
    Undefined,
    /// It is briefly between the thresholds, which matters only if it is sampled then.
    Dips {
        until: Ticks,
        deepest: Reading,
    },
    /// It has had no level since then. That is a fault of its level only if it was sampled meanwhile.
    Floated {
        since: Ticks,
        at: Reading,
    },
    /// Its readings are missing for long enough to hide a pulse.
    Lost,
}

/// What a lane reports.
#[derive(Clone, Copy, Debug)]
pub(super) struct VoltageChange {
    pub time: Ticks,
    pub leaves: Ticks,
    pub pin: Pin,
    pub state: VoltageState,
    pub slope: Option<Slope>,
}

/// Where a change from one level to the other began, and the uncertainty about its length.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slope {
    pub from: Ticks,
    pub slack: i64,
}

pub(super) struct VoltageFollower {
    pub voltage: VoltagePin,
    low: f32,
    high: f32,
    rails: RangeInclusive<f32>,
    /// Whether it is a logic input rather than a supply, and whether another pin's edge reads it.
    is_input: bool,
    is_sampled: bool,
    /// Whether it may be let go between the edges that read it, as the data lines of a shared bus are.
    may_float: bool,
    holds_values: bool,
    period: Ticks,
    few_samples: Ticks,
    /// The shortest time that could hide a pulse.
    pulse: Ticks,
    longest_edge: Ticks,
    longest_dip: Ticks,
    /// How near to an edge that reads it a dip is certainly within its set-up time, and its hold time.
    pub setup: Ticks,
    pub hold: Ticks,
    /// Whether two readings in a row may lie on different edges.
    is_coarse: bool,
    previous: Option<Reading>,
    is_high: Option<bool>,
    visit: Option<BandVisit>,
    excursion: Option<Excursion>,
    /// The peaks since the last were recorded, and how many readings that was ago.
    peaks: Option<Peaks>,
    readings: usize,
    first_edge: Option<Ticks>,
    dwell: VoltageHistogram,
    unreadable: u64,
    /// What it has to report.
    pub changes: Vec<VoltageChange>,
}

impl VoltageFollower {
    pub fn new(voltage: VoltagePin, task: &Task) -> Self {
        let timebase = task.resolution.timebase;
        let period = Ticks(task.resolution.spacing.period.round() as i64);
        let few_samples = Ticks(period.0.saturating_mul(HALF_SAMPLES_OF_A_GAP) / 2);
        let pulse = timebase.ticks(task.pulse_ns.clamp(SHORTEST_PULSE_NS, LONGEST_RINGING_NS));
        let is_input = task.bus.pins.inputs().contains(voltage.pin);
        // Edges are only held back for so long.
        let sure = |ns: f64| (timebase.ticks(ns.min(LONGEST_RINGING_NS)) - period - period).max(Ticks::ZERO);
        Self {
            setup: sure(voltage.steady.before_ns),
            hold: sure(voltage.steady.after_ns),
            voltage,
            low: voltage.low as f32,
            high: voltage.high as f32,
            rails: if is_input { voltage.rails() } else { f32::MIN..=f32::MAX },
            is_input,
            is_sampled: task.bus.link.sampling_of(voltage.pin).is_some(),
            may_float: DATA.contains(voltage.pin) && !task.bus.link.gate.is_empty(),
            holds_values: task.holds_values,
            period,
            few_samples,
            pulse: pulse.max(few_samples),
            longest_edge: timebase.ticks(LONGEST_EDGE_NS).max(few_samples),
            longest_dip: timebase.ticks(LONGEST_DIP_NS).min(pulse).max(few_samples),
            is_coarse: period > pulse,
            previous: None,
            is_high: None,
            visit: None,
            excursion: None,
            peaks: None,
            readings: 0,
            first_edge: None,
            dwell: VoltageHistogram::new(task.holds_values),
            unreadable: 0,
            changes: Vec::new(),
        }
    }

    pub fn read(&mut self, mut readings: &[Reading], recorder: &mut Recorder) {
        self.dwell.add(readings);
        while let Some(&next) = readings.first() {
            let room = readings.len().min(PEAK_READINGS - self.readings);
            let mut taken = self.resting(&readings[..room]);
            if taken == 0 {
                self.step(next, recorder);
                taken = 1;
            }
            readings = &readings[taken..];
            self.readings += taken;
            if self.readings >= PEAK_READINGS {
                self.record_peaks(recorder);
            }
        }
    }

    /// Takes the leading readings that stay at the present level, which are nearly all, and gives their number.
    fn resting(&mut self, readings: &[Reading]) -> usize {
        let (Some(is_high), None, Some(mut peaks), Some(mut previous)) =
            (self.is_high, &self.visit, self.peaks, self.previous)
        else {
            return 0;
        };
        if self.excursion.is_some() {
            return 0;
        }
        let level = if is_high { self.high..=*self.rails.end() } else { *self.rails.start()..=self.low };
        let mut count = 0;
        for &reading in readings {
            if !level.contains(&reading.volts) || self.jumps(previous, reading) {
                break;
            }
            peaks.add(reading);
            previous = reading;
            count += 1;
        }
        self.peaks = Some(peaks);
        self.previous = Some(previous);
        count
    }

    /// Whether a pulse could hide between two readings.
    #[inline]
    fn jumps(&self, previous: Reading, reading: Reading) -> bool {
        !self.holds_values && reading.time - previous.time > self.pulse
    }

    /// Whether a threshold was crossed among missing readings, so that nothing tells when.
    fn hides_crossing(&self, previous: Reading, reading: Reading) -> bool {
        let crosses = |volts: f32| (previous.volts - volts) * (reading.volts - volts) < 0.0;
        let misses_readings = !self.holds_values && reading.time - previous.time > self.few_samples;
        self.is_input && misses_readings && (crosses(self.low) || crosses(self.high))
    }

    fn step(&mut self, reading: Reading, recorder: &mut Recorder) {
        let is_unreadable = reading.volts.is_nan();
        match self.previous {
            Some(previous) if self.jumps(previous, reading) || self.hides_crossing(previous, reading) => {
                self.lose(previous.time, recorder)
            }
            Some(_) if is_unreadable && self.holds_values => self.lose(reading.time, recorder),
            _ => {}
        }
        if is_unreadable {
            self.unreadable += 1;
            return;
        }
        self.peaks.get_or_insert(Peaks::new(reading)).add(reading);
        self.follow_excursion(reading, recorder);
        self.wait_until(reading.time);
        let previous = self.previous.replace(reading);
        if reading.volts >= self.high || reading.volts <= self.low {
            return self.arrive(previous, reading, recorder);
        }
        match &mut self.visit {
            Some(visit) => visit.add(reading),
            None => self.visit = Some(BandVisit::new(previous, reading, self.high - self.low)),
        }
    }

    fn follow_excursion(&mut self, reading: Reading, recorder: &mut Recorder) {
        let is_beyond = !self.rails.contains(&reading.volts);
        match &mut self.excursion {
            Some(excursion) if is_beyond && excursion.is_on_side_of(reading) => {
                excursion.add(reading, self.pulse)
            }
            _ => {
                self.end_excursion(reading.time, recorder);
                self.excursion = is_beyond.then_some(Excursion::new(reading));
            }
        }
    }

    /// What lasts as long as a pulse is a level, though the pin's usual one may be legal.
    fn end_excursion(&mut self, now: Ticks, recorder: &mut Recorder) {
        if let Some(excursion) = self.excursion.take()
            && now - excursion.since > self.pulse
            && !self.is_coarse
        {
            self.voltage.record_beyond(excursion.level(), recorder);
        }
    }

    fn report(&mut self, time: Ticks, state: VoltageState) {
        self.changes.push(VoltageChange { time, leaves: time, pin: self.voltage.pin, state, slope: None });
    }

    fn lose(&mut self, time: Ticks, recorder: &mut Recorder) {
        self.end_visit(time, recorder);
        self.end_excursion(time, recorder);
        self.previous = None;
        self.is_high = None;
        self.report(time, VoltageState::Lost);
    }

    /// Reports a visit that has become too long for an edge, before the other pins' edges overtake it.
    pub fn wait_until(&mut self, now: Ticks) {
        if let Some(mut visit) = self.visit.take() {
            if now - visit.first.time > self.longest_edge {
                self.undefine(&mut visit);
            }
            self.visit = Some(visit);
        }
    }

    fn undefine(&mut self, visit: &mut BandVisit) {
        // A supply keeps its state through a slow ramp. Coarse readings may each be of another edge.
        let keeps_level = self.is_high.is_some() && (!self.is_input || self.is_coarse);
        if !visit.is_undefined && !keeps_level {
            visit.is_undefined = true;
            self.report(visit.first.time, VoltageState::Undefined);
        }
    }

    /// Takes a reading that is at a level.
    fn arrive(&mut self, previous: Option<Reading>, reading: Reading, recorder: &mut Recorder) {
        let is_high = reading.volts >= self.high;
        match (self.is_high, previous) {
            (Some(was_high), _) if was_high == is_high => self.fall_back(is_high, reading.time, recorder),
            (Some(_), Some(before)) => self.cross(is_high, ReadingPair { before, after: reading }, recorder),
            _ => {
                self.end_visit(reading.time, recorder);
                self.report(reading.time, VoltageState::Level { is_high });
            }
        }
        self.is_high = Some(is_high);
    }

    /// Ends a visit that did not return to where it came from, and gives it. It may have been no edge.
    fn end_visit(&mut self, now: Ticks, recorder: &mut Recorder) -> Option<BandVisit> {
        let mut visit = self.visit.take()?;
        visit.end_pause(now);
        let rest = visit.resting_at(now);
        let is_no_edge = now - visit.first.time > self.pulse && (rest.is_some() || visit.swings());
        if !self.is_input || !is_no_edge {
            return Some(visit);
        }
        self.undefine(&mut visit);
        if self.is_coarse {
            self.voltage.leave_levels_open(visit.first.time, recorder);
        } else if let Some(rest) = rest.filter(|_| !visit.swings()) {
            self.record_rest(&visit, rest, now, recorder);
        } else if self.may_float {
            self.record_rest(&visit, visit.highest, now, recorder);
            self.record_rest(&visit, visit.lowest, now, recorder);
        } else {
            self.voltage.record(HIGH_LEVEL, visit.highest.volts.into(), visit.highest.time, recorder);
            self.voltage.record(LOW_LEVEL, visit.lowest.volts.into(), visit.lowest.time, recorder);
        }
        Some(visit)
    }

    /// Takes a voltage between the thresholds, in a long visit that ends now.
    fn record_rest(&mut self, visit: &BandVisit, at: Reading, now: Ticks, recorder: &mut Recorder) {
        if self.may_float {
            self.report(now, VoltageState::Floated { since: visit.first.time, at });
        } else {
            self.voltage.record_between(at, recorder);
        }
    }

    /// The voltage is at the level that it last had.
    fn fall_back(&mut self, is_high: bool, now: Ticks, recorder: &mut Recorder) {
        let Some(mut visit) = self.visit.take() else { return };
        let deepest = if is_high { visit.lowest } else { visit.highest };
        let depth = f64::from(if is_high { self.high - deepest.volts } else { deepest.volts - self.low });
        let mut has_left = visit.is_undefined;
        if !self.is_input || (depth <= NOISE * self.voltage.supply && !has_left) {
            return;
        }
        if self.is_coarse {
            // The reading may be on the edge of a pulse that was otherwise missed.
            self.voltage.leave_levels_open(deepest.time, recorder);
        } else if now - visit.first.time > self.longest_dip {
            self.record_rest(&visit, deepest, now, recorder);
            self.undefine(&mut visit);
            has_left = true;
        } else {
            self.voltage.record(RINGBACK, depth, deepest.time, recorder);
            if self.is_sampled {
                self.report(visit.first.time, VoltageState::Dips { until: now, deepest });
                has_left = true;
            }
        }
        if has_left {
            self.report(now, VoltageState::Level { is_high });
        }
    }

    /// The voltage has got to the other level.
    fn cross(&mut self, is_high: bool, arriving: ReadingPair, recorder: &mut Recorder) {
        let visit = self.end_visit(arriving.after.time, recorder);
        let leaving = match visit {
            Some(BandVisit { from: Some(before), first, .. }) => ReadingPair { before, after: first },
            _ => arriving,
        };
        let edge = self.edge(is_high, leaving, arriving, visit.map_or(0, |visit| visit.readings));
        if self.is_input {
            self.record_edge(is_high, edge, recorder);
        }
        let has_slope = !self.is_coarse && visit.is_none_or(|visit| !visit.is_undefined);
        let leaves = if has_slope { edge.from } else { edge.to };
        self.changes.push(VoltageChange {
            time: edge.to,
            leaves,
            pin: self.voltage.pin,
            state: VoltageState::Level { is_high },
            slope: Some(Slope { from: edge.from, slack: edge.slack }),
        });
        self.first_edge.get_or_insert(edge.to);
        self.record_peaks(recorder);
    }

    /// From an edge's leaving to its arriving, given the number of readings on it.
    fn edge(&self, rises: bool, leaving: ReadingPair, arriving: ReadingPair, readings: u64) -> RawValue {
        // A held value was flat until its ramp began, which was one of the ramp's steps ago.
        let first_step =
            if self.holds_values { leaving.length().min(arriving.length()) } else { leaving.length() };
        let (old, new) = if rises { (self.low, self.high) } else { (self.high, self.low) };
        let edge = match readings {
            0 if self.holds_values => RawValue::interval(arriving.after.time, arriving.after.time),
            // Too few readings show no slope, only the samples between which each threshold was crossed.
            0 | 1 if !self.holds_values => RawValue::interval(leaving.middle(), arriving.middle()),
            _ => RawValue::interval(
                leaving.crossing(old, first_step),
                arriving.crossing(new, arriving.length()),
            ),
        };
        let slack = (first_step.max(arriving.length()) - self.period).0.max(0);
        RawValue { slack: if self.is_coarse { slack.max(edge.amount) } else { slack }, ..edge }
    }

    fn record_edge(&self, rises: bool, edge: RawValue, recorder: &mut Recorder) {
        let measure = match (self.voltage.pin == CLOCK, rises) {
            (true, true) => CLOCK_RISE,
            (true, false) => CLOCK_FALL,
            (false, true) => INPUT_RISE,
            (false, false) => INPUT_FALL,
        };
        recorder.record(measure, edge.on(self.voltage.pin));
    }

    fn record_peaks(&mut self, recorder: &mut Recorder) {
        self.readings = 0;
        if let Some(peaks) = self.peaks.take()
            && self.is_input
        {
            self.voltage.record_overshoot(peaks, recorder);
        }
    }

    /// Takes the end of the capture.
    pub fn end(&mut self, end: Ticks, recorder: &mut Recorder) {
        self.wait_until(end);
        self.end_visit(end, recorder);
        self.end_excursion(end, recorder);
        self.record_peaks(recorder);
    }

    pub fn swing(&mut self, end: Ticks) -> Option<Swing> {
        self.dwell.swing(end)
    }

    /// `supply` is the swing of the supply, if that was probed.
    pub fn finish(mut self, end: Ticks, supply: Option<Swing>, recorder: &mut Recorder) -> VoltageSummary {
        let swing = self.swing(end);
        if let Some(swing) = swing
            && self.is_input
        {
            self.voltage.record_settled(swing, supply, self.first_edge, end, recorder);
        }
        VoltageSummary { pin: self.voltage.pin, swing, unreadable: self.unreadable, stays_off: false }
    }
}

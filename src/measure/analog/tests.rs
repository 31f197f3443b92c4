//! Voltages on a supply of 5 V, with thresholds of 1 V and 4 V.

use super::Digitizer;
use super::follower::{VoltageFollower, VoltageState};
use super::levels::{BandVisit, Excursion};
use crate::bus::measures::OVERSHOOT;
use crate::bus::pins::{CLOCK, FRAME, LINE, SUPPLY};
use crate::capture::Chunk;
use crate::measure::task::{Task, VoltagePin};
use crate::measure::tests::{Log, ns, task};
use crate::signal::levels::{Levels, Reading, Snapshot};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::time::Ticks;

fn probe(pin: Pin) -> VoltagePin {
    VoltagePin::new(pin, (1.0, 4.0), 5.0)
}

/// One for each word, where `3x11` is eleven of 3 V.
fn readings(wave: &str, period: Ticks) -> Vec<Reading> {
    let mut all = Vec::new();
    for word in wave.split(' ') {
        let (volts, count) = word.split_once('x').unwrap_or((word, "1"));
        all.extend(vec![volts.parse::<f32>().unwrap(); count.parse().unwrap()]);
    }
    (0..).zip(all).map(|(index, volts)| Reading { time: Ticks(index * period.0), volts }).collect()
}

/// Each case has a pin, its wave, the changes after its first level, and what is measured beside overshoot.
fn assert_lanes(task: &Task, cases: &[(Pin, &str, &str, &str)]) {
    for &(pin, wave, expected_changes, expected_log) in cases {
        let readings = readings(wave, Ticks(task.resolution.spacing.period as i64));
        let mut log = Log::default();
        let mut lane = VoltageFollower::new(probe(pin), task);
        lane.read(&readings, &mut log.recorder(task.resolution));
        lane.end(readings.last().unwrap().time, &mut log.recorder(task.resolution));
        log.seen.retain(|seen| seen.measure != OVERSHOOT);
        let mut changes = Vec::new();
        for change in &lane.changes[1..] {
            let state = match change.state {
                VoltageState::Level { is_high: true } => "high",
                VoltageState::Level { is_high: false } => "low",
                VoltageState::Undefined => "undefined",
                VoltageState::Dips { .. } => "dips",
                VoltageState::Floated { .. } => "floated",
                VoltageState::Lost => "lost",
            };
            let [leaves, time] = [change.leaves, change.time].map(|time| task.resolution.timebase.ns(time));
            changes.push(if leaves == time {
                format!("{state} {time}")
            } else {
                format!("{state} {leaves}..{time}")
            });
        }
        assert_eq!((&*changes.join(", "), &*log.text()), (expected_changes, expected_log), "{wave}");
    }
}

#[test]
fn an_edge_runs_from_one_threshold_to_the_other() {
    let ramp = "0 1.25 1.5 1.75 2 2.25 2.5 2.75 3 3.25 3.5 3.75 5";
    let sampled = [
        (LINE, "0 4", "high 5", "input_rise 0 in -10..10"),
        (LINE, "5 2.5 1", "low 5..15", "input_fall 10 in 0..20"),
        (CLOCK, "0 2.5 3 5", "high 4..25", "clock_rise 21 in 11..31"),
        (CLOCK, "5 2.5 2 0", "low 4..25", "clock_fall 21 in 11..31"),
        (LINE, ramp, "high 8..112", "input_rise 104 in 94..114"),
        (LINE, "0 2.5x10 5", "high 4..106", "input_rise 102 in 92..112"),
        (SUPPLY, "0 2.5x110 5", "high 4..1106", ""),
    ];
    assert_lanes(&task(10), &sampled);
    let held = [
        (LINE, "0 5", "high 10", "input_rise 0 in -10..10"),
        (LINE, "0 2.5 5", "high 4..16", "input_rise 12 in 2..22"),
        (LINE, "0 NaN 0", "lost 10, low 20", ""),
    ];
    assert_lanes(&Task { holds_values: true, ..task(10) }, &held);
}

#[test]
fn a_dip_is_noise_or_ringing_until_it_lasts_longer_than_a_reflection() {
    let cases = [
        (LINE, "5 3.95 5", "", ""),
        (LINE, "5 3.95 3.8 3.9 5", "", "ringback 0.2"),
        (FRAME, "0 1.2 1.5 1.3 0", "dips 10, low 40", "ringback 0.5"),
        (SUPPLY, "5 2 5", "", ""),
        (LINE, "5 3.5x5 5", "", "ringback 0.5"),
        (LINE, "5 3x6 5", "undefined 10, high 70", "high_level 3"),
        (LINE, "0 2x11 0", "undefined 10, low 120", "low_level 2"),
        (LINE, "5 3.95x100 5", "", ""),
        (LINE, "5 3.95x110 5", "undefined 10, high 1110", "high_level 3.95"),
        (LINE, "0 2.1x12", "undefined 10", "high_level 2.1, low_level 2.1"),
        (LINE, "0 2.9x12", "undefined 10", "high_level 2.9, low_level 2.9"),
        (LINE, "0 1.5x3 3.5x3 1.5x3 3.5x3", "undefined 10", "high_level 3.5, low_level 1.5"),
        (LINE, "0 1.5 3.5 1.5x10", "undefined 10", "high_level 3.5, low_level 1.5"),
        (
            LINE,
            "0 2.5x11 5",
            "undefined 10, high 116",
            "high_level 2.5, low_level 2.5, input_rise 112 in 102..122",
        ),
    ];
    assert_lanes(&task(10), &cases);
}

#[test]
fn a_voltage_beyond_a_rail_is_a_level_once_it_lasts_longer_than_a_pulse() {
    let cases = [
        (LINE, "5 5.6x10 5", "", ""),
        (LINE, "5 5.6x11 5", "", "high_level 5.6"),
        (LINE, "5 5.4x11 5", "", ""),
        (LINE, "0 -0.6x12", "", "low_level -0.6"),
        (LINE, "0 -0.4x12", "", ""),
        (LINE, "6x6 -1x6", "low 55", "input_fall 0 in -10..10"),
        (SUPPLY, "5 6x11 5", "", ""),
    ];
    assert_lanes(&task(10), &cases);
    for (wave, level) in [("8 7", 7.0), ("6 8 8 9 8 7 7", 8.0), ("-6 -8 -8 -9 -8 -7 -7", -8.0)] {
        let readings = readings(wave, ns(10));
        let mut excursion = Excursion::new(readings[0]);
        for &reading in &readings[1..] {
            excursion.add(reading, ns(20));
        }
        assert_eq!(excursion.level().volts, level, "{wave}");
    }
}

#[test]
fn missing_readings_are_a_gap_if_they_hide_a_crossing_or_could_hide_a_pulse() {
    let cases = [
        (LINE, "0 NaN 5", "high 10", "input_rise 0 in -20..20"),
        (LINE, "0 NaNx2 2 5", "lost 0, high 40", ""),
        (LINE, "5 NaNx2 2 0", "lost 0, low 40", ""),
        (SUPPLY, "0 NaNx2 5", "high 15", ""),
        (LINE, "0 NaNx9 0.5", "", ""),
        (LINE, "0 NaNx10 0", "lost 0, low 110", ""),
    ];
    assert_lanes(&task(10), &cases);
}

#[test]
fn readings_further_apart_than_a_pulse_prove_no_level_and_no_slope() {
    let unknown = "high_level 0 in -inf..inf, low_level 0 in -inf..inf";
    let cases = [
        (LINE, "0 2 0", "", unknown),
        (LINE, "0 2x9", "", unknown),
        (LINE, "0 2 5", "high 300", "input_rise 200 in -200..600"),
        (LINE, "6x9", "", ""),
    ];
    assert_lanes(&task(200), &cases);
}

#[test]
fn a_stay_rests_at_the_mean_of_its_longest_pause() {
    // With thresholds 3 V apart, a move is 0.75 V and a swing is 3.75 V of moves.
    for (wave, rest, swings) in [
        ("1.5 3 3.5x3 2", Some(3.375), false),
        ("1.5x3 2.5x3", None, false),
        ("1.5 3.5 2", None, false),
        ("1.5 3.5 1.5", None, true),
    ] {
        let readings = readings(wave, ns(10));
        let end = ns(10 * readings.len() as i64);
        let mut visit = BandVisit::new(None, readings[0], 3.0);
        for &reading in &readings[1..] {
            visit.add(reading);
        }
        visit.end_pause(end);
        assert_eq!((visit.resting_at(end).map(|rest| rest.volts), visit.swings()), (rest, swings), "{wave}");
    }
}

/// What is measured. `logic` has times in ns, and the pins high from then.
fn digitized(waves: &[(Pin, &str)], logic: &[(i64, PinSet)], inverted: PinSet) -> String {
    let task = Task { voltages: waves.iter().map(|&(pin, _)| probe(pin)).collect(), inverted, ..task(10) };
    let mut chunk = Chunk::default();
    chunk.lanes.extend(waves.iter().map(|(_, wave)| readings(wave, ns(10))));
    chunk
        .snapshots
        .extend(logic.iter().map(|&(at, high)| Snapshot { time: ns(at), levels: Levels::at(high, true) }));
    chunk.end = Some(ns(60));
    chunk.is_last = true;
    let mut log = Log::default();
    Digitizer::new(&task, &[]).digitize(&chunk, &mut Vec::new(), &mut log.recorder(task.resolution));
    log.text()
}

#[test]
fn a_dip_is_a_level_only_if_an_edge_reads_it() {
    // It lasts from 20 to 40 ns, and LOAD reads it as it falls.
    let dip = (FRAME, "5 5 3.5 3.5 5 5");
    let high = LINE.alone();
    let low = PinSet::NONE;
    for (logic, is_read) in [
        (&[(0, high), (40, low)][..], true),
        (&[(0, low), (25, high), (35, low)], true),
        (&[(0, high), (10, low), (30, CLOCK.alone())], false),
        (&[(0, high), (30, high | CLOCK), (50, low)], false),
        (&[(0, low), (30, high)], false),
    ] {
        assert_eq!(digitized(&[dip], logic, low).contains("high_level 3.5"), is_read, "{logic:?}");
    }
    for (pin, wave, inverted, is_read) in [
        (LINE, "5 5 5 3 2 0", low, true),
        (LINE, "5x5 0", low, false),
        (LINE, "0x3 5x3", low, false),
        (LINE, "0x3 5x3", high, true),
        (CLOCK, "5x3 0x3", low, false),
    ] {
        let other = (if pin == LINE { CLOCK } else { LINE }, "5x6");
        let text = digitized(&[dip, (pin, wave), other], &[(0, low)], inverted);
        assert_eq!(text.contains("high_level 3.5"), is_read, "{wave}");
    }
}

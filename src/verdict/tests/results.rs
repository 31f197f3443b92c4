use super::fixture::{ENABLE, Fixture, MCU, STN, TFT, about, last_moment_writes, ns};
use crate::bus::measures::{CLOCK_CYCLE, LINE_CLOCKS, LINE_CYCLE, OVERSHOOT};
use crate::bus::pins::{CLOCK, DATA, DISPLAY, LINE, OTHERS};
use crate::buses::capture_facts;
use crate::measure::{MeasuredValue, Observer, VoltageSummary};
use crate::signal::pins::{Pin, PinSet};
use crate::verdict::Status::{Fail, Inconclusive, NotMeasured, Pass, Warn};
use crate::verdict::{Basis, RowResult, Uncertainty, results};

/// That of the first row.
pub fn result<'a>(fixture: &'a Fixture, measurements: &[MeasuredValue]) -> RowResult<'a> {
    let mut judge = fixture.judge();
    for measurement in measurements {
        judge.observe(measurement);
    }
    let task = Box::leak(Box::new(fixture.task()));
    results(judge, fixture.panel.rows(), capture_facts(&fixture.panel, task, &fixture.findings)).remove(0)
}

fn derived(measurement: MeasuredValue) -> MeasuredValue {
    MeasuredValue { is_derived: true, ..measurement }
}

#[test]
fn times_stand_in_for_clocks_that_are_unseen_or_unresolved_and_not_seen_to_go_wrong() {
    let unchanged: fn(&mut Fixture) = |_| {};
    let unprobed: fn(&mut Fixture) = |fixture| fixture.probed -= CLOCK;
    let aliased: fn(&mut Fixture) = |fixture| fixture.findings.line = None;
    let lossy: fn(&mut Fixture) = |fixture| fixture.findings.pins.barely_sampled = CLOCK.alone();
    let floating: fn(&mut Fixture) = |fixture| fixture.findings.pins.floated = CLOCK.alone();
    let all_lossy: fn(&mut Fixture) = |fixture| fixture.findings.pins.barely_sampled = CLOCK | ENABLE;
    let cases = [
        (unchanged, 100.0, (Inconclusive, false)),
        (unprobed, 100.0, (Pass, true)),
        (unprobed, 50.0, (Fail, false)),
        (aliased, 50.0, (Pass, true)),
        (lossy, 200.0, (Pass, true)),
        (lossy, 50.0, (Inconclusive, false)),
        (floating, 200.0, (Inconclusive, false)),
        (all_lossy, 200.0, (Inconclusive, true)),
    ];
    for (index, (change, counted, expected)) in cases.into_iter().enumerate() {
        let mut fixture = Fixture::new(TFT, "line_clocks.min = 100; h_active = 12");
        change(&mut fixture);
        let result =
            result(&fixture, &[about(LINE_CLOCKS, counted, 1), derived(about(LINE_CLOCKS, 200.0, 1))]);
        assert_eq!((result.status, result.is_derived), expected, "case {index}");
    }
}

#[test]
fn nothing_is_derived_for_a_time_or_by_a_loose_yardstick_and_the_yardstick_can_only_fail() {
    let cases = [
        ("line_clocks.min = 100", Some(200.0), true),
        ("line_clocks.min = 100", None, false),
        ("line_clocks.min = 100; h_active.min = 11", Some(200.0), false),
        ("line_cycle.min = '100 ns'", Some(200.0), false),
        ("h_active.max = 100", Some(50.0), false),
        ("h_active.max = 100", Some(200.0), true),
    ];
    for (limits, value, expected) in cases {
        let mut fixture = Fixture::new(TFT, limits);
        fixture.probed -= CLOCK;
        let measurement = value.map(|value| derived(about(fixture.panel.rows()[0].measure, value, 1)));
        assert_eq!(result(&fixture, measurement.as_slice()).is_derived, expected, "{limits}: {value:?}");
    }
}

#[test]
fn two_violations_for_each_last_moment_pulse_may_be_another_devices() {
    let mut fixture = Fixture::new(MCU, "clock_cycle.min = '100 ns'");
    fixture.findings.pins.last_moment_pulses = last_moment_writes().pins.last_moment_pulses;
    let cases = [(300, 350, 6, true), (450, 500, 1, true), (300, 350, 7, false), (350, 400, 1, false)];
    for case @ (from, to, count, is_doubted) in cases {
        let result =
            result(&fixture, &[MeasuredValue { from: ns(from), count, ..about(CLOCK_CYCLE, 50.0, to) }]);
        assert_eq!(result.status, if is_doubted { Inconclusive } else { Fail }, "{case:?}");
        assert_eq!(
            matches!(result.basis, Basis::Uncertainty(Uncertainty::OthersPulses)),
            is_doubted,
            "{case:?}"
        );
    }
}

#[test]
fn a_row_names_the_pins_or_the_voltages_that_it_lacks() {
    let none = PinSet::NONE;
    let data = PinSet::row(0, 8);
    let setup = "data_setup.min = '5 ns'";
    let rise = "clock_rise.max = '5 ns'";
    let to_display = "t = { from = 'CP rises', to = 'DISP rises', min = '5 ns' }";
    let level = "low_level.max = '1 V'";
    let cases = [
        (setup, CLOCK.alone(), none, Inconclusive, Basis::Lacking(CLOCK.alone(), none)),
        (setup, DATA, none, Inconclusive, Basis::Lacking(none, data)),
        (setup, Pin::number(0).alone(), none, Inconclusive, Basis::Measurements),
        (to_display, DISPLAY.alone(), none, NotMeasured, Basis::Lacking(DISPLAY.alone(), none)),
        (rise, none, CLOCK.alone(), Inconclusive, Basis::Measurements),
        (rise, none, LINE.alone(), NotMeasured, Basis::NeedsVoltages),
        (rise, CLOCK.alone(), none, NotMeasured, Basis::NeedsVoltages),
        (rise, CLOCK.alone(), LINE.alone(), Inconclusive, Basis::Lacking(CLOCK.alone(), none)),
        (level, none, LINE.alone(), Inconclusive, Basis::Measurements),
    ];
    for (limits, absent, voltages, status, basis) in cases {
        let mut fixture = Fixture { voltages, ..Fixture::new(STN, limits) };
        fixture.captured -= absent;
        fixture.probed -= absent;
        let result = result(&fixture, &[]);
        assert_eq!(
            format!("{:?}", (result.status, result.basis)),
            format!("{:?}", (status, basis)),
            "{limits}"
        );
    }
}

#[test]
fn a_row_is_not_measured_if_an_optional_pin_lacks_its_edge() {
    let pin = OTHERS.iter().next().unwrap();
    // The pin rests, only rises, only falls, or does both.
    let histories = [(false, 0, false), (true, 1, false), (true, 0, false), (true, 1, true)];
    let cases = [
        ("rises", [true, false, true, false]),
        ("falls", [true, true, false, false]),
        ("changes", [true, false, false, false]),
    ];
    for (way, expected) in cases {
        let lacks_edge = histories.map(|(has_switched, rises, has_pulse)| {
            let mut fixture =
                Fixture::new(STN, &format!("t = {{ from = 'X {way}', to = 'CP rises', min = '5 ns' }}"));
            fixture.findings.pins.switched = if has_switched { pin.alone() } else { PinSet::NONE };
            fixture.findings.pins.rises[pin] = rises;
            if has_pulse {
                fixture.set_pulses(pin, 100, 100);
            }
            matches!(result(&fixture, &[]), RowResult { status: NotMeasured, basis: Basis::NoEdge(_), .. })
        });
        assert_eq!(lacks_edge, expected, "{way}");
    }
}

#[test]
fn clipped_voltages_hide_an_overshoot_unless_one_was_seen() {
    let cases = [(0, 0.0, Pass), (1, 0.0, NotMeasured), (1, 35.0, Warn), (1, 70.0, Fail)];
    for (unreadable, volts, expected) in cases {
        let mut fixture = Fixture::new(STN, "overshoot = { warn_above = '20 V', max = '50 V' }");
        fixture.voltages = CLOCK.alone();
        fixture.findings.probes.push(VoltageSummary {
            pin: CLOCK,
            swing: None,
            unreadable,
            stays_off: false,
        });
        assert_eq!(result(&fixture, &[about(OVERSHOOT, volts, 1)]).status, expected, "{volts}");
    }
}

#[test]
fn an_unused_measure_is_excused_only_without_measurements_or_doubts() {
    let mut fixture = Fixture::new(STN, "line_cycle.min = '100 ns'");
    fixture.findings.remarks.unused.push((LINE_CYCLE, "reason".to_owned()));
    assert!(matches!(
        result(&fixture, &[]),
        RowResult { status: NotMeasured, basis: Basis::Unused("reason"), .. }
    ));
    assert_eq!(result(&fixture, &[about(LINE_CYCLE, 200.0, 1)]).status, Pass);
    fixture.findings.pins.floated = LINE.alone();
    assert_eq!(result(&fixture, &[]).status, Inconclusive);
}

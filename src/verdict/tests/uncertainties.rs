use super::fixture::{ENABLE, Fixture, MCU, SELECT, STN, TFT, TFT_BY_ENABLE, ns};
use crate::bus::measures::{CLOCK_CYCLE, DEFINED_LEVELS, FRAME_RATE, LINE_CLOCKS, LINE_CYCLE, PICTURE};
use crate::bus::pins::{CLOCK, DATA, DISPLAY, FRAME, LINE, OTHERS};
use crate::bus::{Between, Edge, Measure};
use crate::buses::capture_facts;
use crate::measure::{Stop, UsualLine};
use crate::signal::bounds::Bounds;
use crate::signal::pins::{Pin, PinSet};
use crate::verdict::rule::Margins;
use crate::verdict::uncertainties::{Uncertainties, Uncertainty};

fn uncertainties(fixture: &Fixture, measure: Measure) -> Vec<Uncertainty> {
    Uncertainties::settle(capture_facts(&fixture.panel, &fixture.task(), &fixture.findings))
        .of(measure, &fixture.panel)
}

fn is_aliased(fixture: &Fixture) -> bool {
    Uncertainties::settle(capture_facts(&fixture.panel, &fixture.task(), &fixture.findings)).has_alias()
}

fn has_lost(fixture: &Fixture, pin: Pin) -> bool {
    let pulse = Measure::from_edge_to_edge("pulse", Between { from: Edge::rise(pin), to: Edge::fall(pin) });
    uncertainties(fixture, pulse)
        .iter()
        .any(|uncertainty| matches!(uncertainty, Uncertainty::LostPulses(lost) if *lost == pin))
}

#[test]
fn an_alias_is_ruled_out_by_the_limits_or_by_the_clocks_in_a_line() {
    let fast = "clock_cycle.min = '19 ns'";
    let slow = "clock_cycle.min = '21 ns'";
    let slow_and_long = "clock_cycle.min = '21 ns'; line_clocks.max = 30";
    // A line may hold 24 clocks, or 30, which at two samples each take 480 or 600 ns.
    let cases = [
        (fast, (2, 12, 9000), 20, true),
        (fast, (3, 12, 9000), 20, false),
        (slow, (2, 12, 9000), 20, false),
        (fast, (9, 8, 9000), 20, true),
        (fast, (9, 9, 9000), 20, false),
        (fast, (9, 11, 9000), 10, true),
        (fast, (9, 12, 9000), 10, false),
        (slow, (9, 8, 470), 20, true),
        (slow, (9, 8, 490), 20, false),
        (slow, (9, 12, 470), 20, false),
        (slow_and_long, (9, 9, 590), 20, true),
        (slow_and_long, (9, 9, 610), 20, false),
        (slow_and_long, (9, 11, 590), 20, false),
    ];
    for bus in [STN, TFT] {
        for case @ (limits, (lines, clocks, length), shortest_pulse, expected) in cases {
            let mut fixture = Fixture::new(bus, limits);
            fixture.findings.line = Some(UsualLine { lines, clocks, length: ns(length) });
            fixture.set_pulses(CLOCK, shortest_pulse, 100);
            assert_eq!(is_aliased(&fixture), expected, "{case:?}");
        }
    }
}

#[test]
fn with_no_line_seen_a_probed_clock_may_be_an_alias_of_one_of_5_ns() {
    for (period_ns, probed, expected) in [(2.4, CLOCK, false), (2.6, CLOCK, true), (2.6, LINE, false)] {
        let mut fixture = Fixture { period_ns, probed: probed.alone(), ..Fixture::new(STN, "") };
        fixture.findings.line = None;
        assert_eq!(is_aliased(&fixture), expected, "{period_ns}");
    }
}

#[test]
fn without_syncs_over_half_a_row_of_clocks_in_the_enable_pulse_rules_out_an_alias() {
    let mut fixture = Fixture::new(TFT_BY_ENABLE, "");
    fixture.findings.line = Some(UsualLine { lines: 9, clocks: 20, length: ns(2000) });
    assert!(is_aliased(&fixture));
    fixture.set_pulses(ENABLE, 590, 1200);
    assert!(is_aliased(&fixture));
    fixture.set_pulses(ENABLE, 610, 1200);
    assert!(!is_aliased(&fixture));
}

#[test]
fn a_strobe_may_be_a_beat_near_the_sample_rate_or_with_restless_data() {
    for (cycle, is_restless, expected) in
        [(13, false, true), (14, false, false), (19, true, true), (21, true, false)]
    {
        let mut fixture = Fixture::new(MCU, &format!("write_cycle.min = '{cycle} ns'"));
        fixture.findings.pins.has_restless_data = is_restless;
        assert_eq!(is_aliased(&fixture), expected, "{cycle}");
    }
}

#[test]
fn pulses_of_one_sample_tell_of_lost_ones_if_shorter_ones_are_legal_or_none_is_longer() {
    let cases = [(9, 10, 20, true), (10, 10, 20, false), (9, 20, 20, false), (50, 10, 10, true)];
    for case @ (legal, shortest, longest, expected) in cases {
        let mut fixture = Fixture::new(STN, &format!("load_high.min = '{legal} ns'; load_low.min = '99 ns'"));
        fixture.set_pulses(LINE, shortest, longest);
        assert_eq!(has_lost(&fixture, LINE), expected, "{case:?}");
    }
}

#[test]
fn a_pulse_that_is_seldom_seen_may_hide_if_it_may_be_briefer_than_a_sample() {
    let cases = [
        (STN, "", LINE, 2, true),
        (STN, "", LINE, 3, false),
        (STN, "load_high.min = '10 ns'; load_low.min = '10 ns'", LINE, 0, false),
        (STN, "frame_setup.min = '9 ns'", FRAME, 0, true),
        (STN, "frame_setup.min = '9 ns'", FRAME, 1, false),
        (STN, "frame_setup.min = '11 ns'", FRAME, 0, false),
        (STN, "", FRAME, 0, false),
        (STN, "", CLOCK, 2, false),
        (MCU, "", CLOCK, 0, false),
        (MCU, "", CLOCK, 1, true),
        (MCU, "", CLOCK, 2, true),
        (MCU, "", CLOCK, 3, false),
    ];
    for case @ (bus, limits, pin, rises, expected) in cases {
        let mut fixture = Fixture::new(bus, limits);
        fixture.findings.pins.rises[pin] = rises;
        if rises == 0 {
            fixture.findings.pins.switched -= pin;
        }
        assert_eq!(has_lost(&fixture, pin), expected, "{case:?}");
    }
}

#[test]
fn a_pin_that_the_clock_reads_is_as_sure_as_the_clock() {
    let mut fixture = Fixture::new(TFT, "");
    fixture.findings.pins.rises[LINE] = 0;
    fixture.findings.pins.placed_by_clock = ENABLE.alone();
    let lost = |fixture: &Fixture| [LINE, ENABLE, FRAME].map(|pin| has_lost(fixture, pin));
    assert_eq!(lost(&fixture), [false, false, false]);
    fixture.findings.pins.switched -= CLOCK;
    assert_eq!(lost(&fixture), [true, false, false]);
    fixture.findings.pins.switched |= CLOCK;
    fixture.findings.pins.barely_sampled = CLOCK.alone();
    assert_eq!(lost(&fixture), [true, true, false]);
    fixture.findings.pins.barely_sampled = PinSet::NONE;
    fixture.findings.line = None;
    assert_eq!(lost(&fixture), [true, true, false]);
}

#[test]
fn only_probed_pins_that_time_or_gate_the_bus_or_that_a_spec_adds_lose_pulses() {
    let other = OTHERS.iter().next().unwrap();
    for (bus, pin, expected) in
        [(STN, LINE, true), (STN, other, true), (MCU, SELECT, true), (STN, DISPLAY, false)]
    {
        let mut fixture = Fixture::new(bus, "");
        fixture.findings.pins.barely_sampled = pin.alone();
        assert_eq!(has_lost(&fixture, pin), expected, "{pin:?}");
        fixture.probed -= pin;
        assert!(!has_lost(&fixture, pin), "{pin:?}");
    }
}

#[test]
fn a_stop_counts_once_it_is_longer_than_the_longest_frame() {
    // Where the spec is silent, a frame has up to 20 lines as long as the usual one.
    let cases = [
        ("frame_rate.min = '40 Hz'", true, 25_000_000),
        ("frame_cycle.max = '3 ms'", true, 3_000_000),
        ("frame_rate.min = '0 Hz'; frame_cycle.max = '3 ms'", true, 3_000_000),
        ("line_rate.min = '2 kHz'", true, 10_000_000),
        ("line_cycle.max = '2 us'; frame_lines.max = 15", true, 30_000),
        ("", true, 180_000),
        ("", false, 50_000_000),
    ];
    for (limits, has_line, frame) in cases {
        let mut fixture = Fixture::new(STN, limits);
        fixture.findings.line = fixture.findings.line.filter(|_| has_line);
        for (length, expected) in [(frame - 1, 0), (frame + 1, 1)] {
            fixture.findings.longest_stop = Some(Stop { from: ns(500), to: ns(500 + length) });
            assert_eq!(uncertainties(&fixture, LINE_CYCLE).len(), expected, "{limits}: {length}");
            assert!(
                !uncertainties(&fixture, CLOCK_CYCLE)
                    .iter()
                    .any(|uncertainty| matches!(uncertainty, Uncertainty::Stopped(_)))
            );
        }
    }
}

#[test]
fn a_pin_that_floats_between_gaps_leaves_lines_in_doubt_but_not_the_clock() {
    let mut fixture = Fixture::new(STN, "");
    fixture.findings.pins.interrupting = FRAME.alone();
    assert!(uncertainties(&fixture, LINE_CYCLE).is_empty());
    fixture.findings.pins.floated = FRAME | DISPLAY;
    assert!(
        matches!(uncertainties(&fixture, LINE_CYCLE)[..], [Uncertainty::Interrupted(pins)] if pins == FRAME.alone())
    );
    assert!(matches!(
        uncertainties(&fixture, FRAME_RATE)[..],
        [Uncertainty::Floated(_), Uncertainty::Interrupted(_)]
    ));
    assert!(uncertainties(&fixture, CLOCK_CYCLE).is_empty());
}

#[test]
fn misread_data_may_be_legal_only_if_a_sample_is_longer_than_the_set_up_time() {
    for (setup, expected) in [(9, true), (10, false), (11, false)] {
        let mut fixture = Fixture::new(STN, &format!("data_setup.min = '{setup} ns'"));
        fixture.findings.pins.misread = Pin::number(0).alone();
        let found = uncertainties(&fixture, PICTURE);
        assert!(
            matches!(found[..], [Uncertainty::Misread { may_be_legal, .. }] if may_be_legal == expected),
            "{setup}"
        );
        assert!(uncertainties(&fixture, CLOCK_CYCLE).is_empty());
    }
}

#[test]
fn a_misread_gate_leaves_all_in_doubt_that_the_clock_times() {
    let mut fixture = Fixture::new(MCU, "write_cycle.min = '66 ns'");
    fixture.findings.pins.misread = SELECT.alone();
    assert!(
        matches!(uncertainties(&fixture, CLOCK_CYCLE)[..], [Uncertainty::Misread { pins, .. }] if pins == SELECT.alone())
    );
}

#[test]
fn undefined_levels_are_in_doubt_with_the_edges_that_read_them_unless_a_control_floated() {
    let none = PinSet::NONE;
    let cases = [
        (DATA, none, CLOCK.alone(), none, 1),
        (none, none, CLOCK.alone(), none, 0),
        (DATA, DATA | OTHERS, CLOCK.alone(), none, 1),
        (DATA, FRAME.alone(), CLOCK.alone(), none, 0),
        (DATA, none, none, DATA, 1),
        (FRAME.alone(), none, none, DATA, 0),
        (DATA, none, none, none, 0),
    ];
    for case @ (undefined, floated, barely_sampled, misread, expected) in cases {
        let mut fixture = Fixture::new(STN, "");
        fixture.findings.pins.undefined = undefined;
        fixture.findings.pins.floated = floated;
        fixture.findings.pins.barely_sampled = barely_sampled;
        fixture.findings.pins.misread = misread;
        assert_eq!(uncertainties(&fixture, DEFINED_LEVELS).len(), expected, "{case:?}");
    }
}

#[test]
fn a_breach_stands_only_on_a_side_that_the_doubt_cannot_have_caused() {
    let misread = |may_be_legal| Uncertainty::Misread { pins: DATA, may_be_legal };
    let cases = [
        (Uncertainty::Aliased, CLOCK_CYCLE, [true, false]),
        (Uncertainty::Aliased, LINE_CLOCKS, [false, false]),
        (Uncertainty::LostPulses(FRAME), FRAME_RATE, [false, true]),
        (Uncertainty::LostPulses(FRAME), LINE_CLOCKS, [false, false]),
        (Uncertainty::LostPulses(LINE), FRAME_RATE, [false, false]),
        (Uncertainty::OthersPulses, CLOCK_CYCLE, [false, false]),
        (Uncertainty::Floated(DATA), PICTURE, [true, true]),
        (misread(true), PICTURE, [false, false]),
        (misread(false), PICTURE, [true, true]),
        (misread(true), CLOCK_CYCLE, [true, true]),
    ];
    let breach = Bounds::exactly(-1.0);
    for (uncertainty, measure, stands) in cases {
        let widened = uncertainty.widen(Margins { to_minimum: breach, to_maximum: breach }, measure);
        let expected = stands.map(|stands| if stands { breach.or_less() } else { Bounds::ANY });
        assert_eq!([widened.to_minimum, widened.to_maximum], expected, "{uncertainty:?} of {}", measure.name);
    }
}

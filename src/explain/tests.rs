use super::advice::recurrence;
use super::fixture::{Fixture, ticks};
use super::{explain, may_be_sampled, narrowest_failure_ns, notes};
use crate::bus::pins::{CLOCK, LINE};
use crate::measure::{Extent, Stop};
use crate::panel::{Panel, Row};
use crate::signal::bounds::Bounds;
use crate::verdict::Status::{Fail, Inconclusive, NotMeasured, Pass};
use crate::verdict::{Basis, Uncertainty};

/// A row's reason and advice.
fn words(fixture: &Fixture, id: &str) -> String {
    let result = fixture.results.iter().find(|result| result.row.id == id).unwrap();
    let told = explain(result, fixture.context(), |_| None);
    Vec::from_iter(told.reason.into_iter().chain(told.advice)).join(" ")
}

#[track_caller]
fn assert_says(fixture: &Fixture, id: &str, part: &str) {
    let words = words(fixture, id);
    assert!(words.contains(part), "`{part}` is not in: {words}");
}

#[test]
fn advice_clears_the_limit_by_the_doubt_of_this_capture_and_the_next() {
    for (id, value, uncertainty, count, advice) in [
        ("clock_high", 13.0, 1.5, 1, "CK is high for 13 ns; lengthen that by 10 ns."),
        ("clock_low", 13.0, 0.0, 1, "CK is low for 13 ns; lengthen that by 7 ns."),
        ("clock_duty", 20.0, 1.5, 1, "CK is high for 20 % of a cycle; bring that to at least 34.5 %"),
        ("clock_duty", 80.0, 1.5, 5, "bring that to at most 64 %"),
        ("clock_frequency", 12e6, 1e5, 1, "slow it down to at most 9.7 MHz."),
        ("clock_frequency", 12e6, 111.0, 5, "slow it down to at most 9.999 MHz."),
        ("clock_frequency", 4e6, 111.0, 5, "speed it up to at least 5.001 MHz."),
        ("frame_rate", 75e3, 0.0, 1, "lengthen each by 25 % or more to reach 60 kHz."),
        ("frame_rate", 4e3, 0.0, 1, "shorten each by 20 % or more to reach 5 kHz."),
        ("line_clocks", 14.0, 0.0, 1, "A line has 14 clocks; add 3 clocks."),
        ("frame_lines", 23.0, 0.0, 1, "A frame has 23 lines; remove 2 lines."),
        ("h_blank", 30.0, 0.0, 1, "is 30 clocks; shorten it by 3 clocks to at most 27 clocks."),
        ("defined_levels", 1.0, 0.0, 1, "is undefined (x, z, or between the thresholds)"),
        ("data_hold", 4.0, 0.0, 1, "changes 4 ns after CK falls; move it 6 ns later."),
    ] {
        let mut fixture = Fixture::tft();
        fixture.measure(id, Fail, value, uncertainty).count = count;
        assert_says(&fixture, id, advice);
    }
}

#[test]
fn a_sampled_time_is_to_change_by_whole_samples() {
    // The 1 ns of rounding takes a shortfall of 7.5 ns into a third sample. Twice the uncertainty of 5 ns comes on top.
    for (value, advice) in [(13.0, "by 18 ns."), (12.5, "by 22 ns.")] {
        let mut fixture = Fixture::tft().sampled_every(4.0);
        fixture.task.resolution.spacing.rounding = 1000.0;
        fixture.measure("clock_high", Fail, value, 5.0);
        assert_says(&fixture, "clock_high", advice);
    }
}

#[test]
fn the_other_phase_spares_its_margin_less_twice_its_doubt() {
    for (low, advice) in [(33.0, "has 7 ns to spare"), (32.0, "slow the clock if need be")] {
        let mut fixture = Fixture::tft();
        fixture.measure("clock_high", Fail, 13.0, 0.0);
        fixture.measure("clock_low", Pass, low, 3.0);
        assert_says(&fixture, "clock_high", advice);
    }
}

#[test]
fn a_cut_interval_is_told_as_a_silence() {
    for (id, value, advice) in [
        ("clock_frequency", 1e6, "CK has no edge for 3 µs"),
        ("line_clocks", 50.0, "HSYNC starts no line for 3 µs"),
        ("frame_lines", 50.0, "VSYNC starts no frame for 3 µs"),
        ("h_blank", 50.0, "is 50 clocks or more;"),
    ] {
        let mut fixture = Fixture::tft();
        fixture.measure(id, Fail, value, 0.0).extent = Extent::Cut;
        assert_says(&fixture, id, advice);
    }
}

/// Five violations among ten measurements, of which the first are at these times.
fn violated_at(firsts: &[i64], last: i64) -> Fixture {
    let mut fixture = Fixture::tft();
    for &time in firsts {
        fixture.measure("clock_high", Fail, 13.0, 0.0).to = ticks(time);
        let tally = &mut fixture.result("clock_high").tally;
        tally.first_violations.extend(tally.worst.clone());
    }
    let tally = &mut fixture.result("clock_high").tally;
    tally.count = 10;
    tally.violations = 5;
    tally.last_violation = Some(ticks(last));
    fixture
}

#[test]
fn violations_recur_if_four_are_evenly_spaced_and_the_rest_keep_pace() {
    let even = [2000, 3000, 4000, 5000];
    for (firsts, last, recurs) in [
        (&even[..], 6000, true),
        (&even[..3], 6000, false),
        (&even, 5900, false),
        (&even, 7900, true),
        (&even, 8100, false),
        (&[2000, 3015, 4000, 5000], 6000, true),
        (&[2000, 3025, 4000, 5000], 6000, false),
        (&[2000; 4], 2000, false),
    ] {
        let interval = recurrence(&violated_at(firsts, last).result("clock_high").tally);
        assert_eq!(interval, recurs.then_some(ticks(1000)), "{firsts:?} to {last}");
    }
    let mut mostly = violated_at(&even, 6000);
    mostly.result("clock_high").tally.count = 9;
    assert_eq!(recurrence(&mostly.result("clock_high").tally), None);
}

#[test]
fn a_rhythm_is_that_of_the_lines_or_frames_within_two_percent() {
    for (line, rate, beat) in
        [(990, 1e3, "once a line"), (970, 1.01e6, "once a frame"), (1030, 1.03e6, "a timer")]
    {
        let mut fixture = violated_at(&[2000, 3000, 4000, 5000], 6000).with_line(line);
        let frames = &mut fixture.result("frame_rate").tally;
        frames.count = 1;
        frames.values = Some(Bounds::exactly(rate));
        assert_says(&fixture, "clock_high", beat);
    }
}

#[test]
fn runs_are_said_to_decide_within_two_samples_of_a_cycle() {
    // Two samples are 4 % of the cycle of 100 ns.
    for (id, value, count, is_by_runs) in [
        ("clock_duty", 33.9, 8, true),
        ("clock_duty", 34.1, 8, false),
        ("clock_duty", 33.9, 1, false),
        ("clock_frequency", 9.62e6, 8, true),
        ("clock_frequency", 9.61e6, 8, false),
    ] {
        let mut fixture = Fixture::tft().sampled_every(2.0);
        let run = fixture.measure(id, Pass, value, 0.0);
        run.count = count;
        run.per = 100_000 * count as i64;
        assert_eq!(words(&fixture, id).contains("each steady run"), is_by_runs, "{value}");
    }
}

#[test]
fn an_open_row_names_the_rate_that_would_settle_it() {
    for (id, value, count, refinement, parts) in [
        (
            "clock_high",
            22.0,
            1,
            4.0,
            ["Its one measurement is within one sample (8 ns)", "500 MS/s or faster to settle"],
        ),
        ("clock_high", 22.0, 1, 1.0, ["limit of 20 ns; the worst is 22 ns", "250 MS/s or faster to settle"]),
        ("clock_high", 20.0, 1, f64::INFINITY, ["the worst is 20 ns", "1 GS/s or faster to narrow"]),
        ("clock_duty", 32.0, 5, 2.0, ["anything from 24 % to 40 %", "200 MS/s"]),
        ("clock_duty", 32.0, 1, 2.0, ["within one sample (10 ns)", "200 MS/s"]),
        ("clock_frequency", 9e6, 5, 2.0, ["within one sample (10 ns)", "200 MS/s"]),
        ("h_blank", 5.0, 1, 2.0, ["on the limit of 5 clocks", "500 MS/s"]),
    ] {
        let mut fixture = Fixture::tft().sampled_every(10.0);
        fixture.measure(id, Inconclusive, value, 8.0).count = count;
        fixture.result(id).tally.refinement = refinement;
        for part in parts {
            assert_says(&fixture, id, part);
        }
    }
}

#[test]
fn a_doubt_names_the_rate_that_would_lift_it() {
    let stop = Stop { from: ticks(2000), to: ticks(7000) };
    let misread = Uncertainty::Misread { pins: LINE.alone(), may_be_legal: true };
    for (uncertainty, pulse_ns, part) in [
        (Uncertainty::LostPulses(CLOCK), 20.0, "pulses of CK. Sample at 100 MS/s or faster."),
        (Uncertainty::LostPulses(CLOCK), 500.0, "Sample at 20 MS/s"),
        (Uncertainty::LostPulses(CLOCK), 0.0, "Sample at 50 MS/s"),
        (Uncertainty::Stopped(stop), 0.0, "stops at 2 µs for 5 µs"),
        (Uncertainty::Stopped(stop), 0.0, "--to 2us."),
        // Half of the set-up time of 11 ns.
        (
            misread,
            0.0,
            "HSYNC changes in the same sample as CK falls, so it may have come on either side. Sample at 200 MS/s",
        ),
    ] {
        let mut fixture = Fixture::tft().sampled_every(100.0);
        fixture.task.pulse_ns = pulse_ns;
        fixture.result("hsync_hold").status = Inconclusive;
        fixture.result("hsync_hold").basis = Basis::Uncertainty(uncertainty);
        assert_says(&fixture, "hsync_hold", part);
    }
}

#[test]
fn only_a_bus_without_lines_is_offered_a_cheaper_rate_against_an_alias() {
    // Three quarters of the write cycle of 66 ns are 49.5 ns, or 20.2 MS/s.
    for (panel, period, is_offered) in
        [("ili9341", 50.0, true), ("ili9341", 49.0, false), ("tcg057", 500.0, false)]
    {
        let mut fixture = Fixture::of(Panel::load(panel).unwrap()).sampled_every(period);
        fixture.results[0].status = Inconclusive;
        fixture.results[0].basis = Basis::Uncertainty(Uncertainty::Aliased);
        let words = words(&fixture, &fixture.results[0].row.id);
        assert_eq!(
            words.contains(if is_offered { " 21 MS/s will do" } else { "will do" }),
            is_offered,
            "{words}"
        );
    }
}

#[test]
fn a_row_without_measurements_says_what_the_capture_lacks() {
    for (id, switched, reason) in [
        ("hsync_width", CLOCK.alone(), "HSYNC never switches in this capture."),
        (
            "hsync_width",
            CLOCK | LINE,
            "too short to hold it from start to end. Capture at least two whole frames.",
        ),
        ("data_setup", CLOCK.alone(), "The data never changes beside a clock."),
    ] {
        let mut fixture = Fixture::tft();
        fixture.findings.pins.switched = switched;
        fixture.result(id).status = NotMeasured;
        assert_says(&fixture, id, reason);
    }
    let mut fixture = Fixture::tft();
    fixture.findings.pins.switched = fixture.panel.bus.pins.all();
    fixture.results[0].row = Box::leak(Box::new(Row::picture()));
    fixture.results[0].status = NotMeasured;
    assert_says(&fixture, "picture", "no complete frame");
}

#[test]
fn a_failure_in_any_unit_of_time_has_a_width_in_nanoseconds() {
    // Each is measured over 80 ns.
    for (id, status, value, width) in [
        ("clock_high", Fail, 13.0, Some(7.0)),
        ("clock_high", Pass, 23.0, None),
        ("clock_frequency", Fail, 12.5e6, Some(16.0)),
        ("clock_duty", Fail, 25.0, Some(4.0)),
        ("h_blank", Fail, 30.0, None),
    ] {
        let mut fixture = Fixture::tft();
        fixture.measure(id, status, value, 0.0).per = 80_000;
        assert_eq!(narrowest_failure_ns(fixture.results.iter(), fixture.task.resolution), width, "{id}");
    }
    assert!(may_be_sampled(40.0).ends_with("--sample-rate 25MS/s."));
}

#[test]
fn a_supply_over_a_tenth_off_is_noted_with_the_table_that_fits_it() {
    for (volts, ending) in [
        (3.0, "sets the thresholds."),
        (3.62, "sets the thresholds."),
        (2.9, "for 3.3 V, so check the supply."),
        (4.4, "for 3.3 V, so check the supply."),
        (4.6, "for 3.3 V; add --vdd 5."),
    ] {
        let panel = Panel::load("kcg057").unwrap().at_supply(volts).into_owned();
        let notes = notes(Fixture::of(panel).context());
        assert!(notes.last().unwrap().ends_with(ending), "{notes:?}");
    }
}

#[test]
fn a_level_that_coarse_samples_leave_open_asks_for_finer_ones() {
    let mut fixture = Fixture::limited("high_level = { min = '2 V' }").sampled_every(100.0);
    fixture.task.pulse_ns = 40.0;
    let result = fixture.result("high_level");
    result.status = Inconclusive;
    result.tally.count = 1;
    let text = words(&fixture, "high_level");
    assert!(text.contains("between the thresholds") && text.contains("100 MS/s"), "{text}");
}

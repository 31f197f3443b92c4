use super::dcs;
use super::raster::causes::{no_clock, other_size, start_up};
use super::raster::rewiring::find_rewiring;
use super::raster::{PERIODS, SizeMeasures};
use crate::bus::measures::{CLOCK_FREQUENCY, LINE_CLOCKS};
use crate::bus::pins::{CLOCK, FRAME, LINE};
use crate::explain::causes::time_scale;
use crate::explain::fixture::{Fixture, pulses, ticks};
use crate::explain::{Move, WiringChange};
use crate::panel::Panel;
use crate::signal::pins::PinSet;
use crate::verdict::Status;

#[test]
fn an_inversion_must_cure_over_twice_the_rows_that_it_spoils() {
    let before = "hsync_width h_start h_back_porch";
    for (after, is_found) in [("", true), ("data_hold", true), ("h_start data_hold", false), (before, false)]
    {
        let mut fixture = Fixture::tft().failing(before);
        fixture.findings.pins.pulses[LINE] = pulses([1000; 2], [100; 2]);
        fixture
            .trials
            .push((WiringChange::default().toggling(LINE), Fixture::tft().failing(after).outcome()));
        assert_eq!(find_rewiring(&fixture.search()).change.inverted.contains(LINE), is_found, "{after}");
    }
}

#[test]
fn a_crossing_must_cure_a_steady_failure_or_put_the_pins_in_order() {
    for (frames, status, violations, count, is_found) in [
        (6, Status::Fail, 4, 7, true),
        (6, Status::Fail, 3, 5, false),
        (6, Status::Fail, 4, 8, false),
        (6, Status::Inconclusive, 0, 8, false),
        (7, Status::Inconclusive, 0, 8, true),
    ] {
        let mut fixture = Fixture::tft();
        fixture.findings.pins.rises[LINE] = 4;
        fixture.findings.pins.rises[FRAME] = frames;
        let result = fixture.result("hsync_width");
        result.status = status;
        result.tally.violations = violations;
        result.tally.count = count;
        let moves = vec![Move { from: FRAME, to: LINE }, Move { from: LINE, to: FRAME }];
        fixture.trials.push((WiringChange { moves, inverted: PinSet::NONE }, Fixture::tft().outcome()));
        assert_eq!(
            find_rewiring(&fixture.search()).change.crosses_pins(),
            is_found,
            "{violations} of {count}"
        );
    }
}

#[test]
fn another_size_is_two_out_both_ways_or_three_out_one_way_and_fills_its_lines() {
    for (width, height, rows_seen, line, is_other) in [
        (10.0, 4.0, 4, 30.0, true),
        (10.0, 5.0, 4, 30.0, false),
        (11.0, 4.0, 4, 30.0, false),
        (15.0, 6.0, 4, 15.0, true),
        (12.0, 9.0, 4, 30.0, true),
        (10.0, 4.0, 3, 30.0, false),
        (10.0, 4.0, 4, 31.0, false),
        (15.0, 6.0, 4, 14.0, false),
        (12.0, 1.0, 4, 30.0, true),
        (12.0, 0.0, 4, 30.0, false),
    ] {
        let fixture = Fixture::tft().failing("h_active v_active data_hold");
        let size = tft_size(&fixture);
        let mut search = fixture.search();
        let outcome = fixture.outcome().with(size.row_clocks, width, width, rows_seen);
        search.outcome = outcome.with(size.rows, height, height, 2).with(LINE_CLOCKS, line, line, 9);
        let checks = other_size(&search, &find_rewiring(&search), tft_size(&fixture))
            .map(|cause| cause.checks.join(" "));
        assert_eq!(checks.as_deref(), is_other.then_some("h_active v_active"), "{width}×{height} in {line}");
    }
}

#[test]
fn a_time_scale_is_blamed_thirty_times_beyond_a_limit_if_the_counts_are_right() {
    // The clock may run at 5 to 10 MHz, and the file's tick is 1 ns.
    for (hertz, failing, words) in [
        (8e3, "clock_frequency", Some(("long", "1ps."))),
        (8e3, "clock_frequency h_active", None),
        (80e3, "clock_frequency", Some(("long", "10ps."))),
        (800e3, "clock_frequency", None),
        (80e6, "clock_frequency", None),
        (700e6, "clock_frequency", Some(("short", "100ns."))),
        (5e12, "clock_frequency", Some(("short", "1ms."))),
    ] {
        let fixture = Fixture::tft().failing(failing);
        let outcome = fixture.outcome().with(CLOCK_FREQUENCY, hertz, hertz, 9);
        let text = time_scale::cause(&fixture.search(), &outcome, PERIODS).map(|cause| cause.text);
        assert_eq!(text.is_some(), words.is_some(), "{hertz}: {text:?}");
        if let Some((text, (way, tick))) = text.zip(words) {
            assert!(text.contains(way) && text.ends_with(&format!(" {tick}")), "{text}");
        }
    }
}

#[test]
fn a_start_up_ends_by_the_second_frame_and_has_two_clean_ones_after_it() {
    for (last, frames, from) in [
        (100, 3, Some("46us.")),
        (48_000, 3, Some("48us.")),
        (50_000, 3, Some("50us.")),
        (50_001, 3, None),
        (100, 2, None),
    ] {
        let mut fixture = Fixture::tft().with_line(4000).failing("data_hold");
        let start = |ns| crate::measure::FrameStart { time: ticks(ns), ..Default::default() };
        fixture.findings.frame_starts = vec![start(0), start(50_000)];
        fixture.findings.complete_frames = frames;
        fixture.result("data_hold").tally.last_violation = Some(ticks(last));
        fixture.result("h_start").status = Status::Warn;
        let cause = start_up(&fixture.search());
        assert_eq!(cause.as_ref().and_then(|cause| cause.text.rsplit(' ').next()), from);
        assert!(cause.is_none_or(|cause| cause.checks == ["data_hold"]));
    }
}

#[test]
fn a_clock_is_missing_once_it_is_overdue_if_the_samples_would_show_it() {
    // A line of 4.8 µs has cycles of 200 ns or more, whose shorter phase is taken to be 80 ns.
    for (lines, status, period, is_missing) in [
        (6, Status::Inconclusive, 79.0, true),
        (6, Status::Inconclusive, 81.0, false),
        (5, Status::Inconclusive, 0.0, false),
        (2, Status::Fail, 0.0, true),
        (1, Status::Fail, 0.0, false),
    ] {
        let mut fixture = Fixture::tft().with_line(4800).sampled_every(period);
        fixture.findings.pins.switched = LINE.alone();
        fixture.findings.pins.rises[LINE] = lines;
        fixture.result("clock_frequency").status = status;
        let blames_clock = no_clock(&fixture.search()).map(|cause| cause.text.contains("unlike HSYNC."));
        assert_eq!(blames_clock, is_missing.then_some(true), "{lines} lines at {period}");
    }
}

/// A bus of 40 commands, of which so many are understood, and whose first rows fail.
fn of_commands(understood: u64, failures: usize) -> Fixture {
    let panel = Panel::load("ili9341").unwrap();
    let failing = Vec::from_iter(panel.rows()[..failures].iter().map(|row| row.id.clone()));
    let mut fixture = Fixture::of(panel).failing(&failing.join(" "));
    fixture.findings.pins.switched = fixture.task.probed;
    fixture.findings.remarks.score.commands = 40;
    fixture.findings.remarks.score.understood = understood;
    fixture
}

fn blames_the_strobe(mut fixture: Fixture, inverted: &Fixture) -> bool {
    fixture.trials.push((WiringChange::default().toggling(CLOCK), inverted.outcome()));
    dcs::causes::causes(&fixture.search()).iter().any(|cause| cause.id == "inverted")
}

#[test]
fn a_guess_must_make_sense_of_over_four_times_the_commands_where_few_did() {
    for (before, after, is_blamed) in
        [(0, 2, true), (0, 1, false), (3, 13, true), (3, 12, false), (4, 40, true), (5, 40, false)]
    {
        assert_eq!(
            blames_the_strobe(of_commands(before, 0), &of_commands(after, 0)),
            is_blamed,
            "{before}, {after}"
        );
    }
}

#[test]
fn a_strobe_that_rests_active_is_inverted_if_that_mends_every_row_and_loses_no_command() {
    for (rest, violations, understood, failures, is_blamed) in [
        (210, 6, 30, 0, true),
        (200, 6, 30, 0, false),
        (210, 5, 30, 0, false),
        (210, 6, 29, 0, false),
        (210, 6, 30, 1, false),
    ] {
        let mut fixture = of_commands(30, 2);
        fixture.findings.pins.pulses[CLOCK] = pulses([100; 2], [50, rest]);
        for result in &mut fixture.results {
            result.tally.violations = violations;
        }
        assert_eq!(
            blames_the_strobe(fixture, &of_commands(understood, failures)),
            is_blamed,
            "{rest}, {violations}"
        );
    }
}

fn tft_size(fixture: &Fixture) -> SizeMeasures {
    let named = |name| {
        fixture.panel.bus.bindings.iter().find(|binding| binding.measure.name == name).unwrap().measure
    };
    SizeMeasures { row_clocks: named("h_active"), rows: named("v_active") }
}

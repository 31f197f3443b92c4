use super::rewiring::Rewiring;
use super::trials::{Change, Move};
use super::{commands, no_clock, other_size, start_up, time_scale};
use crate::bus::measures::{CLOCK_FREQUENCY, LINE_CLOCKS};
use crate::bus::pins::{CLOCK, FRAME, LINE};
use crate::explain::scene::{Scene, pulses, ticks};
use crate::panel::Panel;
use crate::signal::pins::PinSet;
use crate::verdict::Status;

#[test]
fn an_inversion_must_cure_over_twice_the_rows_that_it_spoils() {
    let before = "hsync_width h_start h_back_porch";
    for (after, is_found) in [("", true), ("data_hold", true), ("h_start data_hold", false), (before, false)]
    {
        let mut scene = Scene::tft().failing(before);
        scene.findings.pins.pulses[LINE] = pulses([1000; 2], [100; 2]);
        scene.trials.push((Change::default().toggling(LINE), Scene::tft().failing(after).outcome()));
        assert_eq!(Rewiring::find(&scene.inquiry()).change.inverted.contains(LINE), is_found, "{after}");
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
        let mut scene = Scene::tft();
        scene.findings.pins.rises[LINE] = 4;
        scene.findings.pins.rises[FRAME] = frames;
        let ruling = scene.ruling("hsync_width");
        ruling.status = status;
        ruling.tally.violations = violations;
        ruling.tally.count = count;
        let moves = vec![Move { from: FRAME, to: LINE }, Move { from: LINE, to: FRAME }];
        scene.trials.push((Change { moves, inverted: PinSet::NONE }, Scene::tft().outcome()));
        assert_eq!(
            Rewiring::find(&scene.inquiry()).change.crosses_pins(),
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
        let scene = Scene::tft().failing("h_active v_active data_hold");
        let size = scene.panel.bus.size_measures.unwrap();
        let mut inquiry = scene.inquiry();
        let outcome = scene.outcome().with(size.row_clocks, width, width, rows_seen);
        inquiry.outcome = outcome.with(size.rows, height, height, 2).with(LINE_CLOCKS, line, line, 9);
        let checks =
            other_size::cause(&inquiry, &Rewiring::find(&inquiry)).map(|cause| cause.checks.join(" "));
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
        let scene = Scene::tft().failing(failing);
        let outcome = scene.outcome().with(CLOCK_FREQUENCY, hertz, hertz, 9);
        let text = time_scale::cause(&scene.inquiry(), &outcome).map(|cause| cause.text);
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
        let mut scene = Scene::tft().with_line(4000).failing("data_hold");
        scene.findings.second_frame = Some(ticks(50_000));
        scene.findings.complete_frames = frames;
        scene.ruling("data_hold").tally.last_violation = Some(ticks(last));
        scene.ruling("h_start").status = Status::Warn;
        let cause = start_up::cause(&scene.inquiry());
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
        let mut scene = Scene::tft().with_line(4800).sampled_every(period);
        scene.findings.pins.switched = LINE.alone();
        scene.findings.pins.rises[LINE] = lines;
        scene.ruling("clock_frequency").status = status;
        let blames_clock =
            no_clock::cause(&scene.inquiry()).map(|cause| cause.text.contains("unlike HSYNC."));
        assert_eq!(blames_clock, is_missing.then_some(true), "{lines} lines at {period}");
    }
}

/// A bus of 40 commands, of which so many are understood, and whose first rows fail.
fn of_commands(understood: u64, failures: usize) -> Scene {
    let panel = Panel::load("ili9341").unwrap();
    let failing = Vec::from_iter(panel.rows()[..failures].iter().map(|row| row.id.clone()));
    let mut scene = Scene::of(panel).failing(&failing.join(" "));
    scene.findings.pins.switched = scene.task.probed;
    scene.findings.remarks.sense.commands = 40;
    scene.findings.remarks.sense.understood = understood;
    scene
}

fn blames_the_strobe(mut scene: Scene, inverted: &Scene) -> bool {
    scene.trials.push((Change::default().toggling(CLOCK), inverted.outcome()));
    commands::causes(&scene.inquiry()).iter().any(|cause| cause.id == "inverted")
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
        let mut scene = of_commands(30, 2);
        scene.findings.pins.pulses[CLOCK] = pulses([100; 2], [50, rest]);
        for ruling in &mut scene.rulings {
            ruling.tally.violations = violations;
        }
        assert_eq!(
            blames_the_strobe(scene, &of_commands(understood, failures)),
            is_blamed,
            "{rest}, {violations}"
        );
    }
}

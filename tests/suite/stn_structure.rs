//! What an STN's verdict makes of the display being off, gaps, undefined levels and the power sequence.

use panelcheck::{Options, Status, Verdict};

use crate::support::*;

const BUS: Stn = Stn::TINY;

#[test]
fn every_edge_is_measured_once() {
    let report = check(&BUS.wave(), "tiny-stn");
    let (lines, clocks) = (21, 21 * 6);
    let expected = [
        ("tCCL", clocks - 1, 400.0, 2000.0),
        ("tWCLH", clocks, 200.0, 200.0),
        ("tWCLL", clocks - 1, 200.0, 1800.0),
        ("tDS", clocks, 200.0, 200.0),
        ("tDH", clocks - 1, 200.0, 1800.0),
        ("tWLPH", lines, 280.0, 280.0),
        ("tWLPL", lines - 1, 3720.0, 3720.0),
        ("tCDLD", lines, 520.0, 520.0),
        ("tLDCR", lines - 1, 1280.0, 1280.0),
        ("tFS", 6, 480.0, 3640.0),
        ("tFH", 6, 360.0, 3520.0),
        ("fCP", lines - 1, 2.5e6, 2.5e6),
        ("fFRM", 2, 31_250.0, 31_250.0),
        ("clocks_per_line", lines - 1, 6.0, 6.0),
        ("lines_per_frame", 2, 8.0, 8.0),
        ("frm_lines", 3, 1.0, 1.0),
        ("load_steady", 1, 0.0, 0.0),
        ("load_running", lines + 1, 400.0, 4520.0),
        ("defined_levels", 1, 0.0, 0.0),
    ];
    for (id, count, min, max) in expected {
        assert_eq!((report.row(id).count, report.range(id)), (count, (min, max)), "{id}");
    }
    assert_eq!((report.verdict, report.frames.complete, report.notes.len()), (Verdict::Pass, 2, 0));
    assert_eq!(report.row("tCCL").mean, Some((105.0 * 400.0 + 20.0 * 2000.0) / 125.0));
}

#[test]
fn the_worst_case_is_the_earliest_of_equals_and_knows_its_frame_and_line() {
    let mut wave = BUS.wave();
    for (line, setup) in (0..12).map(|line| (line, 50.0)).chain([(12, 41.0), (13, 41.0)]) {
        wave.shift("data", BUS.rise(line, 2), BUS.fall(line, 2) - setup);
    }
    let report = check(&wave, "tiny-stn");
    let (row, worst) = (report.row("tDS"), report.row("tDS").worst.clone().unwrap());
    assert_eq!(
        (worst.value, worst.margin, worst.time_ns, worst.frame, worst.line),
        (41.0, -19.0, BUS.fall(12, 2), Some(2), Some(5))
    );
    let first: Vec<_> = row.first_violations.iter().map(|case| (case.time_ns, case.line)).collect();
    assert_eq!(
        (row.violations, first),
        (14, (0..8).map(|line| (BUS.fall(line, 2), Some(line as u64 + 1))).collect())
    );
    assert_eq!(
        report.words("tDS"),
        "Data changes 41 ns before CP falls; move it 19 ns earlier, for which the hold time has 140 ns to spare. \
         The violations recur every 4 µs, which is once a line."
    );
}

#[test]
fn a_fault_outside_the_whole_frames_has_the_place_that_is_known() {
    for (line, place) in [(-1, (None, None)), (18, (Some(3), Some(3)))] {
        let wave =
            BUS.wave().shift("data", BUS.rise(line, 2), BUS.fall(line, 2) - 1.0).until(BUS.fall(18, 4));
        let worst = check(&wave, "tiny-stn").row("tDS").worst.clone().unwrap();
        assert_eq!((worst.frame, worst.line), place);
    }
}

#[test]
fn data_that_changes_on_the_edge_has_no_hold_time_and_the_old_value_is_taken() {
    let bus = Stn { setup: 400.0, ..BUS };
    let report = check(&bus.wave(), "tiny-stn");
    assert_eq!(
        (report.ids(Status::Fail), report.range("tDH").0, report.range("tDS").0),
        (vec!["tDH"], 0.0, 400.0)
    );
    assert_eq!(frames(bus.wave().vcd(), &panel("tiny-stn"), &Options::default())[0], bus.dots());
}

#[test]
fn overlapping_pulses_give_a_negative_delay() {
    let report = check(BUS.wave().shift("LOAD", BUS.load_fall(2), BUS.rise(3, 0) + 30.0), "tiny-stn");
    assert_eq!((report.ids(Status::Fail), report.range("tLDCR").0), (vec!["tLDCR"], -30.0));
}

#[test]
fn a_row_without_clocks_fails_but_a_blank_line_without_them_does_not() {
    let bus = Stn { blank_lines: 2, ..BUS };
    assert_eq!(check(&bus.wave(), "tiny-stn").range("clocks_per_line"), (6.0, 6.0));
    let report = check(bus.wave().erase("CP", bus.rise(7, 0), bus.fall(7, 5)), "tiny-stn");
    assert_eq!((report.ids(Status::Fail), report.range("clocks_per_line").0), (vec!["clocks_per_line"], 0.0));
}

#[test]
fn lines_and_frames_are_not_judged_while_the_display_is_off() {
    let mut wave = Stn { frames: 3, ..BUS }.wave();
    wave.erase("CP", BUS.rise(3, 1), BUS.fall(3, 2)).erase("LOAD", BUS.fall(5, 0), BUS.fall(6, 0));
    assert_eq!(check(&wave, "tiny-stn").ids(Status::Fail), ["clocks_per_line", "lines_per_frame"]);
    wave.set("DISP", BUS.fall(3, 0), false).set("DISP", BUS.load_fall(6), true);
    let report = check(&wave, "tiny-stn");
    assert_eq!(
        (report.verdict, report.row("fFRM").count, report.row("clocks_per_line").count),
        (Verdict::Pass, 2, 4 + 20),
        "{report}"
    );
}

#[test]
fn a_display_that_is_never_on_is_no_pass() {
    let report = check(BUS.wave().invert("DISP"), "tiny-stn");
    assert_eq!((report.verdict, report.row("tDS").status), (Verdict::Inconclusive, Status::Pass));
    assert_has(&report.words("fFRM"), &["DISP keeps the display off"]);
}

#[test]
fn load_must_run_from_the_displays_start_to_its_end_where_that_is_known() {
    let last = BUS.load_fall(BUS.last_line());
    let mut wave = BUS.wave().until(last + 100_000.0);
    assert_eq!(check(&wave, "tiny-stn").range("load_running").1, 100_000.0);
    assert_eq!(check(&wave.without("DISP"), "tiny-stn").range("load_running"), (4000.0, 4000.0));
    wave.set("DISP", last + 59_000.0, false);
    assert_eq!(check(&wave, "tiny-stn").range("load_running").1, 59_000.0);

    let dead = BUS.wave().erase("LOAD", 0.0, 1e9).clone();
    assert_eq!(check(&dead, "tiny-stn").row("load_running").status, Status::Fail);
    assert_eq!(check(&dead.until(50_000.0), "tiny-stn").row("load_running").status, Status::Inconclusive);
}

#[test]
fn a_frame_marker_that_stops_or_sticks_fails() {
    let bus = Stn { frames: 5, ..BUS };
    let stopped = check(bus.wave().erase("FRM", bus.fall(12, 0), 1e9), "tiny-stn");
    assert_eq!(stopped.ids(Status::Fail), ["fFRM"]);
    assert_has(&stopped.words("fFRM"), &["FRM stays low from", "--to"]);
    let stuck = check(bus.wave().erase("FRM", bus.load_fall(40), 1e9), "tiny-stn");
    assert_eq!(stuck.ids(Status::Fail), ["frm_lines"]);
}

#[test]
fn a_short_capture_or_still_data_says_why_it_cannot_tell() {
    let short = check(&BUS.wave().until(BUS.fall(5, 0)), "tiny-stn");
    assert_eq!(
        (short.verdict, short.ids(Status::Inconclusive)),
        (Verdict::Inconclusive, vec!["fFRM", "lines_per_frame"])
    );
    assert_has(&short.words("fFRM"), &["too short", "two whole frames"]);
    assert_has(&check(BUS.wave().erase("data", 0.0, 1e9), "tiny-stn").words("tDS"), &["never changes"]);
    assert_has(&check(BUS.wave().erase("FRM", 0.0, 1e9), "tiny-stn").words("tFS"), &["FRM never switches"]);
}

#[test]
fn nothing_is_measured_across_a_gap() {
    let bus = Stn { frames: 3, ..BUS };
    let (off, on) = (format!("#{}\n", bus.fall(2, 1) * 1000.0), format!("#{}\n", bus.fall(4, 3) * 1000.0));
    let text = bus
        .wave()
        .vcd()
        .replace(&off, &format!("{off}$dumpoff $end\n"))
        .replace(&on, &format!("{on}$dumpon $end\n"));
    let report = check_with(text, &panel("tiny-stn"), &Options::default());
    assert_eq!((report.verdict, report.frames.complete, report.row("fFRM").count), (Verdict::Pass, 2, 2));
    assert_eq!((report.range("tCCL").1, report.row("tWCLH").count), (2000.0, 29 * 6 - 15));
    assert_has(&report.notes.concat(), &["1 gap"]);
}

#[test]
fn an_undefined_start_is_no_fault_but_a_lost_level_is() {
    let mut wave = BUS.wave();
    for pin in ["CP", "LOAD", "FRM", "D3"] {
        wave.put(pin, 0.0, 'x').set(pin, 500.0, false);
    }
    let report = check(&wave, "tiny-stn");
    assert_eq!((report.verdict, report.row("tWCLL").count), (Verdict::Pass, 21 * 6 - 1));

    let between_lines = BUS.load_fall(2) + 600.0;
    let faults = [
        ("FRM", between_lines, 1),
        ("CP", between_lines, 1),
        ("DISP", between_lines, 1),
        ("D3", between_lines, 0),
        ("D3", BUS.fall(3, 5) - 100.0, 1),
        ("D3", BUS.fall(-1, 0) - 100.0, 1),
    ];
    for (pin, time, violations) in faults {
        let mut wave = BUS.wave();
        wave.put(pin, time, 'z').set(pin, time + 190.0, pin == "DISP");
        let report = check(&wave, "tiny-stn");
        assert_eq!(report.row("defined_levels").violations, violations, "{pin} at {time}");
        if violations > 0 {
            assert_has(&report.words("defined_levels"), &[&format!("{pin} is undefined")]);
            wave.invert("DISP").erase("DISP", 1.0, 1e9);
            assert_eq!(check(&wave, "tiny-stn").row("defined_levels").violations, 0, "the display is off");
        }
    }
}

#[test]
fn a_line_that_floats_when_the_display_comes_on_is_a_fault() {
    let mut wave = BUS.wave();
    wave.invert("DISP").put("FRM", BUS.fall(2, 0), 'z').set("DISP", BUS.fall(3, 0), true);
    assert_eq!(
        check(&wave, "tiny-stn")
            .row("defined_levels")
            .worst
            .as_ref()
            .map(|worst| (worst.value, worst.time_ns)),
        Some((1.0, BUS.fall(3, 0)))
    );
}

/// The power sequence's status and least step, with VDD, VCONT and DISP on between these times.
fn powered(vdd: (f64, f64), vcont: (f64, f64), disp: (f64, f64)) -> (Status, Option<f64>) {
    // The data is left out, since it would rest high without a supply.
    let mut wave = BUS.wave().only("CP LOAD FRM").until(BUS.load_fall(BUS.last_line()) + 20_000.0);
    for (pin, (on, off)) in [("VDD", vdd), ("VCONT", vcont), ("DISP", disp)] {
        wave.set(pin, 0.0, false).pulse(pin, on, off);
    }
    let report = check(&wave, "tiny-stn");
    (report.row("power_sequence").status, report.row("power_sequence").min)
}

#[test]
fn power_comes_on_in_order() {
    let (first_edge, never) = (BUS.rise(-2, 0), 1e9);
    let on = |vdd, vcont, disp| powered((vdd, never), (vcont, never), (disp, never));
    assert_eq!(on(100.0, 3000.0, 3500.0), (Status::Pass, Some(500.0)));
    assert_eq!(on(first_edge, first_edge, first_edge), (Status::Pass, Some(0.0)));
    assert_eq!(on(first_edge + 7.0, 3000.0, 3500.0), (Status::Fail, Some(-7.0)));
    assert_eq!(on(100.0, first_edge - 8.0, 3500.0), (Status::Fail, Some(-8.0)));
    assert_eq!(on(100.0, 3000.0, 2991.0), (Status::Fail, Some(-9.0)));
    assert_eq!(on(100.0, 3000.0, 0.0), (Status::Fail, Some(-3000.0)), "DISP was on from the start");
    assert_eq!(on(100.0, never, 3500.0).0, Status::Fail, "VCONT never came");
    assert_eq!(on(0.0, 0.0, 0.0), (Status::NotMeasured, None));
}

#[test]
fn power_goes_off_in_reverse() {
    let last = BUS.load_fall(BUS.last_line());
    let off = |vdd, vcont, disp| powered((0.0, last + vdd), (0.0, last + vcont), (0.0, last + disp));
    assert_eq!(off(300.0, -200.0, -600.0), (Status::Pass, Some(200.0)));
    assert_eq!(off(0.0, 0.0, 0.0), (Status::Pass, Some(0.0)));
    assert_eq!(off(300.0, -200.0, -195.0), (Status::Fail, Some(-5.0)));
    assert_eq!(off(300.0, 6.0, -600.0), (Status::Fail, Some(-6.0)));
    assert_eq!(off(1e9, 6.0, -600.0), (Status::Fail, Some(-6.0)));
    assert_eq!(off(-7.0, -200.0, -600.0), (Status::Fail, Some(-7.0)));
    assert_eq!(off(1e9, -200.0, 1e9), (Status::Fail, Some(-20_200.0)), "DISP stayed on");
}

#[test]
fn inputs_may_not_stop_under_a_contrast_voltage_that_never_goes_off() {
    let last = BUS.load_fall(BUS.last_line());
    let mut wave = BUS.wave().until(last + 1e6);
    wave.set("VCONT", 0.0, true).set("DISP", last - 600.0, false);
    let report = check(&wave, "tiny-stn");
    assert_eq!(
        (report.row("power_sequence").status, report.row("power_sequence").min),
        (Status::Fail, Some(-1e6))
    );
    assert_eq!(
        check(wave.set("VCONT", last - 200.0, false), "tiny-stn").row("power_sequence").status,
        Status::Pass
    );
}

#[test]
fn a_capture_that_ends_in_a_running_buss_pause_does_not_show_it_stopped() {
    let time = BUS.load_fall(9) + 100.0;
    let mut wave = BUS.wave().until(time + 1000.0);
    wave.set("DISP", time, false);
    assert_eq!(check(&wave, "tiny-stn").row("power_sequence").status, Status::NotMeasured);
}

#[test]
fn a_wrong_power_step_names_its_two_stages() {
    let cases = [
        ((100.0, 3000.0, 0.0), "DISP and VCONT switch 3 µs out of order"),
        ((100.0, 3000.0, 2991.0), "DISP and VCONT switch 9 ns"),
        ((1807.0, 3000.0, 3500.0), "VDD and the inputs switch 7 ns"),
    ];
    for ((vdd, vcont, disp), words) in cases {
        let mut wave = BUS.wave();
        wave.set("VDD", vdd, true).set("VCONT", vcont, true).set("DISP", 0.0, false).set("DISP", disp, true);
        assert_has(&check(&wave, "tiny-stn").words("power_sequence"), &[words]);
    }
}

#[test]
fn the_inputs_are_watched_again_after_the_supply_has_cycled() {
    let (off, data) = (BUS.load_fall(2) + 100.0, BUS.fall(5, 0));
    for (on, status) in [(data - 50.0, Status::Pass), (data + 50.0, Status::Fail)] {
        let mut wave = BUS.wave().only("CP LOAD");
        for pins in ["CP", "LOAD"] {
            wave.erase(pins, off, BUS.load_fall(5));
        }
        // The first edge after the pause is a data line's, between two clocks.
        wave.set("VDD", 0.0, true).set("VDD", off, false).set("VDD", on, true).set("D0", data, true);
        assert_eq!(check(&wave, "tiny-stn").row("power_sequence").status, status);
    }
}

#[test]
fn advice_on_the_frame_rate_gives_the_change_in_percent() {
    let slow = check(&Stn { line: 10_000.0, ..BUS }.wave(), "tiny-stn");
    assert_eq!(
        slow.words("fFRM"),
        "Frames come at 12.5 kHz; shorten each by 16.67 % or more to reach 15 kHz."
    );
}

//! The causes that lie in how a bus is wired, set up or captured.

use panelcheck::{CaptureReport, Cause, Options, Status, Verdict};

use crate::support::*;

const TFT: Tft = Tft::TINY;
const STN: Stn = Stn::TINY;

/// Each cause's id, and its pins.
fn named(report: &CaptureReport) -> Vec<String> {
    let name = |cause: &Cause| format!("{} {}", cause.id, cause.pins.join(" ")).trim().to_owned();
    report.causes.iter().map(name).collect()
}

/// The value of each such flag that a cause offers.
fn offered<'a>(cause: &'a Cause, flag: &str) -> Vec<&'a str> {
    let words: Vec<&str> = cause.text.split(' ').collect();
    let values = words.windows(2).filter(|pair| pair[0] == flag);
    values.map(|pair| pair[1].trim_end_matches('.').trim_matches('\'')).collect()
}

/// The causes explain every failure, and their `--map` flags undo them.
#[track_caller]
fn assert_undone(wave: &Wave, id: &str, expected: &[&str]) {
    let report = check(wave, id);
    assert_eq!(named(&report), expected, "{report}");
    for failing in report.ids(Status::Fail) {
        assert!(
            report.causes.iter().any(|cause| cause.checks.iter().any(|id| id == failing)),
            "{failing}: {report}"
        );
    }
    let maps: Vec<&str> = report.causes.iter().flat_map(|cause| offered(cause, "--map")).collect();
    let mended = check_with(wave.vcd(), &panel(id), &mapped(&maps));
    assert_eq!(mended.verdict, Verdict::Pass, "{maps:?}: {mended}");
    assert!(mended.causes.is_empty());
}

#[test]
fn inverted_lines_are_named() {
    for pin in ["HSYNC", "VSYNC", "ENAB"] {
        let bus = Tft { enable: Enable::OnEveryLine, ..Tft::QVGA };
        assert_undone(
            bus.wave().only("CK HSYNC VSYNC ENAB R0").invert(pin),
            "tcg057",
            &[&format!("inverted {pin}")],
        );
    }
    assert_undone(STN.wave().invert("FRM"), "tiny-stn", &["inverted FRM"]);
    assert_undone(STN.wave().invert("LOAD"), "tiny-stn", &["inverted LOAD"]);
}

#[test]
fn a_polarity_that_no_row_minds_is_not_named() {
    let head = TINY_TFT.split_once("check = [").unwrap().0;
    let pins = TINY_TFT.split_once("[pins]").unwrap().1;
    let few = spec(&format!(
        "{head}check = [{{ id = 'f', measure = 'clock_frequency', max = '1 MHz' }}]\n[pins]{pins}"
    ));
    let report = check_with(TFT.wave().invert("HSYNC").vcd(), &few, &Options::default());
    assert_eq!(report.verdict, Verdict::Fail);
    assert!(report.causes.is_empty(), "{report}");
}

#[test]
fn crossed_lines_are_named() {
    assert_undone(&STN.wave().crossed("CP", "LOAD"), "tiny-stn", &["swapped CP LOAD"]);
    assert_undone(&TFT.wave().crossed("HSYNC", "VSYNC"), "tiny-tft", &["swapped HSYNC VSYNC"]);
    let rotated = TFT.wave().crossed("HSYNC", "VSYNC").crossed("HSYNC", "ENAB");
    assert_undone(&rotated, "tiny-tft", &["swapped HSYNC VSYNC ENAB"]);
}

#[test]
fn two_mistakes_at_once_are_both_named() {
    let mut crossed = TFT.wave().crossed("HSYNC", "VSYNC");
    assert_undone(crossed.clone().invert("ENAB"), "tiny-tft", &["swapped HSYNC VSYNC", "inverted ENAB"]);
    assert_undone(crossed.invert("HSYNC"), "tiny-tft", &["swapped HSYNC VSYNC", "inverted VSYNC"]);
    let late = Tft { lead: 77.0, ..TFT };
    assert_undone(late.wave().invert("CK").invert("VSYNC"), "tiny-tft", &["inverted VSYNC", "clock_edge CK"]);
    let small = Tft { width: 9, enable_width: 9, height: 4, ..TFT };
    assert_eq!(named(&check(small.wave().invert("HSYNC"), "tiny-tft")), ["inverted HSYNC", "other_size"]);
}

#[test]
fn a_broken_limit_beside_a_cause_keeps_its_own_advice() {
    let fast = Tft { cycle: 90.0, high: 45.0, lead: 42.0, ..TFT };
    let report = check(fast.wave().invert("CK").invert("HSYNC"), "tiny-tft");
    assert_eq!(named(&report), ["inverted HSYNC", "clock_edge CK"]);
    assert_has(&report.words("clock_frequency"), &["slow it down to at most 10 MHz"]);
}

#[test]
fn causes_need_no_clock() {
    let wires = TFT.wave().only("HSYNC VSYNC ENAB");
    assert_eq!(named(&check(wires.clone().invert("VSYNC"), "tiny-tft")), ["inverted VSYNC"]);
    assert_eq!(named(&check(&wires.crossed("HSYNC", "VSYNC"), "tiny-tft")), ["swapped HSYNC VSYNC"]);
    assert!(check(&wires, "tiny-tft").causes.is_empty());
}

#[test]
fn the_wrong_clock_edge_is_named_on_either_side() {
    for setup in [395.0, 5.0] {
        assert_eq!(named(&check(&Stn { setup, ..STN }.wave(), "tiny-stn")), ["clock_edge CP"]);
    }
    assert_undone(STN.wave().invert("CP"), "tiny-stn", &["clock_edge CP"]);

    let passing = check(&Tft { lead: 140.0, ..TFT }.wave(), "tiny-tft");
    assert_eq!(passing.verdict, Verdict::Pass);
    assert_eq!(named(&passing), ["clock_edge CK"]);
}

#[test]
fn data_that_straddles_the_sampling_edge_is_on_the_wrong_one() {
    let mut wave = Tft { lead: 156.0, ..TFT }.wave();
    let early = Tft { lead: 164.0, ..TFT }.wave();
    let index = wave.pins.iter().position(|pin| pin.0 == "R0").unwrap();
    wave.pins[index] = early.pins[index].clone();
    assert_eq!(named(&check(&wave, "tiny-tft")), ["clock_edge CK"]);
}

#[test]
fn the_clock_edge_is_not_blamed_where_the_other_is_no_better() {
    let narrow = Stn { high: 50.0, setup: 50.0, ..STN };
    assert!(check(&narrow.wave(), "tiny-stn").causes.is_empty());
}

#[test]
fn another_size_is_named_with_the_panel_that_it_fits() {
    let report = check(&Tft::QVGA.wave().only("CK HSYNC VSYNC ENAB R0"), "tiny-tft");
    assert_eq!(named(&report), ["other_size"]);
    assert_has(&report.causes[0].text, &["320×240", "12×6", "tcg057"]);

    let report = check(&STN.wave(), "kcg047");
    assert_eq!(named(&report), ["other_size"]);
    assert_has(&report.causes[0].text, &["6 clocks a line", "16×8"]);
}

#[test]
fn a_size_that_is_one_out_is_no_other_size() {
    let report = check(&Tft { enable_width: 11, ..TFT }.wave(), "tiny-tft");
    assert_eq!(report.ids(Status::Fail), ["h_active"]);
    assert!(report.causes.is_empty());
}

#[test]
fn a_pin_that_stops_for_good_is_dead() {
    let bus = Tft { frames: 5, ..TFT };
    let report = check(bus.wave().erase("VSYNC", bus.vsync_fall(2), 1e9), "tiny-tft");
    assert_eq!(named(&report), ["dead_pin VSYNC"]);
    assert_has(&report.causes[0].text, &["VSYNC stays high from"]);
}

#[test]
fn a_clock_that_is_locked_to_the_samples_is_not_called_missing() {
    let seen = TFT.wave().sampled(TFT.cycle, 0.0);
    assert!(check_with(seen.vcd(), &panel("tiny-tft"), &sampled_every(TFT.cycle)).causes.is_empty());
}

#[test]
fn a_wrong_timescale_is_named_and_can_be_set() {
    for (wave, id) in [(TFT.wave(), "tiny-tft"), (STN.wave(), "tiny-stn")] {
        for stated in ["1ns", "1us", "1fs"] {
            let dump = wave.vcd().replace("1ps", stated);
            let report = check_with(dump.clone(), &panel(id), &Options::default());
            assert_eq!(named(&report), ["time_scale"], "{stated}: {report}");
            assert_eq!(offered(&report.causes[0], "--time-scale"), ["1ps"]);
            let scaled = options(|options| options.time_scale_ns = Some(0.001));
            assert_eq!(check_with(dump, &panel(id), &scaled).figures(), check(&wave, id).figures());
        }
    }
}

#[test]
fn every_command_takes_a_time_scale() {
    let desk = Desk::new();
    desk.write("slow.vcd", STN.wave().vcd().replace("1ps", "1s")).write("bus.csv", STN.wave().csv());
    desk.write("board.toml", "format_version = 1\npanel = 'tiny.toml'\ntime_scale = '1 ps'\n");
    desk.run("slow.vcd --panel tiny.toml").refused(&["out of range", "--time-scale"]);
    desk.run("slow.vcd --panel tiny.toml --time-scale 1ps").exits(0);
    desk.run("slow.vcd --config board.toml").exits(0);
    assert_has(&desk.run("describe slow.vcd --time-scale 1ps").exits(0).out, &["2.5 MHz"]);
    let inspected = desk.run("inspect slow.vcd --time-scale 1ps --json -").exits(0).json();
    assert_eq!(inspected["duration_ns"], STN.wave().end_ns);
    desk.run("slow.vcd --panel tiny.toml --time-scale 0").refused(&["from 1 fs"]);
    desk.run("bus.csv --panel tiny.toml --time-scale 1ns").refused(&["VCD and FST"]);
}

#[test]
fn violations_in_the_first_frame_alone_are_a_start_up() {
    let bus = Stn { frames: 4, ..STN };
    let late_on = |line| bus.wave().shift("data", bus.rise(line, 2), bus.fall(line, 2) - 41.0).clone();
    let report = check(&late_on(1), "tiny-stn");
    assert_eq!(named(&report), ["start_up"]);
    let desk = Desk::new();
    let from = offered(&report.causes[0], "--from")[0];
    desk.write("start.vcd", late_on(1).vcd())
        .run(&format!("start.vcd --panel tiny.toml --from {from}"))
        .exits(0);

    assert!(check(&late_on(10), "tiny-stn").causes.is_empty());
}

#[test]
fn rows_that_do_not_count_have_no_cause() {
    let only_clock = options(|options| options.only = vec!["clock_frequency".to_owned()]);
    assert!(check_with(TFT.wave().invert("HSYNC").vcd(), &panel("tiny-tft"), &only_clock).causes.is_empty());
}

#[test]
fn a_sync_that_covers_the_picture_is_inverted_even_if_its_counts_are_wrong_too() {
    let limits = "hsync_width.max = 4\nh_start.max = 8\nh_front_porch.min = 2\nh_active = 12";
    let panel = spec(&format!("format_version = 1\nbus = 'tft'\nwidth = 12\nheight = 6\n[limits]\n{limits}"));
    let mut wave = Tft { hsync: 8, ..TFT }.wave();
    let upright = check_with(wave.vcd(), &panel, &Options::default());
    assert_eq!(upright.ids(Status::Fail), ["hsync_width", "h_start", "h_front_porch"]);
    assert!(upright.causes.is_empty(), "{upright}");
    let report = check_with(wave.invert("HSYNC").vcd(), &panel, &Options::default());
    assert_eq!(named(&report), ["inverted HSYNC"], "{report}");
    assert_eq!(report.causes[0].checks, upright.ids(Status::Fail));
    assert_has(&report.causes[0].text, &["will still fail"]);
}

#[test]
fn an_enable_that_pulses_too_often_hides_no_inverted_sync() {
    let mut wave = TFT.wave();
    for line in 0..2 * TFT.lines as i32 {
        for clock in (5..15).filter(|_| (5..11).contains(&(line % 14))) {
            let after_sampling = TFT.fall(line, clock) + 40.0;
            wave.set("ENAB", after_sampling, false).set("ENAB", after_sampling + 20.0, true);
        }
    }
    assert!(check(&wave, "tiny-tft").causes.is_empty());
    assert_eq!(named(&check(wave.invert("HSYNC"), "tiny-tft")), ["inverted HSYNC"]);
}

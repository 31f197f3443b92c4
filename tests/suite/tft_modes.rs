//! The buses that a user's spec can describe, against waveforms built by hand.

use panelcheck::{CaptureReport, Options, Panel, Status, Verdict};

use crate::support::*;

const BUS: Tft = Tft { high: 70.0, lead: 60.0, ..Tft::TINY };

/// The tiny TFT without the lines of its spec that hold any of these words.
fn spec_without(words: &[&str]) -> String {
    TINY_TFT
        .lines()
        .filter(|line| !words.iter().any(|word| line.contains(word)))
        .map(|line| format!("{line}\n"))
        .collect()
}

#[track_caller]
fn assert_figures(report: &CaptureReport, expected: &[(&str, f64)]) {
    for &(id, value) in expected.iter().filter(|(id, _)| report.check(id).is_some()) {
        assert_eq!(report.range(id), (value, value), "{id}\n{report}");
    }
    assert_eq!(report.verdict, Verdict::Pass, "{report}");
}

const FIGURES: [(&str, f64); 24] = [
    ("clock_frequency", 6.25e6),
    ("data_setup", 60.0),
    ("hsync_setup", 60.0),
    ("hsync_hold", 100.0),
    ("vsync_setup", 60.0),
    ("vsync_hold", 100.0),
    ("enable_setup", 60.0),
    ("enable_hold", 100.0),
    ("hsync_width", 3.0),
    ("h_back_porch", 4.0),
    ("h_start", 7.0),
    ("h_active", 12.0),
    ("h_front_porch", 5.0),
    ("h_blank", 12.0),
    ("line_clocks", 24.0),
    ("vsync_width", 2.0),
    ("v_back_porch", 3.0),
    ("v_start", 5.0),
    ("v_active", 6.0),
    ("v_front_porch", 3.0),
    ("v_blank", 8.0),
    ("frame_lines", 14.0),
    ("frame_rate", 1e9 / (14.0 * 24.0 * 160.0)),
    ("defined_levels", 0.0),
];

#[track_caller]
fn assert_decodes(wave: &Wave, panel: &Panel) -> CaptureReport {
    let report = check_with(wave.vcd(), panel, &Options::default());
    assert_figures(&report, &FIGURES);
    assert_eq!(frames(wave.vcd(), panel, &Options::default()), [BUS.dots(), BUS.dots()]);
    report
}

#[test]
fn syncs_and_de_give_every_figure() {
    let report = assert_decodes(&BUS.wave(), &panel("tiny-tft"));
    assert_figures(&report, &[("clock_high", 70.0), ("clock_low", 90.0), ("clock_duty", 43.75)]);
    let counts =
        ["h_active", "h_blank", "h_front_porch", "v_active", "v_back_porch", "v_front_porch", "v_blank"]
            .map(|id| report.row(id).count);
    assert_eq!(counts, [14, 11, 14, 2, 3, 2, 2]);
}

#[test]
fn every_polarity_and_either_clock_edge() {
    let text =
        TINY_TFT.replace("\"low\"", "\"HIGH\"").replace("\"high\"", "\"low\"").replace("falling", "rising");
    let report =
        assert_decodes(BUS.wave().invert("CK").invert("HSYNC").invert("VSYNC").invert("ENAB"), &spec(&text));
    assert_figures(&report, &[("clock_high", 90.0), ("clock_low", 70.0), ("clock_duty", 56.25)]);
}

#[test]
fn de_alone_marks_lines_and_frames() {
    let panel = spec(&spec_without(&["sync_", "sync =", "porch", "_start"]));
    let wave = BUS.wave().without("HSYNC").without("VSYNC");
    assert_decodes(&wave, &panel);

    let lost_row = wave.clone().erase("ENAB", BUS.fall(7, 0), BUS.fall(8, 0)).clone();
    let report = check_with(lost_row.vcd(), &panel, &Options::default());
    assert_eq!(
        (report.range("v_active").0, report.range("v_blank").0, report.verdict),
        (2.0, 1.0, Verdict::Fail)
    );
    let stops =
        Tft { frames: 4, ..BUS }.wave().erase("ENAB", BUS.fall(28, 0), 1e9).without("HSYNC").without("VSYNC");
    assert_eq!(
        check_with(stops.vcd(), &panel, &Options::default()).ids(Status::Fail),
        ["v_blank", "frame_lines"]
    );
}

#[test]
fn syncs_alone_put_the_picture_in_its_fixed_place() {
    let text = spec_without(&["enable", "back_porch", "_start", "_active", "_blank"])
        .replace("height = 6", "height = 6\nfirst_line = 5\nfirst_clock = 4");
    assert_decodes(&BUS.wave().without("ENAB"), &spec(&text));
}

#[test]
fn porches_are_the_same_where_vsync_changes_with_the_first_pixel() {
    // So does a controller that counts from the top left of the picture.
    let mut wave = BUS.wave();
    for edge in (0..=2).flat_map(|frame| [0.0, 2.0 * 24.0 * 160.0].map(|after| BUS.vsync_fall(frame) + after))
    {
        wave.shift("VSYNC", edge, edge + 7.0 * 160.0);
    }
    assert_figures(
        &check(&wave, "tiny-tft"),
        &[("v_back_porch", 3.0), ("v_front_porch", 3.0), ("vsync_width", 2.0), ("v_active", 6.0)],
    );
}

#[test]
fn de_that_runs_into_a_sync_pulse_has_a_negative_porch() {
    let report = check(&Tft { first_clock: 11, ..BUS }.wave(), "tiny-tft");
    assert_eq!(report.range("h_front_porch"), (-2.0, -2.0));
    assert_eq!(check(&Tft { vsync: 6, ..BUS }.wave(), "tiny-tft").range("v_back_porch"), (-1.0, -1.0));
    let mut wave = BUS.wave();
    wave.shift("VSYNC", BUS.vsync_fall(1), BUS.change(10, 8));
    assert_eq!(check(&wave, "tiny-tft").range("v_front_porch").0, -1.0);
}

#[test]
fn a_frame_without_de_has_no_rows_and_syncs_that_stop_fail() {
    let dark = check(BUS.wave().erase("ENAB", BUS.fall(14, 0), BUS.fall(28, 0)), "tiny-tft");
    assert_eq!((dark.range("v_active"), dark.frames.complete), ((0.0, 6.0), 1));
    let bus = Tft { frames: 4, ..BUS };
    assert_eq!(
        check(bus.wave().erase("VSYNC", bus.fall(20, 0), 1e9), "tiny-tft").ids(Status::Fail),
        ["frame_lines"]
    );
    assert_eq!(
        check(bus.wave().erase("VSYNC", bus.fall(42, 0), 1e9), "tiny-tft").ids(Status::Fail),
        ["vsync_width"]
    );
    assert_eq!(
        check(bus.wave().erase("HSYNC", bus.fall(58, 1), 1e9), "tiny-tft").row("line_clocks").status,
        Status::Fail
    );
}

#[test]
fn undefined_data_is_a_fault_only_in_the_picture() {
    let fixed = spec(&TINY_TFT.replace("height = 6", "height = 6\nfirst_line = 5\nfirst_clock = 4"));
    for (panel, enable) in
        [(panel("tiny-tft"), Enable::OnRows), (fixed.clone(), Enable::OnRows), (fixed, Enable::Low)]
    {
        for (line, clock, violations) in
            [(6, 3, 0), (6, 4, 1), (6, 15, 1), (6, 16, 0), (4, 8, 0), (5, 8, 1), (10, 8, 1), (11, 8, 0)]
        {
            let mut wave = Tft { enable, ..BUS }.wave();
            wave.put("G2", BUS.change(line, clock), 'x').set("G2", BUS.change(line, clock + 1), false);
            let report = check_with(wave.vcd(), &panel, &Options::default());
            assert_eq!(
                report.row("defined_levels").violations,
                violations,
                "line {line}, clock {clock}, {enable:?}"
            );
        }
    }
}

#[test]
fn rgb565_and_rgb888_are_widened_to_eight_bits() {
    for bits in [[5, 6, 5], [8; 3]] {
        let colours = ["R", "G", "B"].iter().zip(bits);
        let text = colours.fold(TINY_TFT.to_owned(), |text, (name, bits)| {
            text.replace(&format!("\"{name}\", bits = 6"), &format!("\"{name}\", bits = {bits}"))
        });
        let bus = Tft { bits, ..BUS };
        assert_eq!(frames(bus.wave().vcd(), &spec(&text), &Options::default())[0], bus.dots());
    }
}

#[test]
fn a_fixed_place_counted_from_the_sync_s_start_does_not_move_with_its_width() {
    let panel = spec(
        "format_version = 1\nbus = 'tft'\nwidth = 12\nheight = 6\n\
         first_line = 5\nfirst_clock = 7\nclocks_from = 'hsync_start'\n\
         pins = { enable = false, red.bits = 6, green.bits = 6, blue.bits = 6 }\n\
         limits.h_front_porch = 5",
    );
    for hsync in [1, 3, 7] {
        let bus = Tft { hsync, first_clock: 7 - hsync, enable: Enable::Low, ..Tft::TINY };
        let report = check_with(bus.wave().vcd(), &panel, &Options::default());
        assert_eq!(report.row("h_front_porch").status, Status::Pass, "{report}");
        assert!(!report.to_string().contains("outside"), "{report}");
        assert_eq!(frames(bus.wave().vcd(), &panel, &Options::default())[0], bus.dots());
    }
}

#[test]
fn vsync_may_begin_on_the_very_edge_that_ends_the_last_row() {
    let mut wave = BUS.wave();
    wave.shift("VSYNC", BUS.vsync_fall(1), BUS.change(10, 16));
    assert_eq!(check(&wave, "tiny-tft").range("v_front_porch").0, 0.0);
}

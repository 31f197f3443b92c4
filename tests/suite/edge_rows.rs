//! Rows from any edge to any edge, and further pins.

use panelcheck::{CaptureReport, Options, Panel, Status};

use crate::any_unit::tft;
use crate::support::{Findings, Tft, Wave, assert_has, check_with, sampled_every};

fn row(from: &str, to: &str, limit: &str) -> String {
    format!("t = {{ from = '{from}', to = '{to}', {limit} }}")
}

fn judged(wave: &Wave, row: &str, pins: &str) -> CaptureReport {
    check_with(wave.vcd(), &tft("", row, pins), &Options::default())
}

#[test]
fn each_end_is_measured_from_the_last_unused_start() {
    let wave = Tft::TINY.wave();
    let rows_drawn = 2 * 6 + 2;
    let cases = [
        ("HSYNC falls", "DE rises", "min = '1120 ns'", 1120.0, rows_drawn),
        ("HSYNC falls", "DE rises", "max = '7 clocks'", 7.0, rows_drawn),
        ("VSYNC falls", "DE rises", "min = '6 lines'", 6.0, 3),
        ("VSYNC falls", "VSYNC falls", "max = '1 ms'", 14.0 * 24.0 * 160.0, 2),
        ("VSYNC falls", "HSYNC falls", "max = '0 ns'", 0.0, 3),
        ("R changes", "DCLK falls", "min = '80 ns'", 80.0, rows_drawn * 12 - 1),
        ("DCLK falls", "data changes", "min = '80 ns'", 80.0, rows_drawn * 12 - 1),
    ];
    for (from, to, limit, value, count) in cases {
        let report = judged(&wave, &row(from, to, limit), "");
        assert_eq!(report.range("t"), (value, value), "{from} to {to}");
        // The data's first value may or may not be a change.
        assert!(
            (count..=count + u64::from(count > 100)).contains(&report.row("t").count),
            "{from} to {to}: {report}"
        );
        assert_eq!(report.row("t").status, Status::Pass, "{from} to {to}");
    }
}

#[test]
fn edges_are_those_on_the_wire() {
    let mut wave = Tft::TINY.wave();
    wave.invert("HSYNC");
    let report = judged(&wave, &row("HSYNC rises", "DE rises", "min = '1121 ns'"), "hsync.active = 'high'");
    assert_eq!(report.range("t"), (1120.0, 1120.0));
    assert_has(&report.words("t"), &["HSYNC rises to DE rises", "lengthen it by 1 ns"]);
}

#[test]
fn edges_in_one_sample_may_have_come_in_either_order() {
    for limit in ["min = '100 ns'", "max = '100 ns'"] {
        let panel = tft("", &row("VSYNC falls", "HSYNC falls", limit), "");
        let report = check_with(Tft::TINY.wave().vcd(), &panel, &sampled_every(10.0));
        assert_eq!(report.row("t").status, Status::Inconclusive, "{limit}");
        assert_has(&report.words("t"), &["either may have come first"]);
    }
}

#[test]
fn a_cycle_that_never_ends_is_too_long() {
    let bus = Tft { frames: 4, ..Tft::TINY };
    let mut wave = bus.wave();
    wave.erase("VSYNC", bus.vsync_fall(2) - 1.0, 1e9);
    assert_eq!(
        judged(&wave, &row("VSYNC falls", "VSYNC falls", "max = '60 us'"), "").ids(Status::Fail),
        ["t"]
    );
}

#[test]
fn a_further_pin_counts_only_where_it_has_its_edge() {
    let second_frame = Tft::TINY.vsync_fall(1);
    let status = |levels: &[(f64, char)]| {
        let mut wave = Tft::TINY.wave();
        for &(before, level) in levels {
            wave.put("RESET", (second_frame - before).max(0.0), level);
        }
        judged(&wave, &row("RESET rises", "VSYNC falls", "min = '10 us'"), "other = ['M', 'RESET']")
            .row("t")
            .status
    };
    assert_eq!(status(&[(1e9, '0'), (10_000.0, '1')]), Status::Pass);
    assert_eq!(status(&[(1e9, '0'), (9_999.0, '1')]), Status::Fail);
    assert_eq!(status(&[(1e9, '1'), (9_999.0, '0')]), Status::NotMeasured);
    assert_eq!(status(&[]), Status::NotMeasured);
    assert_eq!(status(&[(1e9, '0'), (20_000.0, '1'), (900.0, 'x'), (800.0, '1')]), Status::Inconclusive);
}

#[test]
fn wrong_edges_are_refused_with_a_remedy() {
    let cases = [
        (row("RESET rises", "DE rises", "min = '1 us'"), "other = [\"RESET\"]"),
        (row("HSYNC fall", "DE rises", "min = '1 us'"), "falls"),
        (row("HSYNC", "DE rises", "min = '1 us'"), "\"HSYNC falls\""),
        (row("HSYNC falls", "DE rises", "min = '1 MHz'"), "a time"),
        (row("HSYNC falls", "DE rises", "measure = 'h_start', min = 1"), "Keep either"),
        ("t = { from = 'HSYNC falls', min = '1 us' }".to_owned(), "DE rises"),
    ];
    for (row, remedy) in cases {
        let text = format!("format_version = 1\nbus = 'tft'\nwidth = 12\nheight = 6\n[limits]\n{row}");
        let error = Panel::from_spec("test.toml", &text).unwrap_err();
        assert_has(error.remedy().unwrap(), &[remedy]);
    }
}

#[test]
fn another_devices_strobe_is_no_edge_of_the_panels() {
    // Two writes of 40 ns, the second of which begins before CSX falls. Between them, a strobe of 5 ns.
    let mut wave = Wave { end_ns: 1000.0, ..Wave::default() };
    wave.set("DCX", 0.0, true).pulse("WRX", 0.0, 100.0).pulse("WRX", 140.0, 300.0).pulse("WRX", 305.0, 500.0);
    wave.set("WRX", 540.0, true).pulse("CSX", 200.0, 510.0);
    for (from, to, count, value) in [
        ("WRX falls", "WRX rises", 2, 40.0),
        ("WRX rises", "WRX falls", 1, 360.0),
        ("WRX falls", "WRX falls", 1, 400.0),
        ("WRX falls", "CSX falls", 1, 10.0),
        ("CSX rises", "WRX falls", 1, 100.0),
    ] {
        let text =
            format!("format_version = 1\nextends = 'ili9341'\n[limits]\n{}", row(from, to, "min = '1 ns'"));
        let report =
            check_with(wave.vcd(), &Panel::from_spec("chip.toml", &text).unwrap(), &Options::default());
        assert_eq!((report.row("t").count, report.range("t")), (count, (value, value)), "{from} to {to}");
    }
}

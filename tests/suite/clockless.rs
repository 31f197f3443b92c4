//! Checks from the syncs and DE alone, at a sample rate that is slower than the clock.

use panelcheck::{CaptureReport, Status};
use proptest::prelude::*;

use crate::support::*;

const SAMPLE: f64 = 1e3 / 24.0;
/// A mode with 46 clocks to the first pixel and a front porch of 50, at 33.26 MHz.
const BUS: Tft = Tft {
    width: 200,
    height: 150,
    bits: [0; 3],
    cycle: 1e3 / 33.26,
    high: 15.0,
    lead: 15.0,
    clocks: 296,
    hsync: 20,
    first_clock: 26,
    enable_width: 200,
    lines: 165,
    vsync: 3,
    first_line: 8,
    enable: Enable::OnRows,
    frames: 2,
};

const PANEL: &str = r#"
format_version = 1
id = "p"
bus = "tft"
width = 200
height = 150
vdd = "3.3 V"
vil = "0.3 VDD"
vih = "0.7 VDD"
[pins]
clock = { name = "CK", edge = "falling" }
enable = { name = "ENAB", active = "high" }
red = { name = "R", bits = 1 }
green = { name = "G", bits = 1 }
blue = { name = "B", bits = 1 }
"#;
const SYNCS: &str = r#"
hsync = { name = "HSYNC", active = "low" }
vsync = { name = "VSYNC", active = "low" }
"#;

fn judged(wave: &Wave, has_syncs: bool) -> CaptureReport {
    let mut text = PANEL.to_owned();
    let mut rows = vec![
        ("clock_frequency", "min = \"26 MHz\"\nmax = \"60 MHz\""),
        ("line_clocks", "min = 296\nmax = 296"),
        ("h_active", "min = 200\nmax = 200"),
        ("v_active", "min = 150\nmax = 150"),
        ("frame_lines", "min = 165\nmax = 165"),
        ("v_blank", "min = 15\nmax = 15"),
    ];
    if has_syncs {
        text += SYNCS;
        rows.extend([("h_start", "min = 46\nmax = 46"), ("h_front_porch", "min = 16\nmax = 100")]);
    }
    for (measure, limit) in rows {
        text += &format!(
            "[[check]]\nid = \"{measure}\"\nname = \"{measure}\"\nmeasure = \"{measure}\"\n{limit}\n"
        );
    }
    check_with(wave.vcd(), &spec(&text), &sampled_every(SAMPLE))
}

fn three_wires(wave: &Wave, phase: f64) -> CaptureReport {
    judged(&wave.without("CK").sampled(SAMPLE, phase), true)
}

#[test]
fn a_good_bus_passes_all_but_the_width_that_is_assumed() {
    for wave in [BUS.wave(), BUS.wave().without("CK")] {
        for has_syncs in [true, false] {
            let report = judged(&wave.sampled(SAMPLE, 0.3), has_syncs);
            assert_eq!(report.ids(Status::Inconclusive), ["h_active"], "{report}");
            assert_eq!(report.ids(Status::Fail), [""; 0], "{report}");
            let clock = report.row("clock_frequency");
            assert!(clock.derived && (clock.mean.unwrap() / 33.26e6 - 1.0).abs() < 5e-4, "{report}");
            assert_has(&report.to_string(), &["derived"]);
        }
    }
}

#[test]
fn one_line_that_differs_is_judged_by_itself() {
    let mut late = BUS.wave();
    late.shift("ENAB", BUS.change(40, 26), BUS.change(40, 32));
    let report = three_wires(&late, 0.0);
    assert_eq!(report.ids(Status::Fail), ["h_active", "h_start"], "{report}");
    assert_eq!(report.row("h_start").violations, 1);
    assert!((report.row("h_start").first_violation_ns.unwrap() - BUS.change(40, 32)).abs() <= SAMPLE + 1.0);
}

#[test]
fn hsync_that_stops_is_no_pass() {
    let mut wave = BUS.wave();
    let end = wave.end_ns;
    wave.erase("HSYNC", BUS.change(300, 5), end);
    assert_eq!(three_wires(&wave, 0.0).row("line_clocks").status, Status::Fail);
}

#[test]
fn de_alone_shows_a_missing_row() {
    let mut wave = BUS.wave().without("CK");
    wave.erase("ENAB", BUS.change(157, 0), BUS.change(158, 0));
    let report = judged(&wave.sampled(SAMPLE, 0.0), false);
    assert_eq!(report.ids(Status::Fail), ["v_active", "v_blank"], "{report}");
}

#[test]
fn rows_that_stand_alone_before_the_first_line_are_no_pass() {
    let mut wave = BUS.wave().without("CK");
    for line in (9..158).filter(|line| line % 10 != 0) {
        wave.erase("ENAB", BUS.change(line, 0), BUS.change(line + 1, 0));
    }
    let report = judged(&wave.sampled(SAMPLE, 0.0), false);
    assert_ne!(report.row("v_active").status, Status::Pass, "{report}");
}

#[test]
fn a_long_silence_before_the_first_line_is_too_long_a_pause() {
    let mut wave = BUS.wave().without("CK");
    wave.erase("ENAB", 0.0, BUS.change(160, 0));
    let report = judged(&wave.sampled(SAMPLE, 0.0), false);
    assert_eq!(report.ids(Status::Fail), ["frame_lines", "v_blank"], "{report}");
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_porch_is_never_judged_wrongly_at_any_clock(
        megahertz in prop_oneof![27.0..59.0f64, Just(48.0), Just(36.0), 47.999..48.001f64],
        off_by in -1..=1isize,
        phase in 0.0..1.0,
    ) {
        let first_clock = BUS.first_clock.saturating_add_signed(off_by);
        let cycle = 1e3 / megahertz;
        let bus = Tft { cycle, high: cycle / 2.0, lead: cycle / 2.0, first_clock, frames: 1, ..BUS };
        let report = three_wires(&bus.wave(), phase);
        let wrong = if off_by == 0 { Status::Fail } else { Status::Pass };
        prop_assert_ne!(report.row("h_start").status, wrong, "{}", report);
        prop_assert_ne!(report.row("line_clocks").status, Status::Fail, "{}", report);
    }
}

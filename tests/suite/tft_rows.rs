//! Every row of tcg057 and lq057 exactly on its limit, and just past it. The figures are table 8-1's and 8-2's.

use panelcheck::{Status, Verdict};

use crate::support::*;

const PS: f64 = 0.001;
/// One line of each colour is enough where the picture does not matter.
const BUS: Tft = Tft { bits: [1; 3], ..Tft::QVGA };

/// Each case: a row, a pin, where its edge is, where it is on the limit, and which way is past it.
fn cases() -> Vec<(&'static str, &'static str, f64, f64, f64)> {
    let (fall, change) = (BUS.fall(8, 100), BUS.change(8, 100));
    vec![
        ("fCK", "CK", change + 160.0, change + 142.858, -1.0),
        ("duty", "CK", fall, change + 64.0, -1.0),
        ("duty", "CK", fall, change + 96.0, 1.0),
        ("Tds", "data", change, fall - 5.0, 1.0),
        ("Tdh", "data", change + 160.0, fall + 10.0, -1.0),
        ("THc", "HSYNC", BUS.change(8, 0), BUS.fall(8, 0) - 10.0, 1.0),
        ("THc", "HSYNC", BUS.change(8, 0), BUS.fall(7, 399) + 10.0, -1.0),
        ("Tes", "ENAB", BUS.change(8, 52), BUS.fall(8, 52) - 5.0, 1.0),
        ("Tes", "ENAB", BUS.change(8, 52), BUS.fall(8, 51) + 10.0, -1.0),
        ("TVh", "VSYNC", BUS.vsync_fall(0), BUS.change(0, 0) - 160.0, 1.0),
        ("TVh", "VSYNC", BUS.vsync_fall(0), BUS.change(-1, 16), -1.0),
    ]
}

#[test]
fn each_time_passes_on_its_limit_and_fails_just_past() {
    let legal = BUS.wave();
    for (index, (id, pin, from, limit, past)) in cases().into_iter().enumerate() {
        for panel in ["tcg057", "lq057"] {
            let mut wave = legal.until(BUS.fall(10, 0));
            wave.shift(pin, from, limit);
            let report = check(&wave, panel);
            assert_eq!((report.row(id).status, report.ids(Status::Fail)), (Status::Pass, vec![]), "{report}");

            let mut wave = legal.until(BUS.fall(10, 0));
            wave.shift(pin, from, limit + past * PS);
            let is_allowed = panel == "lq057" && index == 9;
            assert_eq!(
                check(&wave, panel).ids(Status::Fail),
                [id][usize::from(is_allowed)..],
                "{panel}, case {index}"
            );
        }
    }
}

#[test]
fn a_line_lasts_at_least_50_microseconds() {
    for (cycle, status) in [(125.0, Status::Pass), (125.0 - PS, Status::Fail)] {
        let bus = Tft { cycle, high: 62.0, lead: 62.0, height: 1, lines: 10, ..BUS };
        assert_eq!(check(&bus.wave(), "tcg057").row("TH").status, status);
    }
}

#[test]
fn each_count_passes_on_its_limit_and_fails_one_past() {
    let least = Tft { clocks: 360, hsync: 2, first_clock: 2, enable_width: 2, lines: 251, vsync: 2, ..BUS };
    let most =
        Tft { clocks: 450, hsync: 200, first_clock: 110, enable_width: 440, lines: 280, vsync: 34, ..BUS };
    let under = Tft {
        clocks: 359,
        hsync: 1,
        first_clock: 1,
        enable_width: 1,
        lines: 250,
        vsync: 1,
        first_line: 6,
        height: 239,
        ..BUS
    };
    let over = Tft {
        clocks: 451,
        hsync: 201,
        first_clock: 112,
        enable_width: 442,
        lines: 281,
        vsync: 35,
        first_line: 8,
        height: 241,
        ..BUS
    };
    for panel in ["tcg057", "lq057"] {
        for (inside, outside) in [(&least, &under), (&most, &over)] {
            let report = check(&inside.wave(), panel);
            assert_eq!(report.verdict, Verdict::Pass, "{report}");
            let report = check(&outside.wave(), panel);
            assert_eq!(
                report.ids(Status::Fail),
                ["TH_clocks", "THp", "TV", "TVp", "TVs", "TVd", "Tep", "The"]
            );
            for id in report.ids(Status::Fail) {
                assert_eq!(report.row(id).worst.as_ref().unwrap().margin, -1.0, "{id}");
            }
        }
    }
}

#[test]
fn a_row_must_fit_in_its_line_wherever_it_starts() {
    for (enable, first_clock) in [(Enable::OnRows, 80), (Enable::Low, 52)] {
        for (short, status) in [(0, Status::Pass), (1, Status::Fail)] {
            let report = check(
                &Tft { enable, first_clock, clocks: first_clock + 320 - short, ..BUS }.wave(),
                "tcg057",
            );
            assert_eq!((report.row("THd").status, report.range("THd").1), (status, 320.0 - short as f64));
        }
    }
}

#[test]
fn rows_that_enab_does_not_mark_are_not_measured() {
    let voltages = ["VIH", "VIL", "overshoot", "ringback", "VDD", "VRP"];
    for (enable, rows, lines) in [
        (Enable::OnEveryLine, &["TVs", "TVd"][..], 270),
        (Enable::Low, &["TVs", "TVd", "Tes", "Tep", "The"], 270),
    ] {
        let report = check(&Tft { enable, ..BUS }.wave(), "tcg057");
        assert_eq!(
            (report.verdict, report.ids(Status::NotMeasured)),
            (Verdict::Pass, [rows, &voltages].concat())
        );
        assert_eq!(report.row("THd").count, lines);
    }
}

#[test]
fn blanking_alone_does_not_show_that_enab_is_unused() {
    let bus = Tft { clocks: 360, first_clock: 10, ..BUS };
    let report = check(&bus.wave().until(bus.fall(6, 0)), "tcg057");
    assert_eq!(
        (report.ids(Status::Fail), report.row("THd").status, report.row("TVs").status),
        (vec![], Status::Inconclusive, Status::Inconclusive)
    );
}

#[test]
fn enab_high_through_a_line_fails_however_it_got_there() {
    let stuck = Tft { enable: Enable::Low, ..BUS }.wave().invert("ENAB").until(BUS.fall(3, 0));
    let sticks = BUS.wave().erase("ENAB", BUS.fall(8, 60), 1e9).until(BUS.fall(11, 0));
    let recovers = BUS.wave().erase("ENAB", BUS.fall(8, 60), BUS.fall(10, 60)).until(BUS.fall(12, 0));
    // Lines on which ENAB does not rise are no rows.
    for (wave, failing) in [(stuck, &["Tep"][..]), (sticks, &["TVd", "Tep"]), (recovers, &["TVd", "Tep"])] {
        let report = check(&wave, "tcg057");
        assert_eq!((report.ids(Status::Fail), report.row("Tep").violations), (failing.to_vec(), 1));
    }
}

#[test]
fn a_runt_after_the_rows_pulse_fails() {
    let wave = BUS.wave().pulse("ENAB", BUS.change(8, 380), BUS.change(8, 381)).until(BUS.fall(10, 0));
    assert_eq!(check(&wave, "tcg057").ids(Status::Fail), ["THd", "Tep", "The"]);
}

#[test]
fn a_porch_in_lines_does_not_rest_on_clocks_that_the_samples_lost() {
    // VSYNC ends late in line 1, and the first row is line 5, so three whole lines lie between.
    let bus = Tft::TINY;
    let mut wave = bus.wave();
    wave.erase("CK", bus.fall(0, 0) + 1.0, bus.fall(6, 0));
    for (lines, status) in [(3, Status::Pass), (4, Status::Fail)] {
        let panel = spec(&format!(
            "{TINY_TFT}\n[limits]\nporch = {{ measure = 'v_back_porch', min = {lines}, max = {lines} }}"
        ));
        let report = check_with(wave.until(bus.fall(13, 0)).vcd(), &panel, &sampled_every(80.0));
        assert_eq!(report.row("porch").status, status, "{report}");
    }
}

//! Pins that stop or float, and what the first and last frame hold.

use panelcheck::{Options, Status, Verdict};

use crate::support::*;

const STN: Stn = Stn { frames: 6, ..Stn::TINY };
const TFT: Tft = Tft { frames: 4, ..Tft::TINY };
const QVGA: Tft = Tft { bits: [1; 3], ..Tft::QVGA };
const NEVER: f64 = 1e12;

fn delayed(wave: &Wave, ns: f64) -> Wave {
    let mut wave = wave.until(wave.end_ns + ns);
    for (_, edges) in &mut wave.pins {
        *edges = edges
            .iter()
            .map(|(&ps, &level)| (if ps == 0 { 0 } else { ps + (ns * 1e3) as i64 }, level))
            .collect();
    }
    wave
}

#[test]
fn a_pin_that_is_silent_at_either_end_fails_while_the_others_run() {
    for (from, to) in [(0.0, STN.fall(20, 0)), (STN.fall(28, 0), NEVER)] {
        for (pin, id) in [("LOAD", "load_running"), ("FRM", "fFRM")] {
            let report = check(&STN.wave().erase(pin, from, to).without("DISP"), "tiny-stn");
            assert_eq!(report.row(id).status, Status::Fail, "{pin} from {from}\n{report}");
        }
    }
    for (from, to) in [(0.0, TFT.fall(26, 0)), (TFT.fall(30, 0), NEVER)] {
        for (pin, id) in [("HSYNC", "line_clocks"), ("VSYNC", "frame_lines"), ("CK", "clock_frequency")] {
            let report = check(TFT.wave().erase(pin, from, to), "tiny-tft");
            assert_eq!(report.row(id).status, Status::Fail, "{pin} from {from}\n{report}");
        }
    }
}

#[test]
fn silence_counts_up_to_the_display_going_off_and_from_its_coming_on() {
    let mut wave = STN.wave();
    wave.erase("FRM", STN.fall(20, 0), NEVER);
    for (off, status) in [(26, Status::Pass), (40, Status::Fail)] {
        assert_eq!(
            check(wave.clone().set("DISP", STN.fall(off, 0), false), "tiny-stn").row("fFRM").status,
            status
        );
    }
    let mut wave = STN.wave();
    wave.erase("FRM", 0.0, STN.fall(28, 0)).set("DISP", 0.0, false);
    for (on, status) in [(24, Status::Pass), (4, Status::Fail)] {
        assert_eq!(
            check(wave.clone().set("DISP", STN.fall(on, 0), true), "tiny-stn").row("fFRM").status,
            status
        );
    }
}

#[test]
fn a_bus_that_stops_is_open_and_the_advice_settles_it() {
    for (wave, id) in
        [(STN.wave().without("DISP"), "tiny-stn"), (TFT.wave(), "tiny-tft"), (QVGA.wave(), "tcg057")]
    {
        let stopped = wave.until(wave.end_ns + 1e9);
        let report = check(&stopped, id);
        assert_eq!((report.verdict, report.ids(Status::Fail)), (Verdict::Inconclusive, vec![]), "{report}");
        assert_has(&report.words(report.ids(Status::Inconclusive)[0]), &["whole bus stops", "--to"]);
        let up_to_there = options(|options| options.to_ns = Some(wave.end_ns));
        assert_eq!(check_with(stopped.vcd(), &panel(id), &up_to_there).verdict, Verdict::Pass);
    }
}

#[test]
fn a_bus_that_has_not_started_is_no_fault_unless_the_display_is_on() {
    assert_eq!(check(&delayed(&STN.wave().without("DISP"), 1e9), "tiny-stn").verdict, Verdict::Pass);
    assert_eq!(
        check(delayed(&TFT.wave(), 1e9).pulse("ENAB", 50.0, 90.0), "tiny-tft").ids(Status::Fail),
        ["h_active"]
    );
    assert_eq!(check(&delayed(&TFT.wave(), 1e9), "tiny-tft").verdict, Verdict::Pass);
    let lit = check(&delayed(&STN.wave(), 1e9), "tiny-stn");
    assert_eq!(lit.ids(Status::Fail), ["fFRM", "load_running", "power_sequence"]);
}

#[test]
fn a_skipped_row_fails_though_the_frame_has_all_its_rows() {
    let mut wave = TFT.wave();
    wave.erase("ENAB", TFT.fall(21, 0), TFT.fall(22, 0)).pulse("ENAB", TFT.change(25, 4), TFT.change(25, 16));
    assert_eq!(check(&wave, "tiny-tft").row("v_active").status, Status::Fail);
}

#[test]
fn the_last_frame_is_judged_without_the_next_vsync() {
    let last = (TFT.frames * TFT.lines) as i32;
    let mut wave = TFT.wave().until(TFT.fall(last - 2, 0));
    wave.erase("ENAB", TFT.fall(last - 4, 0), NEVER);
    assert_eq!(check(&wave, "tiny-tft").range("v_active"), (5.0, 6.0));
}

#[test]
fn an_undefined_pixel_before_the_first_vsync_fails() {
    let mut wave = TFT.wave();
    wave.put("R0", TFT.change(7, 8), 'x');
    let from = options(|options| options.from_ns = Some(TFT.fall(6, 0)));
    assert_eq!(check_with(wave.vcd(), &panel("tiny-tft"), &from).ids(Status::Fail), ["defined_levels"]);
}

#[test]
fn a_pin_that_is_never_driven_is_not_low() {
    let wave = Tft { enable: Enable::Low, ..QVGA }.wave().put("ENAB", 0.0, 'z').clone();
    let report = check(&wave, "tcg057");
    assert_eq!((report.ids(Status::Fail), report.frames.complete), (vec!["defined_levels"], 0));
    assert_eq!(report.row("Tep").status, Status::Inconclusive);
    let floating = STN.wave().erase("FRM", 0.0, STN.fall(3, 0)).put("FRM", 0.0, 'z').clone();
    assert_eq!(check(&floating, "tiny-stn").row("defined_levels").status, Status::Fail);
}

#[test]
fn de_that_pulses_with_the_clock_is_one_long_de_with_no_hold_time() {
    let mut wave = Tft { enable: Enable::Low, ..TFT }.wave();
    for line in (0..TFT.frames * TFT.lines).filter(|line| (5..11).contains(&(line % TFT.lines))) {
        for clock in 4..16 {
            wave.pulse("ENAB", TFT.change(line as i32, clock), TFT.fall(line as i32, clock));
        }
    }
    let report = check(&wave.until(TFT.fall(57, 0)), "tiny-tft");
    assert_eq!((report.ids(Status::Fail), report.range("h_active")), (vec!["enable_hold"], (12.0, 12.0)));
    assert_eq!(frames(wave.vcd(), &panel("tiny-tft"), &Options::default())[0], TFT.dots());
}

#[test]
fn a_porch_is_negative_by_as_much_as_the_pulses_overlap() {
    assert_eq!(check(&Tft { vsync: 9, ..TFT }.wave(), "tiny-tft").range("v_back_porch"), (-4.0, -4.0));
}

#[test]
fn a_picture_in_its_fixed_place_is_said_to_be_assumed() {
    let notes = |first_clock| {
        check(&Tft { enable: Enable::Low, first_clock, ..QVGA }.wave(), "tcg057").notes.concat()
    };
    assert_has(&notes(52), &["assumed", "52 clocks", "7 lines"]);
    assert!(!notes(52).contains("outside"));
    assert_has(&notes(40), &["colour outside that window"]);
    assert_eq!(check(&QVGA.wave().erase("CK", 0.0, NEVER).clone(), "tcg057").frames.complete, 0);
}

#[test]
fn a_step_of_the_power_sequence_is_held_to_every_stage_before_it() {
    let status = |wave: &Wave| check(wave, "tiny-stn").row("power_sequence").status;
    let mut wave = STN.wave().until(STN.load_fall(STN.last_line()) + 9000.0);
    wave.set("VDD", 0.0, true).set("VCONT", 0.0, true);
    assert_eq!(
        status(wave.clone().set("VDD", wave.end_ns - 100.0, false)),
        Status::Fail,
        "VDD falls under both"
    );

    let late = delayed(&STN.wave(), 50_000.0);
    assert_eq!(status(late.clone().put("DISP", 0.0, 'x').set("DISP", 900.0, true)), Status::Fail);
    assert_eq!(status(&late.without("DISP").set("VCONT", 900.0, true).clone()), Status::Fail);

    let mut between_lines = STN.wave();
    between_lines.set("DISP", 0.0, false).set("DISP", STN.load_fall(4) + 600.0, true);
    let window = options(|options| options.from_ns = Some(STN.load_fall(4) + 100.0));
    assert_eq!(check_with(between_lines.vcd(), &panel("tiny-stn"), &window).verdict, Verdict::Pass);
}

#[test]
fn frames_that_are_dark_or_cut_are_not_the_picture() {
    let desk = Desk::new();
    let bus = Stn { clocks: 8, line: 4800.0, ..STN };
    let row = 3 * 16;
    let dots: Vec<u8> = bus.dots().chunks(8 * 8).flat_map(|clocked| clocked[..row].to_vec()).collect();
    write_png(&desk.path("want.png"), (16, 8), png::ColorType::Rgb, png::BitDepth::Eight, &dots);
    let expecting = |from_ns| {
        options(|options| (options.expect, options.from_ns) = (Some(desk.path("want.png")), from_ns))
    };

    let mut dark = bus.wave();
    dark.erase("data", 0.0, bus.load_fall(7)).set("DISP", 0.0, false).set(
        "DISP",
        bus.load_fall(15) + 10.0,
        true,
    );
    let report = check_with(dark.vcd(), &panel("tiny-stn"), &expecting(None));
    assert_eq!((report.row("picture").status, report.row("picture").count), (Status::Pass, 4));

    let cut = check_with(bus.wave().vcd(), &panel("tiny-stn"), &expecting(Some(bus.fall(0, 0) + 10.0)));
    assert_eq!((cut.row("picture").status, cut.frames.complete), (Status::Pass, 5));
}

#[test]
fn a_frame_that_never_ends_is_not_blamed_on_the_sample_rate() {
    let tied = options(|options| options.map = vec!["FRM=low".into()]);
    let report = check_with(Stn::TINY.wave().vcd(), &panel("tiny-stn"), &tied);
    assert_eq!(report.row("lines_per_frame").status, panelcheck::Status::Inconclusive);
    assert_has(&report.words("lines_per_frame"), &["FRM never switches"]);
}

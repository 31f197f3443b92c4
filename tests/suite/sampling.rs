//! A sampled capture proves only what its rate can show.

use panelcheck::{Options, ResolutionSource, SampleRate, Status, Verdict};

use crate::support::*;

const BUS: Stn = Stn::TINY;
/// Out of step with every sample rate.
const DRIFTING: Stn = Stn { cycle: 403.7, line: 4012.9, frames: 6, ..BUS };
const TFT: Tft = Tft { bits: [1; 3], cycle: 157.3, high: 78.6, lead: 74.0, ..Tft::QVGA };

#[test]
fn one_sample_of_doubt_lies_on_each_side_of_a_limit() {
    let cases = [
        (70.0, Status::Pass),
        (69.999, Status::Inconclusive),
        (60.0, Status::Inconclusive),
        (50.001, Status::Inconclusive),
        (50.0, Status::Fail),
    ];
    for (setup, status) in cases {
        let text = BUS.wave().shift("data", BUS.rise(3, 2), BUS.fall(3, 2) - setup).vcd();
        let report = check_with(text, &panel("tiny-stn"), &sampled_every(10.0));
        assert_eq!(
            (report.row("tDS").status, report.row("tDS").violations),
            (status, u64::from(status == Status::Fail)),
            "{setup}"
        );
        assert_eq!((report.resolution_ns, report.resolution_source), (10.0, ResolutionSource::Flag));
    }
}

#[test]
fn a_maximum_and_a_rate_mirror_that() {
    // Five cycles at the least rate of 1 MHz last 5000 ns.
    for (last, status) in [
        (4990.0, Status::Pass),
        (4991.0, Status::Inconclusive),
        (5009.0, Status::Inconclusive),
        (5010.0, Status::Fail),
    ] {
        let bus = Stn { cycle: last / 5.0, line: 7000.0, ..BUS };
        assert_eq!(
            check_with(bus.wave().vcd(), &panel("tiny-stn"), &sampled_every(10.0)).row("fCP").status,
            status,
            "{last}"
        );
    }
    for (pause, status) in
        [(59_990.0, Status::Pass), (59_991.0, Status::Inconclusive), (60_010.0, Status::Fail)]
    {
        let text = BUS.wave().until(BUS.load_fall(BUS.last_line()) + pause).vcd();
        assert_eq!(
            check_with(text, &panel("tiny-stn"), &sampled_every(10.0)).row("load_running").status,
            status
        );
    }
}

#[test]
fn an_open_row_names_the_rate_that_would_settle_it() {
    for (setup, advice) in [(62.0, "Sample at 500 MS/s or faster to settle it."), (60.0, "no rate settles")] {
        let text = BUS.wave().shift("data", BUS.rise(3, 2), BUS.fall(3, 2) - setup).vcd();
        let words = check_with(text, &panel("tiny-stn"), &sampled_every(10.0)).words("tDS");
        assert_has(
            &words,
            &["1 of 126 measurements is within one sample (10 ns) of the limit of 60 ns", advice],
        );
    }
}

#[test]
fn the_rate_is_found_from_the_times() {
    for megahertz in [12.0, 16.0, 24.0, 25.0, 27.0, 48.0, 80.0, 100.0, 400.0, 500.0] {
        let report = check_with(
            DRIFTING.wave().sampled(1000.0 / megahertz, 0.3).csv(),
            &panel("tiny-stn"),
            &Options::default(),
        );
        assert!(
            (report.resolution_ns * megahertz / 1000.0 - 1.0).abs() < 1e-9,
            "{} ns at {megahertz} MS/s",
            report.resolution_ns
        );
        assert_eq!(
            (report.verdict, report.resolution_source),
            (Verdict::Pass, ResolutionSource::Inferred),
            "{report}"
        );
    }
}

#[test]
fn the_first_and_last_rows_may_be_off_the_grid() {
    let mut wave = DRIFTING.wave().sampled(20.0, 0.3);
    wave.end_ns += 3.0;
    let text = wave.csv().replacen("0.000000000", "0.000000007", 1);
    assert_eq!(check_with(text, &panel("tiny-stn"), &Options::default()).resolution_ns, 20.0);
}

#[test]
fn a_finer_grid_late_in_the_file_is_used_for_all_of_it() {
    let bus = Stn::QVGA;
    let text = bus.wave().shift("data", bus.rise(230, 2), bus.fall(230, 2) - 50.0).csv();
    let report = check_with(text, &panel("kcg047"), &Options::default());
    assert_eq!((report.resolution_ns, report.ids(Status::Fail)), (10.0, vec!["tDS"]));
}

#[test]
fn a_timescale_is_no_sample_period_and_exact_overrides_a_grid() {
    let coarse = check_with(
        BUS.wave().vcd().replace("000\n", "\n").replace("1ps", "1ns"),
        &panel("tiny-stn"),
        &Options::default(),
    );
    let exact = check_with(
        BUS.wave().csv(),
        &panel("tiny-stn"),
        &options(|options| options.sample_rate = Some(SampleRate::Exact)),
    );
    for report in [coarse, exact] {
        assert_eq!(
            (report.resolution_ns, report.resolution_source, report.range("tDS").0),
            (0.0, ResolutionSource::Exact, 200.0)
        );
    }
}

#[test]
fn a_change_in_the_edges_sample_fails_only_where_both_sides_would() {
    let text = BUS.wave().shift("data", BUS.rise(3, 2), BUS.fall(3, 1)).vcd();
    for (period, hold) in [(60.0, Status::Fail), (61.0, Status::Inconclusive)] {
        let report = check_with(text.clone(), &panel("tiny-stn"), &sampled_every(period));
        assert_eq!((report.row("tDS").status, report.row("tDH").status), (Status::Inconclusive, hold));
        assert_has(&report.words("tDS"), &["Data changes in the same sample as CP falls"]);
    }
    // The TFT's set-up time of 5 ns is shorter than its hold time of 10 ns, and ENAB's likewise.
    let bus = Tft { bits: [1; 3], ..Tft::QVGA };
    let mut wave = bus.wave().until(bus.fall(10, 0));
    wave.shift("data", bus.change(8, 61), bus.fall(8, 60))
        .shift("ENAB", bus.change(8, 52), bus.fall(8, 51))
        .shift("HSYNC", bus.change(9, 0), bus.fall(8, 399));
    for (period, failing) in [(5.0, &["Tdh", "THc", "Tes"][..]), (10.0, &["THc"]), (12.5, &[])] {
        let report = check_with(wave.vcd(), &panel("tcg057"), &sampled_every(period));
        assert_eq!(report.ids(Status::Fail), failing);
        assert!(["Tds", "Tdh", "THc", "Tes"].iter().all(|id| report.row(id).status != Status::Pass));
    }
}

#[test]
fn a_count_on_its_limit_is_open_where_its_edge_shares_a_sample_with_the_clock() {
    let bus = Tft { hsync: 2, ..Tft::TINY };
    for (clock, status) in
        [(20, Status::Pass), (21, Status::Inconclusive), (22, Status::Inconclusive), (23, Status::Fail)]
    {
        let text = bus.wave().shift("HSYNC", bus.change(3, 22), bus.fall(3, clock)).vcd();
        assert_eq!(
            check_with(text, &panel("tiny-tft"), &sampled_every(10.0)).row("hsync_width").status,
            status,
            "{clock}"
        );
    }
}

#[test]
fn a_relative_limit_has_one_sample_of_doubt() {
    let bus = Tft { bits: [1; 3], ..Tft::QVGA };
    for (hold, status) in [(15.0, Status::Pass), (14.0, Status::Inconclusive), (5.0, Status::Fail)] {
        let text =
            bus.wave().shift("HSYNC", bus.change(1, 0), bus.fall(0, 399) + hold).until(bus.fall(3, 0)).vcd();
        assert_eq!(check_with(text, &panel("tcg057"), &sampled_every(5.0)).row("THc").status, status);
    }
}

#[test]
fn the_mean_of_a_steady_clock_decides_and_an_unsteady_ones_does_not() {
    let sampled = |wave: &Wave| {
        check_with(wave.until(TFT.fall(9, 0)).sampled(10.0, 0.4).csv(), &panel("tcg057"), &Options::default())
    };
    let legal = sampled(&TFT.wave());
    assert_eq!((legal.row("fCK").status, legal.row("fCK").decided_by_mean), (Status::Pass, true));
    assert_has(&legal.words("fCK"), &["each steady run decides", "6.35"]);
    let fine = check_with(
        TFT.wave().until(TFT.fall(9, 0)).sampled(2.0, 0.4).csv(),
        &panel("tcg057"),
        &Options::default(),
    );
    assert!(!fine.row("duty").decided_by_mean, "single cycles settle this one");

    assert_eq!(sampled(&Tft { cycle: 141.3, high: 70.0, ..TFT }.wave()).ids(Status::Fail), ["fCK"]);
    assert_eq!(sampled(&Tft { high: 96.0, ..TFT }.wave()).ids(Status::Fail), ["duty"]);
    // One cycle is 17 ns short, which a single sample cannot tell from the limit.
    let mut unsteady = TFT.wave();
    unsteady.shift("CK", TFT.fall(1, 9) - TFT.high, TFT.fall(1, 9) - TFT.high - 17.0);
    assert_eq!(sampled(&unsteady).row("fCK").status, Status::Inconclusive);
}

#[test]
fn counts_are_open_where_pulses_may_have_been_lost_and_fail_where_none_can_have_been() {
    let mut wave = DRIFTING.wave();
    wave.erase("CP", DRIFTING.rise(3, 2), DRIFTING.fall(3, 2));
    let at = |period| check_with(wave.sampled(period, 0.3).csv(), &panel("tiny-stn"), &sampled_every(period));
    assert_eq!(at(100.0).ids(Status::Fail), ["clocks_per_line"], "no pulse is one sample long");
    let slow = at(250.0);
    assert_eq!(
        (slow.verdict, slow.row("clocks_per_line").violations, slow.row("fFRM").status),
        (Verdict::Inconclusive, 0, Status::Inconclusive)
    );
    assert_has(&slow.words("clocks_per_line"), &["may have missed whole pulses of CP", "25 MS/s"]);

    let glitch = DRIFTING
        .wave()
        .pulse("CP", DRIFTING.load_fall(3) + 400.0, DRIFTING.load_fall(3) + 420.0)
        .sampled(20.0, 0.3)
        .csv();
    assert_eq!(check_with(glitch, &panel("tiny-stn"), &Options::default()).ids(Status::Fail), ["tWCLH"]);
}

#[test]
fn a_clock_that_aliases_to_a_slow_one_neither_passes_nor_fails() {
    let bus = Stn {
        bits: 1,
        cycle: 180.0,
        high: 90.0,
        setup: 90.0,
        gap: 2000.0,
        pulse: 2000.0,
        frame_setup: 3000.0,
        frame_hold: 2000.0,
        ..Stn::QVGA
    };
    let report = check_with(bus.wave().sampled(200.0, 0.32).vcd(), &panel("kcg047"), &sampled_every(200.0));
    assert_eq!(
        (report.verdict, report.row("tWCLH").status, report.row("tWLPH").status),
        (Verdict::Inconclusive, Status::Inconclusive, Status::Pass)
    );
}

#[test]
fn a_spread_that_sampling_explains_is_no_warning() {
    for (late, status) in [(119.0, Status::Pass), (121.0, Status::Warn)] {
        let last = BUS.load_fall(BUS.last_line());
        let text = BUS.wave().shift("LOAD", last, last + late).vcd();
        assert_eq!(
            check_with(text, &panel("tiny-stn"), &sampled_every(40.0)).row("load_steady").status,
            status,
            "1 % is 40 ns, and two samples 80"
        );
    }
}

#[test]
fn a_tie_is_certain_in_a_simulation_and_harmless_where_both_limits_are_zero() {
    let text = BUS.wave().shift("data", BUS.rise(3, 2), BUS.fall(3, 1)).vcd();
    let no_setup = spec(&TINY_STN.replace(r#""data_setup", min = "60 ns""#, r#""data_setup", min = "0 ns""#));
    assert_eq!(check_with(text.clone(), &no_setup, &Options::default()).ids(Status::Fail), ["tDH"]);
    let sampled = check_with(text, &no_setup, &sampled_every(10.0));
    assert_eq!((sampled.row("tDS").status, sampled.row("tDH").status), (Status::Pass, Status::Inconclusive));
}

#[test]
fn a_frame_marker_that_may_have_been_misread_leaves_the_frame_rows_open() {
    let mut wave = Stn { frames: 3, ..BUS }.wave();
    wave.shift("FRM", BUS.load_fall(8) - BUS.frame_setup, BUS.load_fall(8));
    // If FRM rose just before LOAD fell, the frame is legal; if just after, it is lost.
    let slow = spec(&TINY_STN.replace("15 kHz", "20 kHz"));
    assert_eq!(check_with(wave.vcd(), &slow, &Options::default()).row("fFRM").status, Status::Fail);
    assert_eq!(check_with(wave.vcd(), &slow, &sampled_every(40.0)).row("fFRM").status, Status::Inconclusive);
}

#[test]
fn a_tie_leaves_the_room_for_a_row_open_only_where_there_is_none_to_spare() {
    for (first_clock, status) in [(79, Status::Pass), (80, Status::Inconclusive)] {
        let bus = Tft { bits: [1; 3], first_clock, enable_width: 300, ..Tft::QVGA };
        let mut wave = bus.wave().until(bus.fall(10, 0));
        wave.shift("ENAB", bus.change(8, first_clock), bus.fall(8, first_clock - 1));
        assert_eq!(check_with(wave.vcd(), &panel("tcg057"), &sampled_every(10.0)).row("THd").status, status);
    }
}

/// A dozen lines of tcg057's bus, sampled so many nanoseconds apart.
fn glimpse(bus: &Tft, period: f64, phase: f64) -> panelcheck::CaptureReport {
    let wave = bus.wave().until(bus.fall(10, 0)).sampled(period, phase);
    check_with(wave.vcd(), &panel("tcg057"), &sampled_every(period))
}

#[test]
fn sampling_that_is_locked_to_the_clock_leaves_its_duty_open() {
    for (high, phase) in [(51.0, 0.05), (65.0, 0.37), (65.0, 0.9)] {
        let report = glimpse(&Tft { cycle: 160.0, high, lead: 100.0, lines: 12, ..TFT }, 20.0, phase);
        assert_ne!(
            report.row("duty").status,
            if high < 64.0 { Status::Pass } else { Status::Fail },
            "{report}"
        );
    }
    assert_eq!(
        glimpse(&Tft { cycle: 157.3, high: 68.0, lines: 12, ..TFT }, 20.0, 0.3).row("duty").status,
        Status::Pass
    );
}

#[test]
fn a_clock_that_is_too_fast_for_part_of_the_capture_fails() {
    let mut wave = TFT.wave().until(400_000.0).without("CK");
    let mut time = 100.0;
    while time < wave.end_ns {
        let cycle = if time < 200_000.0 { 141.0 } else { 147.0 };
        wave.pulse("CK", time, time + cycle / 2.0);
        time += cycle;
    }
    let report = check_with(wave.sampled(10.0, 0.4).vcd(), &panel("tcg057"), &sampled_every(10.0));
    assert_eq!(report.row("fCK").status, Status::Fail);
}

#[test]
fn an_aliased_clock_opens_its_own_rows_and_no_others() {
    // A legal clock of 160 ns, sampled every 170, looks like one of 2.7 µs.
    let panel = spec(&TINY_TFT.replace("60 kHz", "15 kHz"));
    let report = check_with(Tft::TINY.wave().sampled(170.0, 0.3).vcd(), &panel, &sampled_every(170.0));
    assert_eq!(report.ids(Status::Fail), ["frame_rate"], "{report}");
    assert_eq!(
        (report.row("clock_frequency").status, report.row("v_active").status),
        (Status::Inconclusive, Status::Pass)
    );
    assert_has(&report.words("clock_frequency"), &["alias"]);
}

#[test]
fn one_tie_of_frm_does_not_excuse_the_other_frames() {
    let mut wave = Stn { frames: 6, ..BUS }.wave();
    wave.shift("FRM", BUS.load_fall(8) - BUS.frame_setup, BUS.load_fall(8));
    let fast = spec(&TINY_STN.replace("15 kHz", "40 kHz"));
    assert_eq!(check_with(wave.vcd(), &fast, &sampled_every(40.0)).row("fFRM").status, Status::Fail);
}

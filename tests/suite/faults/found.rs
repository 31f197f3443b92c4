//! The faults that injection has found, each by itself.

use panelcheck::{CaptureReport, Options, Status};

use super::inject::{cut, force};
use super::kind::Kind;
use super::stn::{self, STN};
use super::tft::{BUS, COUNTS_LINES, DE_ALONE, SYNCS_AND_DE};
use super::trace::Span;
use crate::support::{Findings, Stn, Tft, Wave, check_with, sampled_every};

const STN_BUS: Stn = stn::BUS;

fn exact(kind: &Kind, wave: &Wave) -> CaptureReport {
    check_with(wave.vcd(), &kind.panel(&[]), &Options::default())
}

fn sampled(kind: &Kind, wave: &Wave, period: f64) -> CaptureReport {
    check_with(wave.sampled(period, 0.0).vcd(), &kind.panel(&[]), &sampled_every(period))
}

fn forced(mut wave: Wave, pin: &str, from: f64, to: f64, level: char) -> Wave {
    force(&mut wave, pin, Span::cut(from, to), level);
    wave
}

fn from(wave: &Wave, start: f64) -> Wave {
    cut(wave, Span::cut(start, wave.end_ns))
}

fn without_syncs(wave: &Wave) -> Wave {
    wave.without("HSYNC").without("VSYNC")
}

#[track_caller]
fn assert_rows(report: &CaptureReport, ids: &[&str], status: Status) {
    for id in ids {
        assert_eq!(report.row(id).status, status, "{id}\n{report}");
    }
}

#[test]
fn a_clock_that_starts_long_after_the_display_is_too_slow() {
    let mut wave = BUS.wave();
    for pin in ["CK", "HSYNC", "VSYNC"] {
        wave.erase(pin, 0.0, BUS.change(1, 0));
    }
    assert_rows(&exact(&SYNCS_AND_DE, &wave), &["clock_frequency"], Status::Pass);
    assert_rows(&exact(&SYNCS_AND_DE, wave.set("DISP", 0.0, true)), &["clock_frequency"], Status::Fail);
}

#[test]
fn a_last_silence_within_a_sample_of_its_limit_is_no_pass() {
    let wave = STN_BUS.wave();
    let wave = wave.until(STN_BUS.load_fall(STN_BUS.last_line()) + 25_004.0).set("DISP", 0.0, true).clone();
    assert_rows(&exact(&STN, &wave), &["load_pause"], Status::Fail);
    assert_rows(&sampled(&STN, &wave.until(wave.end_ns - 4.0), 10.0), &["load_pause"], Status::Inconclusive);
}

#[test]
fn de_alone_that_rests_before_its_first_line_is_judged() {
    let wave = forced(without_syncs(&BUS.wave()), "ENAB", 0.0, BUS.change(12, 0), '0');
    assert_rows(&exact(&DE_ALONE, &wave), &["v_blank", "frame_lines"], Status::Fail);
}

#[test]
fn de_alone_that_sticks_high_is_a_line_too_long() {
    let wave = forced(without_syncs(&BUS.wave()), "ENAB", BUS.change(22, 4), 1e6, '1');
    assert_rows(&exact(&DE_ALONE, &wave), &["line_clocks"], Status::Fail);
}

#[test]
fn a_pause_of_de_does_not_rule_out_an_alias() {
    let wave = forced(without_syncs(&BUS.wave()), "ENAB", BUS.change(5, 0), BUS.change(7, 0), '0');
    let view = cut(&wave, Span::cut(BUS.change(4, 0), BUS.change(14, 0)));
    assert_rows(&sampled(&DE_ALONE, &view, 120.0), &["clock_frequency", "h_active"], Status::Inconclusive);
}

#[test]
fn a_picture_ends_when_its_last_row_does() {
    let wave = forced(BUS.wave(), "ENAB", BUS.change(6, 4), BUS.change(11, 8), '1');
    assert_rows(&exact(&SYNCS_AND_DE, &wave), &["v_front_porch", "v_blank"], Status::Fail);
    let stuck = forced(BUS.wave(), "ENAB", BUS.change(15, 4), 1e6, '1');
    assert_rows(&exact(&SYNCS_AND_DE, &stuck), &["v_front_porch"], Status::Inconclusive);
}

#[test]
fn a_stray_row_before_any_blank_line_counts_in_its_frame() {
    let wave = forced(BUS.wave(), "ENAB", BUS.change(0, 3), BUS.change(0, 11), '1');
    assert_rows(&exact(&SYNCS_AND_DE, &from(&wave, BUS.change(-1, 8))), &["v_active"], Status::Fail);
}

#[test]
fn de_that_is_sampled_with_the_end_of_hsync_belongs_to_the_new_line() {
    let bus = Tft { first_clock: 0, ..BUS };
    let mut wave = bus.wave();
    wave.shift("ENAB", bus.change(4, 0), bus.change(4, 0) - 3.0);
    let report = exact(&SYNCS_AND_DE, &wave);
    assert_eq!((report.range("h_back_porch"), report.range("v_start")), ((0.0, 0.0), (4.0, 4.0)));
}

#[test]
fn each_fall_of_vsync_in_a_line_has_a_phase() {
    let mut wave = forced(BUS.wave(), "VSYNC", BUS.change(8, 1), BUS.change(8, 2), '0');
    assert_rows(&exact(&COUNTS_LINES, &wave), &["vsync_phase"], Status::Fail);
    wave.erase("VSYNC", BUS.change(8, 1), BUS.change(8, 2));
    assert_rows(&exact(&COUNTS_LINES, &wave), &["vsync_phase"], Status::Pass);
}

#[test]
fn each_rise_between_two_clocks_has_a_phase() {
    let wave = forced(BUS.wave(), "HSYNC", BUS.fall(2, 15) + 4.0, BUS.fall(2, 15) + 30.0, '1');
    assert_rows(&exact(&COUNTS_LINES, &wave), &["hsync_phase"], Status::Fail);
}

#[test]
fn a_rise_that_is_tied_with_the_last_clock_has_no_sure_phase() {
    let mut wave = BUS.wave().until(BUS.fall(20, 0) + 50.0);
    wave.shift("HSYNC", BUS.change(20, 0), BUS.fall(20, 0) - 2.0);
    assert_rows(&sampled(&COUNTS_LINES, &wave, 10.0), &["hsync_phase"], Status::Inconclusive);
}

#[test]
fn a_runt_of_de_that_is_tied_with_its_clock_may_be_a_row() {
    let wave = forced(BUS.wave(), "ENAB", BUS.fall(2, 5) - 2.0, BUS.fall(2, 5) + 40.0, '1');
    assert_rows(&exact(&SYNCS_AND_DE, &wave), &["h_active", "v_active"], Status::Fail);
    assert_rows(&sampled(&SYNCS_AND_DE, &wave, 10.0), &["h_active", "v_active"], Status::Inconclusive);
}

#[test]
fn rows_whose_clocks_fell_between_samples_are_not_missing() {
    let wave = Tft { cycle: 120.0, high: 60.0, lead: 60.0, ..BUS }.wave();
    let mut seen = wave.sampled(60.0, 0.0);
    seen.erase("CK", 14_600.0, 15_850.0);
    assert_rows(&sampled(&SYNCS_AND_DE, &seen, 60.0), &["v_active"], Status::Pass);
}

#[test]
fn data_that_floats_is_no_pass_without_the_clock() {
    let wave = forced(BUS.wave(), "G0", BUS.fall(4, 6), BUS.fall(4, 9), 'z');
    assert_rows(&exact(&SYNCS_AND_DE, &wave), &["defined_levels"], Status::Fail);
    assert_rows(&exact(&SYNCS_AND_DE, &wave.without("CK")), &["defined_levels"], Status::Inconclusive);
}

#[test]
fn one_long_load_pulse_does_not_show_that_the_others_are_missing() {
    let wave = forced(STN_BUS.wave(), "LOAD", STN_BUS.fall(0, 0), STN_BUS.load_fall(0), '1');
    assert_rows(&sampled(&STN, &wave, 1000.0), &["load_pause", "frame_rate"], Status::Inconclusive);
}

#[test]
fn a_frame_is_not_too_short_where_load_pulses_were_lost() {
    let bus = Stn { frame_hold: 9000.0, ..STN_BUS };
    let mut seen = bus.wave().sampled(400.0, 0.0);
    seen.erase("LOAD", bus.fall(4, 0), bus.fall(6, 0));
    assert_rows(&sampled(&STN, &seen, 400.0), &["frame_rate"], Status::Inconclusive);
}

#[test]
fn floating_data_is_no_pass_where_the_clock_is_not_seen() {
    let wave = forced(STN_BUS.wave(), "D0", STN_BUS.fall(1, 0), STN_BUS.fall(3, 0), 'z');
    assert_rows(&exact(&STN, &wave), &["defined_levels"], Status::Fail);
    assert_rows(&sampled(&STN, &wave, 400.0), &["defined_levels"], Status::Inconclusive);
}

#[test]
fn a_line_in_which_another_pin_floats_is_no_pass() {
    let mut wave = forced(STN_BUS.wave(), "FRM", STN_BUS.fall(2, 1), STN_BUS.fall(2, 2), 'z');
    wave.erase("CP", STN_BUS.rise(2, 4), STN_BUS.fall(2, 4));
    assert_rows(&exact(&STN, &wave), &["line_clocks"], Status::Inconclusive);
}

#[test]
fn a_clock_that_stops_is_too_slow_though_one_edge_is_left() {
    let last = forced(BUS.wave(), "CK", BUS.change(22, 0), BUS.fall(23, 15), '1');
    assert_rows(&exact(&SYNCS_AND_DE, &last), &["clock_frequency"], Status::Fail);
    let first = forced(BUS.wave(), "CK", BUS.fall(-2, 0), BUS.fall(-1, 0), '0');
    assert_rows(
        &exact(&SYNCS_AND_DE, &from(&first, BUS.fall(-2, 0) - 9.0)),
        &["clock_frequency"],
        Status::Fail,
    );
}

#[test]
fn frm_that_falls_with_load_may_start_no_frame() {
    let wave = forced(STN_BUS.wave(), "FRM", STN_BUS.fall(2, 0), STN_BUS.load_fall(2) - 2.0, '1');
    assert_rows(&exact(&STN, &wave), &["frame_lines"], Status::Pass);
    assert_rows(&sampled(&STN, &wave, 10.0), &["frame_lines", "frame_rate"], Status::Inconclusive);
}

#[test]
fn a_line_whose_only_clock_is_tied_may_be_too_short() {
    let bus = Stn { blank_lines: 1, ..STN_BUS };
    let mut wave = bus.wave();
    wave.pulse("CP", bus.load_fall(3) - 100.0, bus.load_fall(3) + 2.0);
    let seen = wave.sampled(10.0, 0.5);
    assert_rows(&exact(&STN, &wave), &["line_clocks"], Status::Fail);
    assert_rows(&sampled(&STN, &seen, 10.0), &["line_clocks"], Status::Inconclusive);
}

#[test]
fn an_aliased_clock_does_not_vouch_for_hsync() {
    let wave = from(&Tft { cycle: 130.0, high: 70.0, ..BUS }.wave(), 103.0);
    assert_eq!(sampled(&COUNTS_LINES, &wave, 519.0).ids(Status::Fail), [""; 0]);
}

#[test]
fn one_line_does_not_rule_out_an_alias() {
    let wave = forced(BUS.wave(), "HSYNC", BUS.change(1, 0), BUS.change(2, 0), '0');
    let view = cut(&wave, Span::cut(BUS.change(-1, 5), BUS.change(2, 9)));
    assert_rows(&sampled(&COUNTS_LINES, &view, 120.0), &["clock_frequency"], Status::Inconclusive);
}

#[test]
fn a_phase_in_the_first_cycle_or_line_is_held_to_its_minimum() {
    let mut wave = BUS.wave();
    wave.shift("HSYNC", BUS.change(-1, 0), BUS.fall(-1, 0) - 3.0);
    assert_rows(&exact(&COUNTS_LINES, &from(&wave, BUS.change(-1, 0))), &["hsync_phase"], Status::Fail);
    let mut wave = BUS.wave();
    wave.shift("VSYNC", BUS.vsync_fall(0), BUS.change(0, 0) - 20.0);
    assert_rows(&exact(&COUNTS_LINES, &from(&wave, BUS.change(-1, 5))), &["vsync_phase"], Status::Fail);
}

#[test]
fn the_front_porch_ends_at_the_first_fall_of_vsync() {
    let bus = Tft { first_line: 5, ..BUS };
    let wave = forced(bus.wave(), "VSYNC", bus.change(5, 13), bus.change(5, 14), '0');
    assert_eq!(exact(&SYNCS_AND_DE, &wave).range("v_front_porch").0, -2.0);
}

#[test]
fn a_blank_line_may_be_a_row_where_frm_is_tied() {
    let bus = Stn { blank_lines: 1, ..STN_BUS };
    let wave = forced(bus.wave(), "FRM", bus.fall(3, 0), bus.load_fall(3) + 2.0, '1');
    assert_rows(&exact(&STN, &wave), &["line_clocks"], Status::Fail);
    assert_rows(&sampled(&STN, &wave.sampled(10.0, 0.5), 10.0), &["line_clocks"], Status::Inconclusive);
}

#[test]
fn a_reset_that_ends_as_the_bus_starts_to_run_may_be_in_time() {
    let wave = forced(BUS.wave(), "ENAB", 0.0, BUS.fall(-2, 7) - 2.0, 'z');
    assert_rows(&exact(&SYNCS_AND_DE, &wave), &["defined_levels"], Status::Pass);
    assert_rows(&sampled(&SYNCS_AND_DE, &wave, 10.0), &["defined_levels"], Status::Inconclusive);
}

#[test]
fn a_row_may_be_either_frames_where_vsync_is_tied_with_its_line() {
    let first = BUS.first_line as i32;
    let after = first + BUS.height as i32;
    let wave = forced(BUS.wave(), "VSYNC", BUS.change(first, 0) - 2.0, BUS.change(first, 2), '0');
    let wave = forced(wave, "VSYNC", BUS.change(after, 5), BUS.change(after, 8), '0');
    let wave = cut(&wave, Span::cut(BUS.change(first - 1, 5), BUS.change(after + 1, 5)));
    assert_rows(&exact(&SYNCS_AND_DE, &wave), &["v_active"], Status::Pass);
    let coarse = check_with(wave.sampled(10.0, 0.5).vcd(), &SYNCS_AND_DE.panel(&[]), &sampled_every(10.0));
    assert_rows(&coarse, &["v_active"], Status::Inconclusive);
}

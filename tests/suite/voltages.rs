//! Voltages, as ramps and RC curves whose crossing times are known in closed form.

use std::ops::Range;

use panelcheck::{CaptureReport, Options, Status, Verdict};

use crate::support::*;

const BUS: Stn = Stn { clocks: 6, line: 4000.0, rows: 2, ..Stn::QVGA };
const SPAN_NS: f64 = 7000.0;

/// A ramp spends 0.6 of its length between 20 % and 80 %.
fn ramp(length: f64) -> impl Fn(f64) -> f64 + Copy {
    move |ns| (ns / length).min(1.0)
}

/// Rows of a time in nanoseconds and each pin's voltage.
fn rows(wave: &Wave, step: f64, volts: f64, edge: impl Fn(f64) -> f64 + Copy) -> Vec<(f64, Vec<f64>)> {
    let row = |ns| (ns, (0..wave.pins.len()).map(|pin| volts * wave.swing(pin, ns, edge)).collect());
    (0..(SPAN_NS / step) as u32).map(|sample| row(f64::from(sample) * step)).collect()
}

fn table(heading: &str, rows: &[(f64, Vec<f64>)], time: impl Fn(usize, f64) -> String) -> String {
    let row = |(index, (ns, volts)): (usize, &(f64, Vec<f64>))| {
        volts.iter().fold(time(index, *ns), |row, volts| format!("{row},{volts:.5}")) + "\n"
    };
    format!("{heading}\n{}", rows.iter().enumerate().map(row).collect::<String>())
}

fn scope(rows: &[(f64, Vec<f64>)]) -> String {
    table("Time (s),CP,LOAD,D0", rows, |_, ns| format!("{:.6e}", ns * 1e-9))
}

fn probed() -> Wave {
    BUS.wave().only("CP LOAD D0")
}

fn checked(text: String) -> CaptureReport {
    check_with(text, &panel("kcg047"), &Options::default())
}

#[track_caller]
fn assert_near(report: &CaptureReport, expected: &[(&str, f64)]) {
    for &(id, value) in expected {
        assert!((report.range(id).0 - value).abs() < 0.02, "{id} is not {value}:\n{report}");
    }
}

const RAMPED: [(&str, f64); 12] = [
    ("trCP", 12.0),
    ("tfCP", 12.0),
    ("tr", 12.0),
    ("tf", 12.0),
    ("tCCL", 400.0),
    ("tWCLH", 188.0),
    ("tDS", 188.0),
    ("tDH", 188.0),
    ("tWLPH", 268.0),
    ("tCDLD", 508.0),
    ("VIH", 3.3),
    ("VIL", 0.0),
];

#[test]
fn each_scopes_export_gives_the_same_ramps() {
    let rows = rows(&probed(), 1.0, 3.3, ramp(20.0));
    let millivolts: Vec<_> =
        rows.iter().map(|(ns, volts)| (*ns, volts.iter().map(|volts| volts * 1e3).collect())).collect();
    let exports = [
        table(
            "Model,MDO\nHorizontal Units,s,\nProbe Attenuation,10,10,10\n,,,\nTIME,CH1,CH2,CH3",
            &rows,
            |_, ns| format!("{:.5e}", (ns - 3000.0) * 1e-9),
        ),
        table("X,CH1,CH2,CH3,Start,Increment,\nSequence,Volt,Volt,Volt,-3e-06,1e-09", &rows, |index, _| {
            index.to_string()
        }),
        table("x-axis,1,2,3\nsecond,Volt,Volt,Volt", &rows, |_, ns| format!("{ns:+.3}E-09")),
        table("Time,Channel A,Channel B,Channel C\n(us),(mV),(mV),(mV)\n", &millivolts, |_, ns| {
            format!("{:.8}", ns / 1e3)
        }),
        table("Time [s],CP [V],LOAD [V],D0 [V]", &rows, |_, ns| format!("{:.9}", ns * 1e-9)),
    ];
    for text in exports {
        let report = checked(text);
        assert_near(&report, &RAMPED);
        assert_eq!(
            (report.verdict, report.resolution_ns, report.ids(Status::Warn)),
            (Verdict::Inconclusive, 1.0, vec![])
        );
        assert_has(&report.words("fFRM"), &["FRM was not captured"]);
    }
}

#[test]
fn a_simulations_real_signals_hold_between_their_changes_and_mix_with_levels() {
    let mut text = "$timescale 1ns $end $var real 64 a CP $end $var real 64 b D0 $end $var wire 1 c LOAD $end $enddefinitions $end\n".to_owned();
    let mut before = vec![-1.0; 3];
    for (ns, volts) in rows(&probed(), 1.0, 3.3, ramp(20.0)) {
        text += &format!("#{ns} {}c\n", probed().level(1, ns));
        text.extend(
            [(0, 'a'), (2, 'b')]
                .iter()
                .filter(|(pin, _)| volts[*pin] != before[*pin])
                .map(|&(pin, id)| format!("r{} {id}\n", volts[pin])),
        );
        before = volts;
    }
    assert_near(
        &checked(text),
        &[
            ("trCP", 12.0),
            ("tf", 12.0),
            ("tDS", 188.0),
            ("tWLPH", 280.0),
            ("tCDLD", 504.0),
            ("tLDCR", 1284.0),
            ("VIH", 3.3),
        ],
    );
}

#[test]
fn an_rc_curve_takes_ln_4_time_constants_between_the_thresholds() {
    let report = checked(scope(&rows(&probed(), 0.5, 3.3, |ns| 1.0 - (-ns / 16.0).exp())));
    let rise = 16.0 * 4f64.ln();
    assert_near(
        &report,
        &[("trCP", rise), ("tf", rise), ("tWCLH", 200.0 - rise), ("tDS", 200.0 - rise), ("tCCL", 400.0)],
    );
    assert_eq!(report.ids(Status::Fail), ["trCP", "tfCP", "tr", "tf"]);
}

#[test]
fn each_panels_edge_times_and_levels_hold_at_its_own_supply() {
    for (id, vdd, clock, other) in [
        ("kcg047", 3.3, 20.0, 20.0),
        ("kcg057", 3.3, 20.0, 20.0),
        ("kcg057", 5.0, 15.0, 20.0),
        ("kcs077", 5.0, 30.0, 30.0),
    ] {
        let panel = panel(id).with_vdd(vdd).unwrap();
        let check = |volts, rise: f64| {
            check_with(
                scope(&rows(&probed(), 1.0, volts, ramp(rise / 0.6)))
                    .replace("D0", if id == "kcs077" { "HD0" } else { "D0" }),
                &panel,
                &Options::default(),
            )
        };
        for (ids, limit) in [(["trCP", "tfCP"], clock), (["tr", "tf"], other)] {
            for (rise, status) in
                [(limit - 1.1, Status::Pass), (limit, Status::Inconclusive), (limit + 1.1, Status::Fail)]
            {
                let report = check(vdd, rise);
                assert_eq!(ids.map(|id| report.row(id).status), [status; 2], "{id} at {rise} ns");
            }
        }
        for (share, status) in [(0.8, Status::Pass), (0.795, Status::Fail)] {
            assert_eq!(check(vdd * share, 10.0).row("VIH").status, status, "{id}");
        }
    }
}

#[test]
fn a_low_level_over_vil_fails() {
    for (floor, status) in [(0.66, Status::Pass), (0.67, Status::Fail)] {
        let mut rows = rows(&probed(), 1.0, 3.3, ramp(20.0));
        rows.iter_mut().for_each(|row| row.1[2] = row.1[2].max(floor));
        assert_eq!(checked(scope(&rows)).row("VIL").status, status);
    }
}

#[test]
fn too_few_samples_on_an_edge_are_inconclusive() {
    let report = checked(scope(&rows(&probed(), 25.0, 3.3, ramp(10.0))));
    assert_eq!((report.row("trCP").status, report.range("tWCLH")), (Status::Inconclusive, (200.0, 200.0)));
    assert_has(&report.words("trCP"), &["within one sample (25 ns)", "Sample at 100 MS/s"]);
}

#[test]
fn noise_makes_no_edge_and_ringing_warns() {
    let mut rows = rows(&probed(), 1.0, 3.3, ramp(20.0));
    rows.iter_mut().enumerate().for_each(|(index, row)| row.1[0] += [0.05, -0.04, 0.0][index % 3]);
    let clean = checked(scope(&rows));
    assert_eq!((clean.row("tWCLH").count, clean.ids(Status::Warn)), (9, vec![]));
    assert_eq!(["overshoot", "ringback"].map(|id| clean.row(id).status), [Status::Pass; 2]);
    let (high, low) = (BUS.rise(-2, 1) as usize + 40, BUS.fall(-2, 1) as usize + 40);
    (rows[high].1[0], rows[high + 10].1[0], rows[low].1[0]) = (3.7, 2.14, -0.5);
    let ringing = checked(scope(&rows));
    assert_eq!((ringing.row("tWCLH").count, ringing.ids(Status::Warn)), (9, vec!["overshoot", "ringback"]));
    assert_eq!(
        (ringing.range("overshoot").1, ringing.range("ringback").1, ringing.row("overshoot").warnings),
        (0.5, 0.5, 2)
    );
    assert_eq!(ringing.row("overshoot").worst.as_ref().unwrap().time_ns, low as f64);
}

#[test]
fn data_that_dips_within_its_set_up_or_hold_time_has_no_level() {
    // CP leaves its level 4 ns into its fall and arrives at 16 ns. The set-up and the hold time are 60 ns.
    for (from_fall, status) in
        [(-80.0, Status::Pass), (-45.0, Status::Fail), (65.0, Status::Fail), (85.0, Status::Pass)]
    {
        let mut rows = rows(&probed(), 1.0, 3.3, ramp(20.0));
        let start = BUS.fall(-2, 2) + from_fall;
        for (ns, volts) in &mut rows {
            volts[2] = if (start..start + 5.0).contains(ns) { 2.2 } else { 3.3 };
        }
        let report = checked(scope(&rows));
        assert_eq!(
            (report.row("VIH").status, report.row("ringback").status),
            (status, Status::Warn),
            "{from_fall} ns"
        );
    }
}

#[test]
fn one_pulse_that_falls_short_fails_vih() {
    let mut rows = rows(&probed(), 1.0, 3.3, ramp(20.0));
    rows[BUS.rise(-2, 1) as usize..BUS.rise(-2, 2) as usize]
        .iter_mut()
        .for_each(|row| row.1[0] = row.1[0].min(2.2));
    let report = checked(scope(&rows));
    assert_eq!((report.row("VIH").status, report.range("VIH").0), (Status::Fail, 2.2));
}

#[test]
fn a_slow_data_line_ends_the_hold_time_though_a_faster_one_arrives_first() {
    let mut rows = rows(&BUS.wave().only("CP D0 D0"), 1.0, 3.3, ramp(10.0));
    let slow = self::rows(&Stn { setup: 230.0, ..BUS }.wave().only("D0"), 1.0, 3.3, ramp(100.0));
    rows.iter_mut().zip(slow).for_each(|(row, slow)| row.1[1] = slow.1[0]);
    assert_near(
        &checked(scope(&rows).replace("LOAD", "D1")),
        &[("tDH", 170.0 + 20.0 - 8.0), ("tDS", 230.0 - 80.0 + 2.0)],
    );
}

#[test]
fn a_wrong_probe_factor_is_pointed_out() {
    for (volts, words, id, status) in
        [(0.33, "a tenth of", "VIH", Status::Fail), (33.0, "ten times", "overshoot", Status::Warn)]
    {
        let report = checked(scope(&rows(&probed(), 1.0, volts, ramp(20.0))));
        assert_has(&report.notes.concat(), &["CP swings", words, "probe factor"]);
        assert_eq!(report.row(id).status, status);
    }
}

#[test]
fn an_empty_or_clipped_cell_is_never_zero_volts() {
    let start = BUS.rise(-2, 1) as usize + 40;
    for (cell, length, pulses) in [("", 5, 9), ("9.9E+37", 5, 9), ("Infinity", 600, 7)] {
        let mut rows = rows(&probed(), 1.0, 3.3, ramp(20.0));
        rows[start..start + length].iter_mut().for_each(|row| row.1[0] = 7.0);
        let report = checked(scope(&rows).replace(",7.00000", &format!(",{cell}")));
        assert_eq!(
            (report.row("tWCLH").count, report.ids(Status::Fail), report.row("overshoot").status),
            (pulses, vec![], Status::NotMeasured)
        );
        assert_has(&report.notes.concat(), &[&format!("CP: {length} samples empty or out of")]);
    }
}

#[test]
fn rows_without_voltages_are_told_apart_from_rows_without_probes() {
    let clock_alone =
        table("Time (s),CP", &rows(&probed().only("CP"), 1.0, 3.3, ramp(20.0)), |_, ns| format!("{ns}e-9"));
    assert_eq!(
        ["trCP", "tr"].map(|id| checked(clock_alone.clone()).row(id).status),
        [Status::Pass, Status::Inconclusive]
    );
    assert_near(&checked(clock_alone.clone()), &[("tWCLH", 188.0)]);
    let gate = options(|options| options.only = vec!["trCP".into(), "tfCP".into()]);
    assert_eq!(check_with(clock_alone, &panel("kcg047"), &gate).verdict, Verdict::Pass);
    assert_eq!(
        check_with(probed().vcd(), &panel("kcg047"), &gate).verdict,
        Verdict::Inconclusive,
        "levels show neither"
    );
}

#[test]
fn the_power_sequence_uses_each_supplys_own_level() {
    for (vcont, step) in [(3000.0, 976.0), (3990.0, -14.0)] {
        let mut wave = BUS.wave().only("CP");
        wave.set("VCONT", vcont, true).set("DISP", 4000.0, true).set("VDD", 200.0, true);
        let mut rows = rows(&wave, 1.0, 3.3, ramp(40.0));
        rows.iter_mut().for_each(|row| row.1[1] *= 1.3 / 3.3);
        let report =
            checked(table("Sample rate: 1 GS/s\nTime (ns),CP,VCONT,DISP,VDD", &rows, |_, ns| ns.to_string()));
        assert_near(&report, &[("power_sequence", step), ("VIH", 3.3)]);
    }
}

#[test]
fn the_page_draws_the_voltage_with_its_thresholds() {
    let desk = Desk::new();
    desk.write("scope.csv", scope(&rows(&probed(), 1.0, 3.3, ramp(50.0))));
    assert_has(
        &desk.run("scope.csv --panel kcg047 --html -").exits(1).out,
        &["class=\"threshold\"", ">2.64 V<", ">0.66 V<", "trCP = 30 ns ± 1 ns"],
    );
    let channels = &desk.run("inspect scope.csv --json -").exits(0).json()["channels"];
    assert_eq!(
        (&channels[0]["low_v"], &channels[0]["high_v"], &channels[0]["edges"]),
        (&0.into(), &3.3.into(), &18.into())
    );
}

#[test]
fn a_slow_clock_edge_does_not_end_the_datas_hold_time() {
    let mut rows = rows(&Stn { setup: 160.0, ..BUS }.wave().only("CP LOAD D0"), 1.0, 3.3, ramp(10.0));
    let slow = self::rows(&probed(), 1.0, 3.3, ramp(100.0));
    rows.iter_mut().zip(slow).for_each(|(row, slow)| row.1[0] = slow.1[0]);
    assert_near(&checked(scope(&rows)), &[("tDH", 240.0 + 2.0 - 80.0), ("tDS", 160.0 - 8.0 + 20.0)]);
}

type Rows = Vec<(f64, Vec<f64>)>;

const NONE: [&str; 0] = [];
/// The start, the middle and the end of a capture, in nanoseconds.
const PARTS: [Range<f64>; 3] = [0.0..2500.0, 2900.0..4700.0, 4700.0..SPAN_NS];

fn legal() -> Rows {
    rows(&probed(), 1.0, 3.3, ramp(20.0))
}

fn bent(mut rows: Rows, pin: usize, during: Range<f64>, bend: impl Fn(f64) -> f64) -> Rows {
    for (_, volts) in rows.iter_mut().filter(|row| during.contains(&row.0)) {
        volts[pin] = bend(volts[pin]);
    }
    rows
}

/// The same as `scope`, as a simulation's `real` signals.
fn reals(rows: &Rows) -> String {
    let mut text =
        "$timescale 1ns $end $var real 64 0 CP $end $var real 64 1 LOAD $end $var real 64 2 D0 $end \
                    $enddefinitions $end\n"
            .to_owned();
    let mut before = &vec![f64::NAN; 3];
    for (ns, volts) in rows {
        for pin in (0..3).filter(|&pin| volts[pin] != before[pin]) {
            text += &format!("#{ns} r{} {pin}\n", volts[pin]);
        }
        before = volts;
    }
    text + &format!("#{SPAN_NS}\n")
}

fn failing_levels(report: &CaptureReport) -> Vec<&str> {
    report.ids(Status::Fail).into_iter().filter(|id| id.starts_with("VI")).collect()
}

#[test]
fn a_pin_that_rests_between_the_thresholds_fails_both_levels() {
    for pin in 0..3 {
        for part in PARTS {
            let rows = bent(legal(), pin, part.clone(), |_| 1.6);
            for text in [scope(&rows), reals(&rows)] {
                assert_eq!(failing_levels(&checked(text)), ["VIH", "VIL"], "pin {pin} in {part:?}");
            }
        }
    }
}

#[test]
fn a_clock_with_a_wrong_swing_for_a_while_fails_the_level_that_it_misses() {
    let swings: [(f64, f64, &[&str]); 5] = [
        (1.2, 2.1, &["VIH", "VIL"]),
        (0.0, 2.1, &["VIH"]),
        (1.2, 3.3, &["VIL"]),
        (0.0, 5.0, &["VIH"]),
        (-1.0, 3.3, &["VIL"]),
    ];
    for (low, high, failing) in swings {
        for part in [0.0..2700.0, 2500.0..3500.0, 5700.0..SPAN_NS] {
            let rows = bent(legal(), 0, part.clone(), |volts| low + volts / 3.3 * (high - low));
            for text in [scope(&rows), reals(&rows)] {
                assert_eq!(failing_levels(&checked(text)), failing, "{low} to {high} V in {part:?}");
            }
        }
    }
}

#[test]
fn a_level_that_falls_short_is_given_as_it_rests() {
    let rows = bent(legal(), 0, 0.0..SPAN_NS, |volts| volts * 2.1 / 3.3);
    let report = checked(scope(&rows));
    assert!((report.range("VIH").0 - 2.1).abs() < 0.03, "{report}");
}

#[test]
fn a_brief_sag_fails_only_where_an_edge_samples_it() {
    let tft = Tft { bits: [1; 3], ..Tft::TINY };
    let stn = Stn::TINY;
    let cases = [
        ("kcg047", stn.wave().only("CP D0"), stn.fall(-2, 1), 100.0),
        ("kcg047", stn.wave().only("LOAD FRM"), stn.load_fall(0), 200.0),
        ("tcg057", tft.wave().only("CK HSYNC"), tft.fall(0, 5), 40.0),
    ];
    for (id, wave, edge, away) in cases {
        let panel = panel(id);
        let heading = format!("Sample rate: 1 GS/s\nTime (ns),{},{}", wave.pins[0].0, wave.pins[1].0);
        let row = |ns| (ns, vec![3.3 * wave.swing(0, ns, ramp(10.0)), 3.3 * wave.swing(1, ns, ramp(10.0))]);
        for (middle, status) in [(edge + 5.0, Status::Fail), (edge + away, Status::Pass)] {
            let rows = (-1000..1000).map(|ns| row(edge + f64::from(ns))).collect();
            let rows = bent(rows, 1, middle - 10.0..middle + 10.0, |volts| volts.min(2.1));
            let report =
                check_with(table(&heading, &rows, |_, ns| ns.to_string()), &panel, &Options::default());
            assert_eq!(report.row("VIH").status, status, "{heading}");
            assert_eq!(report.row("ringback").status, Status::Warn, "{heading}");
        }
    }
}

#[test]
fn the_high_level_has_each_datasheets_upper_bound() {
    for (id, heading, legal, illegal) in [
        ("kcg047", "CP,LOAD,D0", 3.45, 5.0),
        ("tcg057", "CK,HSYNC,R0", 5.0, 5.6),
        ("lq057", "CK,HSYNC,R0", 5.0, 5.6),
    ] {
        for (volts, status) in [(legal, Status::Pass), (illegal, Status::Fail)] {
            let text = scope(&rows(&probed(), 1.0, volts, ramp(20.0))).replace("CP,LOAD,D0", heading);
            let report = check_with(text, &panel(id), &Options::default());
            assert_eq!(report.row("VIH").status, status, "{volts} V on {id}");
        }
    }
}

#[test]
fn a_scopes_offset_at_ground_is_no_fault() {
    for (offset, status) in [(-0.1, Status::Pass), (-0.25, Status::Fail)] {
        let rows = bent(legal(), 0, 0.0..SPAN_NS, |volts| volts + offset);
        assert_eq!(checked(scope(&rows)).row("VIL").status, status, "{offset}");
    }
}

/// Inputs whose high level is `share` of a probed supply.
fn supplied(share: f64, supply: impl Fn(f64) -> f64) -> CaptureReport {
    let mut rows = rows(&probed(), 1.0, share, ramp(20.0));
    for (ns, volts) in &mut rows {
        volts.push(1.0);
        *volts = volts.iter().map(|volts| volts * supply(*ns)).collect();
    }
    checked(scope(&rows).replace("D0", "D0,VDD"))
}

#[test]
fn a_probed_supply_sets_both_bounds_of_the_high_level() {
    for (vdd, volts, status) in [
        (3.0, 2.5, Status::Pass),
        (3.0, 3.05, Status::Pass),
        (3.0, 3.3, Status::Fail),
        (3.6, 2.8, Status::Fail),
        (3.6, 3.6, Status::Pass),
        (5.0, 3.3, Status::Fail),
        (5.0, 5.0, Status::Fail),
    ] {
        assert_eq!(supplied(volts / vdd, |_| vdd).row("VIH").status, status, "{volts} V under {vdd} V");
    }
}

#[test]
fn a_probed_supply_that_is_off_gets_a_note() {
    assert_has(&supplied(3.3, |_| 1.0).notes.concat(), &["VDD is only 1 V", "counts as off"]);
}

#[test]
fn a_glitch_on_the_supply_moves_no_threshold() {
    // VIH is 0.8 of 3.3 V, which is 2.64 V.
    for glitch in [2.9, 3.7, 4.5] {
        for (volts, status) in [(2.55, Status::Fail), (2.75, Status::Pass)] {
            let mut rows = rows(&probed(), 1.0, volts, ramp(20.0));
            for (ns, row) in &mut rows {
                row.push(if (3000.0..3020.0).contains(ns) { glitch } else { 3.3 });
            }
            let report = checked(scope(&rows).replace("D0", "D0,VDD"));
            assert_eq!(report.row("VIH").status, status, "{volts} V beside a glitch to {glitch} V");
        }
    }
}

#[test]
fn inputs_may_follow_a_supply_that_ramps_up_or_drifts() {
    let ramping = supplied(1.0, |ns| 3.3 * (ns / 1500.0).min(1.0));
    let drifting = supplied(1.0, |ns| 3.0 + 0.6 * ns / SPAN_NS);
    for report in [ramping, drifting] {
        assert_eq!((report.ids(Status::Fail), report.row("VIH").status), (vec![], Status::Pass));
    }
}

#[test]
fn a_legal_bus_that_rings_does_not_fail() {
    for (period, decay) in [(15.0, 10.0), (15.0, 25.0), (50.0, 30.0)] {
        let ringing = move |ns: f64| 1.0 - (-ns / decay).exp() * (ns / period * std::f64::consts::TAU).cos();
        let report = checked(scope(&rows(&probed(), 1.0, 3.3, ringing)));
        assert_eq!((report.ids(Status::Fail), report.row("overshoot").status), (vec![], Status::Warn));
    }
}

#[test]
fn a_slow_scope_fails_no_legal_bus() {
    for step in [2.0, 7.0, 16.0, 33.0, 79.0, 101.0, 199.0, 201.0, 401.0, 803.0] {
        let report = checked(scope(&rows(&probed(), step, 3.3, ramp(30.0))));
        assert_eq!(report.ids(Status::Fail), NONE, "{step} ns");
    }
}

#[test]
fn nothing_is_measured_across_a_jump_between_segments() {
    let mut rows = legal();
    for row in &mut rows[BUS.rise(-2, 2) as usize + 100..] {
        row.0 += 50_000.0;
    }
    let report = checked(scope(&rows));
    assert_near(&report, &[("tWCLH", 188.0)]);
    assert!(report.range("tWCLH").1 < 189.0, "{report}");
    assert_has(&report.notes.concat(), &["1 gap"]);
}

#[test]
fn an_edge_within_a_short_jump_is_not_given_a_time() {
    // The data settles 72 ns before the clock leaves, but the middle of the jump is only 54 ns before.
    let bus = Stn { setup: 78.0, ..BUS };
    let change = bus.fall(-2, 1) - bus.setup;
    let mut rows = rows(&bus.wave().only("CP LOAD D0"), 1.0, 3.3, ramp(10.0));
    rows.retain(|row| !(change + 1.0..change + 52.0).contains(&row.0));
    let report = checked(scope(&rows));
    assert_eq!(report.ids(Status::Fail), NONE);
    assert_near(&report, &[("tDS", 72.0)]);
}

#[test]
fn a_pulse_beyond_the_rail_is_given_at_its_level_and_not_on_its_ramp() {
    let pulse = BUS.rise(-2, 3)..BUS.fall(-2, 3) + 20.0;
    let report = checked(scope(&bent(legal(), 0, pulse, |volts| volts * 5.0 / 3.3)));
    assert!((report.range("VIH").1 - 5.0).abs() < 0.01, "{report}");
}

//! Probed supplies, optional rows, and the input levels of every built-in panel. Limits are from the datasheets.

use panelcheck::{CaptureReport, Options, Panel, Status, Verdict};

use crate::support::*;

const BUS: Stn = Stn { clocks: 6, line: 4000.0, rows: 2, ..Stn::QVGA };
const SPAN_NS: f64 = 16_000.0;

/// A channel's name, and its voltage at each time in nanoseconds.
type Probe<'a> = (&'a str, &'a dyn Fn(f64) -> f64);

/// A scope's export at 1 GS/s.
fn scope(probes: &[Probe]) -> String {
    let mut text = probes.iter().fold("Time (s)".to_owned(), |text, (name, _)| format!("{text},{name} [V]"));
    for ns in (0..SPAN_NS as u32).map(f64::from) {
        text += &format!("\n{:.6e}", ns * 1e-9);
        text.extend(probes.iter().map(|(_, volts)| format!(",{:.4}", volts(ns))));
    }
    text + "\n"
}

/// A clock of 400 ns between 0 V and `high`, whose edges are ramps of `edge_ns`.
fn clock(high: f64, edge_ns: f64) -> impl Fn(f64) -> f64 {
    move |ns| {
        let covered = (ns % 200.0 / edge_ns).min(1.0);
        high * if ns % 400.0 < 200.0 { covered } else { 1.0 - covered }
    }
}

fn with_supply(panel: &Panel, pin: &str, volts: impl Fn(f64) -> f64) -> CaptureReport {
    check_with(scope(&[("PCLK", &clock(3.3, 10.0)), (pin, &volts)]), panel, &Options::default())
}

fn vdd_status(volts: impl Fn(f64) -> f64) -> Status {
    with_supply(&panel("kcg047"), "VDD", volts).row("VDD").status
}

#[test]
fn each_supply_passes_on_its_limits_and_fails_just_beyond_them() {
    let ranges = [
        (panel("kcg047"), "VDD", 3.0, 3.6),
        (panel("kcg047"), "VCONT", 1.2, 2.4),
        (panel("kcg057"), "VDD", 3.0, 3.6),
        (panel("kcg057").with_vdd(5.0).unwrap(), "VDD", 4.75, 5.25),
        (panel("kcg057"), "VCONT", 1.3, 2.4),
        (panel("kcs077"), "VDD", 4.75, 5.25),
        (panel("kcs077"), "VCONT", 24.5, 28.1),
        (panel("kcs077"), "VEE", 32.0, 36.0),
        (panel("tcg057"), "VDD", 3.0, 3.6),
        (panel("lq057"), "VDD", 3.0, 3.6),
    ];
    for (panel, pin, min, max) in ranges {
        let statuses = [min - 0.01, min, max, max + 0.01]
            .map(|volts| with_supply(&panel, pin, |_| volts).row(pin).status);
        assert_eq!(
            statuses,
            [Status::Fail, Status::Pass, Status::Pass, Status::Fail],
            "{} {pin}",
            panel.id()
        );
    }
}

#[test]
fn a_supply_that_is_far_too_low_is_not_taken_for_off() {
    assert_eq!(vdd_status(|_| 1.2), Status::Fail);
}

#[test]
fn a_sag_fails_wherever_it_lies_and_a_spike_does_not() {
    for sag in [0.0..3000.0, 6000.0..8000.0, 13_000.0..SPAN_NS] {
        for volts in [2.8, 1.2] {
            assert_eq!(vdd_status(|ns| if sag.contains(&ns) { volts } else { 3.3 }), Status::Fail, "{sag:?}");
        }
    }
    assert_eq!(vdd_status(|ns| if (6000.0..6020.0).contains(&ns) { 4.5 } else { 3.3 }), Status::Pass);
}

#[test]
fn the_ramps_of_power_on_and_power_off_are_not_judged() {
    let charging = |ns: f64, time_constant: f64| 3.1 * (1.0 - (-ns / time_constant).exp());
    assert_eq!(vdd_status(|ns| charging(ns, 1000.0)), Status::Pass);
    assert_eq!(vdd_status(|ns| charging(SPAN_NS - ns, 1000.0)), Status::Pass);
    assert_eq!(vdd_status(|ns| if (4000.0..12_000.0).contains(&ns) { 3.3 } else { 0.0 }), Status::Pass);
    assert_eq!(vdd_status(|ns| charging(ns, 8000.0)), Status::NotMeasured, "it never settles");
    assert_eq!(vdd_status(|ns| 4.5 * ns / SPAN_NS), Status::Fail, "its ramp goes over the maximum");
}

#[test]
fn a_scopes_noise_fails_no_supply_and_only_warns_as_ripple() {
    for (peak_to_peak, ripple) in [(0.08, Status::Pass), (0.16, Status::Warn)] {
        let report = with_supply(&panel("tcg057"), "VDD", |ns| 3.02 + peak_to_peak / 2.0 * ns.sin());
        assert_eq!((report.row("VDD").status, report.row("VRP").status), (Status::Pass, ripple));
        assert!((report.range("VRP").1 - peak_to_peak).abs() < 0.002);
    }
}

#[test]
fn a_simulations_supply_is_judged_for_as_long_as_each_value_holds() {
    for (volts, status) in [(3.1, Status::Pass), (2.9, Status::Fail)] {
        let dump = format!(
            "$timescale 1ns $end $var wire 1 a CP $end $var real 64 b VDD $end $enddefinitions $end\n\
             #0 0a r0 b\n#1000000 r3.3 b\n#2000000 1a\n#4000000 r{volts} b\n#5000000 r3.3 b\n#9000000 0a\n"
        );
        let report = check_with(dump, &panel("kcg047"), &Options::default());
        assert_eq!((report.row("VDD").status, report.range("VDD")), (status, (volts, 3.3)));
    }
}

#[test]
fn a_supply_that_is_never_on_under_a_lit_display_is_no_pass() {
    let report = with_supply(&panel("kcg047"), "VCONT", |_| 0.0);
    assert_eq!(report.row("VCONT").status, Status::Inconclusive);
    assert_has(&report.words("VCONT"), &["VCONT is never on"]);
}

#[test]
fn an_lcd_voltage_that_is_off_must_be_at_ground() {
    for (id, pin, on, left) in [("kcg057", "VCONT", 1.8, 0.5), ("kcs077", "VEE", 34.0, 5.0)] {
        let status = |off: f64| {
            let report = with_supply(&panel(id), pin, |ns| if ns < 8000.0 { on } else { off });
            (report.row(pin).status, report.row(&format!("{pin}_off")).status)
        };
        assert_eq!(
            [status(0.05), status(left)],
            [(Status::Pass, Status::Pass), (Status::Pass, Status::Fail)]
        );
    }
}

#[test]
fn both_lcd_voltages_come_before_the_display_in_either_order() {
    let cases = [(3000.0, 3200.0, Status::Pass), (3200.0, 3000.0, Status::Pass)];
    for (vee, vcont, status) in
        [cases, [(3000.0, 3600.0, Status::Fail), (3600.0, 3000.0, Status::Fail)]].concat()
    {
        let mut wave = BUS.wave().only("CP LOAD");
        wave.set("VEE", vee, true).set("VCONT", vcont, true).set("DISP", 3500.0, true);
        assert_eq!(check(&wave, "kcs077").row("power_sequence").status, status, "{vee} {vcont}");
    }
}

#[test]
fn no_input_may_rest_high_while_the_supply_is_off() {
    let sequence = |wave: &Wave| {
        let report = check(wave, "kcg047");
        (report.row("power_sequence").status, report.row("power_sequence").min)
    };
    let mut on = BUS.wave().only("CP LOAD");
    on.set("VDD", 500.0, true);
    assert_eq!(sequence(&on).0, Status::Pass);
    assert_eq!(sequence(on.set("D0", 0.0, true)), (Status::Fail, Some(-500.0)));

    let end = BUS.load_fall(BUS.last_line()) + 1000.0;
    let mut off = BUS.wave().only("CP LOAD").until(end + 700.0);
    off.pulse("VDD", 0.0, end);
    assert_eq!(sequence(&off).0, Status::Pass);
    assert_eq!(sequence(off.set("D0", 0.0, true)), (Status::Fail, Some(-700.0)));
}

#[test]
fn require_all_does_without_optional_rows() {
    let logic = BUS.wave().vcd();
    let verdict = |row: &str| {
        let text = format!(
            "format_version = 1\nbus = \"stn\"\ncolour = true\nwidth = 16\nheight = 2\n[limits]\nclock_cycle = {{ min = \"1 ns\" }}\n{row}"
        );
        check_with(logic.clone(), &spec(&text), &options(|options| options.require_all = true)).verdict
    };
    assert_eq!(verdict("supply_level = { min = \"3 V\" }"), Verdict::Inconclusive);
    assert_eq!(verdict("supply_level = { min = \"3 V\", optional = true }"), Verdict::Pass);
    assert_eq!(verdict("clock_high = { min = \"1 ms\", optional = true }"), Verdict::Fail);
}

#[test]
fn every_panel_limits_its_input_levels_on_both_sides() {
    let ids = ["at070tn92", "st7262", "jc8048b070n", "jc4827b043n", "gft043ha480272y", "ili9341", "st7789v"];
    let mut panels = Vec::from(ids.map(panel));
    panels.push(Panel::load_sized("st7701s", 480, 480).unwrap());
    for panel in panels {
        let levels = |high: f64, offset: f64, vdd: Option<f64>| {
            let (signal, supply) = (|ns| offset + clock(high, 5.0)(ns), |_| vdd.unwrap_or(0.0));
            let strobe = if ["ili9341", "st7789v"].contains(&panel.id()) { "WRX" } else { "DCLK" };
            let probes: [Probe; 2] = [(strobe, &signal), ("VDD", &supply)];
            let report =
                check_with(scope(&probes[..1 + usize::from(vdd.is_some())]), &panel, &Options::default());
            ["high_level", "low_level"].map(|id| report.row(id).status == Status::Pass)
        };
        assert_eq!(levels(3.4, 0.0, None), [true, true], "{}", panel.id());
        assert_eq!(levels(5.0, 0.0, None), [false, true], "{}", panel.id());
        assert_eq!(levels(3.4, 0.0, Some(3.0)), [false, true], "{}", panel.id());
        assert_eq!(levels(3.7, -0.4, None), [true, false], "{}", panel.id());
    }
}

#[test]
fn a_data_line_of_a_shared_bus_may_float_between_writes_but_not_during_them() {
    let data = |ns: f64| if (4100.0..8000.0).contains(&ns) { 1.9 } else { 3.3 };
    for (pause, status) in [(4000.0..8400.0, Status::Pass), (4000.0..6000.0, Status::Fail)] {
        let strobe = |ns: f64| if pause.contains(&ns) { 3.3 } else { 3.3 - clock(3.3, 5.0)(ns) };
        let report =
            check_with(scope(&[("WRX", &strobe), ("D0", &data)]), &panel("ili9341"), &Options::default());
        assert_eq!(report.row("high_level").status, status);
    }
}

#[test]
fn a_row_may_time_its_edges_between_shares_of_the_signals_own_swing() {
    // A ramp spends 0.8 of its length between 10 and 90 %, whatever its height.
    for high in [3.0, 3.3] {
        for (ramp_ns, status) in [(9.5, Status::Pass), (13.5, Status::Fail)] {
            let capture = scope(&[("DCLK", &clock(high, ramp_ns))]);
            let report = check_with(capture, &panel("gft043ha480272y"), &Options::default());
            for id in ["clock_rise", "clock_fall"] {
                assert_eq!(report.row(id).status, status);
                assert!((report.range(id).1 - 0.8 * ramp_ns).abs() < 0.3, "{report}");
            }
        }
    }
}

#[test]
fn the_st7701s_clock_has_15_ns_for_an_edge() {
    // A ramp spends 0.4 of its length between the thresholds.
    for (ramp_ns, status) in [(34.0, Status::Pass), (41.0, Status::Fail)] {
        let capture = scope(&[("DCLK", &clock(3.3, ramp_ns))]);
        let report =
            check_with(capture, &Panel::load_sized("st7701s", 480, 480).unwrap(), &Options::default());
        assert_eq!([report.row("clock_rise").status, report.row("clock_fall").status], [status; 2]);
    }
}

#[test]
fn a_stored_spec_still_opens_where_its_base_has_gained_rows_and_pins() {
    let stored = [
        "extends = \"kcg047\"\n[pins]\nsupply = false\ncontrast = false",
        "extends = \"kcg047\"\nvdd = \"5 V\"",
        "extends = \"kcg047\"\n[limits]\nVDD = { from = \"VDD rises\", to = \"DISP rises\", min = \"1 ms\" }",
        "extends = \"kcs077\"\n[pins]\nother = [\"VCONT\"]",
        "extends = \"kcs077\"\n[pins]\ncontrast = { name = \"VCONT\", level = \"24.5 V\" }",
        "extends = \"at070tn92\"\n[pins]\nother = [\"VDD\"]\n[limits]\nt1 = { from = \"VDD rises\", to = \"DE rises\", min = \"1 ms\" }",
    ];
    for text in stored {
        Panel::from_spec("stored.toml", &format!("format_version = 1\n{text}")).expect(text);
    }
    let low_voltage = spec("format_version = 1\nextends = \"ili9341\"\nvdd = \"1.8 V\"");
    let report = check_with(scope(&[("WRX", &clock(1.85, 5.0))]), &low_voltage, &Options::default());
    assert_eq!(report.row("high_level").status, Status::Pass);
}

#[test]
fn a_panel_lists_what_it_does_not_check() {
    assert_has(&Desk::new().run("panels tcg057").exits(0).out, &["Not checked", "turn-on conditions"]);
}

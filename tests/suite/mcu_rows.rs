//! The timing rows of the 8080 bus. The figures are the datasheets'.

use panelcheck::{CaptureReport, Options, Status, Stimulus, Verdict, generate};

use crate::support::*;

const PS: f64 = 0.001;
/// The strobes are this far apart, so that any edge can be moved without meeting another.
const SLOT: f64 = 1000.0;

/// When the strobe with this number falls and rises.
fn fall(strobe: u8) -> f64 {
    SLOT * f64::from(strobe + 1)
}

fn rise(strobe: u8) -> f64 {
    fall(strobe) + 400.0
}

/// When CSX falls and DCX changes before a strobe, and when CSX rises after it.
fn start(strobe: u8) -> f64 {
    fall(strobe) - 200.0
}

fn end(strobe: u8) -> f64 {
    rise(strobe) + 200.0
}

/// Strobes 0 to 2 are 51h (brightness) and two parameters, and so are 4 to 6. Strobe 3 is another device's.
/// The data changes as WRX falls.
fn bus() -> Wave {
    let mut wave = Wave { end_ns: fall(8), ..Wave::default() };
    for pin in ["WRX", "DCX", "CSX", "RDX", "RESX"] {
        wave.set(pin, 0.0, true);
    }
    for (strobe, byte) in (0..).zip([0x51, 0xae, 0x51, 0xae, 0x51, 0xae, 0x51]) {
        wave.set("WRX", fall(strobe), false).set("WRX", rise(strobe), true);
        for bit in 0..8 {
            wave.set(&format!("D{bit}"), fall(strobe), byte >> bit & 1 == 1);
        }
    }
    for first in [0, 4] {
        wave.set("CSX", start(first), false).set("CSX", end(first + 2), true);
        wave.set("DCX", start(first), false).set("DCX", start(first + 1), true);
    }
    wave
}

fn changed(change: impl FnOnce(&mut Wave) -> &mut Wave) -> Wave {
    let mut wave = bus();
    change(&mut wave);
    wave
}

/// The bus in which one interval of a row has this length.
fn with(id: &str, ns: f64) -> Wave {
    changed(|wave| match id {
        "twc" => wave.shift("WRX", fall(1), rise(1) - 30.0).shift("WRX", fall(2), rise(1) - 30.0 + ns),
        "twrl" => wave.shift("WRX", fall(1), rise(1) - ns),
        "twrh" => wave.shift("WRX", fall(2), rise(1) + ns),
        "tast" => wave.shift("DCX", start(1), fall(1) - ns),
        "taht" => wave.shift("DCX", start(1), rise(0) + ns),
        "tcs" => wave.shift("CSX", start(4), rise(4) - ns),
        "tcsh" => wave.shift("CSX", end(2), rise(2) + ns),
        "tcsf" => wave.shift("CSX", end(2), fall(3) - ns),
        "tdst" => wave.shift("data", fall(1), rise(1) - ns),
        _ => wave.shift("data", fall(2), rise(1) + ns),
    })
}

fn sampled(wave: &Wave, id: &str, period: f64) -> CaptureReport {
    check_with(wave.sampled(period, 0.0).vcd(), &panel(id), &sampled_every(period))
}

#[track_caller]
fn assert_passes(report: &CaptureReport) {
    assert_eq!(report.verdict, Verdict::Pass, "{report}");
}

const SHARED: [(&str, f64); 8] = [
    ("twc", 66.0),
    ("twrl", 15.0),
    ("twrh", 15.0),
    ("tast", 0.0),
    ("tcs", 15.0),
    ("tcsf", 10.0),
    ("tdst", 10.0),
    ("tdht", 10.0),
];

#[test]
fn each_row_passes_on_its_limit_and_fails_past_it() {
    for (panel, own) in [("ili9341", &[][..]), ("st7789v", &[("taht", 10.0), ("tcsh", 10.0)])] {
        for &(id, least) in SHARED.iter().chain(own) {
            let on = check(&with(id, least), panel);
            assert_passes(&on);
            assert_eq!(on.range(id).0, least, "{id}");
            let past = check(&with(id, least - PS), panel);
            assert_eq!((past.ids(Status::Fail), past.row(id).violations), (vec![id], 1), "{past}");
        }
    }
}

#[test]
fn the_ili9341_needs_no_hold_of_dcx_or_csx() {
    assert_passes(&check(&with("taht", 0.0), "ili9341"));
    assert_passes(&check(&with("tcsh", 0.0), "ili9341"));
    // A change before the write's end is in its strobe.
    let early = check(&with("taht", -PS), "ili9341");
    assert_eq!((early.ids(Status::Fail), early.range("tast").0), (vec!["tast"], PS - 400.0));
}

#[test]
fn advice_names_the_edges_and_the_change() {
    for (id, ns, words) in [
        ("twc", 60.0, "lengthen WRX's cycle by 6 ns to at least 66 ns"),
        ("tast", -5.0, "DCX changes 5 ns after WRX falls; move it 5 ns earlier"),
        ("taht", 4.0, "DCX changes 4 ns after WRX rises; hold it for 6 ns longer"),
        ("tcs", 4.0, "CSX falls 4 ns before WRX rises; select the panel 11 ns earlier"),
        ("tcsh", -4.0, "CSX rises 4 ns before WRX rises; release the panel 14 ns later"),
        ("tcsf", 4.0, "WRX falls 4 ns after CSX rises; wait 6 ns longer"),
        ("tdst", 4.0, "Data changes 4 ns before WRX rises; move it 6 ns earlier"),
    ] {
        assert_has(&check(&with(id, ns), "st7789v").words(id), &[words]);
    }
}

#[test]
fn a_strobe_counts_only_if_it_ends_with_the_panel_selected() {
    let mut hasty = bus();
    hasty.shift("WRX", fall(3), rise(3) - 3.0).shift("data", fall(3), rise(3) - 1.0);
    hasty.shift("DCX", start(4), rise(3) - 1.0).shift("data", fall(4), rise(3) + 1.0);
    let report = check(&hasty, "st7789v");
    assert_passes(&report);
    assert_eq!((report.row("twrl").count, report.range("twc")), (6, (SLOT, 2.0 * SLOT)));

    let tied = check(&hasty.without("CSX"), "st7789v");
    assert_eq!(tied.ids(Status::Fail), ["twrl", "tast", "tdst", "tdht"]);
    assert!(["tcs", "tcsh", "tcsf"].iter().all(|id| tied.row(id).status == Status::NotMeasured));
    assert_has(&tied.notes.join("\n"), &["CSX is not captured, so it is taken to be tied low."]);

    // Its width is its own, though it began before CSX fell.
    assert_eq!(check(&with("tcs", 15.0), "st7789v").range("twrl"), (400.0, 400.0));
    let cut_short = check(&with("tcsh", -5.0), "ili9341");
    assert_eq!(cut_short.row("twrl").count, 5);
    assert_has(&cut_short.notes.join("\n"), &["CSX is released before the end of 1 pulse of WRX."]);
}

#[test]
fn a_read_and_a_floating_bus_between_writes_are_no_fault() {
    let mut wave = bus();
    wave.set("RDX", rise(1) + 100.0, false).set("RDX", rise(1) + 400.0, true);
    for bit in 0..8 {
        let pin = format!("D{bit}");
        wave.put(&pin, rise(1) + 50.0, 'z').set(&pin, rise(1) + 399.0, true).put(&pin, rise(1) + 401.0, 'z');
    }
    assert_passes(&check(&wave, "st7789v"));
    for pin in ["D3", "DCX", "CSX"] {
        let floating = changed(|wave| wave.put(pin, rise(5) - 100.0, 'z').set(pin, end(5), pin == "DCX"));
        assert_eq!(check(&floating, "ili9341").row("defined_levels").status, Status::Fail, "{pin}");
    }
}

#[test]
fn a_bus_with_no_write_is_no_pass() {
    for (pin, level) in [("CSX", true), ("RDX", false), ("RESX", false), ("WRX", true)] {
        let report = check(&changed(|wave| wave.erase(pin, 0.0, fall(8)).set(pin, 0.0, level)), "ili9341");
        assert_eq!(report.verdict, Verdict::Inconclusive, "{pin}: {report}");
    }
}

#[test]
fn a_host_that_sets_up_its_pins_breaks_no_row() {
    let mut wave = bus();
    for (pin, ns) in [("CSX", 100.0), ("DCX", 200.0), ("WRX", 300.0)] {
        wave.set(pin, 0.0, false).set(pin, ns, true);
    }
    assert_passes(&check(&wave, "st7789v"));
}

#[test]
fn samples_leave_open_what_they_do_not_show() {
    assert_passes(&sampled(&bus(), "st7789v", 40.0));
    // A legal strobe could have left the same samples.
    assert_has(&sampled(&bus(), "st7789v", 50.0).words("twc"), &["may be an alias", "21 MS/s will do"]);
    for (id, ns, open) in
        [("tast", 5.0, "tast"), ("taht", -5.0, "tast"), ("tcs", 5.0, "twrl"), ("twrl", 40.0, "twc")]
    {
        let mut wave = with(id, ns);
        if id == "tast" {
            wave.shift("WRX", fall(1), fall(1) - 1.0);
        }
        let report = sampled(&wave, "ili9341", 40.0);
        assert_eq!(
            (report.verdict, report.row(open).status),
            (Verdict::Inconclusive, Status::Inconclusive),
            "{id}"
        );
    }
}

#[test]
fn csx_in_the_sample_of_a_strobes_edge_may_be_on_either_side() {
    let report = sampled(&with("tcsf", 1.0), "ili9341", 5.0);
    assert_eq!(report.ids(Status::Inconclusive), ["tcsf"]);
    assert_has(&report.words("tcsf"), &["CSX rises in the same sample as WRX falls"]);
    let report = sampled(&with("tcs", 1.0), "ili9341", 5.0);
    assert_has(&report.words("twrl"), &["CSX changes in the same sample as WRX rises"]);
    let floating = changed(|wave| wave.put("CSX", rise(6) - 1.0, 'z'));
    assert_eq!(sampled(&floating, "ili9341", 5.0).row("defined_levels").status, Status::Inconclusive);
}

#[test]
fn a_strobe_that_may_be_another_devices_fails_no_row_but_csxs_hold() {
    // CSX stays low until 1 ns before the end of a foreign strobe, whose data comes late.
    let mut wave = bus();
    wave.shift("CSX", end(2), rise(3) - 1.0).shift("data", fall(3), rise(3) - 4.0);
    assert_eq!(check(&wave, "st7789v").ids(Status::Fail), ["tcsh"]);
    let report = sampled(&wave, "st7789v", 2.0);
    assert_eq!((report.ids(Status::Fail), report.row("tdst").status), (vec!["tcsh"], Status::Inconclusive));
    assert_has(&report.words("tdst"), &["CSX changes in the same sample as WRX rises", "another device's"]);

    wave.shift("data", fall(1), rise(1) - 2.0);
    assert_eq!(sampled(&wave, "st7789v", 2.0).ids(Status::Fail), ["tcsh", "tdst"]);
}

#[test]
fn a_host_that_always_releases_csx_with_the_strobe_still_fails() {
    let mut wave = with("tast", -100.0);
    wave.erase("CSX", 1.0, fall(8));
    for strobe in 0..7 {
        wave.set("CSX", start(strobe), false).set("CSX", rise(strobe), true);
    }
    assert_eq!(sampled(&wave, "ili9341", 40.0).ids(Status::Fail), ["tast"]);
}

#[test]
fn csx_that_rises_with_a_strobe_that_had_no_start_fails_no_hold() {
    let mut wave = bus();
    for (pin, ns) in [("CSX", 299.0), ("WRX", 300.0)] {
        wave.set(pin, 0.0, false).set(pin, ns, true);
    }
    assert_eq!(sampled(&wave, "st7789v", 4.0).ids(Status::Inconclusive), ["tcsh"]);
    assert_eq!(sampled(&wave.until(rise(2)), "st7789v", 4.0).row("tcsh").status, Status::Inconclusive);
}

#[test]
fn a_lone_strobe_may_be_two_with_a_lost_pause() {
    let mut wave = bus().until(fall(2) - 100.0);
    wave.shift("WRX", rise(0), fall(1) - 30.0).shift("WRX", fall(1), fall(1) - 10.0);
    wave.shift("DCX", start(1), fall(1) - 20.0);
    assert!(check(&wave, "ili9341").ids(Status::Fail).is_empty());
    assert_eq!(sampled(&wave, "ili9341", 40.0).row("tast").status, Status::Inconclusive);
}

#[test]
fn only_data_that_changes_from_sample_to_sample_makes_a_slow_strobe_an_alias() {
    let report = sampled(&with("tdht", 0.0), "ili9341", 40.0);
    assert_eq!(report.ids(Status::Inconclusive), ["tdst", "tdht"]);

    // A cycle of 42 ns is seen as one of 840 ns.
    let mut hasty = bus().until(fall(0) - 1.0);
    for write in 0..200 {
        let fall = fall(0) + 42.0 * f64::from(write);
        hasty.set("WRX", fall, false).set("WRX", fall + 21.0, true).set("D0", fall, write % 2 == 0);
    }
    hasty.end_ns = fall(9);
    assert_has(&sampled(&hasty, "ili9341", 40.0).words("twc"), &["may be an alias"]);
}

#[test]
fn edges_one_sample_apart_keep_their_order_where_times_are_rounded() {
    let period = 1e3 / 24.0;
    for (ns, status) in [(period, Status::Pass), (-period, Status::Fail)] {
        // Every third sample rounds alike.
        for earlier in [0.0, 1.0, 2.0] {
            let vcd = with("tast", ns).sampled(period, earlier).vcd().replace("test", "libsigrok");
            let report = check_with(vcd, &panel("ili9341"), &sampled_every(period));
            assert_eq!(report.row("tast").status, status, "{report}");
        }
    }
}

/// A scope's table of the bus at 3.3 V, where each edge is a ramp of the length given for its pin and time.
fn scope(wave: &Wave, ramp: impl Fn(&str, f64) -> f64) -> CaptureReport {
    let wave = wave.only("WRX DCX CSX D0");
    let mut text = "Time (s),WRX,DCX,CSX,D0\n".to_owned();
    for ns in (0..wave.end_ns as u32).map(f64::from) {
        text += &format!("{ns}e-9");
        for (index, (pin, _)) in wave.pins.iter().enumerate() {
            let swing = wave.swing(index, ns, |since| (since / ramp(pin, ns)).min(1.0));
            text += &format!(",{:.5}", 3.3 * swing);
        }
        text += "\n";
    }
    check_with(text, &panel("st7789v"), &Options::default())
}

#[test]
fn voltages_are_timed_from_threshold_to_threshold() {
    // A ramp spends 0.4 of its length between 30 % and 70 %.
    let report = scope(&bus(), |_, _| 30.0);
    assert_passes(&report);
    let expected =
        [("tr", 12.0), ("tf", 12.0), ("twc", SLOT), ("twrl", 388.0), ("tast", 188.0), ("tcsh", 188.0)];
    for (id, ns) in expected {
        assert!((report.range(id).0 - ns).abs() < 0.02, "{id} is not {ns}:\n{report}");
    }
    for slow in ["WRX", "DCX", "CSX", "D0"] {
        let report = scope(&bus(), |pin, _| if pin == slow { 45.0 } else { 30.0 });
        assert_eq!(report.ids(Status::Fail), ["tr", "tf"], "{slow}");
    }
    let is_foreign = |ns| (fall(3)..rise(3)).contains(&ns);
    assert_passes(&scope(&bus(), |pin, ns| if pin == "D0" && is_foreign(ns) { 200.0 } else { 30.0 }));
}

#[test]
fn a_failing_row_has_its_diagram() {
    let desk = Desk::new();
    desk.write("late.vcd", with("tast", -5.0).vcd());
    let page = desk.run("late.vcd --panel ili9341 --html -").exits(1).out;
    let (_, diagram) = page.split_once("worst case of tast").expect("a diagram");
    assert_has(diagram.split_once("</svg>").unwrap().0, &["WRX", "DCX"]);
}

#[test]
fn a_generated_bus_passes_on_either_width_and_at_stricter_limits() {
    let slow = "[limits]\ntwc = { min = '400 ns' }\ntast = { min = '300 ns' }\ntaht = { min = '500 ns' }\n\
                tcsf = { min = '2 us' }\ntcs = { min = '900 ns' }";
    for (more, writes_per_pixel) in [("", 1), ("[pins]\ndata = { bits = 8 }", 2), (slow, 1)] {
        let panel = spec(&format!("format_version = 1\nextends = 'st7789v'\nwidth = 8\nheight = 4\n{more}"));
        let mut vcd = Vec::new();
        generate(&panel, &Stimulus::default(), &mut vcd).unwrap();
        let report = check_with(vcd, &panel, &Options::default());
        assert_passes(&report);
        // Six commands and nine parameters come before the pixels.
        assert_eq!(report.row("twrl").count, 15 + 32 * writes_per_pixel);
    }
}

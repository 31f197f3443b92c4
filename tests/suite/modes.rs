//! Mode files as the spec, as the thing to check, and as what `describe` prints.

use panelcheck::{CaptureReport, Options, Panel, Status, Verdict};
use proptest::prelude::*;

use crate::support::{
    Desk, Findings, Ran, TINY_STN, Tft, Wave, assert_has, check_with, options, seeded, spec, try_check,
};

/// `Tft::TINY`: 6.25 MHz, 12/5/3/4 and 6/3/2/3, with low syncs, a high DE, and sampled on the falling edge.
const PROPERTIES: &str = "clock-frequency = <6250000>;
    hactive = <12>; hfront-porch = <5>; hsync-len = <3>; hback-porch = <4>;
    vactive = <6>; vfront-porch = <3>; vsync-len = <2>; vback-porch = <3>;
    hsync-active = <0>; vsync-active = <0>; de-active = <1>; pixelclk-active = <1>;";
const MODELINE: &str = "Modeline \"12x6\" 6.25 12 17 20 24 6 9 11 14 -HSync -VSync\n";
const OVERLAY: &str = "dtoverlay=vc4-kms-dpi-generic,hactive=12,hfp=5,hsync=3,hbp=4
dtparam=vactive=6,vfp=3,vsync=2,vbp=3
dtparam=clock-frequency=6250000,hsync-invert,vsync-invert\n";
const DPI_TIMINGS: &str = "dpi_timings=12 0 5 3 4 6 0 3 2 3 0 0 0 60 0 6250000 1\n";

fn linux() -> String {
    format!(
        "/dts-v1/;\n#include \"soc.dtsi\"\n/ {{ #size-cells = <1>; lcd: panel {{ t: panel-timing {{ {PROPERTIES} }}; }}; }};\n"
    )
}

fn zephyr() -> String {
    let properties = PROPERTIES.replace("hactive = <12>;", "").replace("vactive = <6>;", "");
    format!("&ltdc {{ width = <12>; height = <6>; display-timings {{ {properties} }}; }};")
}

fn wider() -> String {
    PROPERTIES.replace("hback-porch = <4>", "hback-porch = <9>")
}

fn against(wave: &Wave, mode: &str) -> CaptureReport {
    check_with(wave.vcd(), &spec(mode), &Options::default())
}

fn datasheet_text(limits: &str) -> String {
    format!("format_version = 1\nbus = \"tft\"\nwidth = 12\nheight = 6\n[limits]\n{limits}")
}

fn datasheet(limits: &str) -> Panel {
    spec(&datasheet_text(limits))
}

fn judged(mode: &str, panel: &Panel) -> CaptureReport {
    check_with(mode, panel, &Options::default())
}

#[track_caller]
fn back_porch(mode: &str) -> f64 {
    judged(mode, &datasheet("h_back_porch = 4")).range("h_back_porch").0
}

#[test]
fn each_syntax_holds_the_wire_to_its_counts() {
    let late = Tft { first_clock: 5, clocks: 25, ..Tft::TINY }.wave();
    for mode in [&linux(), &zephyr(), MODELINE, OVERLAY, DPI_TIMINGS] {
        let report = against(&Tft::TINY.wave(), mode);
        assert_eq!(report.ids(Status::Pass).len(), report.checks.len(), "{mode}\n{report}");
        assert_eq!(against(&late, mode).ids(Status::Fail), ["h_back_porch"], "{mode}");
    }
}

#[test]
fn a_single_clock_has_some_room_and_a_triplet_has_none() {
    let status = |clock: &str| {
        against(&Tft::TINY.wave(), &linux().replace("6250000", clock)).row("clock_frequency").status
    };
    assert_eq!(
        ["6280000", "6290000", "6570000", "6590000"].map(status),
        [Status::Pass, Status::Warn, Status::Warn, Status::Fail]
    );
    assert_eq!(
        ["6250000 7000000 8000000", "6250001 7000000 8000000"].map(status),
        [Status::Pass, Status::Fail]
    );
}

#[test]
fn a_stated_polarity_is_checked_and_an_open_one_is_taken_from_the_capture() {
    let turned = |pin| against_all(Tft::TINY.wave().invert(pin));
    fn against_all(wave: &Wave) -> [bool; 5] {
        [&linux(), OVERLAY, &zephyr(), MODELINE, DPI_TIMINGS].map(|mode| {
            let report = against(wave, mode);
            report.ids(Status::Pass).len() == report.checks.len()
        })
    }
    assert_eq!(turned("HSYNC"), [false, false, false, false, true]);
    assert_eq!(turned("VSYNC"), [false, false, false, false, true]);
    assert_eq!(turned("ENAB"), [false, false, true, true, true]);
    assert_eq!(
        against_all(Tft { lead: 70.0, ..Tft::TINY }.wave().invert("CK")),
        [false, false, true, true, true]
    );
}

#[test]
fn vsync_may_change_anywhere_in_the_blanking_of_its_line() {
    for clocks in [-5.0, -2.0, 2.0, 3.0, 5.0, 7.0] {
        let bus = Tft::TINY;
        let mut wave = bus.wave();
        for edge in (0..=bus.frames).flat_map(|frame| [0, bus.vsync].map(|lines| (frame, lines))) {
            let at = bus.vsync_fall(edge.0) + (edge.1 * bus.clocks) as f64 * bus.cycle;
            wave.shift("VSYNC", at, at + clocks * bus.cycle);
        }
        let report = against(&wave, MODELINE);
        assert_eq!(report.verdict, Verdict::Pass, "{clocks}\n{report}");
    }
}

#[test]
fn a_mode_without_syncs_needs_none_on_the_wire() {
    let mode = linux()
        .replace("hsync-len = <3>", "hsync-len = <0>")
        .replace("hback-porch = <4>", "hback-porch = <7>");
    let report = against(&Tft::TINY.wave().without("HSYNC").without("VSYNC"), &mode);
    assert_eq!(
        (report.verdict, report.range("h_blank"), report.range("v_blank")),
        (Verdict::Pass, (12.0, 12.0), (8.0, 8.0))
    );
}

#[test]
fn a_mode_on_its_limits_passes_and_what_it_does_not_say_is_not_measured() {
    // A cycle of 27 MHz is no whole number of any unit, and a line of 24 of them comes at 1.125 MHz.
    let panel = datasheet(
        "clock_frequency = \"27 MHz\"\nline_rate = \"1.125 MHz\"\nh_start = 7\nv_start = 5\nframe_lines = 14\n\
         clock_duty = { min = \"40 %\" }\nenable_hold = { min = \"5 ns\" }\ndata_setup = { min = \"5 ns\" }",
    );
    let report = judged(&MODELINE.replace("6.25", "27"), &panel);
    assert_eq!((report.verdict, report.format), (Verdict::Pass, "mode"), "{report}");
    assert_eq!(report.ids(Status::NotMeasured), ["clock_duty", "enable_hold", "data_setup"]);
    assert_eq!(
        judged(&MODELINE.replace("6.25", "27.001"), &panel).ids(Status::Fail),
        ["clock_frequency", "line_rate"]
    );
}

#[test]
fn a_mode_is_judged_in_any_unit() {
    let panel = datasheet(
        "hsync_width = \"480 ns\"\nframe_cycle = \"53.76 us\"\n\
         tDE = { from = \"HSYNC falls\", to = \"DE rises\", min = \"1 us\" }",
    );
    let report = judged(MODELINE, &panel);
    assert_eq!(report.ids(Status::Pass), ["hsync_width", "frame_cycle", "tDE"], "{report}");
    assert_eq!(report.range("tDE"), (1120.0, 1120.0));
}

#[test]
fn a_mode_that_does_not_fit_or_has_no_clock_is_no_pass() {
    let panel = datasheet("clock_frequency = { max = \"20 MHz\" }");
    let changes = [
        ("hactive = <12>", "hactive = <16>", "16×6"),
        ("pixelclk-active = <1>", "pixelclk-active = <0>", "falling edge of DCLK"),
        ("vsync-active = <0>", "vsync-active = <1>", "VSYNC active low"),
        ("clock-frequency = <6250000>;", "", "no clock"),
    ];
    for (from, to, words) in changes {
        let report = judged(&linux().replace(from, to), &panel);
        assert_eq!(report.verdict, Verdict::Inconclusive, "{report}");
        assert_has(&report.to_string(), &[words]);
    }
    assert!(
        try_check(MODELINE, &spec(TINY_STN), &Options::default())
            .unwrap_err()
            .to_string()
            .contains("cannot describe")
    );
}

#[test]
fn a_devicetree_is_read_as_its_compiler_would() {
    let (usual, wider) = (PROPERTIES, wider());
    let nine = [
        linux() + "&t { hback-porch = <9>; };",
        linux() + "&{/panel/panel-timing} { hback-porch = <011>; /* hback-porch = <1>; */ };",
        linux() + "/ { panel { panel-timing { hback-porch = <(1 + 2 * (10-2) / 2)>; }; }; };",
        linux() + "&t { hback-porch = <2>, <0x9U>, <12>; label = \"};\\\"\"; };",
        linux() + &format!("/delete-node/ &lcd; / {{ other {{ panel-timing {{ {wider} }}; }}; }};"),
        linux() + &format!("&lcd {{ status = \"disabled\"; }}; &dsi {{ panel-timing {{ {wider} }}; }};"),
        linux() + "#if 0\n&t { hback-porch = <1>; };\n#else\n&t { hback-porch = <9>; };\n#endif\n",
        format!(
            "#ifndef LCD\n#define LCD\n#define A {{ \\\n {{\n&a {{ display-timings {{ x {{ {wider} }}; y {{ {usual} }}; }}; }};\n#endif"
        ),
        format!("&a {{ display-timings {{ native-mode = <&b>; x {{ {usual} }}; b: y {{ {wider} }}; }}; }};"),
        format!(
            "/ {{ display-timings {{ native-mode = <0x07>; x {{ {usual} }}; y {{ {wider} phandle = <7>; }}; }}; }};"
        ),
    ];
    for mode in nine {
        assert_eq!(back_porch(&mode), 9.0, "{mode}");
    }
}

#[test]
fn the_other_syntaxes_are_read_as_their_programs_would() {
    let four = [
        format!("# 12x6 59.9 Hz (CVT)\n#{}{MODELINE}", MODELINE.replace("24", "30")),
        "xrandr --newmode tiny 6.25 12 17 20 24 6 9 11 14".to_owned(),
        "[ 9.1] (II) modeset(0): Modeline \"12x6\"x60.0 6.25 12 17 20 24 6 9 11 14 -hsync -vsync (31.5 kHz e)".to_owned(),
        MODELINE.replace("Modeline ", ""),
        format!("{OVERLAY}dtoverlay=other\ndtparam=hbp=9\n"),
        format!("{OVERLAY}dtparam=interlaced\ndtparam=interlaced=off\n"),
        format!("{OVERLAY}[none]\ndtparam=hbp=9\n[cm4]\ndtparam=audio=on\n"),
        format!("{}{OVERLAY}", DPI_TIMINGS.replace("3 4", "3 9")),
        format!("enable_dpi_lcd=1\n{}", DPI_TIMINGS.replace("dpi", "hdmi")),
    ];
    for mode in four {
        assert_eq!(back_porch(&mode), 4.0, "{mode}");
    }
    assert_eq!(back_porch(&OVERLAY.replace(",hbp=4", "")), 96.0);
}

#[test]
fn a_mistake_is_refused_with_its_place() {
    let mistakes = [
        (linux().replace("<3>", "<LCD_HSW>"), "line 4: `hsync-len` depends on `LCD_HSW`"),
        (linux() + "#ifdef WIDE\n&t { hactive = <16>; };\n#endif", "`#ifdef WIDE`"),
        (linux() + "&t { MORE_TIMING(1) };", "`MORE_TIMING`"),
        (linux() + "&t { /delete-property/ vactive; };", "line 3: `vactive` is missing"),
        (linux() + "&t { interlaced; };", "`interlaced`"),
        (linux().replace("<5>;", "<5>"), "line 4: this property has no end"),
        (linux().replace("<5>", "<5 4 6>"), "line 4: `hfront-porch` is neither"),
        (linux().replace("<5>", "<(5 / 0)>"), "line 4: this has no result"),
        (linux().replace("6250000", "6250"), "line 3: `clock-frequency` cannot be 6250"),
        (linux().replace("<5>", &format!("<{}", "(".repeat(99))), "over 64 levels"),
        (linux() + &"a {".repeat(99), "over 64 levels"),
        (linux() + &"#if A\n".repeat(99), "over 64 levels"),
        (linux() + "/* ", "line 7: this is never closed"),
        (linux() + &" ".repeat(1 << 20), "over 1 MiB"),
        (
            format!("&a {{ display-timings {{ native-mode = <&b>; x {{ {PROPERTIES} }}; }}; }};"),
            "`native-mode`",
        ),
        (MODELINE.replace("17 20 24", "5 3 4"), "line 1: 5 is less than"),
        (MODELINE.replace("17 20 24", "12 12 12"), "no blanking"),
        (MODELINE.replace("-VSync", "Interlace"), "`Interlace`"),
        (OVERLAY.replace("hfp=5", "interlaced"), "line 1: a mode with `interlaced`"),
        (format!("{OVERLAY}dtparam=interlaced=on"), "line 4: a mode with `interlaced`"),
        (format!("{OVERLAY}dtparam=interlaced=0,interlace=1"), "line 4: a mode with `interlace`"),
        (DPI_TIMINGS.replace("60 0", "60 1"), "line 1: a mode with `interlaced`"),
        (OVERLAY.replace("hfp=5", "hfp"), "line 1: `hfp` is no whole number"),
        (OVERLAY.replace("\ndtparam=", ","), "98th character"),
        (DPI_TIMINGS.replace(" 1\n", ""), "has 16 figures"),
        ("dtparam=audio=on".to_owned(), "no DPI mode"),
    ];
    for (mode, words) in mistakes {
        let error = try_check(mode, &datasheet("h_start = 7"), &Options::default()).unwrap_err();
        assert_has(&error.to_string(), &["capture", words]);
        assert!(error.remedy().is_some());
    }
}

#[test]
fn several_modes_are_listed_and_one_is_picked() {
    let desk = Desk::new();
    desk.write("tft.vcd", Tft::TINY.wave().vcd());
    desk.write("a.dts", linux() + &format!("&dsi {{ panel-timing {{ {} }}; }};", wider()));
    desk.write("b.conf", MODELINE.to_owned() + &MODELINE.replace("12x6", "wide").replace("24", "29"));
    desk.write("c.txt", format!("{OVERLAY}[pi5]\ndtparam=hbp=9\n"));
    for (file, good, bad) in [("a.dts", "t", "dsi"), ("b.conf", "12x6", "wide"), ("c.txt", "all", "pi5")] {
        desk.run(&format!("tft.vcd --panel {file}")).refused(&[
            "several modes",
            &format!("{file}#{good}"),
            bad,
        ]);
        desk.run(&format!("tft.vcd --panel {file}#other")).refused(&["no mode called `other`"]);
        desk.run(&format!("tft.vcd {file}#{good} --panel {file}#{good}")).exits(0);
        desk.run(&format!("{file}#{bad} --panel {file}#{good}")).exits(1);
        desk.run(&format!("tft.vcd --panel {file}#{good} --json {file}")).refused(&["written over"]);
    }
}

#[test]
fn a_file_in_the_wrong_place_is_told_for_what_it_is() {
    let desk = Desk::new();
    desk.write("a.dts", linux()).write("a.dtb", b"\xd0\x0d\xfe\xed\0\0\0\x48");
    desk.run("good.vcd --panel tiny.toml#t").refused(&["tiny.toml: is no mode file"]);
    desk.run("good.vcd#t --panel tiny.toml").refused(&["good.vcd: is no mode file"]);
    desk.write("long.dts", format!("/dts-v1/;{}}}", " ".repeat(70_000)));
    desk.run("panels long.dts").refused(&["long.dts, line 1"]);
    desk.run("describe a.dts").refused(&["a mode file"]);
    desk.run("good.vcd --panel a.dtb").refused(&["compiled devicetree"]);
    desk.run("a.dtb --panel a.dts").refused(&["compiled devicetree"]);
}

#[test]
fn a_dump_or_a_spec_that_quotes_a_mode_is_none() {
    let dump = format!("$comment\n{MODELINE}$end\n{}", Tft::TINY.wave().vcd());
    let panel = datasheet(&format!("h_start = 7\n# {}", linux().replace('\n', " ")));
    assert_eq!(check_with(dump, &panel, &Options::default()).format, "vcd");
}

#[test]
fn what_is_printed_reads_back_and_has_each_polarity() {
    let desk = Desk::new();
    let mut wave = Tft { lead: 70.0, ..Tft::TINY }.wave();
    desk.write("usual.vcd", wave.vcd());
    desk.write("turned.vcd", wave.invert("CK").invert("HSYNC").invert("VSYNC").invert("ENAB").vcd());
    let printed =
        |capture: &str, form: &str| desk.run(&format!("describe {capture}.vcd --as {form}")).exits(0).out;
    for (capture, other) in [("usual", "turned"), ("turned", "usual")] {
        for form in ["devicetree", "modeline", "rpi"] {
            desk.write("mode", printed(capture, form));
            desk.run(&format!("{capture}.vcd --panel mode --strict")).exits(0);
            desk.run(&format!("{other}.vcd --panel mode")).exits(1);
        }
    }
    assert_has(
        &printed("usual", "esp-idf"),
        &[
            "pclk_hz = 6250000,",
            "hsync_back_porch = 4,",
            "hsync_idle_low = 0",
            "de_idle_high = 0",
            "active_neg = 1",
        ],
    );
    assert_has(&printed("turned", "esp-idf"), &["vsync_idle_low = 1", "de_idle_high = 1", "active_neg = 0"]);
    assert_has(
        &printed("usual", "stm32"),
        &["HBP = 6,", "ActiveW = 18,", "Heigh = 13,", "HSPOLARITY_AL", "DEPOLARITY_AL", "PCPOLARITY_IPC"],
    );
    assert_has(&printed("turned", "stm32"), &["VSPOLARITY_AH", "DEPOLARITY_AH", "PCPOLARITY_IIPC"]);
    desk.write("syncs.vcd", Tft::TINY.wave().without("ENAB").vcd());
    desk.run("describe syncs.vcd --as rpi").refused(&["does not settle"]);
    desk.run("describe good.vcd --as stm32").refused(&["--as spec"]);
}

#[test]
fn a_mode_settles_no_row_that_a_capture_leaves_open() {
    let desk = Desk::new();
    desk.write("mode.txt", MODELINE).write("board.dts", linux());
    desk.write("brief.vcd", Tft::TINY.wave().until(20_000.0).vcd());
    desk.run("mode.txt board.dts --panel mode.txt --combine").exits(0);
    desk.run("brief.vcd mode.txt --panel mode.txt --combine").exits(3);

    desk.write("slower.toml", datasheet_text("clock_frequency.warn_above = '5 MHz'"));
    desk.write("idle.vcd", Tft::TINY.wave().without("CK").vcd());
    desk.run("mode.txt --panel slower.toml").exits(0);
    desk.run("idle.vcd mode.txt --panel slower.toml --map DCLK=low --combine").exits(3);
}

#[test]
fn no_capture_makes_up_for_a_mode_that_does_not_fit() {
    let desk = Desk::new();
    desk.write("panel.toml", datasheet_text("h_active = 12")).write("wire.vcd", Tft::TINY.wave().vcd());
    desk.write("fits.txt", MODELINE).write("turned.txt", MODELINE.replace("-HSync", "+HSync"));
    desk.run("wire.vcd fits.txt --panel panel.toml --combine").exits(0);
    desk.run("wire.vcd turned.txt --panel panel.toml --combine").exits(3);
    assert!(!desk.run("wire.vcd turned.txt --panel panel.toml").exits(3).out.contains("--combine"));
}

#[test]
fn a_misfit_does_not_hide_a_warning_that_is_to_fail() {
    let desk = Desk::new();
    desk.write("panel.toml", datasheet_text("h_active = 12\nclock_frequency.warn_above = '5 MHz'"));
    desk.write("turned.txt", MODELINE.replace("-HSync", "+HSync"));
    desk.run("turned.txt --panel panel.toml").exits(3);
    desk.run("turned.txt --panel panel.toml --strict").exits(1);
}

#[test]
fn a_mode_without_a_sync_is_not_told_to_check_its_probes() {
    let report = judged(&MODELINE.replace("17 20", "17 17"), &datasheet("hsync_width = 3"));
    assert_eq!(report.ids(Status::Inconclusive), ["hsync_width"]);
    assert_has(&report.to_string(), &["give each sync a length"]);
    assert!(!report.to_string().contains("probes"), "{report}");
}

#[test]
fn a_mode_says_that_it_saves_no_frames() {
    let desk = Desk::new();
    desk.write("mode.txt", MODELINE);
    assert_has(&desk.run("mode.txt --panel mode.txt --frames out").exits(0).out, &["no frame is saved"]);
}

#[test]
fn a_config_txt_says_what_it_includes() {
    let notes = |mode: &str| judged(mode, &datasheet("h_active = 12")).notes.join(" ");
    assert_has(&notes(&format!("{OVERLAY}include board.txt\n")), &["not read", "board.txt"]);
    assert!(!notes(&format!("{OVERLAY}#include board.txt\n")).contains("board.txt"));
}

#[test]
fn a_mode_starts_its_rows_where_a_panel_without_de_counts_to() {
    // The mode's sync has 3 clocks, and its back porch 4.
    for (origin, first_clock, verdict) in [
        ("hsync_start", 7, Verdict::Pass),
        ("hsync_start", 4, Verdict::Inconclusive),
        ("hsync_end", 4, Verdict::Pass),
        ("hsync_end", 7, Verdict::Inconclusive),
    ] {
        let place = format!("first_line = 5\nfirst_clock = {first_clock}\nclocks_from = '{origin}'");
        let text = datasheet_text("hsync_width = 3")
            .replace("[limits]", &format!("{place}\n[pins]\nenable = false\n[limits]"));
        assert_eq!(judged(MODELINE, &spec(&text)).verdict, verdict, "{origin} {first_clock}");
    }
}

#[test]
fn syncs_on_another_edge_than_the_pixels_suit_only_a_panel_without_syncs() {
    let verdict = |pixels, syncs, pins| {
        let edges = format!("pixelclk-active = <{pixels}>; syncclk-active = <{syncs}>;");
        let panel = spec(&datasheet_text(&format!("h_active = 12\n[pins]\n{pins}")));
        judged(&linux().replace("pixelclk-active = <1>;", &edges), &panel).verdict
    };
    let no_syncs = "hsync = false\nvsync = false";
    assert_eq!([verdict(1, 1, ""), verdict(1, 0, no_syncs)], [Verdict::Pass; 2]);
    let split = linux().replace("pixelclk-active = <1>;", "pixelclk-active = <0>; syncclk-active = <1>;");
    assert_has(&against(&Tft::TINY.wave(), &split).notes.concat(), &["samples on its falling edge"]);
    assert_eq!([verdict(1, 0, ""), verdict(0, 1, ""), verdict(0, 1, no_syncs)], [Verdict::Inconclusive; 3]);
}

#[test]
fn no_part_of_a_legal_capture_fails_by_a_polarity_that_the_mode_leaves_open() {
    let panel = spec(DPI_TIMINGS);
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        let mut wave = Tft::TINY.wave();
        for pin in ["HSYNC", "VSYNC", "ENAB"].into_iter().filter(|_| random.bool()) {
            wave.invert(pin);
        }
        let from = random.f64() * wave.end_ns / 2.0;
        let to = from + (0.1 + random.f64()) * wave.end_ns / 3.0;
        let window = options(|options| (options.from_ns, options.to_ns) = (Some(from), Some(to)));
        let report = check_with(wave.vcd(), &panel, &window);
        assert_ne!(report.verdict, Verdict::Fail, "{from} to {to}\n{report}");
    }
}

#[test]
fn a_wrong_count_in_a_short_capture_fails_whatever_the_open_polarities() {
    let late = Tft { first_clock: 5, clocks: 25, ..Tft::TINY }.wave().invert("HSYNC").until(45_000.0);
    assert_eq!(against(&late, DPI_TIMINGS).ids(Status::Fail), ["h_back_porch"]);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_mode_meets_itself(across in [12..20, 0..4, 0..4, 0..4], down in [4..8, 0..4, 0..4, 0..4], kilohertz in 100..300_000) {
        let positions = |parts: [i32; 4]| (1..=4).map(|end| format!(" {}", parts[..end].iter().sum::<i32>())).collect::<String>();
        let mode = format!("Modeline m {}{}{} +hsync -vsync", f64::from(kilohertz) / 1e3, positions(across), positions(down));
        // With no rest of DE, nothing marks a row or a frame.
        prop_assume!(across[1..] != [0; 3] && down[1..].iter().sum::<i32>() > 1);
        let report = judged(&mode, &spec(&mode));
        prop_assert_eq!(report.verdict, Verdict::Pass, "{}\n{}", mode, report);
    }

    #[test]
    fn a_damaged_mode_is_read_or_refused(which in 0..4usize, at in 0..300usize, cut in 0..9usize, junk in "[-{}<>();=&#/*\"\n é0x]{0,4}") {
        let mut text = [&linux(), MODELINE, OVERLAY, DPI_TIMINGS][which].to_owned();
        let at = at % text.len();
        text.replace_range(at..(at + cut).min(text.len()), &junk);
        if let Err(error) = Panel::from_spec("mode", &text) {
            prop_assert!(error.to_string().contains("mode"), "{}", error);
        }
    }
}

#[test]
fn an_overlay_s_parameters_are_no_second_mode() {
    assert_eq!(
        back_porch(&format!("{} / {{ __overrides__ {{ hactive = <&t>, \"hactive:0\"; }}; }};", linux())),
        4.0
    );
}

#[test]
fn what_is_nearly_a_mode_is_not_called_bad_toml() {
    let cases = [
        ("/ { panel { compatible = \"innolux,at070tn92\"; }; };", "no `panel-timing`"),
        ("Modeline \"12x6\" 6,25 12 17 20 24 6 9 11 14", "no clock in MHz"),
        ("[drm] Modeline \"12x6\": 60 6250 12 17 20 24 6 9 11 14 0x48 0xa", "kernel's form"),
        ("\"12x6\" 60 6250 12 17 20 24 6 9 11 14 0x48 0xa", "kernel's form"),
        ("esp_lcd_rgb_timing_t t = {\n .pclk_hz = 6250000,\n};", "C source"),
    ];
    for (text, words) in cases {
        assert_has(&Panel::from_spec("mode", text).unwrap_err().to_string(), &[words]);
    }
}

#[test]
fn timings_that_the_firmware_passes_over_are_no_mode() {
    assert_eq!(back_porch(&format!("dpi_group=2\ndpi_mode=87\n{DPI_TIMINGS}")), 4.0);
    let error =
        Panel::from_spec("config.txt", &format!("dpi_group=2\ndpi_mode=82\n{DPI_TIMINGS}")).unwrap_err();
    assert_has(&error.to_string(), &["line 2", "timings are not used"]);
}

#[test]
fn an_open_polarity_is_not_shown_as_the_usual_one() {
    let desk = Desk::new();
    let shown = desk.write("mode.txt", MODELINE).run("panels mode.txt").exits(0);
    assert_has(&shown.out, &["horizontal sync, active low", "data enable, polarity from the capture"]);
}

/// Checks `config.txt#board`, where the back porch is 4 unless these further lines change it.
fn on_board(lines: &str, board: &str) -> Ran {
    let desk = Desk::new();
    desk.write("config.txt", format!("{OVERLAY}{}\n", lines.replace(' ', "\n")));
    desk.write("sheet.toml", datasheet_text("h_back_porch = 4"));
    desk.run(&format!("config.txt{board} --panel sheet.toml"))
}

#[test]
fn a_model_sees_the_filters_of_its_family_and_no_others() {
    let models = "pi0 pi0w pi02 cm0 pi1 cm1 pi2 pi3 pi3+ cm3 cm3+ pi4 pi400 cm4 cm4s pi5 pi500 cm5";
    for (filter, seeing) in [
        ("pi0", "pi0 pi0w pi02 cm0"),
        ("pi0w", "pi0w pi02 cm0"),
        ("pi1", "pi1 cm1"),
        ("pi3", "pi3 pi3+ cm3 cm3+"),
        ("pi3+", "pi3+ cm3+"),
        ("pi4", "pi4 pi400 cm4 cm4s"),
        ("cm4", "cm4"),
        ("pi5", "pi5 pi500 cm5"),
        ("board-type=0x11", "pi4"),
        ("board-type=0x14", "cm4"),
    ] {
        let lines = format!("[{filter}] dtparam=hbp=9");
        for model in models.split(' ') {
            let is_changed = seeing.split(' ').any(|other| other == model);
            on_board(&lines, &format!("#{model}")).exits(i32::from(is_changed));
        }
    }
}

#[test]
fn filters_of_one_type_replace_each_other_and_other_types_combine() {
    let both = "[pi4] [gpio4=1] dtparam=hbp=9";
    assert_has(&on_board(both, "#cm4").exits(0).out, &["`pi4,gpio4=1` are left out"]);
    on_board(both, "#cm4,gpio4=1").exits(1);
    on_board(both, "#gpio4=1").refused(&["no mode called", "pi4,gpio4=1"]);
    on_board("[EDID=a] [pi2] [pi4] dtparam=hbp=9", "#pi4,EDID=a").exits(1);
    on_board("[EDID=a] [pi2] [pi4] dtparam=hbp=9", "#pi4").exits(0);
    on_board("[gpio4=1] [gpio2=0] dtparam=hbp=9", "#gpio2=0").exits(1);
    on_board("[pi5] [gpio4=1] [all] dtparam=hbp=9", "#pi4").exits(1);
    on_board("[none] [pi4] dtparam=hbp=9", "#pi4").exits(0);
    on_board("[none] [all] dtparam=hbp=9", "").exits(1);
}

#[test]
fn a_mode_that_only_two_sections_together_make_is_listed() {
    let reloaded = format!("dtoverlay=other [pi4] {OVERLAY}[all] [gpio4=1] dtparam=hbp=9");
    on_board(&reloaded, "").refused(&["several modes", "pi4,gpio4=1"]);
    on_board("[pi4] dtparam=hbp=9 [board-type=0x11] dtparam=hbp=4", "").refused(&["several modes", "pi400"]);
    let many: String = (0..20).map(|pin| format!("[gpio{pin}=1] dtparam=hbp=9 ")).collect();
    on_board(&many, "").refused(&["too many ways"]);
    on_board(&many, "#gpio7=1").exits(1);
}

#[test]
fn a_note_says_where_the_renesas_ra_driver_starts_the_picture() {
    let sheet = datasheet("h_start = 7");
    for property in
        ["compatible = \"renesas,ra-glcdc\";", "input-pixel-format = <PANEL_PIXEL_FORMAT_RGB_888>;"]
    {
        let mode = zephyr().replace("width", &format!("{property} width"));
        for report in [judged(&mode, &sheet), against(&Tft::TINY.wave(), &mode)] {
            assert_has(&report.notes.join(" "), &["Renesas RA", "4 clocks and 3 lines, not the 7 and 5"]);
        }
    }
    assert!(!judged(&zephyr(), &sheet).notes.join(" ").contains("Renesas"));
}

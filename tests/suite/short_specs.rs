//! The short form of a spec: its rows, its defaults, `extends`, `--size`, and its mistakes.

use miette::Diagnostic;
use panelcheck::{CaptureReport, Options, Panel, Status};

use crate::support::*;

const HEAD: &str = "format_version = 1\nbus = 'tft'\nwidth = 12\nheight = 6\n";

fn checked(panel: &Panel) -> CaptureReport {
    check_with(Tft::TINY.wave().vcd(), panel, &Options::default())
}

fn ids(report: &CaptureReport) -> Vec<&str> {
    report.checks.iter().map(|check| check.id.as_str()).collect()
}

fn mistakes(text: &str) -> Vec<String> {
    let error = Panel::from_spec("mine.toml", text).unwrap_err();
    let further = error.related().into_iter().flatten().map(|error| error.to_string());
    [error.to_string()].into_iter().chain(further).collect()
}

#[test]
fn each_way_to_write_a_limit() {
    let cases = [
        ("h_start = 7", (7.0, 7.0), "7 clocks"),
        ("h_active = 'width'", (12.0, 12.0), "12 clocks"),
        ("v_active = { min = 'height', max = 9 }", (6.0, 9.0), "6–9 lines"),
        ("h_start = { min = 2, typ = 7, max = 9 }", (2.0, 9.0), "2–9 clocks, typ 7"),
        ("h_start = { typ = 7, tolerance = '25 %' }", (6.0, 8.0), "6–8 clocks, typ 7"),
        ("clock_cycle = { typ = '0.16 us', tolerance = '±10 %' }", (144.0, 176.0), "144–176 ns, typ 160"),
        ("clock_cycle = { typ = '160 ns', tolerance = '5 ns' }", (155.0, 165.0), "155–165 ns, typ 160"),
        ("clock_duty = { typ = '50 %', tolerance = '10 %' }", (40.0, 60.0), "40–60 %, typ 50"),
    ];
    for (row, (min, max), text) in cases {
        let report = checked(&spec(&format!("{HEAD}[limits]\n{row}")));
        let check = &report.checks[0];
        assert_eq!((check.limit.min, check.limit.max, &*check.limit.text), (Some(min), Some(max), text));
        assert_eq!(check.status, Status::Pass, "{row}");
    }
}

#[test]
fn the_manual_s_spec_loads() {
    let manual = include_str!("../../docs/panels.md");
    let text = manual.split("```").find_map(|block| block.strip_prefix("toml")).unwrap();
    let limit = checked(&spec(text)).row("hsync_width").limit.clone();
    assert_eq!((limit.min, limit.typ, limit.max), (Some(540.0), Some(600.0), Some(660.0)));
}

#[test]
fn rows_of_all_forms_keep_their_order_and_tables() {
    let rows = "[table.a]\nh_start = 7\n[limits]\nv_start = 5\n[[check]]\nid = 'h_active'\nmin = 1\n\
                [table.b]\ntHS = { measure = 'hsync_width', min = 1 }";
    let report = checked(&spec(&format!("{HEAD}{rows}")));
    let found: Vec<_> = report.checks.iter().map(|check| (&*check.id, check.table.as_deref())).collect();
    assert_eq!(found, [("h_start", Some("a")), ("v_start", None), ("h_active", None), ("tHS", Some("b"))]);
}

#[test]
fn only_the_long_form_s_pins_are_the_whole_list() {
    let pins = "[pins]\nclock.name = 'CK'\nenable.name = 'DE'\n\
                red = { name = 'R', bits = 6 }\ngreen = { name = 'G', bits = 6 }\nblue = { name = 'B', bits = 6 }\n";
    let desk = Desk::new();
    for (rows, has_syncs) in
        [("[limits]\nh_active = 12", true), ("[[check]]\nid = 'h_active'\nmin = 1", false)]
    {
        let shown =
            desk.write("mine.toml", format!("{HEAD}{pins}{rows}")).run("panels mine.toml").exits(0).out;
        assert_eq!(shown.contains("HSYNC"), has_syncs, "{shown}");
    }
}

#[test]
fn a_spec_changes_only_what_it_names_in_its_base() {
    let desk = Desk::new();
    let base = "[pins]\nhsync = { name = 'HS', active = 'high' }\n[table.t]\n\
                tS = { measure = 'h_start', min = 1, max = 2 }\nv_start = 5\nh_active = 'width'";
    let mine = "format_version = 1\nextends = '../base.toml'\nwidth = 13\npins.hsync.name = 'HSYNC'\n\
                [limits]\nv_active = 6\nv_start = false\ntS = { min = 3 }";
    desk.write("base.toml", format!("{HEAD}{base}")).write("specs/mine.toml", mine);
    let panel = Panel::load(desk.path("specs/mine.toml")).unwrap();
    let report = check_with(Tft::TINY.wave().invert("HSYNC").vcd(), &panel, &Options::default());
    assert_eq!((panel.id(), ids(&report)), ("mine", vec!["tS", "h_active", "v_active"]));
    assert_eq!((report.ids(Status::Fail), report.range("tS")), (vec!["h_active"], (7.0, 7.0)));
    assert_eq!(report.row("tS").table.as_deref(), Some("t"));

    desk.run("generate --panel specs/mine.toml --output base.toml").refused(&["base.toml"]);
    assert!(desk.read("base.toml").ends_with(base));
}

#[test]
fn a_base_s_supplies_keep_their_rows() {
    let head = "format_version = 1\nextends = 'kcg057'\n";
    let panel = spec(&format!("{head}vdd = '5 V'\nlimits.tDH = {{ min = '1 ns' }}"));
    let report = check_with(Stn::TINY.wave().vcd(), &panel, &Options::default());
    let limit = |id| &report.row(id).limit;
    assert_eq!((limit("tDS").min, limit("tDH").min, limit("VIH").max), (Some(25.0), Some(1.0), Some(5.25)));
    assert_has(&mistakes(&format!("{head}vdd = '1.8 V'"))[0], &["no limit for a supply of 1.8 V"]);
}

#[test]
fn circles_and_files_without_bounds_are_refused() {
    let desk = Desk::new();
    let extending = |name: &str| format!("format_version = 1\nextends = '{name}'");
    desk.write("a.toml", extending("in/b.toml")).write("in/b.toml", extending("../in/../a.toml"));
    desk.run("panels a.toml").refused(&["circle", "a.toml", "b.toml"]);
    desk.write("a.toml", extending("gone.toml"))
        .run("panels a.toml")
        .refused(&["a.toml, line 2", "gone.toml"]);
    for number in 0..64 {
        desk.write(&format!("{number}.toml"), extending(&format!("{}.toml", number + 1)));
    }
    desk.write("64.toml", TINY_TFT).run("panels 1.toml").exits(0);
    desk.run("panels 0.toml").refused(&["over 64 files"]);

    assert_has(&mistakes(&"#".repeat((1 << 20) + 1))[0], &["over 1 MiB"]);
    for depth in [65, 100_000] {
        let nested = format!("notes = {}{}", "[".repeat(depth), "]".repeat(depth));
        assert_has(&mistakes(&nested)[0], &["line 1", "over 64 levels"]);
    }
    let keys: String = (0..60_000).map(|number| format!("k{number} = 1\n")).collect();
    assert_eq!(mistakes(&format!("{HEAD}[limits]\n{keys}")).len(), 50);
}

#[test]
fn one_run_shows_every_mistake_once() {
    let lines = [
        ("format_version = 1\nbus = 'tft'\nheight = 6\nvdd = ['3.3 V', '5 V']", ""),
        ("width = 0", "whole number"),
        ("nmae = 'x'", "unknown key `nmae`"),
        ("vil = '1 A'", "unknown unit"),
        ("pins.clock.edge = 'up'", "unknown edge"),
        ("pins.red.bits = 9", "from 1 to 8"),
        ("pins.hsync = false", "cannot do without `hsync`"),
        ("[limits]", ""),
        ("fclk = '9 MHz'", "unknown measure `fclk`"),
        ("h_start = { mni = 1 }", "unknown key `mni`"),
        ("v_start = { typ = 1 }", "could never fail"),
        ("h_active = { min = 2, typ = 1 }", "`typ` is not between"),
        ("v_active = { min = 2, tolerance = 1 }", "goes with `typ`"),
        ("h_blank = [1, 2, 3]", "is not a row"),
        ("v_blank = false", "no row `v_blank` to drop"),
        ("data_hold = { min = '8 V' }", "a voltage"),
    ];
    let found = mistakes(&lines.map(|line| line.0).join("\n"));
    let expected: Vec<_> = (4..).zip(lines).filter(|(_, line)| !line.1.is_empty()).collect();
    assert_eq!(found.len(), expected.len(), "{found:#?}");
    for (mistake, (number, (_, words))) in found.iter().zip(expected) {
        assert_has(mistake, &[&format!("line {number}:"), words]);
    }
    assert_eq!(mistakes("min = 8 ns\nwidth = 1\nbus = tft\n").len(), 2);
    let pasted = Panel::from_spec("mine.toml", "width\u{a0}= 1").unwrap_err();
    assert_has(pasted.remedy().unwrap(), &["no-break space"]);
}

#[test]
fn a_driver_chip_needs_a_size_and_a_panel_refuses_another() {
    let desk = Desk::new();
    desk.write("tft.vcd", Tft::TINY.wave().invert("CK").vcd());
    desk.run("tft.vcd --panel st7701s").refused(&["--size"]);
    desk.run("tft.vcd --panel st7701s --size 12x6").exits(0);
    desk.write("board.toml", "panel = 'st7701s'\nsize = '13x6'").run("tft.vcd --config board.toml").exits(1);
    desk.run("tft.vcd --panel st7701s --size 0x6").refused(&["from 1 to 4096"]);
    desk.run("tft.vcd --panel st7262 --size 12x6").refused(&["800×480, not 12×6"]);
    assert_has(&desk.run("panels st7701s").exits(0).out, &["any size", "height"]);
}

#[test]
fn a_near_measure_is_offered_alone_and_a_far_one_gets_the_whole_list() {
    let remedy = |id: &str| {
        let text = format!("format_version = 1\nbus = 'tft'\nwidth = 12\nheight = 6\n[limits]\n{id} = 4");
        Panel::from_spec("mine.toml", &text).unwrap_err().remedy().unwrap().to_owned()
    };
    assert_has(&remedy("h_frontporch"), &["Did you mean `h_front_porch`?"]);
    assert!(!remedy("h_frontporch").contains("ringback"));
    assert_has(&remedy("xyz"), &["clock_cycle", "enable_setup", "enable_hold"]);
}

#[test]
fn a_limit_keeps_its_unit_where_its_warning_has_another() {
    for (row, text) in [
        ("frame_rate = { max = '1 kHz', warn_above = '900 Hz' }", "≤ 1 kHz, warn > 900 Hz"),
        ("frame_rate = { max = '990 Hz', warn_above = '900 Hz' }", "≤ 990, warn > 900 Hz"),
        ("frame_cycle = { min = '500 ms', warn_below = '2 s' }", "≥ 500 ms, warn < 2 s"),
    ] {
        let panel =
            spec(&format!("format_version = 1\nbus = 'tft'\nwidth = 12\nheight = 6\n[limits]\n{row}"));
        let report = check_with(Tft::TINY.wave().vcd(), &panel, &Options::default());
        assert_eq!(report.checks[0].limit.text, text);
    }
}

#[test]
fn a_generated_table_keeps_to_limits_that_leave_little_room() {
    let desk = Desk::new();
    for hold in [47, 50] {
        let rows = format!("clock_cycle = '100 ns'\ndata_setup.min = '50 ns'\ndata_hold.min = '{hold} ns'");
        desk.write(
            "tight.toml",
            format!("format_version = 1\nbus = 'tft'\nwidth = 12\nheight = 6\n[limits]\n{rows}"),
        );
        desk.run("generate --panel tight.toml --output tight.csv").exits(0);
        desk.run("tight.csv --panel tight.toml --sample-rate exact").exits(0);
    }
}

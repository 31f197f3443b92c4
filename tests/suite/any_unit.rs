//! Rows in another unit than their measure's, and what `generate` makes of them and of `typ`.

use panelcheck::{CaptureReport, Options, Panel, Status, Stimulus, generate};

use crate::support::{
    Enable, Findings, Stn, Tft, assert_has, check_with, options, read_png, sampled_every, spec,
};

/// The panel of `Tft::TINY`, with these rows. Its clock takes 160 ns, and its line 24 clocks.
pub fn tft(top: &str, rows: &str, pins: &str) -> Panel {
    spec(&format!(
        "format_version = 1\nbus = 'tft'\nwidth = 12\nheight = 6\n{top}\n[limits]\n{rows}\n\
         [pins]\nred.bits = 6\ngreen.bits = 6\nblue.bits = 6\n{pins}"
    ))
}

fn stn(top: &str, rows: &str) -> Panel {
    spec(&format!("format_version = 1\nbus = 'stn'\nheight = 8\n{top}\n[limits]\n{rows}"))
}

const LINE_NS: f64 = 24.0 * 160.0;

/// Each measure must have this one value: it passes with that as its limit, and fails with twice as much.
#[track_caller]
fn assert_values(vcd: &str, panel: impl Fn(&str) -> Panel, values: &[(&str, f64, &str)]) {
    let mut rows = String::new();
    for (index, (measure, value, unit)) in values.iter().enumerate() {
        rows += &format!(
            "on{index} = {{ measure = '{measure}', min = '{value} {unit}', max = '{value} {unit}' }}\n"
        );
        rows += &format!("past{index} = {{ measure = '{measure}', min = '{} {unit}' }}\n", 2.0 * value);
    }
    let report = check_with(vcd, &panel(&rows), &Options::default());
    for (index, &(measure, value, unit)) in values.iter().enumerate() {
        assert_eq!(report.range(&format!("on{index}")), (value, value), "{measure} in {unit}");
        assert_eq!(report.row(&format!("on{index}")).status, Status::Pass, "{measure} in {unit}");
        assert_eq!(report.row(&format!("past{index}")).status, Status::Fail, "{measure} in {unit}");
    }
}

#[test]
fn a_tft_s_intervals_have_each_unit() {
    let values = [
        ("hsync_width", 480.0, "ns"),
        ("h_back_porch", 640.0, "ns"),
        ("h_start", 1120.0, "ns"),
        ("h_active", 1920.0, "ns"),
        ("h_front_porch", 800.0, "ns"),
        ("h_blank", 1920.0, "ns"),
        ("line_clocks", LINE_NS, "ns"),
        ("line_cycle", 24.0, "clocks"),
        ("vsync_width", 2.0 * LINE_NS, "ns"),
        ("vsync_width", 48.0, "clocks"),
        ("v_start", 5.0 * 24.0 + 7.0, "clocks"),
        ("v_back_porch", 3.0 * LINE_NS + 1120.0, "ns"),
        ("v_active", 5.0 * LINE_NS + 1920.0, "ns"),
        ("v_front_porch", 3.0 * 24.0 + 5.0, "clocks"),
        ("v_blank", 8.0 * LINE_NS + 1920.0, "ns"),
        ("frame_cycle", 14.0 * LINE_NS, "ns"),
        ("frame_cycle", 14.0 * 24.0, "clocks"),
        ("frame_cycle", 14.0, "lines"),
        ("clock_high", 0.25, "Tc"),
        ("clock_low", 0.75, "Tc"),
        ("data_setup", 0.5, "Tc"),
        ("hsync_hold", 0.5, "clocks"),
    ];
    assert_values(&Tft { high: 40.0, ..Tft::TINY }.wave().vcd(), |rows| tft("", rows, ""), &values);
}

#[test]
fn so_do_those_of_de_alone_and_of_a_fixed_place() {
    let by_enable = [
        ("h_blank", 1920.0, "ns"),
        ("v_active", 5.0 * 24.0 + 12.0, "clocks"),
        ("v_blank", 8.0 * 24.0 + 12.0, "clocks"),
        ("frame_cycle", 14.0 * LINE_NS, "ns"),
        ("frame_lines", 14.0 * 24.0, "clocks"),
    ];
    assert_values(&Tft::TINY.wave().vcd(), |rows| tft("", rows, "hsync = false\nvsync = false"), &by_enable);
    let unmarked = Tft { enable: Enable::Low, ..Tft::TINY }.wave().vcd();
    let counting = |rows: &str| tft("first_line = 5\nfirst_clock = 4", rows, "enable = false");
    assert_values(
        &unmarked,
        counting,
        &[("h_front_porch", 800.0, "ns"), ("v_front_porch", 3.0 * LINE_NS, "ns")],
    );
}

#[test]
fn a_pause_of_the_clock_is_no_cycle() {
    let values = [("clock_high", 0.5, "Tc"), ("load_high", 0.7, "Tc"), ("line_rate", 200_000.0, "Hz")];
    assert_values(
        &Stn { line: 5000.0, ..Stn::TINY }.wave().vcd(),
        |rows| stn("width = 16\ncolour = true", rows),
        &values,
    );
}

#[test]
fn a_time_needs_no_clock_and_has_the_doubt_of_a_sample() {
    let panel = tft("", "hsync_width = { min = '475 ns' }\nh_start = { min = '1 us' }", "");
    let report = check_with(Tft::TINY.wave().without("CK").vcd(), &panel, &sampled_every(10.0));
    assert_eq!(report.ids(Status::Inconclusive), ["hsync_width"]);
    assert_eq!(report.ids(Status::Pass), ["h_start"]);
}

#[test]
fn a_bus_that_rests_after_its_last_edge_fails_no_time() {
    let mut wave = Tft::TINY.wave();
    wave.end_ns += 1e5;
    let panel = tft(
        "",
        "h_front_porch = { max = '1 us' }\nv_active = { max = '23 us' }\nhsync_width = { max = '1 us' }",
        "",
    );
    assert_eq!(check_with(wave.vcd(), &panel, &Options::default()).ids(Status::Fail), [""; 0]);
}

#[test]
fn a_unit_that_an_interval_cannot_have_is_refused() {
    let text = "format_version = 1\nbus = 'tft'\nwidth = 12\nheight = 6\n[limits]\nh_start = '2 lines'";
    let error = Panel::from_spec("test.toml", text).unwrap_err();
    assert_has(
        &format!("{error} {:?}", error.remedy()),
        &["a number of lines", "a number of clocks, or a time"],
    );
}

fn generated(panel: &Panel) -> CaptureReport {
    let mut vcd = Vec::new();
    generate(panel, &Stimulus::default(), &mut vcd).unwrap();
    check_with(vcd, panel, &Options::default())
}

#[test]
fn generate_takes_the_typical_values() {
    let rows = "clock_frequency = { min = '5 MHz', typ = '8 MHz', max = '20 MHz' }\n\
                h_back_porch = { min = 1, typ = 46, max = 90 }\nh_front_porch = { min = 1, typ = 7 }\n\
                hsync_width = { typ = '0.5 us', tolerance = '60 %' }\nv_front_porch = { min = 1, typ = 9 }";
    let report = generated(&tft("", rows, ""));
    let typical = [
        ("clock_frequency", 8e6),
        ("h_back_porch", 46.0),
        ("h_front_porch", 7.0),
        ("hsync_width", 500.0),
        ("v_front_porch", 9.0),
    ];
    for (id, value) in typical {
        assert_eq!(report.range(id), (value, value), "{id}");
    }
}

#[test]
fn generate_finds_a_pace_for_rows_in_other_units() {
    let rows = "hsync_width = { min = '100 ns', max = '120 ns' }\nclock_high = { min = '0.6 Tc' }\n\
                vsync_width = { min = '20 us' }\ntDE = { from = 'HSYNC falls', to = 'DE rises', min = '2 us' }";
    assert_eq!(generated(&tft("", rows, "")).ids(Status::Pass).len(), 4);
}

fn first_frame(panel: &Panel, vcd: String) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    check_with(vcd, panel, &options(|options| options.frames = Some(folder.path().to_owned())));
    let mut files: Vec<_> =
        std::fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|path| path.file_name().unwrap().to_string_lossy().starts_with("frame"));
    read_png(files.iter().min().unwrap())
}

#[test]
fn a_high_bit_may_darken_its_dot_and_a_dot_may_have_several_bits() {
    let bits = Stn::TINY.dots();
    let dark = stn("width = 16\ncolour = true\nlit = 'low'", "line_clocks = 6");
    let inverse: Vec<u8> = bits.iter().map(|dot| !dot).collect();
    assert_eq!(first_frame(&dark, Stn::TINY.wave().vcd()), inverse);

    let grey = stn("width = 24\ncolour = false\ngrey_bits = 2", "line_clocks = 6");
    let greys: Vec<u8> = bits.chunks(2).flat_map(|pair| [pair[0] / 3 * 2 + pair[1] / 3; 3]).collect();
    assert_eq!(first_frame(&grey, Stn::TINY.wave().vcd()), greys);
}

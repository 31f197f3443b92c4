//! Finding an 8080 bus: its pins by name and by behaviour, its description, and the causes on it.

use std::io::Cursor;

use panelcheck::{CaptureReport, Description, Options, Verdict};

use crate::support::*;

const CONTROLS: [&str; 5] = ["WRX", "DCX", "CSX", "RDX", "RESX"];

/// A reset, a read, a start-up and some pixels, in writes of 200 ns. The data is set before WRX falls.
pub fn bus(lines: usize, pixels: usize) -> Wave {
    let noise = (0..pixels as u32).map(|index| (index.wrapping_mul(2_654_435_761) >> 13) as u16).collect();
    let script: [(u16, Vec<u16>); 8] = [
        (0x04, vec![]),
        (0x3A, vec![0x55]),
        (0x36, vec![0x48]),
        (0x29, vec![]),
        (0x2A, vec![0, 0, 0, 239]),
        (0x2B, vec![0, 0, 1, 63]),
        (0x2C, noise),
        (0x00, vec![]),
    ];
    let mut wave = Wave::default();
    for pin in CONTROLS {
        wave.set(pin, 0.0, true);
    }
    wave.set("RESX", 1000.0, false).set("RESX", 21_000.0, true);
    let mut now = 6e6;
    for (code, values) in script {
        wave.set("CSX", now, false);
        for (place, value) in [code].into_iter().chain(values).enumerate() {
            wave.set("DCX", now + 30.0, place > 0).set("WRX", now + 100.0, false).set(
                "WRX",
                now + 200.0,
                true,
            );
            for bit in 0..lines {
                wave.set(&format!("D{bit}"), now + 50.0, value >> bit & 1 == 1);
            }
            now += 200.0;
        }
        if code == 0x04 {
            wave.set("DCX", now + 30.0, true).set("RDX", now + 100.0, false).set("RDX", now + 600.0, true);
            now += 700.0;
        }
        wave.set("CSX", now + 50.0, true);
        now += 1000.0;
    }
    wave.until(now)
}

fn numbered(wave: &Wave) -> Wave {
    wave.renamed(|index, _| format!("ch{index}"))
}

fn described(wave: &Wave) -> Description {
    panelcheck::describe_reader("capture", Cursor::new(wave.vcd()), &Options::default()).unwrap()
}

fn channel<'a>(report: &'a CaptureReport, pin: &str) -> Option<&'a str> {
    let (_, path) = report.channels.iter().find(|(name, _)| name == pin)?;
    Some(path.trim_start_matches("bench."))
}

/// Every pin of `wave` gets the channel that has its place in `seen`, and no other pin gets any.
#[track_caller]
fn assert_wired(wave: &Wave, seen: &Wave) {
    let report = check(seen, "ili9341");
    for ((pin, _), (name, _)) in wave.pins.iter().zip(&seen.pins) {
        assert_eq!(channel(&report, pin), Some(name.as_str()), "{pin}: {report}");
    }
    assert_eq!(report.channels.len(), wave.pins.len(), "{report}");
    assert_eq!(report.verdict, Verdict::Pass, "{report}");
    assert!(report.causes.is_empty(), "{report}");
    assert_eq!(described(seen).bus, "8080");
}

#[test]
fn the_names_of_drivers_and_boards_are_known() {
    let wave = bus(8, 40);
    for (controls, data, first) in [
        (["LCD_WR", "LCD_RS", "LCD_CS", "LCD_RD", "LCD_RST"], "LCD_D", 0),
        (["o_wr_n", "o_data_cmd", "o_cs_n", "o_rd_n", "o_res_n"], "o_db", 0),
        (["FMC_NWE", "FMC_A16", "FMC_NE4", "FMC_NOE", "LCD_RESET"], "FMC_D", 0),
        (["nWR", "D/CX", "nCS", "nRD", "nRST"], "DB", 10),
    ] {
        let name = |index: usize, _: &str| match controls.get(index) {
            Some(&name) => name.to_owned(),
            None => format!("{data}{}", index - controls.len() + first),
        };
        assert_wired(&wave, &wave.renamed(name));
    }
}

#[test]
fn the_select_and_reset_of_something_else_are_left_alone() {
    let wave = bus(8, 40).without("CSX").without("RESX");
    let mut design = wave.clone();
    design.set("sd_cs", 0.0, true).pulse("rst", 0.0, 100.0).pulse("clk", 10.0, 20.0);
    assert_wired(&wave, &design);
}

#[test]
fn pins_without_names_are_told_by_what_they_write() {
    let reversed = bus(8, 200).only("D7 D6 D5 D4 D3 D2 D1 D0 CSX DCX WRX");
    for wave in [bus(8, 200), bus(16, 200), bus(8, 0).without("CSX"), reversed] {
        assert_wired(&wave, &numbered(&wave));
        let mut with_idle_channels = wave.clone();
        for index in 0..8 {
            with_idle_channels.set(&format!("idle{index}"), 0.0, false);
        }
        assert_wired(&wave, &numbered(&with_idle_channels));
    }
}

#[test]
fn a_capture_that_starts_amid_white_pixels_is_no_stn() {
    let window = [0x2A, 0, 0, 0, 239, 0x2B, 0, 0, 1, 63, 0x2C];
    let bytes = [&[255; 17_000][..], &window, &[255; 100]].concat();
    let mut wave = Wave::default();
    wave.set("WRX", 0.0, true).set("DCX", 0.0, true);
    for (index, byte) in bytes.iter().enumerate() {
        let now = 200.0 * index as f64;
        wave.set("WRX", now + 100.0, false).set("WRX", now + 200.0, true);
        if index == 0 || (17_000..17_020).contains(&index) {
            wave.set("DCX", now + 30.0, !(0x2A..=0x2C).contains(byte));
            for bit in 0..8 {
                wave.set(&format!("D{bit}"), now + 50.0, byte >> bit & 1 == 1);
            }
        }
    }
    let description = described(&numbered(&wave.until(4e6)));
    assert_eq!(description.bus, "8080");
    assert_eq!(description.channels["command"].as_deref(), Some("bench.ch1"));
}

#[test]
fn pulseviews_own_names_are_not_taken_for_the_data_pins() {
    let wave = bus(8, 40).only("WRX DCX CSX D0 D1 D2 D3 D4 D5 D6 D7");
    let mut wide = wave.clone();
    wide.set("idle", 0.0, false);
    let name = |index, name: &str| if index < 3 { name.to_owned() } else { format!("D{index}") };
    assert_wired(&wave, &wide.renamed(name));
}

#[test]
fn a_designs_clock_is_not_the_strobe() {
    let wave = bus(8, 40);
    let mut design = wave.renamed(|_, name| if name == "WRX" { "p1" } else { name }.to_owned());
    for cycle in 0..1000 {
        let start = 6e6 + 20.0 * f64::from(cycle);
        design.pulse("osc", start, start + 10.0);
    }
    assert_wired(&wave, &design);
}

#[test]
fn it_is_described_without_a_mode_and_its_draft_passes() {
    for lines in [8, 16] {
        let wave = numbered(&bus(lines, 40));
        let description = described(&wave);
        assert_eq!((description.data_bits, description.width), (Some(lines as u32), None));
        assert_eq!(description.fits, ["ili9341", "st7789v"]);
        assert_eq!(description.mode.clock_hz, Some(5e6));
        let text = description.to_string();
        assert_has(&text, &["rising edge", "low for 100 ns"]);
        let suggested = description.fits.iter().filter(|id| text.contains(&format!("--panel {id}")));
        assert_eq!(suggested.count(), 1, "{text}");
        assert!(!text.contains("Horizontal") && !text.contains("frame"), "{text}");
        let report = check_with(wave.vcd(), &spec(description.spec().unwrap()), &Options::default());
        assert_eq!(report.verdict, Verdict::Pass, "{report}");
    }
}

#[track_caller]
fn assert_cause(wave: &Wave, expected: &str) {
    let report = check(wave, "ili9341");
    let named: Vec<_> =
        report.causes.iter().map(|cause| format!("{} {}", cause.id, cause.pins.join(" "))).collect();
    assert_eq!(named, [expected], "{report}");
}

#[test]
fn each_crossed_pair_and_inverted_line_is_named() {
    let wave = bus(8, 40);
    for (index, one) in CONTROLS.into_iter().enumerate() {
        if one != "WRX" {
            assert_cause(wave.clone().invert(one), &format!("inverted {one}"));
        }
        // A read strobe and a reset that are crossed still let every write through.
        for other in CONTROLS[index + 1..].iter().filter(|_| one != "RDX") {
            assert_cause(&wave.crossed(one, other), &format!("swapped {one} {other}"));
        }
    }
    let reversed = (0..4).fold(wave, |wave, bit| wave.crossed(&format!("D{bit}"), &format!("D{}", 7 - bit)));
    assert_cause(&reversed, "swapped D0 D1 D2 D3 D4 D5 D6 D7");
}

#[test]
fn a_reset_that_is_never_released_is_told_as_such() {
    let cause_of = |wave: &Wave| check(wave, "ili9341").causes[0].text.clone();
    let held = cause_of(bus(8, 40).erase("RESX", 21_000.0, 21_000.0));
    assert_has(&held, &["RESX stays low from", "left at the wrong level"]);
    assert!(!cause_of(bus(8, 40).invert("RESX")).contains("wrong level"));
}

#[test]
fn an_inverted_strobe_is_named() {
    assert_cause(bus(8, 40).invert("WRX"), "inverted WRX");
}

#[test]
fn a_line_that_is_stuck_is_named() {
    for (pin, is_high) in
        [("DCX", true), ("DCX", false), ("CSX", true), ("RDX", false), ("RESX", false), ("WRX", true)]
    {
        let id = if pin == "WRX" { "no_clock" } else { "dead_pin" };
        assert_cause(bus(8, 40).erase(pin, 0.0, 1e9).set(pin, 0.0, is_high), &format!("{id} {pin}"));
    }
}

#[test]
fn a_wrong_time_scale_is_named() {
    let dump = bus(8, 40).vcd().replace("1ps", "1fs");
    let report = check_with(dump, &panel("ili9341"), &Options::default());
    assert_has(&report.causes[0].text, &["--time-scale 1ps"]);
}

#[test]
fn pixels_alone_and_tied_lines_have_no_cause() {
    let wave = bus(8, 400);
    let pixels = options(|options| (options.from_ns, options.to_ns) = (Some(6.02e6), Some(6.08e6)));
    let mut tied = wave.clone();
    tied.erase("CSX", 0.0, 1e9).set("CSX", 0.0, false).erase("RDX", 0.0, 1e9).erase("RESX", 0.0, 1e9);
    for report in [check_with(wave.vcd(), &panel("ili9341"), &pixels), check(&tied, "ili9341")] {
        assert!(report.causes.is_empty(), "{report}");
    }
}

#[test]
fn a_strobe_that_the_samples_do_not_resolve_is_not_called_inverted() {
    for period in [110.0, 135.0, 170.0, 190.0] {
        let wave = bus(8, 40).sampled(period, 0.35);
        let report = check_with(wave.vcd(), &panel("ili9341"), &sampled_every(period));
        let blames_strobe = report.causes.iter().any(|cause| cause.text.contains("polarity of WRX"));
        assert!(report.verdict == Verdict::Inconclusive && !blames_strobe, "{report}");
    }
}

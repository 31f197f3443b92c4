//! `describe`, on buses whose modes the tests choose.

use std::io::Cursor;

use panelcheck::{Axis, ClockEdge, Description, Options, Polarity, Status, Verdict};
use proptest::prelude::*;

use crate::support::*;

/// One direction of a mode, counted as Linux does.
#[derive(Clone, Copy, Debug)]
struct Timing {
    active: i64,
    front: i64,
    sync: i64,
    back: i64,
}

impl Timing {
    fn total(self) -> i64 {
        self.active + self.front + self.sync + self.back
    }

    /// A position is counted from the start of the sync pulse.
    fn is_active(self, position: i64) -> bool {
        (0..self.active).contains(&(position - self.sync - self.back))
    }

    fn figures(self) -> [Option<i64>; 5] {
        [self.active, self.front, self.sync, self.back, self.total()].map(Some)
    }
}

fn figures(axis: &Axis) -> [Option<i64>; 5] {
    [axis.active, axis.front_porch, axis.sync, axis.back_porch, axis.total]
}

/// Two frames, and three lines on each side. Every pin changes 5 ns after the clock rises.
#[derive(Clone, Copy, Debug)]
struct Rgb {
    line: Timing,
    frame: Timing,
    cycle: f64,
}

impl Rgb {
    const SMALL: Self = Self {
        line: Timing { active: 48, front: 5, sync: 3, back: 8 },
        frame: Timing { active: 32, front: 4, sync: 2, back: 3 },
        cycle: 100.0,
    };
    const WVGA: Self = Self {
        line: Timing { active: 800, front: 210, sync: 20, back: 26 },
        frame: Timing { active: 480, front: 22, sync: 10, back: 13 },
        cycle: 1e3 / 33.3,
    };

    fn lines(self) -> std::ops::Range<i64> {
        -3..2 * self.frame.total() + 3
    }

    fn rise(self, line: i64, clock: i64) -> f64 {
        1000.0 + ((line + 3) * self.line.total() + clock) as f64 * self.cycle
    }

    fn change(self, line: i64, clock: i64) -> f64 {
        self.rise(line, clock) + 5.0
    }

    /// HSYNC, VSYNC and DE alone.
    fn controls(self) -> Wave {
        let mut wave = Wave { end_ns: self.rise(self.lines().end, 0), ..Wave::default() };
        wave.set("HSYNC", 0.0, true).set("VSYNC", 0.0, true).set("DE", 0.0, false);
        let first_pixel = self.line.sync + self.line.back;
        for line in self.lines() {
            let position = line.rem_euclid(self.frame.total());
            wave.set("HSYNC", self.change(line, 0), false);
            wave.set("HSYNC", self.change(line, self.line.sync), true);
            wave.set("VSYNC", self.change(line, 0), position >= self.frame.sync);
            if self.frame.is_active(position) {
                wave.pulse(
                    "DE",
                    self.change(line, first_pixel),
                    self.change(line, first_pixel + self.line.active),
                );
            }
        }
        wave
    }

    fn wave(self) -> Wave {
        let mut wave = self.controls();
        let mut random = fastrand::Rng::with_seed(1);
        wave.set("DCLK", 0.0, false).set("R7", 0.0, false).set("G7", 0.0, false);
        for line in self.lines() {
            let is_row = self.frame.is_active(line.rem_euclid(self.frame.total()));
            for clock in 0..self.line.total() {
                wave.pulse("DCLK", self.rise(line, clock), self.rise(line, clock) + self.cycle / 2.0);
                for pin in ["R7", "G7"] {
                    wave.set(
                        pin,
                        self.change(line, clock),
                        is_row && self.line.is_active(clock) && random.bool(),
                    );
                }
            }
        }
        wave
    }
}

#[track_caller]
fn describe_with(bytes: String, options: &Options) -> Description {
    panelcheck::describe_reader("capture", Cursor::new(bytes), options).unwrap()
}

#[track_caller]
fn describe(wave: &Wave) -> Description {
    describe_with(wave.vcd(), &Options::default())
}

#[track_caller]
fn assert_mode(found: &Description, bus: Rgb) {
    assert_eq!(figures(&found.mode.horizontal), bus.line.figures(), "{found}");
    assert_eq!(figures(&found.mode.vertical), bus.frame.figures(), "{found}");
}

fn timing(active: std::ops::Range<i64>) -> impl Strategy<Value = Timing> {
    (active, 1..9i64, 1..6i64, 1..9i64).prop_map(|(active, front, sync, back)| Timing {
        active,
        front,
        sync,
        back,
    })
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_mode_is_found_on_unnamed_channels_of_any_polarity(
        line in timing(32..64),
        frame in timing(20..32),
        inverted in any::<[bool; 4]>(),
        order in Just(vec!["DCLK", "HSYNC", "VSYNC", "DE", "R7", "G7"]).prop_shuffle(),
    ) {
        let bus = Rgb { line, frame, cycle: 100.0 };
        let mut wave = bus.wave();
        for (pin, is_inverted) in ["DCLK", "HSYNC", "VSYNC", "DE"].into_iter().zip(inverted) {
            if is_inverted {
                wave.invert(pin);
            }
        }
        let wave = wave.only(&order.join(" ")).renamed(|index, _| format!("ch{index}"));
        let found = describe(&wave);

        assert_mode(&found, bus);
        for (key, pin) in [("clock", "DCLK"), ("hsync", "HSYNC"), ("vsync", "VSYNC"), ("enable", "DE")] {
            let index = order.iter().position(|&name| name == pin).unwrap();
            let channel = format!("ch{index}");
            prop_assert!(found.channels[key].as_ref().unwrap().ends_with(&channel));
        }
        prop_assert_eq!(found.mode.sampling_edge, Some(if inverted[0] { ClockEdge::Rising } else { ClockEdge::Falling }));
        prop_assert_eq!(found.mode.active["hsync"], Some(if inverted[1] { Polarity::High } else { Polarity::Low }));
        prop_assert_eq!(found.mode.active["vsync"], Some(if inverted[2] { Polarity::High } else { Polarity::Low }));
        prop_assert_eq!(found.mode.active["enable"], Some(if inverted[3] { Polarity::Low } else { Polarity::High }));
        let report = check_with(wave.vcd(), &spec(found.spec().unwrap()), &Options::default());
        prop_assert_eq!(report.verdict, Verdict::Pass, "{}", report);
    }
}

#[test]
fn rates_and_least_times_are_those_that_were_built() {
    let bus = Rgb::SMALL;
    let mut wave = bus.wave();
    let late = bus.change(9, 11);
    let found = describe(wave.shift("DE", late, late + 20.0));
    assert_eq!((found.mode.clock_hz, found.clock_source), (Some(1e7), Some("measured")));
    assert_eq!(found.line_rate_hz, Some(1e7 / 64.0));
    assert!((found.frame_rate_hz.unwrap() - 1e7 / 64.0 / 41.0).abs() < 1e-5);
    let times = |pin| {
        let times = found.setup_hold.iter().find(|times| times.pin == pin).unwrap();
        (times.setup_ns, times.hold_ns)
    };
    assert_eq!(times("data"), (Some(45.0), Some(55.0)));
    assert_eq!(times("enable"), (Some(25.0), Some(55.0)));
}

#[test]
fn what_the_pins_cannot_show_is_unknown() {
    let wave = Rgb::SMALL.wave();
    let no_syncs = describe(&wave.only("DCLK DE R7"));
    assert_eq!(figures(&no_syncs.mode.horizontal), [Some(48), None, None, None, Some(64)]);
    assert_eq!(figures(&no_syncs.mode.vertical), [Some(32), None, None, None, Some(41)]);
    assert_eq!((&no_syncs.channels["hsync"], no_syncs.mode.active["hsync"]), (&None, None));
    assert_has(&no_syncs.to_string(), &["Blanking", "16 clocks", "9 lines"]);

    let no_enable = describe(&wave.only("DCLK HSYNC VSYNC"));
    assert_eq!(figures(&no_enable.mode.horizontal), [None, None, Some(3), None, Some(64)]);
    assert_eq!(figures(&no_enable.mode.vertical), [None, None, Some(2), None, Some(41)]);
    assert_has(&no_enable.to_string(), &["unknown size", "No channel acts as DE"]);

    let mid_frame = describe(wave.clone().erase("VSYNC", 1.0, wave.end_ns));
    assert_eq!((mid_frame.mode.active["vsync"], mid_frame.mode.vertical.sync), (None, None), "{mid_frame}");
}

#[test]
fn the_commonest_value_is_given_and_a_note_has_the_rest() {
    let bus = Rgb::SMALL;
    let mut wave = bus.wave();
    let found = describe(wave.shift("DE", bus.change(9, 59), bus.change(9, 60)));
    assert_mode(&found, bus);
    assert_has(
        &found.notes.join("\n"),
        &["DE's pulse varies: 48 clocks in 63 lines and 49 in 1, first at 83.805 µs."],
    );
}

#[test]
fn a_pulse_of_enable_within_hsync_s_makes_a_negative_porch() {
    let bus = Rgb { line: Timing { active: 48, front: 12, sync: 6, back: -2 }, ..Rgb::SMALL };
    let found = describe(&bus.wave());
    assert_eq!(figures(&found.mode.horizontal), bus.line.figures(), "{found}");
    assert_has(&found.notes.join("\n"), &["DE's pulse overlaps HSYNC's"]);
}

#[test]
fn three_wires_at_24_megasamples_give_the_mode() {
    let period = 1e3 / 24.0;
    let capture = Rgb::WVGA.controls().sampled(period, 0.3).vcd();
    let found = describe_with(capture.clone(), &sampled_every(period));
    assert_mode(&found, Rgb::WVGA);
    assert_eq!((found.clock_source, found.mode.sampling_edge), (Some("derived"), None));
    assert!((found.mode.clock_hz.unwrap() / 33.3e6 - 1.0).abs() < 2e-4, "{found}");
    assert!(found.setup_hold.is_empty());
    let report = check_with(capture, &spec(found.spec().unwrap()), &sampled_every(period));
    assert_eq!(report.verdict, Verdict::Pass, "{report}");
    assert_eq!(report.row("h_back_porch").status, Status::Pass);
}

#[test]
fn samples_that_are_locked_to_the_line_give_no_guess() {
    let period = 1e3 / 24.0;
    let bus =
        Rgb { line: Timing { back: 27, front: 209, ..Rgb::WVGA.line }, cycle: period / 2.0, ..Rgb::WVGA };
    let mut options = sampled_every(period);
    options.width = Some(800);
    let found = describe_with(bus.controls().sampled(period, 0.3).vcd(), &options);
    assert_eq!(
        (found.mode.horizontal.back_porch, found.mode.vertical.back_porch),
        (None, Some(13)),
        "{found}"
    );
    assert_has(&found.notes.join("\n"), &["do not settle", "the horizontal back porch"]);
}

#[test]
fn nothing_is_counted_by_a_pulse_that_the_samples_miss() {
    let period = 1e3 / 24.0;
    let bus = Rgb { line: Timing { sync: 1, back: 45, ..Rgb::WVGA.line }, ..Rgb::WVGA };
    let found = describe_with(bus.controls().sampled(period, 0.3).vcd(), &sampled_every(period));
    for (axis, timing) in [(found.mode.horizontal, bus.line), (found.mode.vertical, bus.frame)] {
        for (given, built) in figures(&axis).into_iter().zip(timing.figures()) {
            assert!(given.is_none() || given == built, "{found}");
        }
    }
    assert_eq!((found.height, found.mode.horizontal.sync), (Some(480), None), "{found}");
    assert_has(&found.notes.join("\n"), &["HSYNC"]);
}

#[test]
fn a_clock_that_the_samples_miss_gives_an_stn_no_width() {
    let period = 231.0;
    let found = describe_with(Stn::QVGA.wave().sampled(period, 0.3).vcd(), &sampled_every(period));
    assert_eq!((found.width, found.clocks_per_line, found.mode.clock_hz), (None, None, None), "{found}");
    assert_has(&found.notes.join("\n"), &["too fast for this sample rate"]);
}

#[test]
fn a_skipped_row_does_not_make_its_pieces_the_height() {
    let bus = Rgb::SMALL;
    let mut wave = bus.wave();
    let found = describe(wave.erase("DE", bus.rise(15, 0), bus.rise(16, 0)));
    assert_mode(&found, bus);
    assert_has(&found.notes.join("\n"), &["The picture's height varies"]);
}

#[test]
fn an_stn_has_its_size_its_panels_and_its_picture() {
    let desk = Desk::new();
    desk.write("stn.vcd", Stn::QVGA.wave().vcd());
    let found = desk.run("describe stn.vcd --json - --frames out").exits(0).json();
    let expected = serde_json::json!({
        "bus": "stn", "width": 320, "height": 240, "colour": true, "clocks_per_line": 120, "data_bits": 8,
        "clock_hz": 2_500_000,
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&found[key], value, "{key}");
    }
    assert!(found["fits"].as_array().unwrap().contains(&"kcg047".into()));
    assert!(read_png(&desk.path("out/frame-0001.png")) == Stn::QVGA.dots());

    let wide = desk.run("describe stn.vcd --json - --width 960").exits(0).json();
    assert_eq!((&wide["width"], &wide["colour"]), (&960.into(), &false.into()));
}

#[test]
fn a_panel_fits_just_where_a_check_finds_no_failure() {
    let desk = Desk::new();
    let legal = Tft::QVGA.wave();
    let cases = [
        (legal.clone(), true, "--panel tcg057"),
        (Tft { cycle: 120.0, high: 60.0, lead: 60.0, ..Tft::QVGA }.wave(), false, "tcg057 fails fCK"),
        (legal.clone().invert("VSYNC").clone(), false, "tcg057 needs VSYNC active low"),
        (legal.clone().invert("CK").clone(), false, "tcg057 samples as CK falls"),
        // The rising edge is the farther one, but the falling one has time enough.
        (Tft { lead: 30.0, ..Tft::QVGA }.wave(), true, "rising edge"),
    ];
    for (wave, fits, words) in cases {
        desk.write("tft.vcd", wave.vcd());
        let found = panelcheck::describe(desk.path("tft.vcd"), &Options::default()).unwrap();
        assert_eq!(found.fits.contains(&"tcg057".to_owned()), fits, "{found}");
        assert_eq!(check(&wave, "tcg057").verdict != Verdict::Fail, fits, "{words}");
        assert_has(&found.to_string(), &[words]);
    }
}

#[test]
fn a_panel_that_was_not_tried_does_not_fit() {
    let by_enable = describe(&Tft::QVGA.wave().without("HSYNC").without("VSYNC"));
    assert!(by_enable.fits.is_empty(), "{by_enable}");
    assert_has(&by_enable.to_string(), &["lq057 needs HSYNC and VSYNC"]);
}

#[test]
fn a_drafted_spec_passes_its_capture() {
    let wave = Rgb::SMALL.wave();
    let captures = [
        (wave.only("DCLK DE R7"), None),
        (wave.only("DCLK HSYNC VSYNC R7"), None),
        (wave.until(Rgb::SMALL.rise(60, 20)), None),
        (Rgb { cycle: 101.3, ..Rgb::SMALL }.wave().sampled(10.0, 0.3), Some(10.0)),
        (Stn::QVGA.wave(), None),
    ];
    for (wave, period) in captures {
        let options = period.map_or(Options::default(), sampled_every);
        let found = describe_with(wave.vcd(), &options);
        let report = check_with(wave.vcd(), &spec(found.spec().unwrap()), &options);
        assert_eq!(report.verdict, Verdict::Pass, "{report}");
        assert!(report.ids(Status::Pass).len() >= 6, "{report}");
    }
}

#[test]
fn a_drafted_spec_catches_a_porch_that_moves() {
    let desk = Desk::new();
    let moved = Rgb { line: Timing { front: 4, back: 9, ..Rgb::SMALL.line }, ..Rgb::SMALL };
    desk.write("before.vcd", Rgb::SMALL.wave().vcd()).write("after.vcd", moved.wave().vcd());
    let draft = desk.run("describe before.vcd --as spec").exits(0).out;
    let report = check_with(desk.read("after.vcd"), &spec(&draft), &Options::default());
    assert_eq!(report.ids(Status::Fail), ["h_front_porch", "h_back_porch"]);
}

#[test]
fn the_terminal_shows_it_all_on_one_screen() {
    let desk = Desk::new();
    desk.write("tft.vcd", Tft::QVGA.wave().vcd());
    let described = desk.run("describe tft.vcd").exits(0).out;
    insta::assert_snapshot!(described);

    let unjudged = desk.run("tft.vcd").exits(2);
    assert_eq!(unjudged.out.trim_end(), described.trim_end());
    assert_has(&unjudged.err, &["no panel is named"]);
    assert_eq!(desk.run("tft.vcd --json -").exits(2).out, "");
}

#[test]
fn the_examples_of_the_readme_and_the_manual_are_what_is_printed() {
    let desk = Desk::new();
    desk.write("testdata/three-wires.csv", std::fs::read(source("testdata/three-wires.csv")).unwrap());
    let printed = desk.run("describe testdata/three-wires.csv").exits(0).out;
    for page in ["README.md", "docs/describe.md"] {
        let text = std::fs::read_to_string(source(page)).unwrap();
        let (_, after) = text.split_once("describe testdata/three-wires.csv\n```\n\n```text\n").unwrap();
        let (shown, _) = after.split_once("```").unwrap();
        assert_has(&printed, &shown.lines().filter(|&line| line != "…").collect::<Vec<_>>());
    }
}

#[test]
fn json_follows_its_schema_from_a_file_or_a_pipe_on_any_number_of_threads() {
    let mut schemas = boon::Schemas::new();
    let mut compiler = boon::Compiler::new();
    // The published schema allows new fields; here each one must be described.
    let text = std::fs::read_to_string(source("docs/describe.schema.json")).unwrap();
    let strict = text.replace("\"required\":", "\"additionalProperties\": false, \"required\":");
    compiler.add_resource("describe.json", serde_json::from_str(&strict).unwrap()).unwrap();
    let schema = compiler.compile("describe.json", &mut schemas).unwrap();

    let desk = Desk::new();
    for wave in [Tft::QVGA.wave(), Stn::QVGA.wave(), Rgb::SMALL.wave().only("DCLK HSYNC VSYNC")] {
        let capture = wave.vcd();
        desk.write("bus.vcd", &capture);
        let mut from_file = desk.run("describe bus.vcd --json - --jobs 1").exits(0).json();
        schemas.validate(&from_file, schema).map_err(|error| error.to_string()).unwrap();
        from_file["path"] = "-".into();
        let from_pipe = desk.run_words(&["describe", "-", "--json", "-", "--jobs", "5"], capture.as_bytes());
        assert_eq!(from_pipe.exits(0).json(), from_file);
    }
}

#[test]
fn mistakes_are_refused_with_a_remedy() {
    let desk = Desk::new();
    desk.write("clock.vcd", Rgb::SMALL.wave().only("DCLK").vcd());
    desk.run("describe clock.vcd").refused(&["clock.vcd", "DCLK"]);
    desk.run("describe good.vcd --width 0").refused(&["0 is not a panel's width"]);
    desk.run("describe good.vcd --as spec --json -").refused(&["Give --json a file"]);
    desk.run("describe good.vcd --json good.vcd").refused(&["would be written over"]);
}

fn unnamed(wave: &Wave) -> Wave {
    wave.renamed(|index, _| format!("ch{index}"))
}

fn wvga_with(line: [i64; 4], megahertz: f64) -> Rgb {
    let [active, front, sync, back] = line;
    Rgb { line: Timing { active, front, sync, back }, cycle: 1e3 / megahertz, ..Rgb::WVGA }
}

#[test]
fn figures_that_are_whole_at_two_widths_give_the_likelier_and_name_the_other() {
    let period = 1e3 / 24.0;
    for (bus, other) in
        [(wvga_with([640, 16, 96, 48], 25.175), "800"), (wvga_with([800, 40, 40, 40], 27.31), "640")]
    {
        let found =
            describe_with(unnamed(&bus.controls()).sampled(period, 0.3).vcd(), &sampled_every(period));
        assert_mode(&found, bus);
        assert_has(&found.notes.join("\n"), &[&format!("So would {other}")]);
    }
}

#[test]
fn samples_at_three_phases_of_the_line_still_give_a_width() {
    let period = 1e3 / 24.0;
    let bus =
        Rgb { frame: Timing { active: 720, ..Rgb::WVGA.frame }, ..wvga_with([1280, 110, 40, 220], 74.25) };
    let found = describe_with(bus.controls().sampled(period, 0.3).vcd(), &sampled_every(period));
    assert_eq!(found.width, Some(1280), "{found}");
}

#[test]
fn an_alias_that_keeps_step_with_the_lines_is_not_counted() {
    let period = 1e3 / 24.0;
    // A line is within a hundredth of 762 samples.
    let bus = wvga_with([800, 40, 128, 88], 33.26);
    let mut wave = bus.controls().sampled(period, 0.0);
    for sample in 0..80_000 {
        let time = f64::from(sample) * period;
        wave.set("DCLK", time, (time - bus.rise(0, 0)).rem_euclid(bus.cycle) < bus.cycle / 2.0);
    }
    let found = describe_with(wave.vcd(), &sampled_every(period));
    assert_eq!((found.width, found.clock_source), (Some(800), Some("derived")), "{found}");
}

#[test]
fn an_stn_with_little_of_its_data_probed_has_the_likeliest_size() {
    for pins in ["CP LOAD FRM", "CP LOAD FRM D0 D1"] {
        let found = describe(&unnamed(&Stn::QVGA.wave().only(pins)));
        assert_eq!((found.width, found.height), (Some(320), Some(240)), "{found}");
    }
}

#[test]
fn a_serial_bus_in_bursts_is_no_display() {
    let mut wave = Wave { end_ns: 2e6, ..Wave::default() };
    wave.set("a", 0.0, false).set("b", 0.0, false);
    for word in 0..160 {
        let start = f64::from(1 + word + word / 16 * 4) * 9000.0;
        wave.pulse("b", start, start + 7000.0);
        for bit in 0..16 {
            let rise = start + 200.0 + f64::from(bit) * 400.0;
            wave.pulse("a", rise, rise + 200.0);
        }
    }
    let error = panelcheck::describe_reader("spi", Cursor::new(wave.vcd()), &Options::default()).unwrap_err();
    assert_has(
        &format!("{error} {}", error.remedy().unwrap()),
        &["no display bus", "a: pulses at 2.5 MHz, in bursts"],
    );
}

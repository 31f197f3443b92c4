//! Only what was sent is described, drafted and blamed: no reset, power-off or mixture of modes.

use panelcheck::{CaptureReport, Description, Options, Status, Verdict};

use crate::support::*;

const BOOT: Tft = Tft { width: 48, enable_width: 48, clocks: 64, height: 20, lines: 30, ..Tft::TINY };
const KERNEL: Tft = Tft { width: 64, enable_width: 64, clocks: 90, height: 24, lines: 36, ..BOOT };

#[track_caller]
fn describe_with(wave: &Wave, options: &Options) -> Description {
    panelcheck::describe_reader("capture", std::io::Cursor::new(wave.vcd()), options).unwrap()
}

#[track_caller]
fn describe(wave: &Wave) -> Description {
    describe_with(wave, &Options::default())
}

#[track_caller]
fn assert_mode(found: &Description, bus: &Tft) {
    let (across, down) = (found.mode.horizontal, found.mode.vertical);
    let figures = [across.active, across.sync, across.total, down.active, down.sync, down.total];
    let built = [bus.width, bus.hsync, bus.clocks, bus.height, bus.vsync, bus.lines];
    assert_eq!(figures, built.map(|figure| Some(figure as i64)), "{found}");
    assert!((found.mode.clock_hz.unwrap() * bus.cycle / 1e9 - 1.0).abs() < 1e-3, "{found}");
}

fn causes(report: &CaptureReport) -> Vec<&str> {
    report.causes.iter().map(|cause| cause.id).collect()
}

/// One wave after another.
fn joined(waves: &[Wave]) -> Wave {
    let mut all = Wave::default();
    for wave in waves {
        let start = all.end_ns;
        for (pin, edges) in &wave.pins {
            for (&ps, &level) in edges.range(..(wave.end_ns * 1e3) as i64) {
                all.put(pin, start + ps as f64 / 1e3, level);
            }
        }
        all.end_ns += wave.end_ns;
    }
    all
}

/// The first `--from` and `--to` in a text, as options.
fn window(text: &str) -> Options {
    let time = |flag: &str| {
        let word = text.split_once(flag)?.1.split([' ', ')']).next()?.trim_end_matches('.');
        let (number, unit) = word.split_at(word.len() - 2);
        let scale = [("ns", 1.0), ("us", 1e3), ("ms", 1e6)].iter().find(|scale| scale.0 == unit)?.1;
        Some(number.parse::<f64>().unwrap() * scale)
    };
    options(|options| (options.from_ns, options.to_ns) = (time("--from "), time("--to ")))
}

#[test]
fn a_bus_with_under_three_samples_a_clock_passes_its_draft() {
    // An analyzer's export rounds its times, and some set-up times in it last a single sample.
    let export =
        Tft { cycle: 111.13, high: 55.5, lead: 52.5, ..KERNEL }.wave().sampled(1e3 / 24.0, 0.3).csv();
    let reader = std::io::Cursor::new(export.clone());
    let found = panelcheck::describe_reader("capture", reader, &Options::default()).unwrap();
    assert!(found.setup_hold.iter().any(|times| times.setup_ns.unwrap() <= 42.0), "{found}");
    let report = check_with(export, &spec(found.spec().unwrap()), &Options::default());
    assert_eq!(report.verdict, Verdict::Pass, "{report}");
    assert_has(found.spec().unwrap(), &["line_clocks = 90\n", "frame_lines = 36\n"]);
}

/// The clock runs for 100 cycles before the first line, with HSYNC at this level.
fn after_reset(hsync: bool) -> Wave {
    let reset = Wave { end_ns: 100.0 * BOOT.cycle, ..Wave::default() };
    let mut wave = joined(&[reset, Tft { frames: 1, ..BOOT }.wave()]);
    let first_fall = 100.0 * BOOT.cycle + BOOT.fall(-2, 0);
    for before in 1..=100 {
        let fall = first_fall - f64::from(before) * BOOT.cycle;
        wave.pulse("CK", fall - BOOT.high, fall);
    }
    wave.erase("HSYNC", 1.0, first_fall - BOOT.lead - 1.0).set("HSYNC", 0.0, hsync).set("VSYNC", 0.0, true);
    wave
}

#[test]
fn a_line_that_began_in_reset_is_not_drafted_and_is_blamed_on_the_start() {
    for hsync in [true, false] {
        let wave = after_reset(hsync);
        let found = describe(&wave);
        assert_mode(&found, &BOOT);
        let draft = found.spec().unwrap();
        assert_has(draft, &["line_clocks = 64\n", "hsync_width = 3\n", "--from"]);

        let report = check_with(wave.vcd(), &spec(draft), &Options::default());
        assert_eq!(causes(&report), ["start_up"], "{report}");
        for advice in [&report.causes[0].text, &found.notes[0]] {
            let rest = check_with(wave.vcd(), &spec(draft), &window(advice));
            assert_eq!(rest.verdict, Verdict::Pass, "{advice}\n{rest}");
        }
    }
}

#[test]
fn a_long_line_later_on_is_not_blamed_on_the_start() {
    let draft = spec(describe(&BOOT.wave()).spec().unwrap());
    let mut wave = BOOT.wave();
    wave.erase("HSYNC", BOOT.change(BOOT.lines as i32 + 2, 1), BOOT.change(BOOT.lines as i32 + 3, 1));
    let report = check_with(wave.vcd(), &draft, &Options::default());
    assert_eq!((report.verdict, causes(&report)), (Verdict::Fail, vec![]), "{report}");
}

#[test]
fn a_display_that_is_never_turned_on_has_a_dead_pin() {
    let bus = Stn { frames: 3, ..Stn::TINY };
    let mut wave = bus.wave();
    let report = check(wave.set("DISP", 0.0, false), "tiny-stn");
    assert_eq!(causes(&report), ["dead_pin"], "{report}");
    assert_has(&report.causes[0].text, &["DISP stays low"]);

    let brief = check(&wave.until(bus.load_fall(0)), "tiny-stn");
    assert!(brief.causes.is_empty(), "{brief}");
    let turned_on = check(wave.set("DISP", bus.load_fall(8) + 10.0, true), "tiny-stn");
    assert!(turned_on.causes.is_empty(), "{turned_on}");
}

#[test]
fn an_inverted_load_is_named_though_no_row_fails() {
    let mut wave = Stn { pulse: 500.0, frame_setup: 800.0, ..Stn::QVGA }.wave();
    assert!(check(&wave, "kcg047").causes.is_empty());
    let report = check(wave.invert("LOAD"), "kcg047");
    assert!(report.ids(Status::Fail).is_empty(), "{report}");
    assert_eq!(causes(&report), ["inverted"], "{report}");
    assert_has(&report.to_string(), &["The polarity of LOAD is inverted"]);
}

#[test]
fn a_power_off_does_not_spoil_the_mode() {
    for frames in [1, 3] {
        let bus = Tft { frames, ..BOOT };
        let mut wave = bus.wave();
        let off = wave.end_ns;
        for pin in ["CK", "HSYNC", "VSYNC", "ENAB"] {
            wave.set(pin, off, false);
        }
        let found = describe(&wave.until(off + 3e6));
        assert_mode(&found, &bus);
        assert_has(&found.notes[0], &["stands still", "--to"]);
    }
}

#[test]
fn the_longest_mode_is_given_whole_and_the_window_of_the_other_gives_that() {
    let fast = Tft { cycle: 100.0, high: 50.0, lead: 50.0, ..KERNEL };
    // This one differs only in its clocks: its lines and frames are as long as the first mode's.
    let same_rates =
        Tft { width: 96, enable_width: 96, clocks: 128, cycle: 80.0, high: 40.0, lead: 40.0, ..BOOT };
    for (longer, shorter) in [(&BOOT, &fast), (&fast, &BOOT), (&same_rates, &BOOT)] {
        let waves = [Tft { frames: 5, ..*longer }.wave(), Tft { frames: 3, ..*shorter }.wave()];
        for order in [[0, 1], [1, 0]] {
            let wave = joined(&order.map(|index| waves[index].clone()));
            let found = describe(&wave);
            assert_mode(&found, longer);
            let (others, _) = found.notes[0].split_once("That is left out").unwrap();
            assert_mode(&describe_with(&wave, &window(others)), shorter);
        }
    }
}

#[test]
fn a_mode_that_comes_back_is_listed_each_time() {
    let waves = [BOOT.wave(), Tft { frames: 4, ..KERNEL }.wave(), BOOT.wave()];
    let found = describe(&joined(&waves));
    assert_mode(&found, &KERNEL);
    // A frame of the other mode is 30 lines of 64 clocks of 160 ns.
    assert_eq!(found.notes[0].matches("one at 3.255 kHz").count(), 2, "{found}");
}

#[test]
fn one_odd_frame_is_no_change_of_mode() {
    let bus = Tft { frames: 7, ..BOOT };
    let mut wave = bus.wave();
    let found = describe(wave.erase("VSYNC", bus.vsync_fall(3), bus.vsync_fall(4) - 1.0));
    assert_mode(&found, &bus);
    assert!(!found.to_string().contains("--to"), "{found}");
}

#[test]
fn no_porch_is_measured_against_an_enable_that_never_pulses() {
    let draft = spec(describe(&BOOT.wave()).spec().unwrap());
    let wave = Tft { enable: Enable::Low, ..BOOT }.wave();
    let report = check_with(wave.vcd(), &draft, &Options::default());
    for porch in ["h_front_porch", "h_back_porch", "v_front_porch", "v_back_porch"] {
        assert_eq!(report.row(porch).status, Status::Inconclusive, "{report}");
        assert_eq!(report.row(porch).max, None, "{report}");
    }
    assert_eq!(report.ids(Status::Fail), ["v_active"], "{report}");
}

#[test]
fn the_next_step_is_one_command_and_names_only_a_panel_that_fits() {
    let next = |bus: Tft| describe(&bus.wave()).to_string().split_once("\nNext").unwrap().1.trim().to_owned();
    assert_eq!(next(Tft::QVGA), "panelcheck capture --panel tcg057");
    let too_fast = Tft { cycle: 100.0, high: 50.0, lead: 50.0, ..Tft::QVGA };
    assert_eq!(next(too_fast), "panelcheck describe capture --as spec > my-panel.toml");
}

#[test]
fn an_unknown_panel_gives_only_the_near_names() {
    let help = |name| panelcheck::Panel::load(name).unwrap_err().remedy().unwrap().to_owned();
    assert_has(&help("st726"), &["Did you mean `st7262`?", "st7262-de", "`panelcheck panels`"]);
    assert!(!help("st726").contains("kcg047"));
    assert!(help("zebra").starts_with("`panelcheck panels`"));
}

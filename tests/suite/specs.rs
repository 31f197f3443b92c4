//! Writing a spec, and generating a capture from one.

use panelcheck::{CaptureFormat, Options, Panel, Pattern, Status, Stimulus, Verdict};

use crate::support::*;

#[test]
fn a_mistake_is_pointed_at_with_the_nearest_right_word() {
    let cases = [
        ("min = \"170 ns\"", "mni = \"170 ns\"", "unknown key `mni`"),
        ("width", "widht", "Did you mean `width`?"),
        ("170 ns", "170 nss", "Did you mean `ns`?"),
        ("170 ns", "170 MHz", "is a frequency, where a time is needed"),
        ("\"170 ns\"", "170", "has no unit"),
        ("170 ns", "Tc - 10 ns", "cannot be"),
        ("\"data_setup\"", "\"data_stup\"", "Did you mean `data_setup`?"),
        ("\"data_setup\"", "\"hsync_width\"", "this kind of bus has no `hsync_width`"),
        ("min = \"1 MHz\"", "min = \"9 MHz\"", "`min` is over `max`"),
        ("\"tDH\"", "\"tDS\"", "`tDS` is already taken"),
        (", min = \"30 ns\"", "", "could never fail"),
        ("load =", "hsync =", "unknown key `hsync`"),
        ("\"FRM\"", "\"cp\"", "two pins are named `cp`"),
        ("height = 8", "height = 800000", "from 1 to 4096"),
        ("format_version = 1", "format_version = 2\nnew = 1", "newer than this panelcheck"),
        ("\"0.8 VDD\"", "\"0.1 VDD\"", "out of order"),
        ("\"stn\"", "stn", "not TOML"),
    ];
    for (right, wrong, words) in cases {
        let error = Panel::from_spec("mine.toml", &TINY_STN.replacen(right, wrong, 1)).unwrap_err();
        let line = TINY_STN[..TINY_STN.find(right).unwrap()].lines().count()
            + usize::from(TINY_STN.contains(&format!("\n{right}")));
        assert_has(
            &format!("{error} {}", error.remedy().unwrap()),
            &[&format!("mine.toml, line {line}:"), words],
        );
    }
    let no_syncs = TINY_TFT.replace("hsync = ", "# ").replace("vsync = ", "# ");
    assert_has(
        &Panel::from_spec("mine.toml", &no_syncs).unwrap_err().to_string(),
        &["`hsync_setup` needs the `hsync` and `vsync` pins"],
    );
}

#[test]
fn a_copy_of_a_built_in_loads_as_a_windows_editor_saves_it() {
    let desk = Desk::new();
    assert_has(&desk.run("panels").exits(0).out, &["kcg047", "kcg057", "kcs077", "tcg057", "lq057"]);
    assert_has(
        &desk.run("panels kcg057").exits(0).out,
        &["samples as it falls", "Limit at 3.3 V", "Limit at 5 V"],
    );
    let text =
        desk.run("panels kcg047 --spec").exits(0).out.replace("170 ns", "0.45 µs").replace('\n', "\r\n");
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        utf16,
        encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
    ] {
        let report =
            desk.write("mine.toml", bytes).run("good.vcd --panel mine.toml --json -").exits(1).json();
        assert_eq!(report["captures"][0]["checks"][0]["limit"]["min"], 450);
    }
    let cyrillic = encoding_rs::WINDOWS_1251.encode("name = \"Панель\"").0;
    desk.write("mine.toml", cyrillic).run("panels mine.toml").refused(&["Save it as UTF-8"]);
}

fn generated(panel: &Panel, change: impl FnOnce(&mut Stimulus)) -> Result<Vec<u8>, panelcheck::Error> {
    let (mut stimulus, mut bytes) = (Stimulus::default(), Vec::new());
    change(&mut stimulus);
    panelcheck::generate(panel, &stimulus, &mut bytes).map(|()| bytes)
}

#[test]
fn every_panel_goes_from_generate_to_a_pass_and_the_same_picture() {
    let example = |name| Panel::load(source(&format!("examples/{name}.toml"))).unwrap();
    let tft = |width, height, bits| {
        (Tft { width, height, bits, ..Tft::QVGA }.dots(), (width as u32, height as u32))
    };
    let mono = Stn { clocks: 40, ..Stn::QVGA }.dots().into_iter().flat_map(|dot| [dot; 3]).collect();
    let cases = [
        (panel("kcg047"), (Stn::QVGA.dots(), (320, 240))),
        (panel("kcg057").with_vdd(5.0).unwrap(), (Stn::QVGA.dots(), (320, 240))),
        (panel("kcs077"), (Stn::DUAL.dots(), (640, 480))),
        (panel("tcg057"), tft(320, 240, [6; 3])),
        (panel("lq057"), tft(320, 240, [6; 3])),
        (panel("tiny-tft"), tft(12, 6, [6; 3])),
        (panel("at070tn92-sync"), tft(800, 480, [8; 3])),
        (panel("gft043ha480272y"), tft(480, 272, [8; 3])),
        (example("stn-mono-320x240"), (mono, (320, 240))),
    ];
    for (panel, (picture, size)) in cases {
        let desk = Desk::new();
        write_png(&desk.path("in.png"), size, png::ColorType::Rgb, png::BitDepth::Eight, &picture);
        for format in [CaptureFormat::Vcd, CaptureFormat::SaleaeCsv] {
            let bytes = generated(&panel, |stimulus| {
                (stimulus.format, stimulus.pattern) = (format, Pattern::Png(desk.path("in.png")))
            })
            .unwrap();
            let report =
                check_with(bytes, &panel, &options(|options| options.frames = Some(desk.path("out"))));
            assert_eq!(
                (report.verdict, report.ids(Status::Warn), report.frames.complete),
                (Verdict::Pass, vec![], 1),
                "{report}"
            );
            assert!(read_png(&desk.path("out/frame-0001.png")) == picture, "{} as {format:?}", panel.id());
        }
    }
}

#[test]
fn tight_limits_are_met_and_conflicting_ones_are_named() {
    let tight = spec(
        &TINY_TFT
            .replace("min = \"5 MHz\", max = \"10 MHz\"", "min = \"6.99 MHz\", max = \"7 MHz\"")
            .replace("min = 17, max = 39", "min = 17, max = 17"),
    );
    let report =
        check_with(generated(&tight, |stimulus| stimulus.frames = 3).unwrap(), &tight, &Options::default());
    assert_eq!((report.verdict, report.frames.complete), (Verdict::Pass, 3));
    let cases = [
        (TINY_STN.replace("min = \"60 ns\"", "min = \"600 ns\""), ["fCP", "tDH", "tDS"]),
        (TINY_TFT.replace("min = 17, max = 39", "min = 5, max = 16"), ["line_clocks"; 3]),
    ];
    for (text, rows) in cases {
        assert_has(
            &generated(&spec(&text), |_| ()).unwrap_err().to_string(),
            &[&["no legal bus exists"][..], &rows].concat(),
        );
    }
}

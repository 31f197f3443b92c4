//! Channels find their pins by request, by name or by behaviour, and a guess is never silent.

use panelcheck::{CaptureReport, Options, Status, Verdict};

use crate::support::*;

const STN: Stn = Stn::TINY;

fn channel<'a>(report: &'a CaptureReport, pin: &str) -> &'a str {
    report
        .channels
        .iter()
        .find(|connected| connected.0 == pin)
        .map_or("", |connected| connected.1.trim_start_matches("bench."))
}

/// Checks that the picture comes out right, which takes every pin in its place.
#[track_caller]
fn wired(text: String, id: &str, options: &Options) -> CaptureReport {
    let picture = if id == "tiny-stn" { STN.dots() } else { Tft::TINY.dots() };
    assert!(
        frames(text.clone(), &panel(id), options).first() == Some(&picture),
        "{}",
        check_with(text, &panel(id), options)
    );
    let report = check_with(text, &panel(id), options);
    assert_eq!(report.verdict, Verdict::Pass, "{report}");
    report
}

fn named(wave: &Wave, controls: &str, data: impl Fn(&str, &str) -> String) -> String {
    wave.renamed(|index, name| {
        controls.split(' ').nth(index).map_or_else(|| data(&name[..1], &name[1..]), str::to_owned)
    })
    .vcd()
}

#[test]
fn makers_names_need_no_help_and_no_note() {
    let stn = [
        ("XCK LP YD DISPOFF", "D"),
        ("CL2 CL1 FLM nDISP", "db"),
        ("FPSHIFT FPLINE FPFRAME LCDPWR", "FPDAT"),
        ("o_lcd_cp lcd_load_o LcdFrm disp", "Data "),
    ];
    for (controls, data) in stn {
        assert_eq!(
            wired(
                named(&STN.wave(), controls, |_, bit| format!("{data}{bit}")),
                "tiny-stn",
                &Options::default()
            )
            .notes,
            [""; 0]
        );
    }
    for (controls, prefix) in
        [("LTDC_CLK LTDC_HSYNC LTDC_VSYNC LTDC_DE", "LTDC_"), ("pclk hs_n vs_n de", "vga_")]
    {
        wired(
            named(&Tft::TINY.wave(), controls, |colour, bit| format!("{prefix}{colour}{bit}")),
            "tiny-tft",
            &Options::default(),
        );
    }
}

#[test]
fn a_wider_colour_bus_gives_its_top_bits() {
    let text = named(&Tft::TINY.wave(), "CK HSYNC VSYNC DE", |colour, bit| {
        format!("{colour}{}", bit.parse::<u8>().unwrap() + 2)
    });
    assert_eq!(channel(&wired(text, "tiny-tft", &Options::default()), "R0"), "R2");
    let offset = |colour: &str| ["B", "G", "R"].iter().position(|&known| known == colour).unwrap() * 6;
    let packed = named(&Tft::TINY.wave(), "CK HSYNC VSYNC DE", |colour, bit| {
        format!("lcd_rgb [{}]", offset(colour) + bit.parse::<usize>().unwrap())
    });
    assert_has(
        &wired(packed, "tiny-tft", &Options::default()).notes.concat(),
        &["Guessed", "R5..0=bench.lcd_rgb[17:12]"],
    );
}

#[test]
fn every_form_of_map() {
    let text = STN
        .wave()
        .invert("CP")
        .without("DISP")
        .renamed(|index, _| if index < 3 { format!("p{index}") } else { format!("bus [{}]", 13 - index) })
        .vcd();
    for data in ["D0..7=bus[10:3]", "D7..D0=bus[3:10]", "D=bus[3:10]"] {
        let report = wired(
            text.clone(),
            "tiny-stn",
            &mapped(&["CP=p1", "cp=!p0", "LOAD=bench.p1", "FRM = P2", "DISP=high", data]),
        );
        assert_eq!(
            (channel(&report, "CP"), channel(&report, "DISP"), channel(&report, "D0")),
            ("!bench.p0", "high", "bus[10]")
        );
    }
    for (mapping, words) in [
        ("CP=nope", "no channel `nope`"),
        ("HSYNC=p0", "no pin `HSYNC`"),
        ("CP", "PIN=CHANNEL"),
        ("D=p0..2", "3 bits for 8 pins"),
    ] {
        assert_has(&refusal(text.clone(), "tiny-stn", &mapped(&[mapping])), &[words]);
    }
}

#[test]
fn numbered_channels_are_told_by_behaviour_and_the_printed_map_pins_them_down() {
    for stem in ["Channel ", "D"] {
        let text = STN
            .wave()
            .only("D0 D1 LOAD D2 D3 CP D4 D5 D6 FRM D7")
            .renamed(|index, _| format!("{stem}{index}"))
            .csv();
        let note = wired(text.clone(), "tiny-stn", &Options::default()).notes[0].replace('"', "");
        assert_has(&note, &["guessed", &format!("CP={stem}5"), &format!("D4..6={stem}6..8")]);
        let pinned = wired(text, "tiny-stn", &mapped(&note.split(" --map ").skip(1).collect::<Vec<_>>()));
        assert!(!pinned.notes.concat().contains("guessed"));
    }
    for enable in [Enable::OnRows, Enable::OnEveryLine] {
        let bus = Tft { enable, bits: [1; 3], ..Tft::QVGA };
        let report = check(
            &bus.wave().only("ENAB G0 VSYNC CK R0 HSYNC").renamed(|index, _| format!("CH{index}")),
            "tcg057",
        );
        assert_eq!(
            ["ENAB", "VSYNC", "CK", "HSYNC"].map(|pin| channel(&report, pin)),
            ["CH0", "CH2", "CH3", "CH5"]
        );
    }
}

#[test]
fn pulseviews_names_are_not_trusted_beside_renamed_controls() {
    let text = STN
        .wave()
        .without("DISP")
        .renamed(|index, name| if index < 3 { name.to_owned() } else { format!("D{index}") })
        .csv();
    assert_eq!(channel(&wired(text, "tiny-stn", &Options::default()), "D0"), "D3");
}

#[test]
fn where_two_channels_could_be_one_pin_it_asks() {
    let twins = STN.wave().only("CP LOAD FRM FRM D0").renamed(|index, _| format!("Channel {index}")).csv();
    assert_has(
        &refusal(twins, "tiny-stn", &Options::default()),
        &["Channel 2 and Channel 3 all switch as FRM would", "--map \"FRM=Channel 2\""],
    );
    assert_has(
        &refusal(STN.wave().only("CP CP LOAD").csv(), "tiny-stn", &Options::default()),
        &["CP could be any of CP and CP (2)"],
    );
    let strangers = STN.wave().only("D1 D2").renamed(|index, _| ["yellow", "green"][index].to_owned()).vcd();
    assert_has(
        &refusal(strangers, "tiny-stn", &Options::default()),
        &["bench.yellow and bench.green", "--map CP=yellow --map LOAD=green"],
    );
}

#[test]
fn missing_pins_are_named_and_a_missing_control_line_never_passes() {
    let partial = check(&STN.wave().only("CP LOAD FRM D0 D7"), "tiny-stn");
    assert_eq!(partial.verdict, Verdict::Pass);
    assert_has(&partial.notes.concat(), &["D1, D2, D3, D4, D5 and D6", "DISP is not captured"]);
    for (pin, id, words) in
        [("LOAD", "tFS", "LOAD was"), ("FRM", "fFRM", "FRM was"), ("D", "tDS", "The data bus was")]
    {
        let report = check(&STN.wave().without(pin), "tiny-stn");
        assert_eq!((report.verdict, report.row(id).count), (Verdict::Inconclusive, 0), "{report}");
        assert_has(&report.words(id), &[words, "not captured"]);
    }
    assert_has(
        &check(&STN.wave().only("LOAD FRM"), "tiny-stn").words("clocks_per_line"),
        &["CP was not captured"],
    );
    let text = Tft { enable: Enable::Low, bits: [1; 3], ..Tft::QVGA }.wave().without("ENAB").vcd();
    assert_has(
        &check_with(text.clone(), &panel("tcg057"), &Options::default()).words("Tes"),
        &["--map ENAB=low"],
    );
    let tied = check_with(text, &panel("tcg057"), &mapped(&["ENAB=low"]));
    assert_eq!((tied.verdict, tied.row("Tes").status), (Verdict::Pass, Status::NotMeasured));
}

#[test]
fn scopes_with_the_same_nets_are_one_bus_and_others_need_choosing() {
    let with_twin = |id_prefix: &str| {
        let text = STN.wave().vcd();
        let wires = text
            .lines()
            .filter(|line| line.starts_with("$var"))
            .map(|line| line.replace("wire 1 ", &format!("wire 1 {id_prefix}")));
        let twin = format!(
            "$scope module twin $end $var wire 1 ~ clk $end {} $upscope $end $enddefinitions",
            wires.collect::<Vec<_>>().join(" ")
        );
        text.replace("$enddefinitions", &twin)
    };
    wired(with_twin(""), "tiny-stn", &Options::default());
    assert_has(
        &refusal(with_twin("_"), "tiny-stn", &Options::default()),
        &["bench and twin", "--scope bench"],
    );
    wired(with_twin("_"), "tiny-stn", &options(|options| options.scope = Some("bench".into())));
    wired(with_twin("_"), "tiny-stn", &mapped(&["CP=bench.CP"]));
    assert_has(
        &refusal(with_twin("_"), "tiny-stn", &options(|options| options.scope = Some("bensh".into()))),
        &["Did you mean `bench`?"],
    );
}

#[test]
fn a_window_holds_only_the_intervals_that_lie_inside_it() {
    let (change, edge) = (STN.fall(3, 2) - 10.0, STN.fall(3, 2));
    let text = STN.wave().shift("data", STN.rise(3, 2), change).vcd();
    for (from, to, violations) in [(change - 1.0, edge, 1), (change, 1e9, 0), (0.0, edge - 1.0, 0)] {
        let report = check_with(
            text.clone(),
            &panel("tiny-stn"),
            &options(|options| (options.from_ns, options.to_ns) = (Some(from), Some(to))),
        );
        assert_eq!((report.row("tDS").violations, report.start_ns), (violations, from));
    }
    assert_has(
        &refusal(text, "tiny-stn", &options(|options| options.from_ns = Some(1e9))),
        &["nothing was recorded"],
    );
}

/// A VCD's wires, declared again in an inner scope under these names, with nets of their own that never switch.
fn with_inner_nets(text: &str, names: &str) -> String {
    let wires: String = names
        .split(' ')
        .enumerate()
        .map(|(index, name)| format!("$var wire 1 ~{index} {name} $end "))
        .collect();
    text.replacen("$upscope", &format!("$scope module timing $end {wires}$upscope $end $upscope"), 1)
}

#[test]
fn a_prefix_that_found_pins_share_names_the_others() {
    let text =
        named(&Tft::TINY.wave(), "DVI_CLK DVI_HS DVI_VS DVI_DE", |colour, bit| format!("DVI_{colour}{bit}"));
    let text = text.replacen("$upscope", "$var wire 1 ~ clk $end $upscope", 1);
    assert_eq!(channel(&wired(text, "tiny-tft", &Options::default()), "CK"), "DVI_CLK");
}

#[test]
fn oddly_named_ports_are_told_by_behaviour_and_beat_inner_nets() {
    let text = named(&Tft::TINY.wave(), "LCD_CLK LCD_HYNC row_out LCD_DEN", |colour, bit| {
        format!("LCD_{colour}{bit}")
    });
    let report =
        wired(with_inner_nets(&text, "pclk hsync vsync de red green blue"), "tiny-tft", &Options::default());
    assert_has(
        &report.notes.concat(),
        &["As a guess", "--scope", "HSYNC=bench.LCD_HYNC", "VSYNC=bench.row_out"],
    );
}

#[test]
fn pins_are_told_whatever_their_polarity_the_size_and_the_clock() {
    let small = Tft {
        bits: [1; 3],
        width: 200,
        enable_width: 200,
        clocks: 280,
        height: 100,
        lines: 120,
        ..Tft::QVGA
    };
    for flipped in ["HSYNC", "VSYNC", "ENAB"] {
        for pins in ["ENAB VSYNC HSYNC CK R0", "ENAB VSYNC HSYNC"] {
            let wave = small
                .wave()
                .invert(flipped)
                .only(pins)
                .renamed(|index, _| ["red_lead", "x", "y", "z", "w"][index].to_owned());
            let report = check(&wave, "tcg057");
            assert_eq!(
                ["ENAB", "VSYNC", "HSYNC"].map(|pin| channel(&report, pin)),
                ["red_lead", "x", "y"],
                "{flipped}"
            );
            assert_eq!(channel(&report, "CK"), if pins.contains("CK") { "z" } else { "" });
        }
    }
}

#[test]
fn unused_channels_that_switch_are_offered_for_a_missing_pin() {
    let mut wave = STN.wave().without("FRM");
    wave.set("busy", 0.0, false).pulse("busy", 2100.0, 2200.0).set("idle", 0.0, true);
    let words = check(&wave, "tiny-stn").words("fFRM");
    assert_has(&words, &["FRM was not found", "unused: bench.busy.", "--map FRM=bench.busy"]);
    assert!(!words.contains("not captured"), "{words}");
}

#[test]
fn each_capture_takes_the_mappings_whose_channels_it_has() {
    let labelled =
        |pins: &str, stem: &str| STN.wave().only(pins).renamed(|index, _| format!("{stem}{index}")).vcd();
    let desk = Desk::new();
    desk.write("analyzer.vcd", labelled("CP LOAD FRM", "A")).write("scope.vcd", labelled("LOAD CP", "CH"));
    let both = "analyzer.vcd scope.vcd --panel kcg047 --combine --json - --map CP=A0 --map CP=CH1";
    let json = desk.run(&format!("{both} --map frame=A2")).json();
    assert_eq!(
        [0, 1].map(|index| json["captures"][index]["channels"]["CP"].clone()),
        ["bench.A0", "bench.CH1"]
    );
    desk.run(&format!("{both} --map FRM=A7")).refused(&["no channel `A7`"]);

    let report = check_with(labelled("CP LOAD", "A"), &panel("tiny-stn"), &mapped(&["CP=A0", "CP=CH1"]));
    assert_has(&report.notes.concat(), &["--map CP=CH1 is passed over"]);
}

#[test]
fn a_wide_bar_in_unnamed_data_is_not_taken_for_a_de_that_was_not_probed() {
    let bus = Tft { width: 100, enable_width: 100, clocks: 112, ..Tft::TINY };
    let mut wave = bus.wave().only("CK HSYNC VSYNC R0");
    for frame in 0..bus.frames {
        for row in 0..bus.height {
            let line = (frame * bus.lines + bus.first_line + row) as i32;
            wave.pulse("bar", bus.change(line, bus.first_clock), bus.change(line, bus.first_clock + 75));
        }
    }
    let wave =
        wave.renamed(|index, name| if index < 3 { name.to_owned() } else { format!("probe_{index}x") });
    let panel = spec(&TINY_TFT.replace("width = 12", "width = 100"));
    let report = check_with(wave.vcd(), &panel, &Options::default());
    assert_eq!(channel(&report, "ENAB"), "");
    assert_eq!(report.row("h_active").count, 0);
}

#[test]
fn the_example_of_a_mapping_has_the_capture_s_own_channels() {
    let table = |stem: &str| {
        let names: String = (0..10).map(|number| format!(",{stem}{number}")).collect();
        format!("Time [s]{names}\n0.1{0}\n0.2{0}\n", ",0".repeat(10))
    };
    for stem in ["D", "", "probe_"] {
        let said = refusal(table(stem), "st7262", &Options::default());
        let mapping = format!("R2..7={stem}4..9");
        assert_has(&said, &[&format!("DCLK={stem}0"), &mapping]);
        assert!(!said.contains("Channel 0"), "{said}");
        try_check(table(stem), &panel("st7262"), &mapped(&[&mapping])).unwrap();
    }
}

#[test]
fn a_bus_of_single_wires_keeps_its_order_whichever_way_the_pins_are_written() {
    let wave =
        STN.wave().renamed(|_, name| if name.len() == 2 { name.replace('D', "x") } else { name.to_owned() });
    for mapping in ["D=x", "D0..7=x", "D7..0=x"] {
        assert_eq!(channel(&wired(wave.vcd(), "tiny-stn", &mapped(&[mapping])), "D0"), "x0", "{mapping}");
    }
}

#[test]
fn channel_numbers_may_have_leading_zeros() {
    let wave = STN.wave().only("CP LOAD FRM D0 D1 D2 D3 D4 D5 D6 D7");
    let text = wave.renamed(|index, _| format!("CH{:02}", index + 1)).csv();
    let note = wired(text.clone(), "tiny-stn", &Options::default()).notes[0].clone();
    assert_has(&note, &["D0..7=CH04..11"]);
    for data in ["D0..7=CH04..11", "D7..0=CH11..04"] {
        wired(text.clone(), "tiny-stn", &mapped(&["CP=CH01", "LOAD=CH02", "FRM=CH03", data]));
    }
}

#[test]
fn data_without_the_buss_prefix_is_a_guess_beside_a_vector_that_has_it() {
    let text = named(&STN.wave(), "lcd_cp lcd_load lcd_frm lcd_disp", |_, bit| format!("data{bit}"));
    let notes = |text| wired(text, "tiny-stn", &Options::default()).notes.concat();
    assert_has(
        &notes(text.replacen("$upscope", "$var wire 8 ~ lcd_dout $end $upscope", 1)),
        &["Guessed", "data0..7"],
    );
    assert!(!notes(text).contains("Guessed"));
}

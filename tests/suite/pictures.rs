//! The decoded picture is the one that was sent, and a wrong one is explained.

use panelcheck::{Options, Panel, Status};
use png::{BitDepth, ColorType};

use crate::support::*;

#[track_caller]
fn assert_shows(wave: &Wave, panel: &Panel, picture: &[u8]) {
    assert!(
        frames(wave.vcd(), panel, &Options::default()) == [picture],
        "{} shows another picture",
        panel.id()
    );
}

#[test]
fn colour_stn_in_one_half_and_in_two() {
    assert_shows(&Stn::QVGA.wave(), &panel("kcg047"), &Stn::QVGA.dots());
    assert_shows(&Stn::DUAL.wave(), &panel("kcs077"), &Stn::DUAL.dots());
}

#[test]
fn monochrome_stn_with_four_or_eight_bits_in_one_half_or_two() {
    for (bits, buses) in [(4, &["D"][..]), (8, &["D"]), (4, &["D", "LD"]), (8, &["D", "LD"])] {
        let bus = Stn { bits, buses, frames: 1, ..Stn::TINY };
        let size = format!("colour = false\nwidth = {}\nheight = {}", 6 * bits, 8 * buses.len());
        let lower = if buses.len() > 1 {
            format!("lower_data = {{ name = \"LD\", bits = {bits} }}")
        } else {
            String::new()
        };
        let text = TINY_STN
            .replace("colour = true\nwidth = 16\nheight = 8", &size)
            .replace("bits = 8", &format!("bits = {bits}"))
            + &lower;
        assert_shows(
            &bus.wave(),
            &spec(&text),
            &bus.dots().into_iter().flat_map(|dot| [dot; 3]).collect::<Vec<_>>(),
        );
    }
}

#[test]
fn dots_never_sent_are_black_and_those_past_the_edge_are_lost() {
    let (bus, whole) = (Stn { frames: 1, ..Stn::TINY }, Stn::TINY.dots());
    assert_shows(&Stn { clocks: 7, rows: 9, ..bus }.wave(), &panel("tiny-stn"), &whole);
    let short =
        whole.iter().enumerate().map(|(index, &dot)| if index % 48 < 40 && index / 48 < 7 { dot } else { 0 });
    assert_shows(&Stn { clocks: 5, rows: 7, ..bus }.wave(), &panel("tiny-stn"), &short.collect::<Vec<_>>());
}

#[test]
fn a_cut_first_row_counts_only_with_all_its_clocks() {
    let bus = Stn::TINY;
    for (from, complete) in [(bus.rise(0, 0) - 1.0, 2), (bus.fall(0, 0), 1)] {
        assert_eq!(
            check_with(
                bus.wave().vcd(),
                &panel("tiny-stn"),
                &options(|options| options.from_ns = Some(from))
            )
            .frames
            .complete,
            complete
        );
    }
}

#[test]
fn a_tft_row_starts_at_enab_or_in_its_fixed_place_on_line_7() {
    let panel = spec(&TINY_TFT.replace("height = 6", "height = 6\nfirst_line = 5\nfirst_clock = 4"));
    let bus = Tft { frames: 1, ..Tft::TINY };
    let variants = [
        Tft { first_clock: 10, enable_width: 2, ..bus },
        Tft { enable: Enable::OnEveryLine, first_clock: 2, ..bus },
        Tft { enable: Enable::Low, ..bus },
    ];
    variants.iter().for_each(|variant| assert_shows(&variant.wave(), &panel, &bus.dots()));
    let late = [vec![0; 2 * 36], bus.dots()[..4 * 36].to_vec()].concat();
    assert_shows(Tft { first_line: 7, ..bus }.wave().set("R0", 1.0, true), &panel, &late);
    assert_eq!(
        frames(bus.wave().until(bus.fall(10, 16)).vcd(), &panel, &Options::default()),
        [bus.dots()],
        "the last row is whole"
    );
}

#[test]
fn the_scan_direction_pins_turn_the_picture() {
    let (bus, dots) = (Tft::QVGA, Tft::QVGA.dots());
    assert_shows(&bus.wave(), &panel("tcg057"), &dots);
    let mirrored: Vec<u8> = dots.chunks(960).flat_map(|row| row.rchunks(3).flatten()).copied().collect();
    assert_shows(bus.wave().set("RL", 0.0, true).set("UD", 0.0, true), &panel("tcg057"), &mirrored);
    assert_shows(
        bus.wave().set("UD", 0.0, false),
        &panel("tcg057"),
        &dots.rchunks(960).flatten().copied().collect::<Vec<_>>(),
    );
}

#[test]
fn the_average_shows_the_grey_of_a_dot_lit_in_one_frame_of_four() {
    let (bus, desk) = (Stn { frames: 4, ..Stn::TINY }, Desk::new());
    desk.write("grey.vcd", bus.wave().erase("data", bus.fall(7, 5), 1e9).vcd())
        .run("grey.vcd --panel tiny.toml --frames out")
        .exits(0);
    let dots = bus.dots();
    let expected: Vec<u8> = (0..dots.len())
        .map(|index| {
            ((u32::from(dots[index]) + 3 * u32::from(dots[dots.len() - 8 + index % 8]) + 2) / 4) as u8
        })
        .collect();
    assert_eq!(read_png(&desk.path("out/average.png")), expected);
}

/// The picture check of a waveform against a PNG of these samples.
fn compared(
    wave: &Wave,
    id: &str,
    (colour, depth): (ColorType, BitDepth),
    samples: &[u8],
) -> panelcheck::Check {
    let desk = Desk::new();
    write_png(
        &desk.path("expected.png"),
        if id == "tiny-stn" { (16, 8) } else { (12, 6) },
        colour,
        depth,
        samples,
    );
    check_with(wave.vcd(), &panel(id), &options(|options| options.expect = Some(desk.path("expected.png"))))
        .row("picture")
        .clone()
}

const RGB: (ColorType, BitDepth) = (ColorType::Rgb, BitDepth::Eight);

#[test]
fn any_png_is_compared_at_the_panels_depth() {
    let (wave, dots) = (Stn::TINY.wave(), Stn::TINY.dots());
    let files = [
        (RGB, dots.iter().map(|dot| if *dot > 0 { 128 } else { 127 }).collect::<Vec<u8>>()),
        ((ColorType::Rgb, BitDepth::Sixteen), dots.iter().flat_map(|&dot| [dot; 2]).collect()),
        (
            (ColorType::Rgba, BitDepth::Eight),
            dots.chunks(3).flat_map(|rgb| [rgb[0], rgb[1], rgb[2], 255]).collect(),
        ),
        (
            (ColorType::Indexed, BitDepth::Eight),
            dots.chunks(3).map(|rgb| rgb[0] & 4 | rgb[1] & 2 | rgb[2] & 1).collect(),
        ),
    ];
    for (kind, samples) in files {
        let check = compared(&wave, "tiny-stn", kind, &samples);
        assert_eq!((check.status, check.count), (Status::Pass, 2), "{kind:?}");
    }
    assert_eq!(
        compared(
            wave.clone().erase("data", 0.0, 1e9),
            "tiny-stn",
            (ColorType::Grayscale, BitDepth::One),
            &[0; 16]
        )
        .status,
        Status::Pass
    );
    assert_eq!(
        compared(&wave.without("D3"), "tiny-stn", RGB, &dots).status,
        Status::Pass,
        "a line that is not probed is not compared"
    );

    let mut dots = Tft::TINY.dots();
    dots.iter_mut().for_each(|dot| *dot ^= 3);
    dots[3 * 36 + 1] ^= 4;
    let check = compared(&Tft::TINY.wave(), "tiny-tft", RGB, &dots);
    assert_eq!((check.status, check.max, check.worst.unwrap().line), (Status::Fail, Some(1.0), Some(4)));
}

#[test]
fn a_simple_cause_is_named() {
    let (stn, tft) = (Stn::TINY.wave(), Tft::TINY.wave());
    let cause = |wave: &Wave, id| {
        compared(wave, id, RGB, &if id == "tiny-stn" { Stn::TINY.dots() } else { Tft::TINY.dots() })
            .advice
            .unwrap()
    };
    let rewired = |wave: &Wave, swap: &dyn Fn(&str) -> String| {
        wave.renamed(|index, name| if index < 4 { name.to_owned() } else { swap(name) })
    };
    assert_has(
        &cause(&rewired(&stn, &|name| format!("D{}", 7 - name[1..].parse::<u8>().unwrap())), "tiny-stn"),
        &["reverse order"],
    );
    assert_has(
        &cause(
            &rewired(&stn, &|name| name.replace('2', "x").replace('5', "2").replace('x', "5")),
            "tiny-stn",
        ),
        &["D2 and D5 are swapped"],
    );
    assert_has(
        &cause(stn.clone().erase("D3", 0.0, 1e9).set("D3", 0.0, true), "tiny-stn"),
        &["D3 is stuck high"],
    );
    assert_has(
        &cause(
            &rewired(&tft, &|name| name.replace('R', "x").replace('B', "R").replace('x', "B")),
            "tiny-tft",
        ),
        &["red and blue are swapped"],
    );
    let mut early = tft.clone();
    early.pins[3] = Tft { first_clock: 2, ..Tft::TINY }.wave().pins[3].clone();
    assert_has(&cause(&early, "tiny-tft"), &["shifted 2 pixels to the right"]);
    early.pins[3] = Tft { first_line: 6, ..Tft::TINY }.wave().pins[3].clone();
    assert_has(&cause(&early, "tiny-tft"), &["shifted 1 line up"]);
}

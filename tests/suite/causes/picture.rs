//! What is said of each kind of wrong picture.

use fastrand::Rng;
use panelcheck::{CaptureReport, Options, Status};

use super::picture_screens::*;
use crate::support::*;

fn photo(screen: Screen) -> Dots {
    screen.draw(Art::Photo, &mut Rng::with_seed(1))
}

/// A photograph whose dots come from other addresses.
fn moved(screen: Screen, address: impl Fn(i64, i64) -> Option<i64>) -> CaptureReport {
    let dots = photo(screen);
    screen.show(screen.samples(&screen.read(&dots, address)), &dots)
}

fn rewired(screen: Screen, change: impl Fn(u32) -> u32) -> Wave {
    screen.wave(&[screen.samples(&photo(screen)).into_iter().map(change).collect()])
}

fn miswired(screen: Screen, change: impl Fn(u32) -> u32) -> CaptureReport {
    screen.compare(&rewired(screen, change), &photo(screen))
}

#[track_caller]
fn assert_cause(report: &CaptureReport, id: &str, words: &str) {
    assert_eq!(ids(report), [id], "{report}");
    assert_has(&report.causes[0].text, &[words]);
    assert_eq!(report.causes[0].checks, ["picture"]);
    assert_eq!(report.row("picture").status, Status::Fail);
}

#[test]
fn each_wrong_data_line_is_told_with_what_it_carries() {
    let green_up = miswired(RGB888, |rgb| rgb & 0xff_00ff | rgb << 2 & 0xfc00);
    assert_cause(&green_up, "data_lines", "G0 and G1 are stuck low; G2 to G7 carry what G0 to G5 should.");
    let tangle = miswired(RGB888, |rgb| (crossed(rgb, 5, 18) | 1 << 15) ^ 1);
    assert_cause(&tangle, "data_lines", "R0 is inverted; R5 and B2 are swapped; G7 is stuck high.");
    assert_eq!(tangle.causes[0].pins, ["R0", "R5", "G7", "B2"]);
}

#[test]
fn a_mistake_of_the_whole_bus_is_told_as_one() {
    let bgr = |rgb: u32| rgb >> 11 | rgb & 0x7e0 | (rgb & 31) << 11;
    assert_cause(&miswired(RGB565, bgr), "data_lines", "red and blue are swapped");
    assert_cause(&miswired(Screen::MonoStn, |byte| !byte), "data_lines", "The data is inverted");
    assert_cause(
        &miswired(Screen::ColourStn, |byte| byte.reverse_bits() >> 24),
        "data_lines",
        "reverse order",
    );
    let halves = miswired(Screen::DualStn, |both| both >> 8 | both << 8);
    assert_cause(&halves, "data_lines", "D0–7 and LD0–7 carry each other's data");
}

/// The pins carry red in their lowest bits, and RGB565 in its highest.
fn bytes_swapped(sample: u32) -> u32 {
    let turned = |rgb: u32| rgb >> 11 | rgb & 0x7e0 | (rgb & 31) << 11;
    turned((turned(sample) as u16).swap_bytes().into())
}

#[test]
fn swapped_bytes_of_rgb565_are_no_tangle_of_lines() {
    assert_cause(&miswired(RGB565, bytes_swapped), "byte_order", "two bytes of each RGB565 pixel");
    let dots = photo(RGB565);
    let few = rewired(RGB565, bytes_swapped).only("CK HSYNC VSYNC ENAB R4 G5 G0 B4");
    assert_cause(&RGB565.compare(&few, &dots), "byte_order", "two bytes of each RGB565 pixel");
    let samples = RGB565.samples(&dots);
    let words = (0..samples.len()).map(|index| bytes_swapped(samples[index ^ 1])).collect();
    assert_cause(&RGB565.show(words, &dots), "byte_order", "pixels of each pair");
}

#[test]
fn bytes_and_pixels_out_of_order() {
    assert_cause(
        &moved(RGB565, |x, y| Some(y * 144 + ((x / 3) ^ 3) * 3 + x % 3)),
        "byte_order",
        "pixels of each four",
    );
    assert_cause(&moved(RGB888, |x, y| Some(y * 144 + (x ^ 1))), "byte_order", "bytes of each pair");
    assert_cause(
        &moved(Screen::ColourStn, |x, y| Some((y * 144 + x) ^ 24)),
        "byte_order",
        "bytes of each four",
    );
}

#[test]
fn a_picture_scanned_the_other_way() {
    assert_cause(&moved(RGB565, |x, y| Some(y * 144 + 141 - x / 3 * 3 + x % 3)), "mirrored", "left to right");
    assert_cause(&moved(Screen::DualStn, |x, y| Some((23 - y) * 144 + x)), "mirrored", "top to bottom");
    assert_cause(&moved(Screen::MonoStn, |x, y| Some((23 - y) * 96 + 95 - x)), "mirrored", "half a turn");
}

#[test]
fn an_stn_moves_by_dots_and_each_half_by_itself() {
    let late = moved(Screen::ColourStn, |x, y| (x >= 8).then_some(y * 144 + x - 8));
    assert_cause(&late, "shifted", "8 dots to the right");
    let halves = moved(Screen::DualStn, |x, y| (y % 12 > 0).then_some((y - 1) * 144 + x));
    assert_cause(&halves, "shifted", "1 line down");
}

#[test]
fn a_shift_past_the_middle_is_told_as_it_is_where_nothing_wraps() {
    let report = moved(RGB565, |x, y| (x >= 96).then_some(y * 144 + x - 96));
    assert_cause(&report, "shifted", "32 pixels to the right");
}

#[test]
fn padding_that_the_controller_does_not_skip() {
    let report = moved(RGB565, |x, y| {
        let address = y * 144 + x;
        (address % 192 < 144).then_some(address / 192 * 144 + address % 192)
    });
    assert_cause(&report, "stride", "pitch (stride) of 48 pixels, but drawn with 64 pixels");
    assert_eq!(report.causes[0].pixels, Some(-16));
}

#[test]
fn an_underrun_that_sends_black_while_it_waits() {
    let dots = photo(RGB565);
    let right = RGB565.samples(&dots);
    let at = 9 * 48 + 20;
    let slipped = [&right[..at], &[0; 30], &right[at..right.len() - 30]].concat();
    let report = RGB565.compare(&RGB565.wave(&[right, slipped]), &dots);
    assert_cause(&report, "slipped", "30 pixels late");
    assert_eq!((report.causes[0].frame, report.causes[0].row), (Some(2), Some(10)));
}

#[test]
fn a_few_probes_are_enough() {
    let top_bits = "CK HSYNC VSYNC ENAB R7 G7 B7";
    let dots = photo(RGB888);
    let report = RGB888.compare(&rewired(RGB888, |rgb| crossed(rgb, 7, 6)).only(top_bits), &dots);
    assert_cause(&report, "data_lines", "R7 carries what R6 should");
    for (screen, probes) in
        [(RGB888, "CK HSYNC VSYNC ENAB G7"), (Screen::ColourStn, "CP LOAD FRM DISP D0 D5")]
    {
        let dots = photo(screen);
        let seen = screen.read(&dots, |x, y| Some(y * 144 + (x + 15) % 144));
        let wave = screen.wave(&[screen.samples(&seen)]).only(probes);
        assert_cause(&screen.compare(&wave, &dots), "shifted", "5 pixels to the left");
    }
}

#[test]
fn stripes_that_cannot_tell_say_so() {
    let stripes: Dots = (0..144 * HEIGHT).map(|dot| if dot / 12 % 2 == 0 { 255 } else { 0 }).collect();
    let report = RGB565.show(RGB565.samples(&stripes).iter().map(|sample| !sample).collect(), &stripes);
    assert_cause(&report, "shifted", "wrong data lines would look the same");
}

#[test]
fn a_thing_that_is_not_drawn_has_no_cause() {
    let stripes: Dots = (0..144 * HEIGHT).map(|dot| if dot / 12 % 2 == 0 { 255 } else { 0 }).collect();
    for (left, colour) in [(12, [255, 0, 0]), (132, [255, 255, 255])] {
        let mut with_box = stripes.clone();
        for y in 18..HEIGHT {
            with_box[y * 144 + left..][..12].copy_from_slice(&colour.repeat(4));
        }
        assert_eq!(ids(&RGB565.show(RGB565.samples(&stripes), &with_box)), [""; 0]);
    }
}

#[test]
fn data_pins_that_never_switch_are_noted_where_no_picture_is_expected() {
    let notes = |wave: &Wave| check_with(wave.vcd(), &RGB565.panel(), &Options::default()).notes.join("\n");
    let mut wave = rewired(RGB565, |rgb| rgb & !3);
    wave.erase("G5", 0.0, 1e9).set("G5", 0.0, true);
    assert_has(&notes(&wave), &["R0 and R1 stay low", "G5 stays high"]);
    assert!(!RGB565.compare(&wave, &photo(RGB565)).notes.join("\n").contains("stay"));
    for healthy in [rewired(RGB565, |_| 0), rewired(RGB565, |rgb| rgb).without("R0")] {
        assert!(!notes(&healthy).contains("stay"));
    }
}

#[test]
fn a_count_that_differs_in_one_line_is_noted_though_no_row_limits_it() {
    let bus = Tft {
        width: 48,
        enable_width: 48,
        clocks: 60,
        height: HEIGHT,
        lines: 32,
        bits: [5, 6, 5],
        ..Tft::TINY
    };
    let notes = |wave: &Wave| check_with(wave.vcd(), &RGB565.panel(), &Options::default()).notes.join("\n");
    let mut wave = bus.wave();
    assert!(!notes(&wave).contains("varies"));
    wave.shift("ENAB", bus.change(9, 52), bus.change(9, 51));
    // That pulse ends at 1 µs + (11 × 60 + 51) × 160 ns − 80 ns.
    assert_has(&notes(&wave), &["DE's pulse varies: 48 clocks in", "47 in 1, first at 114.68 µs"]);
}

#[test]
fn another_pixel_format_is_no_set_of_broken_wires() {
    assert_cause(&miswired(RGB888, |rgb| rgb & 0xf8_fcf8), "data_lines", "each colour lacks its lowest bits");
    for art in [Art::Photo, Art::Striped] {
        let dots = RGB888.draw(art, &mut Rng::with_seed(1));
        let dark = RGB888.samples(&dots).iter().map(|rgb| rgb >> 2 & 0x3f_3f3f).collect();
        assert_cause(&RGB888.show(dark, &dots), "data_lines", "R5 carries what R7 should, 2 bits lower");
    }
}

#[test]
fn other_colours_in_a_plain_picture_blame_no_line() {
    let bars = |level: u8| -> Dots {
        let dot = |index: usize| level * ((index % RGB888.row() / 18) >> (index % 3) & 1) as u8;
        (0..RGB888.row() * HEIGHT).map(dot).collect()
    };
    for level in [0xbf, 0xcc] {
        let report = RGB888.show(RGB888.samples(&bars(level)), &bars(0xff));
        assert_eq!(report.row("picture").status, Status::Fail);
        assert!(report.causes.is_empty(), "{report}");
    }
    for seed in 0..10 {
        let stripes = RGB888.draw(Art::Striped, &mut Rng::with_seed(seed));
        let themed: Dots = stripes.iter().map(|level| level.wrapping_mul(37).wrapping_add(90)).collect();
        let report = RGB888.show(RGB888.samples(&themed), &stripes);
        assert!(report.causes.is_empty(), "{report}");
    }
}

use panelcheck::CaptureReport;
use panelcheck::Status::{Fail, Inconclusive, Pass};

use super::host::{Host, SMALL, TURNED, UPRIGHT, WAIT, noise, small};
use crate::support::{Findings, Wave, assert_has, check_with, frames, options, read_png, spec, write_png};

const CORNER: (u16, u16) = (3, 5);
const PATCH: (u16, u16) = (10, 8);

#[derive(Clone)]
struct Screen {
    size: (u16, u16),
    pixels: Vec<[u8; 3]>,
}

impl Screen {
    fn black(size: (u16, u16)) -> Self {
        Self { size, pixels: vec![[0; 3]; usize::from(size.0 * size.1)] }
    }

    fn with(mut self, (left, top): (u16, u16), width: u16, pixels: &[u16]) -> Self {
        for (index, pixel) in (0..).zip(pixels) {
            let [red, green, blue] = [pixel >> 11, (pixel >> 5) & 63, pixel & 31].map(|value| value as u8);
            self.pixels[usize::from((top + index / width) * self.size.0 + left + index % width)] =
                [(red << 3) | (red >> 2), (green << 2) | (green >> 4), (blue << 3) | (blue >> 2)];
        }
        self
    }

    fn patched(size: (u16, u16)) -> Self {
        Self::black(size).with(CORNER, PATCH.0, &noise(80))
    }

    fn full(size: (u16, u16)) -> Self {
        Self::black(size).with((0, 0), size.0, &noise(384))
    }

    /// Checks a capture against this screen, and tells whether its last.png is the same.
    fn compare(&self, wave: &Wave) -> (CaptureReport, bool) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("want.png");
        let size = (self.size.0.into(), self.size.1.into());
        write_png(&path, size, png::ColorType::Rgb, png::BitDepth::Eight, self.pixels.as_flattened());
        let options = options(|options| {
            options.expect = Some(path);
            options.frames = Some(folder.path().to_owned());
        });
        let report = check_with(wave.vcd(), &small(), &options);
        (report, read_png(&folder.path().join("last.png")) == self.pixels.as_flattened())
    }

    #[track_caller]
    fn is_drawn_by(&self, host: &Host) -> String {
        let (report, is_same) = self.compare(&host.wave);
        assert!(is_same && report.row("picture").status == Pass, "{report}");
        report.notes.join("\n")
    }

    #[track_caller]
    fn is_left_open_by(&self, wave: &Wave, words: &str) {
        let (report, _) = self.compare(wave);
        assert_eq!(report.row("picture").status, Inconclusive, "{report}");
        assert_has(&report.words("picture"), &[words]);
    }

    /// The id and the text of the one cause.
    #[track_caller]
    fn cause(&self, host: &Host) -> String {
        let (report, _) = self.compare(&host.wave);
        assert_eq!((report.row("picture").status, report.causes.len()), (Fail, 1), "{report}");
        format!("{}: {}", report.causes[0].id, report.causes[0].text)
    }
}

fn changed(change: impl Fn(u16) -> u16) -> Vec<u16> {
    noise(80).into_iter().map(change).collect()
}

#[test]
fn a_write_fills_its_window_and_can_be_continued() {
    let pixels = noise(80);
    for lines in [8, 16] {
        for host in [Host::started(lines), Host::new(lines)] {
            Screen::patched(UPRIGHT)
                .is_drawn_by(&host.draw(CORNER, PATCH, &pixels[..33]).pixels(0x3C, &pixels[33..]));
        }
    }
}

#[test]
fn three_bytes_a_pixel_are_the_default_and_are_told_by_their_count() {
    let mut screen = Screen::black(UPRIGHT);
    screen.pixels[..2].copy_from_slice(&[[0xFF, 0x82, 0x04], [0x41, 0x00, 0xC3]]);
    for lines in [8, 16] {
        let draw =
            |host: Host| host.window((0, 0), (2, 1)).bytes(0x2C, &[0xFC, 0x80, 0x07, 0x40, 0x03, 0xC0]);
        screen.is_drawn_by(&draw(Host::new(lines).reset().pause(WAIT)));
        assert_has(&screen.is_drawn_by(&draw(Host::new(lines))), &["RGB666"]);
    }
}

#[test]
fn the_shape_comes_from_36h_or_else_from_the_windows() {
    let screen = Screen::full(TURNED);
    screen.is_drawn_by(&Host::started(8).send(0x36, &[0xE8]).draw((0, 0), TURNED, &noise(384)));
    assert_has(&screen.is_drawn_by(&Host::new(8).draw((0, 0), TURNED, &noise(384))), &["24×16", "RGB565"]);
    assert_has(&screen.is_drawn_by(&Host::new(8).pixels(0x2C, &noise(384))), &["the whole screen"]);
    Screen::patched(TURNED).is_drawn_by(&Host::new(8).draw(CORNER, PATCH, &noise(80)));
    let upright = Host::started(8).draw(CORNER, PATCH, &noise(80));
    assert_has(&Screen::patched(TURNED).cause(&upright), &["quarter turn"]);
}

#[test]
fn pixels_stay_in_memory_when_the_orientation_changes() {
    // With bits 5 and 6 set, the host's rows run along the memory's columns from their far end.
    let host =
        Host::started(8).draw((1, 2), (1, 1), &[0xF800]).send(0x36, &[0x60]).draw((0, 0), (1, 1), &[0x1F]);
    Screen::black(TURNED).with((2, 14), 1, &[0xF800]).with((0, 0), 1, &[0x1F]).is_drawn_by(&host);
}

#[test]
fn a_panel_takes_the_low_byte_first_by_its_own_command() {
    for (chip, own) in [("st7789v", 0xB0), ("ili9341", 0xF6)] {
        let panel = spec(&SMALL.replace("ili9341", chip));
        for (code, parameters) in [(0xB0, &[0x00, 0xF8][..]), (0xF6, &[0x01, 0x00, 0x20])] {
            let host = Host::started(8).send(code, parameters).draw((0, 0), UPRIGHT, &[0x00F8; 384]);
            let is_red = frames(host.wave.vcd(), &panel, &options(|_| ()))[0][..3] == [255, 0, 0];
            assert_eq!(is_red, code == own, "{chip} {code:X}");
        }
    }
}

#[test]
fn an_overrun_starts_again_and_gets_a_note() {
    let host = Host::started(8).draw((0, 0), (2, 1), &[1, 2, 3]);
    let notes = Screen::black(UPRIGHT).with((0, 0), 2, &[3, 2]).is_drawn_by(&host);
    assert_has(&notes, &["3 pixels have gone into one of 2×1"]);
}

#[test]
fn pixels_of_another_depth_than_was_set_get_a_note() {
    let notes = |host: Host| host.draw(CORNER, PATCH, &noise(80)).check().notes.join("\n");
    assert_has(&notes(Host::new(8).reset().pause(WAIT)), &["RGB565", "3Ah with 55h"]);
    assert!(!notes(Host::started(8)).contains("3Ah"));
}

#[test]
fn each_screenful_is_saved_and_only_the_last_screen_is_compared() {
    let white = [0xFFFF; 384];
    let host =
        Host::started(16).draw((0, 0), UPRIGHT, &white).pixels(0x2C, &white).draw(CORNER, PATCH, &noise(80));
    assert_eq!(frames(host.wave.vcd(), &small(), &options(|_| ())), vec![vec![255; 384 * 3]; 2]);
    assert_eq!(host.check().frames.complete, 2);
    Screen::black(UPRIGHT).with((0, 0), 16, &white).with(CORNER, PATCH.0, &noise(80)).is_drawn_by(&host);
}

#[test]
fn only_written_pixels_are_compared() {
    let mut pixels = noise(384)[..32].to_vec();
    let differing = |pixels: &[u16]| {
        Screen::full(UPRIGHT)
            .compare(&Host::started(8).draw((0, 0), (16, 2), pixels).wave)
            .0
            .range("picture")
            .1
    };
    assert_eq!(differing(&pixels), 0.0);
    pixels[20] ^= 1;
    assert_eq!(differing(&pixels), 1.0);
}

#[test]
fn what_the_capture_does_not_show_neither_passes_nor_fails() {
    let screen = Screen::patched(UPRIGHT);
    let wide = Host::started(16).draw(CORNER, PATCH, &noise(80)).wave;
    screen.is_left_open_by(&wide.without("D12"), "D12");
    screen.is_left_open_by(&wide.without("D3"), "D3");
    screen.is_left_open_by(&wide.only("WRX DCX CSX RESX D0 D1 D2 D3 D4 D5 D6 D7"), "16 lines");
    let bytes: Vec<u8> = noise(80).into_iter().flat_map(u16::to_be_bytes).collect();
    screen.is_left_open_by(&Host::started(16).window(CORNER, PATCH).send(0x2C, &bytes).wave, "8 lines");
    screen.is_left_open_by(&Host::started(8).wave, "No pixels");
    screen.is_left_open_by(&Host::new(8).draw(CORNER, PATCH, &noise(33)).wave, "guess");
    screen.is_left_open_by(&Host::new(8).pixels(0x2C, &noise(80)).wave, "no known place");
    screen
        .is_left_open_by(&Host::started(8).send(0x3A, &[3]).draw(CORNER, PATCH, &noise(60)).wave, "format 3");
    let turned_later =
        Host::new(8).draw(CORNER, PATCH, &noise(80)).send(0x36, &[0x40]).draw((0, 0), (1, 1), &[0]);
    screen.is_left_open_by(&turned_later.wave, "36h");

    let mut host = Host::started(8).draw(CORNER, PATCH, &[0; 80]);
    host.wave.put("WRX", host.now + 500.0, 'x').set("WRX", host.now + 9000.0, true);
    screen.is_left_open_by(&host.pause(1e4).send(0x29, &[]).wave, "");
}

#[test]
fn a_wrong_picture_gets_its_cause() {
    let screen = Screen::patched(UPRIGHT);
    let cause = |lines, pixels: &[u16]| screen.cause(&Host::started(lines).draw(CORNER, PATCH, pixels));
    assert_has(&cause(8, &changed(u16::swap_bytes)), &["byte_order"]);
    let bgr = changed(|pixel| (pixel << 11) | (pixel & 0x07E0) | (pixel >> 11));
    assert_has(&cause(8, &bgr), &["red and blue are swapped"]);
    assert_has(&cause(16, &changed(|pixel| pixel & !0x1000)), &["data_lines: D12 is stuck low"]);
    assert_has(&cause(8, &changed(|pixel| pixel & !0x8080)), &["data_lines: D7 is stuck low"]);
    let moved = Host::started(8).draw((0, 2), (16, 22), &noise(352));
    assert_has(&Screen::full(UPRIGHT).cause(&moved), &["shifted 2 lines down", "window"]);
}

#[test]
fn a_patch_of_another_colour_is_not_blamed_on_the_wires() {
    let screen = Screen::full(UPRIGHT).with(CORNER, PATCH.0, &[0xF800; 80]);
    let (report, _) = screen.compare(&Host::started(8).draw(CORNER, PATCH, &[0x07E0; 80]).wave);
    assert_eq!((report.row("picture").status, report.causes.len()), (Fail, 0), "{report}");
}

#[test]
fn a_software_reset_may_leave_the_depth_as_it_was() {
    let host = Host::started(8).send(0x01, &[]).pause(WAIT).draw(CORNER, PATCH, &noise(80));
    assert_has(&Screen::patched(UPRIGHT).is_drawn_by(&host), &["takes the pixels to be RGB565"]);
}

#[test]
fn a_note_says_how_much_of_the_screen_was_compared() {
    let patch = Host::started(8).draw(CORNER, PATCH, &noise(80));
    assert_has(&Screen::patched(UPRIGHT).is_drawn_by(&patch), &["80 of the screen's 384 pixels"]);
    let full = Host::started(8).draw((0, 0), UPRIGHT, &noise(384));
    assert!(!Screen::full(UPRIGHT).is_drawn_by(&full).contains("compared"));
}

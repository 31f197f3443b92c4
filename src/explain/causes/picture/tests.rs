use std::sync::Arc;

use super::data_lines::DataLineFaults;
use super::shifted::{offset, shorter_way};
use super::trial::{Guess, GuessTester};
use super::{data_lines, picture_causes};
use crate::bus::Bus;
use crate::explain::Cause;
use crate::explain::fixture::Fixture;
use crate::measure::{Frame, KnownBits};
use crate::picture::{FramePair, Image};
use crate::signal::time::Ticks;

/// A colour that is like no other.
fn noise(address: isize) -> u32 {
    fastrand::Rng::with_seed(address as u64).u32(..1 << 18)
}

/// A 12×6 screen, with six bits each of red, green and blue from the lowest bit of a sample.
pub(super) struct Screen {
    bus: &'static Bus,
    picture: Image,
    frame: Frame,
}

impl Screen {
    pub fn new(expected: impl Fn(isize, isize) -> u32, sent: impl Fn(isize, isize) -> u32) -> Self {
        let pixel =
            |x, y| [0, 6, 12].map(|shift| ((expected(x as isize, y as isize) >> shift & 63) << 2) as u8);
        let bus = &Fixture::tft().panel.bus;
        let known = KnownBits::Uniform(bus.pins.data().bits() as u32);
        let mut frame = Frame::new(Arc::new(bus.pixel_layout()), known, Ticks::ZERO);
        frame.number = 1;
        for y in 0..6 {
            frame.add_row(y as usize, &Vec::from_iter((0..12).map(|x| sent(x, y))), Ticks::ZERO);
        }
        Self { bus, picture: Image::from_fn(12, 6, pixel), frame }
    }

    /// Noise, of which each place is sent the pixel at some address.
    fn reading(address: impl Fn(isize, isize) -> isize) -> Self {
        Self::new(|x, y| noise(12 * y + x), |x, y| noise(address(x, y)))
    }

    /// The same frame, on a panel that scans the other way.
    fn turned(mut self, is_mirrored: bool, is_flipped: bool) -> Self {
        let pixel =
            |x, y| self.picture.get(if is_mirrored { 11 - x } else { x }, if is_flipped { 5 - y } else { y });
        self.picture = Image::from_fn(12, 6, pixel);
        self.frame.is_mirrored = is_mirrored;
        self.frame.is_flipped = is_flipped;
        self
    }

    pub fn pair(&self) -> FramePair<'_> {
        FramePair::new(&self.picture, &self.frame)
    }

    #[track_caller]
    fn cause(&self, words: &str) -> Cause {
        let mut causes = picture_causes(&self.picture, &self.frame, &self.bus.pins);
        assert!(causes.len() == 1 && causes[0].text.contains(words), "{words}: {causes:?}");
        causes.remove(0)
    }
}

#[test]
fn a_shift_is_told_as_the_viewer_sees_it() {
    for (right, down, words) in [
        (2, 1, "2 pixels to the right and 1 line down. Check the clock"),
        (-2, 1, "2 pixels to the left and 1 line down. Check the clock"),
        (2, -1, "2 pixels to the right and 1 line up. Check the clock"),
        (-1, -2, "1 pixel to the left and 2 lines up. Check the clock"),
        (0, -1, "shifted 1 line up. Check the line"),
        (3, 0, "shifted 3 pixels to the right. Check the clock"),
    ] {
        let round = || Screen::reading(|x, y| 12 * (y - down).rem_euclid(6) + (x - right).rem_euclid(12));
        round().cause(words);
        // What comes in at the edges is no part of the picture.
        let lost = Screen::reading(|x, y| 12 * (y - down) + x - right + 500 * (x - right).div_euclid(12));
        lost.cause(words);
        let mirrored = round().turned(true, false).cause("shifted");
        assert_eq!((mirrored.dx, mirrored.dy), (Some(-right as i64), Some(down as i64)));
        let flipped = round().turned(false, true).cause("shifted");
        assert_eq!((flipped.dx, flipped.dy), (Some(right as i64), Some(-down as i64)));
    }
    Screen::reading(|x, y| 12 * y + x + 14).cause("2 pixels to the left and 1 line up. What leaves one side");
}

#[test]
fn a_slip_is_placed_in_the_row_that_the_viewer_sees() {
    for (late, words) in [(2, "comes 2 pixels late"), (-1, "comes 1 pixel early")] {
        let slipped = || Screen::reading(|x, y| 12 * y + x - if 12 * y + x < 29 { 0 } else { late });
        assert_eq!(slipped().cause(words).row, Some(3));
        assert_eq!(slipped().turned(false, true).cause(words).row, Some(4));
    }
}

#[test]
fn a_stride_is_told_with_both_pitches() {
    assert_eq!(Screen::reading(|x, y| 14 * y + x).cause("2 pixels later").pixels, Some(2));
    assert_eq!(Screen::reading(|x, y| 11 * y + x).cause("1 pixel earlier").pixels, Some(-1));
    // Only a third of the frame then comes from the picture.
    Screen::reading(|x, y| 36 * y + x).cause("of 36 pixels, but drawn with 12 pixels");
}

#[test]
fn bytes_are_exchanged_in_memory_that_has_blue_first() {
    let dot = |byte: isize| noise(byte / 3) >> (6 * (2 - byte % 3)) & 63;
    let sent = |x, y| (0..3).fold(0, |sample, byte| sample << 6 | dot((3 * (12 * y + x) + byte) ^ 1));
    Screen::new(|x, y| noise(12 * y + x), sent).cause("The bytes of each pair are exchanged");
}

#[test]
fn a_step_round_a_circle_goes_forward_up_to_half_way() {
    assert_eq!([5, 6, 7, -5, -6, 15].map(|step| shorter_way(step, 12)), [5, 6, -5, -5, 6, 3]);
    assert_eq!([7, 3, 2].map(|seen| offset(seen, 3, 12)), [4, 0, 11]);
}

/// A shift by this many pixels to the right, with nothing known of what comes in.
fn to_the_right(pixels: usize) -> Guess {
    Guess::new(Cause::new("shifted", String::new()), move |x, y| Some(36 * y + x.checked_sub(3 * pixels)?))
}

#[test]
fn a_guess_must_account_for_half_the_frame_unless_the_rest_is_blank() {
    for (right, is_blank, is_confirmed) in [(5, false, true), (7, false, false), (7, true, true)] {
        for inverted in [0, 1] {
            let sent =
                |x, y| inverted ^ if x < right && is_blank { 0x1083 } else { noise(12 * y + x - right) };
            let screen = Screen::new(|x, y| noise(12 * y + x), sent);
            let pair = screen.pair();
            let tester = GuessTester::new(&pair);
            let guess = to_the_right(right as usize);
            assert_eq!(tester.confirms(&guess), is_confirmed && inverted == 0, "{right}");
            // Wrong lines take half the frame in any case.
            assert_eq!(tester.lines_with(&guess).is_some(), right == 5 && inverted == 1, "{right}");
        }
    }
}

#[test]
fn sixteen_wrong_dots_must_both_leave_and_arrive() {
    for (dots, is_enough) in [(15, false), (16, true)] {
        let art = |x: isize, y| u32::from((0..3).contains(&x) && 3 * y + x < dots);
        let missing = Screen::new(art, |_, _| 0);
        assert_eq!(GuessTester::new(&missing.pair()).has_evidence(), is_enough);
        let moved = Screen::new(art, |x, y| art(x - 6, y));
        assert_eq!(GuessTester::new(&moved.pair()).confirms(&to_the_right(6)), is_enough);
    }
}

/// The sample in which pin `to` has the level of pin `from`.
fn copied(sample: u32, from: u32, to: u32) -> u32 {
    sample & !(1 << to) | (sample >> from & 1) << to
}

/// What is said of lines that do this to a picture of such samples.
fn told(art: impl Fn(u32) -> u32, wiring: impl Fn(u32) -> u32) -> String {
    let screen = Screen::reading(|x, y| 12 * y + x);
    let pair = screen.pair();
    let mut lines = DataLineFaults::new(&pair);
    for sample in (0..72).map(noise).map(art) {
        assert!(lines.add(sample, wiring(sample)));
    }
    data_lines::cause(&pair, &lines, &screen.bus.pins).map_or(String::new(), |cause| cause.text)
}

#[test]
fn wrong_lines_are_told_in_runs_unless_they_are_a_pixel_format() {
    let each = |bits: u32| bits * 0x1041;
    let cases: [(&dyn Fn(u32) -> u32, &str); 9] = [
        (&|rgb| rgb & !0x60, "R5 is stuck low; G0 is stuck low. Check"),
        (&|rgb| rgb & !1 | 2, "R0 is stuck low; R1 is stuck high. Check"),
        (&|rgb| rgb ^ 7, "R0 to R2 are inverted. Check"),
        (&|rgb| copied(rgb, 7, 0) ^ 1, "R0 carries the opposite of what G1 should. Check"),
        (
            &|rgb| copied(copied(rgb, 3, 0), 5, 1),
            "R0 carries what R3 should; R1 carries what R5 should. Check",
        ),
        (&|rgb| rgb & !each(7), "each colour lacks its lowest bits"),
        (&|rgb| rgb & !each(15), "R0 to R3 are stuck low; G0 to G3"),
        (&|rgb| rgb & !each(2), "R1 is stuck low; G1 is stuck low; B1"),
        (&|rgb| rgb >> 3 & each(7), "R2 carries what R5 should, 3 bits lower; G2"),
    ];
    for (wiring, words) in cases {
        let text = told(|rgb| rgb, wiring);
        assert!(text.contains(words) && !text.contains("alike"), "{words}: {text}");
    }
}

#[test]
fn of_lines_that_are_alike_a_swap_is_likeliest_then_a_common_step_then_the_nearest() {
    for (text, words) in [
        (
            told(|rgb| copied(rgb, 5, 3), |rgb| copied(rgb, 5, 0) & !32 | (rgb & 1) << 5),
            "R0 and R5 are swapped.",
        ),
        (
            told(|rgb| copied(rgb, 4, 2), |rgb| rgb & !3 | rgb >> 4 & 3),
            "R0 and R1 carry what R4 and R5 should.",
        ),
        (told(|rgb| copied(rgb, 4, 0), |rgb| copied(rgb, 4, 3)), "R3 carries what R4 should."),
        (told(|rgb| copied(rgb, 2, 5), |rgb| copied(rgb, 2, 3)), "R3 carries what R2 should."),
    ] {
        assert!(text.starts_with(words) && text.contains("Some lines are alike"), "{words}: {text}");
    }
    // Neither a stuck pin nor a right one is in doubt, whatever it is like.
    assert!(!told(|rgb| copied(rgb, 4, 3) & !6, |rgb| rgb & !1).contains("alike"));
}

#[test]
fn three_faults_are_believed_only_if_a_pin_fits_two_lines_at_most() {
    let grey = |rgb: u32| (rgb & 63) * 0x1041;
    let pairs = |rgb: u32| (rgb & 511) * 0x201;
    assert!(told(grey, |rgb| rgb | 0b101).starts_with("R0 is stuck high; R2 is stuck high."));
    assert_eq!(told(grey, |rgb| rgb | 0b10101), "");
    assert!(told(pairs, |rgb| rgb | 0b10101).contains("R4 is stuck high."));
}

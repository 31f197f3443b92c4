//! On random pictures, one mistake gets its cause, and all else gets none.

use fastrand::Rng;
use panelcheck::{Cause, Status};

use super::picture_screens::*;
use crate::support::*;

const ARTS: [Art; 3] = [Art::Flat, Art::Striped, Art::Photo];

/// Runs a case on each screen and kind of picture, `PICTURE_ROUNDS` times.
fn for_all(arts: &[Art], case: impl Fn(Screen, Art, &[u8], &mut Rng) -> Result<(), String>) {
    let rounds = std::env::var("PICTURE_ROUNDS").map_or(3, |rounds| rounds.parse().unwrap());
    let mut failures = Vec::new();
    for seed in 0..rounds {
        for screen in SCREENS {
            for &art in arts {
                let mut rng = Rng::with_seed(seed);
                let dots = screen.draw(art, &mut rng);
                if let Err(failure) = case(screen, art, &dots, &mut rng) {
                    failures.push(format!("{screen:?}, {art:?}, seed {seed}: {failure}"));
                }
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn expect(causes: &[Cause], holds: bool, injected: impl std::fmt::Debug) -> Result<(), String> {
    let texts: Vec<&str> = causes.iter().map(|cause| cause.text.as_str()).collect();
    if holds { Ok(()) } else { Err(format!("{injected:?} gives {texts:?}")) }
}

#[test]
fn the_right_picture_another_one_and_a_few_wrong_pixels_have_no_cause() {
    for_all(&ARTS, |screen, art, dots, rng| {
        let mut specks = dots.to_vec();
        for _ in 0..rng.usize(1..30) {
            specks[rng.usize(..dots.len())] ^= 0x80;
        }
        let mut blot = dots.to_vec();
        let corner = [0, rng.usize(..dots.len() / 2), dots.len() - 3 * screen.row() - 9][rng.usize(..3)];
        for row in 0..4 {
            blot[corner + row * screen.row()..][..9].iter_mut().for_each(|dot| *dot ^= 0x80);
        }
        // Other stripes can be the same ones shifted.
        let other = screen.draw(if art == Art::Photo { Art::Photo } else { Art::Flat }, rng);
        let frames = [
            ("right", dots.to_vec()),
            ("specks", specks),
            ("blot", blot),
            ("other", other),
            ("noise", dots.iter().map(|_| rng.u8(..)).collect()),
            ("black", vec![0; dots.len()]),
        ];
        for (name, seen) in frames {
            let report = screen.show(screen.samples(&seen), dots);
            assert_eq!(
                report.row("picture").status == Status::Pass,
                screen.samples(&seen) == screen.samples(dots)
            );
            expect(&report.causes, report.causes.is_empty(), name)?;
        }
        Ok(())
    });
}

/// Ways in which a picture is moved by so many dots and rows.
fn shifted(screen: Screen, dots: &[u8], way: usize, right: i64, down: i64) -> Dots {
    let row = screen.row() as i64;
    screen.read(dots, |x, y| match way {
        0 => Some((y - down).rem_euclid(HEIGHT as i64) * row + (x - right).rem_euclid(row)),
        1 => Some(((y - down) * row + x - right).rem_euclid(dots.len() as i64)),
        2 => Some((y - down) * row + x - right),
        _ => (0..row).contains(&(x - right)).then_some((y - down) * row + x - right),
    })
}

#[test]
fn a_shift_is_named_by_a_distance_that_gives_the_frame() {
    for_all(&ARTS, |screen, art, dots, rng| {
        for way in 0..4 {
            let pixel = screen.pixel() as i64;
            let dx = rng.i64(1..20) * [1, -1][rng.usize(..2)];
            let dy = rng.i64(-8..=8);
            let seen = screen.samples(&shifted(screen, dots, way, dx * pixel, dy));
            let report = screen.show(seen.clone(), dots);
            let holds = match report.causes.as_slice() {
                // Stripes that land on themselves show no shift.
                [] => screen.samples(&shifted(screen, dots, 0, dx * pixel, dy)) == screen.samples(dots),
                [cause] if art == Art::Striped => {
                    cause.id == "shifted" && cause.dx.unwrap().abs() <= dx.abs()
                }
                [cause] => (cause.id, cause.dx, cause.dy) == ("shifted", Some(dx), Some(dy)),
                _ => false,
            };
            expect(&report.causes, holds, (way, dx, dy))?;
        }
        Ok(())
    });
}

#[test]
fn a_wrong_stride_is_named_with_its_pixels() {
    for_all(&[Art::Flat, Art::Photo], |screen, _, dots, rng| {
        let extra = rng.i64(1..17) * [1, -1][rng.usize(..2)];
        let pitch = screen.row() as i64 + extra * screen.pixel() as i64;
        let causes = screen.show(screen.samples(&screen.read(dots, |x, y| Some(y * pitch + x))), dots).causes;
        expect(
            &causes,
            matches!(&causes[..], [cause] if cause.id == "stride" && cause.pixels == Some(extra)),
            extra,
        )
    });
}

#[test]
fn a_slip_is_named_with_its_row() {
    for_all(&[Art::Photo], |screen, _, dots, rng| {
        let row = screen.row() as i64;
        let line = rng.i64(2..20);
        let late = rng.i64(1..40) * screen.pixel() as i64 * [1, -1][rng.usize(..2)];
        let address = |index: i64| if index < line * row + 6 { index } else { index - late };
        let causes =
            screen.show(screen.samples(&screen.read(dots, |x, y| Some(address(y * row + x)))), dots).causes;
        let holds =
            matches!(&causes[..], [cause] if cause.id == "slipped" && cause.row == Some(line as u64 + 1));
        expect(&causes, holds, (line, late))
    });
}

#[test]
fn pixels_out_of_order_are_named() {
    for_all(&[Art::Flat, Art::Photo], |screen, _, dots, rng| {
        let row = screen.row() as i64;
        let pixel = screen.pixel() as i64;
        let flip = rng.i64(1..4);
        let seen = screen.read(dots, |x, y| Some(y * row + ((x / pixel) ^ flip) * pixel + x % pixel));
        let report = screen.show(screen.samples(&seen), dots);
        // A mono STN has each of a byte's pixels on a line of its own.
        let id = if screen == Screen::MonoStn { "data_lines" } else { "byte_order" };
        expect(&report.causes, ids(&report) == [id], flip)
    });
}

#[test]
fn wrong_data_lines_are_named_alone_and_with_a_shift() {
    for_all(&[Art::Flat, Art::Photo], |screen, art, dots, rng| {
        let names = screen.pins();
        let mut bits: Vec<usize> = (0..names.len()).collect();
        rng.shuffle(&mut bits);
        let miswired = |sample: u32| (crossed(sample, bits[0], bits[1]) | 1 << bits[2]) ^ 1 << bits[3];
        for shift in [0, rng.i64(1..20)] {
            let sent = screen.samples(&shifted(screen, dots, 0, shift * screen.pixel() as i64, 0));
            let differing = sent.iter().fold(0, |pins, &sample| pins | (sample ^ miswired(sample)));
            let wrong: Vec<String> = (0..names.len())
                .filter(|bit| differing >> bit & 1 == 1)
                .map(|bit| names[bit].clone())
                .collect();
            let report = screen.show(sent.into_iter().map(miswired).collect(), dots);
            let holds = match report.causes.as_slice() {
                [lines] => shift == 0 && lines.id == "data_lines" && lines.pins == wrong,
                [moved, lines] => moved.dx == Some(shift) && lines.pins == wrong,
                // A few boxes may not bear out two mistakes at once.
                _ => shift != 0 && art == Art::Flat,
            };
            expect(&report.causes, holds, (shift, &wrong))?;
        }
        Ok(())
    });
}

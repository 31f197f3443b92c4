//! An X11 modeline: a name, the clock in MHz, and then running positions.

use super::timing::{
    BLANK, CLOCK, FigureRange, ModeAxis, ModeFigure, ModeFile, ModeTiming, SIDE, unsupported,
};
use crate::bus::Polarity;
use crate::support::error::Result;

pub(super) const FORM: &str =
    "Write the mode as: Modeline \"800x480\" 29.5 800 824 896 992 480 483 493 500 -hsync -vsync";
/// The clock, and four positions in each direction.
const FIGURES: usize = 9;

pub(super) fn fits(text: &str) -> bool {
    text.lines().any(|line| modeline(line).is_some())
}

pub(super) fn read(file: ModeFile) -> Result<ModeTiming> {
    let modes = file.text.lines().filter_map(modeline).collect();
    let figures = file.pick(modes)?;
    let words: Vec<&str> = figures.split_whitespace().collect();
    if let [_rate, _clock, _, _, _, _, _, _, _, _, _type, flags] = words[..]
        && flags.starts_with("0x")
    {
        let help =
            "Leave out the frame rate before the clock and the two flag words, and give the clock in MHz.";
        let message = "this is the kernel's form of a modeline";
        return Err(file.mistake(figures, message, format_args!("{help}\n{FORM}")));
    }
    let Some((numbers, flags)) = words.split_first_chunk::<FIGURES>() else {
        return Err(file.mistake(figures, "a modeline needs a clock and eight positions", FORM));
    };
    let clock = clock_hz(file, numbers[0])?;
    let mut timing = ModeTiming::new(Some(clock), parts(file, &numbers[1..5])?, parts(file, &numbers[5..])?);
    for &flag in flags {
        match flag.to_lowercase().as_str() {
            "+hsync" => timing.hsync = Some(Polarity::High),
            "-hsync" => timing.hsync = Some(Polarity::Low),
            "+vsync" => timing.vsync = Some(Polarity::High),
            "-vsync" => timing.vsync = Some(Polarity::Low),
            "interlace" | "doublescan" | "composite" | "+csync" | "-csync" | "hskew" | "vscan" => {
                return Err(file.blame(flag, unsupported(flag)));
            }
            _ => return Err(file.mistake(flag, format_args!("unknown flag `{flag}`"), FORM)),
        }
    }
    Ok(timing)
}

/// The mode's name and figures, from a line of `xorg.conf`, of X's log or of a call of `xrandr --newmode`.
/// The keyword may be left out.
fn modeline(line: &str) -> Option<(&str, &str)> {
    let line = line.split('#').next()?.trim();
    let lower_case = line.to_ascii_lowercase();
    let after = |keyword: &str| Some(line[lower_case.find(keyword)? + keyword.len()..].trim_start());
    let keyed = after("modeline ").or_else(|| after("modeline\t")).or_else(|| after("--newmode "));
    let (name, rest) = match keyed.unwrap_or(line).strip_prefix('"') {
        Some(quoted) => quoted.split_once('"')?,
        None => keyed?.split_once(char::is_whitespace)?,
    };
    // X's log has the frame rate right after the name, and the line rate in brackets at the end.
    let rest =
        rest.strip_prefix('x').map_or(rest, |rate| rate.trim_start_matches(|c: char| !c.is_whitespace()));
    let figures = rest.trim_start_matches(':').split('(').next()?.trim();
    let numbers = figures.split_whitespace().take_while(|word| word.parse::<f64>().is_ok()).count();
    let is_begun = keyed.is_some() && figures.starts_with(|c: char| c.is_ascii_digit());
    (is_begun || numbers >= FIGURES).then_some((name, figures))
}

fn clock_hz(file: ModeFile, word: &str) -> Result<ModeFigure> {
    let megahertz: f64 = word.parse().map_err(|_| file.mistake(word, "this is no clock in MHz", FORM))?;
    CLOCK.check(file, word, "clock", (megahertz * 1e6).round() as i64)
}

fn parts(file: ModeFile, positions: &[&str]) -> Result<ModeAxis> {
    let mut reached = 0;
    let mut up_to = |word: &str, name, range: FigureRange| {
        let position: u32 = word.parse().map_err(|_| file.mistake(word, "this is no whole number", FORM))?;
        let length = i64::from(position) - reached;
        if length < 0 {
            let help = "The figures are running positions, not lengths: add each to those before it.";
            return Err(file.mistake(word, format_args!("{position} is less than the figure before"), help));
        }
        reached += length;
        range.check(file, word, name, length)
    };
    Ok(ModeAxis {
        active: up_to(positions[0], "size", SIDE)?,
        front_porch: up_to(positions[1], "front porch", BLANK)?,
        sync: up_to(positions[2], "sync", BLANK)?,
        back_porch: up_to(positions[3], "back porch", BLANK)?,
    })
}

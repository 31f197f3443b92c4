//! Tries the explanations of a wrong frame, from the simplest.
//!
//! One mistake is tried before two, and a cause is given only if it accounts for every known bit of the frame.

use std::collections::BTreeSet;

use super::data_lines::{self, DataLineFaults};
use super::reordered::{exchanges, mirrorings, quarter_turn, strides, with_bytes_too};
use super::shifted::{shifts, slips};
use super::trial::{Guess, GuessTester};
use crate::bus::pins::Pins;
use crate::explain::context::Cause;
use crate::measure::Frame;
use crate::panel::PICTURE_CHECK;
use crate::picture::{FramePair, Image, Landmarks, RunMatch};

/// With fewer colours, two mistakes together can turn a picture into too many others.
const LEAST_COLOURS_FOR_TWO: usize = 4;

/// No cause, one, or moved dots together with wrong data lines.
pub(crate) fn picture_causes(picture: &Image, frame: &Frame, wires: &Pins) -> Vec<Cause> {
    let mut causes = if picture.fits(&frame.layout) {
        search(&FramePair::new(picture, frame), wires)
    } else {
        vec![quarter_turn(&frame.layout, picture)]
    };
    for cause in &mut causes {
        cause.checks.push(PICTURE_CHECK.to_owned());
    }
    causes
}

fn search(pair: &FramePair, wires: &Pins) -> Vec<Cause> {
    // One colour all over tells neither where a dot came from, nor which line carried it.
    if pair.expects_one_colour() || !has_colours(pair, 2) {
        return Vec::new();
    }
    let tester = GuessTester::new(pair);
    if !tester.has_evidence() {
        return Vec::new();
    }
    let (lines, lines_fit) = tester.lines_from_the_start();
    let is_miswired = lines_fit && !lines.wrong().is_empty() && !tester.lacks_one_colour();
    let miswiring = if is_miswired { data_lines::cause(pair, &lines, wires) } else { None };
    if let Some(cause) = one_mistake(pair, &tester, miswiring) {
        return vec![cause];
    }
    if lines_fit || !has_colours(pair, LEAST_COLOURS_FOR_TWO) {
        return Vec::new();
    }
    two_mistakes(pair, &tester, &lines, wires)
}

fn one_mistake(pair: &FramePair, tester: &GuessTester, miswiring: Option<Cause>) -> Option<Cause> {
    let confirmed =
        |guesses: Vec<Guess>| Some(guesses.into_iter().find(|guess| tester.confirms(guess))?.cause);
    let landmarks = Landmarks::find(pair, RunMatch::Samples);
    // On stripes and bars, these three can give the very same frame.
    let rivals = [
        (confirmed(shifts(pair, &landmarks)), "a shift"),
        (miswiring, "wrong data lines"),
        (confirmed(mirrorings(pair)), "mirroring"),
    ];
    let mut fitting = rivals.into_iter().filter_map(|(cause, name)| Some((cause?, name)));
    if let Some((mut cause, _)) = fitting.next() {
        if let Some((_, rival)) = fitting.next() {
            cause.text +=
                &format!(" On so regular a picture, {rival} would look the same; a photograph tells which.");
        }
        return Some(cause);
    }
    confirmed(exchanges(pair))
        .or_else(|| confirmed(strides(pair, &landmarks)))
        .or_else(|| confirmed(slips(pair, &landmarks, &tester.wrong)))
}

/// `early_lines` are the faults that the frame's start shows, before any slip.
fn two_mistakes(
    pair: &FramePair,
    tester: &GuessTester,
    early_lines: &DataLineFaults,
    wires: &Pins,
) -> Vec<Cause> {
    let confirmed = |guesses: Vec<Guess>| {
        guesses.into_iter().find_map(|guess| {
            let lines = tester.lines_with(&guess)?;
            Some((guess.cause, data_lines::cause(pair, &lines, wires)?))
        })
    };
    let landmarks = Landmarks::find(pair, RunMatch::Switching);
    let found = confirmed(shifts(pair, &landmarks))
        .or_else(|| confirmed(mirrorings(pair)))
        .or_else(|| confirmed(exchanges(pair)))
        .or_else(|| confirmed(strides(pair, &landmarks)))
        .or_else(|| confirmed(slips(pair, &landmarks, &tester.wrong_despite(&early_lines.faults()))));
    match found {
        Some((moved, lines)) if moved.id == lines.id => vec![with_bytes_too(moved)],
        Some((moved, lines)) => vec![moved, lines],
        None => Vec::new(),
    }
}

/// Whether the frame has at least this many different samples.
fn has_colours(pair: &FramePair, least: usize) -> bool {
    let mut colours = BTreeSet::new();
    pair.shown_clocks().any(|index| colours.insert(pair.seen[index]) && colours.len() >= least)
}

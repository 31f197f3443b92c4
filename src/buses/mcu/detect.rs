//! Tells whether a capture is of an 8080 bus.

use super::bus::bus;
use super::marks::{CommandEvidence, CommandMarks};
use super::pins::pins;
use crate::bus::Bus;
use crate::bus::pins::CLOCK;
use crate::panel::MAX_SIDE;
use crate::protocols::dcs::pins::{COMMAND, SELECT};
use crate::signal::pins::PinSet;
use crate::wiring::{BusDetector, BusGuess, Confidence, GuessedWiring};

pub(super) const DETECTOR: BusDetector = BusDetector { stand_ins, read };

/// The bus does not show the panel's size. Most panels have this one, and the wider ones that height.
const USUAL_WIDTH: usize = 240;
const USUAL_HEIGHT: usize = 320;
const GREATER_HEIGHT: usize = 480;
/// Without names or a window, it takes so many lines of data to tell this from a serial bus.
const FEWEST_BITS: u32 = 4;

fn stand_ins() -> Vec<Bus> {
    vec![bus(USUAL_WIDTH, USUAL_HEIGHT, pins(16))]
}

fn read(view: &GuessedWiring, given_width: Option<usize>) -> Option<BusGuess> {
    let strobe = view.over_frames(CLOCK)?;
    let evidence = view.over_frames(COMMAND).and_then(|command| CommandMarks::of(&command, &strobe).evidence);
    let bits = view.bits(&view.pins().groups[0]).unwrap_or(0);
    let is_named = view.named.contains(CLOCK) && view.named.meets(COMMAND | SELECT);
    let likeness = match evidence {
        Some(CommandEvidence::Windows) => Confidence::Certain,
        _ if is_named => Confidence::Likely,
        Some(CommandEvidence::Later) if bits >= 8 => Confidence::Likely,
        Some(_) if bits >= FEWEST_BITS => Confidence::Possible,
        _ => return None,
    };
    let width = given_width.unwrap_or(USUAL_WIDTH).clamp(1, MAX_SIDE);
    let height = if width > USUAL_WIDTH { GREATER_HEIGHT } else { USUAL_HEIGHT };
    Some(BusGuess {
        bus: bus(width, height, pins(if bits > 8 { 16 } else { 8 })),
        likeness,
        has_width: given_width.is_some(),
        has_height: false,
        has_size: true,
        has_edge: true,
        ignored: PinSet::NONE,
        notes: Vec::new(),
    })
}

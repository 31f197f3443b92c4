//! Data pins are crossed, moved, stuck or inverted.

use super::lines::{Carries, DataLineFaults};
use super::{byte_order, depth};
use crate::bus::pins::{Group, Pins};
use crate::explain::cause::Cause;
use crate::measure::BitCarriers;
use crate::picture::FramePair;
use crate::signal::pins::{Pin, PinSet};
use crate::support::text::list;

const WIRING: &str =
    "Check these lines from the controller's pin assignment to the connector, and the probes on them.";

/// Where lines are alike, more separate faults than this can turn a picture's few colours into almost any others.
const MOST_FAULTS_IF_ALIKE: usize = 2;

/// `wires` are the bus's pins, which need not be those of the frame's layout.
pub(super) fn cause(pair: &FramePair, lines: &DataLineFaults, wires: &Pins) -> Option<Cause> {
    let pins = &pair.layout.pins;
    let of_wrong_pins = |text| of_pins(pins.names(lines.wrong()), text);
    let wrong_depth = || match pair.frame.carriers {
        BitCarriers::OwnPins => depth::text(pins, lines).map(of_wrong_pins),
        // A pixel format cannot leave whole pins unused where each carries several bits.
        BitCarriers::Transfers(_) => None,
    };
    of_the_whole_bus(pins, lines)
        .map(of_wrong_pins)
        .or_else(|| byte_order::within_pixels(pair, lines))
        .or_else(wrong_depth)
        .or_else(|| pin_by_pin(pair, lines, wires))
}

fn pin_by_pin(pair: &FramePair, lines: &DataLineFaults, wires: &Pins) -> Option<Cause> {
    let (pins, faults) = match on_the_wires(pair, lines) {
        Some(faults) => (wires, faults),
        None => (&pair.layout.pins, lines.faults()),
    };
    let clauses = clauses(pins, &faults);
    if clauses.len() > MOST_FAULTS_IF_ALIKE && lines.are_alike() {
        return None;
    }
    let mut text = format!("{}. {WIRING}", clauses.join("; "));
    if lines.is_ambiguous() {
        text += " Some lines are alike in this picture; one with more colours tells them apart.";
    }
    let wrong: PinSet = faults.iter().map(|&(pin, _)| pin).collect();
    Some(of_pins(pins.names(wrong), text))
}

fn of_pins(pins: Vec<String>, text: String) -> Cause {
    Cause { pins, ..Cause::new("data_lines", text) }
}

/// The faults of a drawn frame's colour bits as those of the real pins, if all bits that a pin carries share its fault.
fn on_the_wires(pair: &FramePair, lines: &DataLineFaults) -> Option<Vec<(Pin, Carries)>> {
    let BitCarriers::Transfers(carriers) = &pair.frame.carriers else { return None };
    let carrier = |bit: Pin| carriers.get(bit.index()).copied();
    let bits_on =
        |wire: Pin| (0..carriers.len()).map(Pin::number).filter(move |&bit| carrier(bit) == Some(wire));
    let mut faults = Vec::new();
    for (bit, carries) in lines.faults() {
        let wire = carrier(bit)?;
        let fault = carries.renamed(carrier)?;
        for (transfer, bit) in bits_on(wire).enumerate() {
            let in_same_transfer = fault.renamed(|other| bits_on(other).nth(transfer))?;
            if !lines.may_carry(bit, in_same_transfer) {
                return None;
            }
        }
        faults.push((wire, fault));
    }
    faults.sort_by_key(|(wire, _)| wire.index());
    faults.dedup_by_key(|(wire, _)| *wire);
    Some(faults)
}

/// The mistakes that one setting makes.
fn of_the_whole_bus(pins: &Pins, lines: &DataLineFaults) -> Option<String> {
    let all_carry = |carries: &dyn Fn(&Group, u32) -> Carries| {
        let mut groups = pins.groups.iter();
        groups.all(|group| (0..group.bits).all(|bit| lines.may_carry(group.pin(bit), carries(group, bit))))
    };
    if all_carry(&|group, bit| Carries::Inverse(group.pin(bit))) {
        return Some("The data is inverted: each pin carries the opposite of what it should. Change the data polarity.".to_owned());
    }
    for (index, one) in pins.groups.iter().enumerate() {
        for other in pins.groups[index + 1..].iter().filter(|other| other.bits == one.bits) {
            let exchanged = |group: &Group, bit| match group.shift {
                shift if shift == one.shift => Carries::Pin(other.pin(bit)),
                shift if shift == other.shift => Carries::Pin(one.pin(bit)),
                _ => Carries::Pin(group.pin(bit)),
            };
            if all_carry(&exchanged) {
                return Some(exchanged_groups(one, other));
            }
        }
    }
    if all_carry(&|group, bit| Carries::Pin(group.pin(group.bits - 1 - bit))) {
        let group = pins.groups.first()?;
        return Some(format!(
            "The data bits are in reverse order: {name}0 carries what {name}{} should, and so on. \
             Change the bit order, or turn the lines round.",
            group.bits - 1,
            name = group.name
        ));
    }
    None
}

fn exchanged_groups(one: &Group, other: &Group) -> String {
    let seen = format!("{} and {} carry each other's data", one.label(), other.label());
    if one.role.is_colour {
        let colours = format!("{} and {}", one.role.key, other.role.key);
        format!(
            "{seen}: {colours} are swapped. Change the colour order (such as RGB or BGR), or cross the lines back."
        )
    } else {
        format!("{seen}. {WIRING}")
    }
}

fn clauses(pins: &Pins, faults: &[(Pin, Carries)]) -> Vec<String> {
    let mut clauses = Vec::new();
    let mut told = PinSet::NONE;
    for run in faults.chunk_by(|&one, &next| continues(pins, one, next)) {
        let (first, carries) = run[0];
        let run_pins = PinSet::row(first.index(), run.len());
        if told.contains(run_pins) {
            continue;
        }
        let subject = span(pins, first, run.len());
        let is = if run.len() == 1 { "is" } else { "are" };
        let carry = if run.len() == 1 { "carries" } else { "carry" };
        clauses.push(match carries {
            Carries::Low => format!("{subject} {is} stuck low"),
            Carries::High => format!("{subject} {is} stuck high"),
            Carries::Inverse(other) if other == first => format!("{subject} {is} inverted"),
            Carries::Inverse(other) => {
                format!("{subject} {carry} the opposite of what {} should", span(pins, other, run.len()))
            }
            Carries::Pin(other) if run.len() == 1 && faults.contains(&(other, Carries::Pin(first))) => {
                told |= other;
                format!("{subject} and {} are swapped", pins.name(other))
            }
            Carries::Pin(other) => format!("{subject} {carry} what {} should", span(pins, other, run.len())),
        });
    }
    clauses
}

/// Whether the next pin has the same fault, one bit up.
fn continues(pins: &Pins, (pin, carries): (Pin, Carries), (next, next_carries): (Pin, Carries)) -> bool {
    let follows = |one: Pin, next: Pin| {
        next.index() == one.index() + 1 && pins.groups.iter().any(|group| group.pins().contains(one | next))
    };
    let is_alike = match (carries, next_carries) {
        (Carries::Pin(one), Carries::Pin(next)) | (Carries::Inverse(one), Carries::Inverse(next)) => {
            follows(one, next)
        }
        _ => carries == next_carries,
    };
    follows(pin, next) && is_alike
}

/// "G2", "G2 and G3" or "G2 to G7".
fn span(pins: &Pins, first: Pin, count: usize) -> String {
    match pins.names(PinSet::row(first.index(), count)).as_slice() {
        [first, _, .., last] => format!("{first} to {last}"),
        names => list(names),
    }
}

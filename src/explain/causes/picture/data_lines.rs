//! Finds data lines that are crossed, moved, stuck or inverted.
//!
//! There are too many wirings to try each, so this works by elimination. At first a pin may be carrying any bit, and
//! each clock rules out the bits whose expected level differs from the pin's. Say D2 D1 D0 should be 001 and then 010,
//! but are 100 and then 010. D2 has followed only bit 0, and D1 only bit 1. D0 is stuck low or carries bit 2, which a
//! later clock decides. A pin that switches and has no bit left shows that wiring alone does not explain the frame.
//!
//! One wrong setting, such as BGR order, is preferred to a list of single faults that gives the same frame.

use std::cmp::Reverse;

use crate::bus::pins::{Group, Pins};
use crate::explain::context::Cause;
use crate::measure::BitCarriers;
use crate::picture::FramePair;
use crate::signal::pins::{Pin, PinMap, PinSet};
use crate::support::text::{counted, list};

pub(super) const BYTE_ORDER: &str = "byte_order";
pub(super) const BYTE_ORDER_REMEDY: &str =
    "Change the byte swap (endianness) setting of the controller, its DMA or the graphics library.";
const WIRING: &str =
    "Check these lines from the controller's pin assignment to the connector, and the probes on them.";

/// Where lines are alike, more separate faults than this can turn a picture's few colours into almost any others.
const MOST_FAULTS_IF_ALIKE: usize = 2;
/// Lines are alike if a pin fits more than this many of them, on average. In a grey picture each fits three.
const MOST_CANDIDATES: usize = 2;
/// From RGB888 to RGB565, a colour loses at most this many bits.
const MOST_BITS_LOST: u32 = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Carries {
    /// What this pin should, or the opposite.
    Pin(Pin),
    Inverse(Pin),
    Low,
    High,
}

impl Carries {
    /// The same with another pin in place of the one that it names.
    fn renamed(self, rename: impl Fn(Pin) -> Option<Pin>) -> Option<Self> {
        match self {
            Self::Pin(pin) => rename(pin).map(Self::Pin),
            Self::Inverse(pin) => rename(pin).map(Self::Inverse),
            stuck => Some(stuck),
        }
    }
}

/// What each data pin may be carrying, narrowed down clock by clock.
pub(super) struct DataLineFaults {
    probed: PinSet,
    /// For each pin, the pins whose expected level it has matched at every clock, and at no clock.
    same: PinMap<PinSet>,
    opposite: PinMap<PinSet>,
    was_high: PinSet,
    was_low: PinSet,
    last: Option<(u32, u32)>,
}

impl DataLineFaults {
    pub fn new(pair: &FramePair) -> Self {
        let probed = PinSet::from_bits(pair.probed.into());
        let mut any = PinMap::default();
        for pin in probed.iter() {
            any[pin] = pair.layout.pins.data();
        }
        let none = PinSet::NONE;
        Self { probed, same: any.clone(), opposite: any, was_high: none, was_low: none, last: None }
    }

    /// Takes one clock, and tells whether every pin may still be carrying something.
    pub fn add(&mut self, expected: u32, seen: u32) -> bool {
        if self.last.replace((expected, seen)) == Some((expected, seen)) {
            return true;
        }
        let should_be_high = PinSet::from_bits(expected.into());
        let high = PinSet::from_bits(seen.into());
        let low = self.probed - high;
        self.was_high |= high;
        self.was_low |= low;
        for pin in high.iter() {
            self.same[pin] &= should_be_high;
            self.opposite[pin] -= should_be_high;
        }
        for pin in low.iter() {
            self.same[pin] -= should_be_high;
            self.opposite[pin] &= should_be_high;
        }
        (self.was_high & self.was_low).iter().all(|pin| !(self.same[pin] | self.opposite[pin]).is_empty())
    }

    /// A pin that is not probed may carry anything.
    fn may_carry(&self, pin: Pin, carries: Carries) -> bool {
        let fits = match carries {
            Carries::Pin(other) => self.same[pin].contains(other),
            Carries::Inverse(other) => self.opposite[pin].contains(other),
            Carries::Low => !self.was_high.contains(pin),
            Carries::High => !self.was_low.contains(pin),
        };
        fits || !self.probed.contains(pin)
    }

    /// The pins that do not carry what they should.
    pub fn wrong(&self) -> PinSet {
        self.probed.iter().filter(|&pin| !self.same[pin].contains(pin)).collect()
    }

    /// Whether a wrong pin that switches may be carrying any of several others.
    fn is_ambiguous(&self) -> bool {
        let switching = self.wrong() & self.was_high & self.was_low;
        switching.iter().any(|pin| self.candidates(pin) > 1)
    }

    /// Whether the picture has so few colours that it hardly tells the lines apart.
    fn are_alike(&self) -> bool {
        let switching = self.was_high & self.was_low;
        switching.iter().map(|pin| self.candidates(pin)).sum::<usize>() > MOST_CANDIDATES * switching.len()
    }

    fn candidates(&self, pin: Pin) -> usize {
        (self.same[pin] | self.opposite[pin]).len()
    }

    /// The simplest thing that each wrong pin may be carrying.
    pub fn faults(&self) -> Vec<(Pin, Carries)> {
        self.wrong().iter().map(|pin| (pin, self.simplest(pin))).collect()
    }

    fn simplest(&self, pin: Pin) -> Carries {
        let own = [Carries::Low, Carries::High, Carries::Inverse(pin)];
        if let Some(carries) = own.into_iter().find(|&carries| self.may_carry(pin, carries)) {
            return carries;
        }
        let likelihood = |&other: &Pin| {
            let step = other.index() as isize - pin.index() as isize;
            (self.same[other].contains(pin), self.moved_by(step), Reverse(step.abs()))
        };
        match self.same[pin].iter().max_by_key(likelihood) {
            Some(other) => Carries::Pin(other),
            None => Carries::Inverse(self.opposite[pin].iter().max_by_key(likelihood).unwrap_or(pin)),
        }
    }

    /// How many wrong pins may be carrying the pin `step` further on.
    fn moved_by(&self, step: isize) -> usize {
        let is_moved = |&pin: &Pin| {
            self.same[pin].iter().any(|other| other.index() as isize == pin.index() as isize + step)
        };
        self.wrong().iter().filter(is_moved).count()
    }
}

/// What becomes of a sample on lines with these faults.
pub(super) fn miswired(sample: u32, faults: &[(Pin, Carries)]) -> u32 {
    let should_be_high = PinSet::from_bits(sample.into());
    let mut high = should_be_high;
    for &(pin, carries) in faults {
        let is_high = match carries {
            Carries::Pin(other) => should_be_high.contains(other),
            Carries::Inverse(other) => !should_be_high.contains(other),
            Carries::Low => false,
            Carries::High => true,
        };
        high = if is_high { high | pin } else { high - pin };
    }
    high.bits() as u32
}

/// `wires` are the bus's pins, which need not be those of the frame's layout.
pub(super) fn cause(pair: &FramePair, lines: &DataLineFaults, wires: &Pins) -> Option<Cause> {
    let pins = &pair.layout.pins;
    let of_wrong_pins = |text| of_pins(pins.names(lines.wrong()), text);
    let wrong_depth = || match pair.frame.carriers {
        BitCarriers::OwnPins => depth_text(pins, lines).map(of_wrong_pins),
        // A pixel format cannot leave whole pins unused where each carries several bits.
        BitCarriers::Transfers(_) => None,
    };
    of_the_whole_bus(pins, lines)
        .map(of_wrong_pins)
        .or_else(|| swapped_bytes(pair, lines))
        .or_else(wrong_depth)
        .or_else(|| pin_by_pin(pair, lines, wires))
}

/// The mistakes that one wrong setting makes on all lines: inverted data, exchanged colours or reversed bits.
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

/// The two bytes of RGB565, exchanged, look like 16 crossed data lines. A deeper bus has them in its top bits.
fn swapped_bytes(pair: &FramePair, lines: &DataLineFaults) -> Option<Cause> {
    let [red, green, blue] = pair.layout.pins.groups.as_slice() else { return None };
    let is_swapped = |low: &Group, high: &Group| {
        let mut word = Vec::new();
        for (group, bits) in [(low, 5), (green, 6), (high, 5)] {
            let Some(lowest) = group.bits.checked_sub(bits) else { return false };
            word.extend((lowest..group.bits).map(|bit| group.pin(bit)));
        }
        let shows_it = word.iter().any(|&pin| !lines.may_carry(pin, Carries::Pin(pin)));
        shows_it && (0..16).all(|bit| lines.may_carry(word[bit], Carries::Pin(word[bit ^ 8])))
    };
    if !is_swapped(blue, red) && !is_swapped(red, blue) {
        return None;
    }
    Some(Cause::new(
        BYTE_ORDER,
        format!("The two bytes of each RGB565 pixel are exchanged. {BYTE_ORDER_REMEDY}"),
    ))
}

/// All three colours are wrong in the same way, which comes of the pixel format rather than of single wires.
fn depth_text(pins: &Pins, lines: &DataLineFaults) -> Option<String> {
    let is_wrong_colour = |group: &Group| group.role.is_colour && group.pins().meets(lines.wrong());
    if !pins.groups.iter().all(is_wrong_colour) {
        return None;
    }
    without_low_bits(pins, lines).or_else(|| moved_down(pins, lines))
}

fn without_low_bits(pins: &Pins, lines: &DataLineFaults) -> Option<String> {
    let is_cut = |group: &Group| {
        let Some(top) = (0..group.bits).rfind(|&bit| lines.wrong().contains(group.pin(bit))) else {
            return false;
        };
        top < MOST_BITS_LOST && (0..=top).all(|bit| lines.may_carry(group.pin(bit), Carries::Low))
    };
    pins.groups.iter().all(is_cut).then(|| {
        format!(
            "{} are stuck low: each colour lacks its lowest bits, as in RGB565 or RGB666. Set a deeper pixel \
             format, or if this one is meant, leave these lines out of the capture.",
            list(pins.names(lines.wrong()))
        )
    })
}

fn moved_down(pins: &Pins, lines: &DataLineFaults) -> Option<String> {
    let step = |group: &Group| {
        let carries = |bit| if bit < group.bits { Carries::Pin(group.pin(bit)) } else { Carries::Low };
        let fits =
            |&step: &u32| (0..group.bits).all(|bit| lines.may_carry(group.pin(bit), carries(bit + step)));
        (1..group.bits).take(MOST_BITS_LOST as usize).find(fits)
    };
    let mut clauses = Vec::new();
    for group in &pins.groups {
        let step = step(group)?;
        let top = pins.name(group.pin(group.bits - 1));
        let carrier = pins.name(group.pin(group.bits - 1 - step));
        clauses.push(format!("{carrier} carries what {top} should, {} lower", counted(step.into(), "bit")));
    }
    Some(format!(
        "Each colour is moved down, so the picture is dark: {}. A controller with fewer bits belongs on the \
         panel's top lines; check the wiring and the pixel format.",
        clauses.join("; ")
    ))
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

/// The faults of the colour bits as faults of the bus's pins, if all bits that a pin carries share its fault.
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
        let (is, carry) = if run.len() == 1 { ("is", "carries") } else { ("are", "carry") };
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

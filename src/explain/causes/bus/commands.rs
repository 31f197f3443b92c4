//! The causes on a bus of commands. Its pins keep no pace, and a miswired one may break no limit,
//! so a guess is tested by whether the commands make sense with it.

use super::dead_pin::silence;
use super::inquiry::Inquiry;
use super::outcome::Outcome;
use super::rewiring::{Rewiring, fails_throughout};
use super::trials::{Change, Move};
use super::{inverted, swapped, time_scale};
use crate::bus::pins::{CLOCK, Class, DATA};
use crate::explain::causes::cause::Cause;
use crate::signal::pins::{Pin, PinSet};
use crate::support::text::list;
use crate::verdict::{Basis, Ruling};

/// Of a sound bus's commands, more than one in so many is understood.
const RARE: u64 = 10;
/// A guess must make so many times more of them understood, and at least two.
const GAIN: u64 = 4;
const FEWEST_PULSES: u64 = 4;

pub(super) fn causes(inquiry: &Inquiry) -> Vec<Cause> {
    let mut causes = Vec::from_iter(time_scale::cause(inquiry, &inquiry.outcome));
    if let Some(rewiring) = by_sense(inquiry).or_else(|| by_rest(inquiry)) {
        causes.push(of_rewiring(inquiry, &rewiring));
    } else {
        let dead = still(inquiry, inquiry.outcome.sense.must_switch & inquiry.review.task.probed);
        causes.extend(dead.iter().map(|pin| dead_pin(inquiry, pin, None)));
        causes.extend(no_strobe(inquiry));
    }
    causes
}

fn of_rewiring(inquiry: &Inquiry, rewiring: &Rewiring) -> Cause {
    let change = &rewiring.change;
    if let Some(pin) = still(inquiry, change.inverted).single() {
        dead_pin(inquiry, pin, Some(rewiring))
    } else if change.moves.iter().any(|moved| DATA.contains(moved.to)) {
        reversed(inquiry, rewiring)
    } else if change.crosses_pins() {
        swapped::told(inquiry, rewiring)
    } else {
        inverted::told(inquiry, rewiring)
    }
}

/// Those of these pins that never switch.
fn still(inquiry: &Inquiry, pins: PinSet) -> PinSet {
    pins - inquiry.review.findings.pins.switched
}

fn controls(inquiry: &Inquiry) -> PinSet {
    inquiry.timing_pins() | (inquiry.review.panel.bus.gate & inquiry.review.task.probed)
}

fn by_sense(inquiry: &Inquiry) -> Option<Rewiring> {
    let sense = inquiry.outcome.sense;
    let has_commands = inquiry.review.task.probed.contains(narrow_data(inquiry));
    if !has_commands || sense.understood * RARE > sense.commands {
        return None;
    }
    let before = inquiry.trials.outcome(&Change::default())?;
    let tried = guesses(inquiry).into_iter().filter_map(|change| Rewiring::tried(inquiry, change, &before));
    let merit = |outcome: &Outcome| (outcome.sense.understood, outcome.passes());
    let best =
        tried.reduce(|best, next| if merit(&next.outcome) > merit(&best.outcome) { next } else { best })?;
    (best.outcome.sense.understood > (GAIN * before.sense.understood).max(1)).then_some(best)
}

/// An inverted strobe may still write the right words, but it rests at its active level.
fn by_rest(inquiry: &Inquiry) -> Option<Rewiring> {
    let pulses = inquiry.outcome.clock;
    let rests_active = pulses.high?.longest.0 / 2 > pulses.low?.longest.0;
    if !rests_active || !inquiry.failing().any(fails_throughout) {
        return None;
    }
    let before = inquiry.trials.outcome(&Change::default())?;
    let rewiring = Rewiring::tried(inquiry, Change::default().toggling(CLOCK), &before)?;
    let is_mended = rewiring.outcome.failures() == 0 && rewiring.outcome.passes() > before.passes();
    (is_mended && rewiring.outcome.sense.understood >= before.sense.understood).then_some(rewiring)
}

fn narrow_data(inquiry: &Inquiry) -> PinSet {
    let pins = &inquiry.review.panel.bus.pins;
    pins.data() - pins.spare_data
}

/// Each single mistake: a control line inverted, two of them crossed, or the data in reverse.
fn guesses(inquiry: &Inquiry) -> Vec<Change> {
    let controls = controls(inquiry);
    // The other edges of a strobe that the samples do not resolve may make sense by chance.
    let is_unresolved =
        |ruling: &Ruling| matches!(ruling.basis, Basis::Doubt(doubt) if doubt.is_unresolved_clock());
    let invertible =
        if inquiry.review.rulings.iter().any(is_unresolved) { controls - CLOCK } else { controls };
    let mut guesses: Vec<Change> = invertible.iter().map(|pin| Change::default().toggling(pin)).collect();
    for one in controls.iter() {
        let others = controls.iter().filter(|&other| other > one);
        let pairs = others.map(|other| one | other).filter(|&pair| still(inquiry, pair) != pair);
        guesses.extend(pairs.map(reversal));
    }
    let data = inquiry.review.panel.bus.pins.data();
    guesses.push(reversal(narrow_data(inquiry)));
    if data != narrow_data(inquiry) && inquiry.review.task.probed.contains(data) {
        guesses.push(reversal(data));
    }
    guesses
}

fn reversal(pins: PinSet) -> Change {
    let pins: Vec<Pin> = pins.iter().collect();
    let moves = pins.iter().zip(pins.iter().rev()).map(|(&to, &from)| Move { from, to }).collect();
    Change { moves, inverted: PinSet::NONE }
}

fn reversed(inquiry: &Inquiry, rewiring: &Rewiring) -> Cause {
    let moves = &rewiring.change.moves;
    let flags: Vec<String> =
        moves.iter().map(|moved| inquiry.map_flag(moved.to, moved.from, false)).collect();
    let text = format!(
        "The data lines are in reverse order: the commands only make sense when read from the other end. \
         Check the wiring and the controller's pin assignment. If only the probes are crossed, add {}.",
        flags.join(" ")
    );
    let pins: PinSet = moves.iter().map(|moved| moved.to).collect();
    inquiry.cause("swapped", pins, text, |ruling| rewiring.cures(ruling.row))
}

fn dead_pin(inquiry: &Inquiry, pin: Pin, rewiring: Option<&Rewiring>) -> Cause {
    let text = format!(
        "{} while commands are written, so the panel does not take them. \
         Check that the controller drives it, the pin assignment, the wire and the probe.",
        silence(inquiry, pin)
    );
    inquiry.cause("dead_pin", pin, text, |ruling| match rewiring {
        Some(rewiring) => rewiring.cures(ruling.row),
        None => inquiry.is_on(ruling.row, pin),
    })
}

fn no_strobe(inquiry: &Inquiry) -> Option<Cause> {
    let review = inquiry.review;
    let marks = review.panel.bus.pins.of_class(Class::Timing) - CLOCK;
    let running: Vec<Pin> =
        marks.iter().filter(|&pin| review.findings.pins.rises[pin] >= FEWEST_PULSES).collect();
    let is_still = still(inquiry, review.task.probed).contains(CLOCK);
    if !is_still || running.is_empty() || inquiry.may_miss_clocks() {
        return None;
    }
    let text = format!(
        "{} never switches, unlike {}. Check that the controller drives it, the pin assignment, the wire and the probe.",
        review.name(CLOCK),
        list(running.iter().map(|&pin| review.name(pin)))
    );
    Some(inquiry.cause("no_clock", CLOCK, text, |ruling| inquiry.is_on(ruling.row, CLOCK)))
}

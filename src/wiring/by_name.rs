//! Connects pins to the channels that are named like them.

use std::ops::Range;

use super::candidates::{Candidate, Named, best, home_scope};
use super::connections::{Bit, Connection, Wiring, top_aligned};
use super::names::{
    OWN, Target, has_prefix, is_design_clock, is_design_reset, is_numbered, names_a_panel, shared_prefix,
};
use super::summary::{as_flags, ask};
use crate::bus::pins::{Group, Pins};
use crate::capture::{Channel, ChannelKind};
use crate::support::error::Result;
use crate::support::text::list;

/// Gives back the nets inside the bus's scope that are named like a pin which that scope seems to lack.
/// They are a last resort, since a port may only be oddly named.
pub(super) fn connect<'a>(wiring: &mut Wiring<'a>) -> Result<Vec<Connection<'a>>> {
    let mut named = Named::new(wiring);
    let home = home_scope(wiring, &named)?;
    wiring.prefix = prefix(wiring, &named.in_scope(home)?);
    if !wiring.prefix.is_empty() {
        named = Named::new(wiring);
    }
    let chosen = choose(wiring, &named, home)?;
    if is_chance(wiring, &chosen) {
        return Ok(Vec::new());
    }
    let mut inner = Vec::new();
    for candidate in &chosen {
        let is_inner = wiring.channels.ancestry(candidate.scope).skip(1).any(|scope| Some(scope) == home);
        if is_inner && candidate.target.is_single() {
            inner.extend(links(&wiring.bus.pins, candidate));
        } else {
            take(wiring, candidate);
        }
    }
    Ok(inner)
}

/// Whether it may be the select or reset of something else, as `sd_cs` or a design's own `rst_n`.
/// A bus can do without such a pin, whereas a wrong one would hide its clocks.
fn is_foreign_gate(wiring: &Wiring, candidate: &Candidate, is_design: bool) -> bool {
    let channel = candidate.channel();
    let is_gate = candidate.target.pins(&wiring.bus.pins).meets(wiring.bus.link.gate);
    if !is_gate || has_prefix(channel, &wiring.prefix) || names_a_panel(channel) {
        return false;
    }
    let lacks_prefix = !wiring.prefix.is_empty() && candidate.score < OWN;
    !candidate.is_sure() || (is_design && (lacks_prefix || is_design_reset(channel)))
}

/// What the names of the best channels for the control pins start with.
fn prefix(wiring: &Wiring, at_home: &[Candidate]) -> Vec<String> {
    let mut names = Vec::new();
    for control in &wiring.bus.pins.controls {
        if let Some(channel) = wiring.channel(control.pin()) {
            names.push(&*channel.name);
        } else if let [only] = best(at_home, Target::Single(control.pin()))[..] {
            names.push(&*only.channel().name);
        }
    }
    shared_prefix(&names)
}

/// For each target, the best candidate in the home scope, or else the one sure candidate anywhere.
fn choose<'a>(wiring: &Wiring, named: &Named<'a>, home: Option<u32>) -> Result<Vec<Candidate<'a>>> {
    let pins = &wiring.bus.pins;
    let is_design = wiring.among.iter().any(|channel| is_design_clock(channel));
    let is_usable = |candidate: &Candidate| !is_foreign_gate(wiring, candidate, is_design);
    let mut sure = Vec::new();
    for inside in named.by_scope() {
        let is_sure = |candidate: &Candidate| candidate.is_needed && candidate.is_sure();
        sure.extend(inside?.into_iter().filter(is_sure).filter(is_usable));
        sure = two_best_of_each_target(pins, &sure);
    }
    let mut at_home = named.in_scope(home)?;
    at_home.retain(is_usable);

    let mut chosen: Vec<&Candidate> = Vec::new();
    for target in targets(pins) {
        if target == Target::Packed && chosen.iter().any(|other| matches!(other.target, Target::Group(_))) {
            continue;
        }
        match best(&at_home, target).as_slice() {
            [] => {
                if let [only] = best(&sure, target)[..] {
                    chosen.push(only);
                }
            }
            [only] => chosen.push(only),
            rivals => {
                let name = pins.name(target.pins(pins));
                let paths = list(rivals.iter().map(|rival| wiring.channels.path(rival.channel())));
                return Err(ask(wiring, format_args!("{name} could be any of {paths}")));
            }
        }
    }
    Ok(chosen.into_iter().cloned().collect())
}

/// Two are enough to tell whether the best is the only one.
fn two_best_of_each_target<'a>(pins: &Pins, candidates: &[Candidate<'a>]) -> Vec<Candidate<'a>> {
    targets(pins)
        .into_iter()
        .flat_map(|target| best(candidates, target).into_iter().take(2))
        .cloned()
        .collect()
}

fn targets(pins: &Pins) -> Vec<Target> {
    let mut targets: Vec<Target> =
        pins.controls.iter().map(|control| Target::Single(control.pin())).collect();
    targets.extend((0..pins.groups.len()).map(Target::Group));
    targets.push(Target::Packed);
    targets
}

/// Any design has a `clk` and some `data`; those alone are no panel bus.
fn is_chance(wiring: &Wiring, chosen: &[Candidate]) -> bool {
    let controls = chosen.iter().filter(|candidate| candidate.target.is_single()).count();
    let is_telling =
        chosen.iter().any(|candidate| candidate.is_sure() || candidate.channel().kind == ChannelKind::Volts);
    let is_from_an_instrument =
        wiring.channels.scope_count() <= 2 && wiring.among.iter().any(|channel| is_numbered(channel));
    wiring.probed().is_empty() && controls <= 1 && !is_telling && !is_from_an_instrument
}

fn take<'a>(wiring: &mut Wiring<'a>, candidate: &Candidate<'a>) {
    let pins = &wiring.bus.pins;
    let before = wiring.captured();
    for link in links(pins, candidate) {
        wiring.connect(link.pin, link.bit);
    }
    if is_guess(pins, candidate) || has_likelier_vector(wiring, candidate) {
        let flags = as_flags(&wiring.mappings(wiring.captured() - before));
        wiring.notes.push(format!("Guessed from the channel's name: {flags}"));
    }
}

/// Whether it is data without the bus's prefix, beside a vector of its width that has it and may be the real port.
fn has_likelier_vector(wiring: &Wiring, candidate: &Candidate) -> bool {
    let width = candidate.width();

    let is_rival = |channel: &&Channel| {
        channel.kind.width() == width && has_prefix(channel, &wiring.prefix) && !wiring.uses(channel)
    };
    let lacks_prefix = !has_prefix(candidate.channel(), &wiring.prefix);
    !candidate.target.is_single() && lacks_prefix && wiring.among.iter().any(is_rival)
}

fn links<'a>(pins: &Pins, candidate: &Candidate<'a>) -> Vec<Connection<'a>> {
    let by_number = candidate.bits();
    let meet = |group: &Group, numbers: Range<u32>| {
        let bits: Vec<Option<Bit>> = numbers.map(|number| by_number.get(&number).copied()).collect();
        top_aligned(group, &bits)
    };
    match candidate.target {
        Target::Single(pin) => vec![Connection { pin, bit: by_number[&0] }],
        Target::Group(_) if is_moved_byte(pins, candidate) => {
            pins.data().iter().zip(by_number.values()).map(|(pin, &bit)| Connection { pin, bit }).collect()
        }
        Target::Group(index) => meet(&pins.groups[index], numbers_for(&pins.groups[index], candidate)),
        Target::Packed => {
            // Green takes the bit that is left over.
            let width = candidate.width();
            let side = width / 3;
            let red_green_blue = [width - side..width, side..width - side, 0..side];
            pins.groups.iter().zip(red_green_blue).flat_map(|(group, numbers)| meet(group, numbers)).collect()
        }
    }
}

/// Whether its wires are a whole narrow bus that is numbered from above 0, as DB8–15 or DB10–17.
fn is_moved_byte(pins: &Pins, candidate: &Candidate) -> bool {
    let narrow = pins.fewest_data();
    let bits = candidate.bits();
    let first = bits.keys().next().copied().unwrap_or(0);
    let is_run = bits.len() == narrow && (candidate.width() - first) as usize == narrow;
    !pins.spare_data.is_empty() && first > 0 && is_run
}

/// The numbers of a candidate's bits whose top one meets the group's.
fn numbers_for(group: &Group, candidate: &Candidate) -> Range<u32> {
    let width = candidate.width();
    let is_vector = !candidate.channel().kind.is_single();
    let counts_from_one = width == group.bits + 1 && !candidate.bits().contains_key(&0);
    match (group.role.is_colour, is_vector) {
        (true, true) => 0..width,
        // Wires numbered past the panel's are those of an eight-bit colour.
        (true, false) if width > group.bits => 0..width.max(8),
        (false, false) if counts_from_one => 1..width,
        _ => 0..group.bits,
    }
}

fn is_guess(pins: &Pins, candidate: &Candidate) -> bool {
    match candidate.target {
        Target::Single(_) => !candidate.is_sure(),
        Target::Group(index) => {
            let group = &pins.groups[index];
            let is_wider = candidate.width() > group.bits;
            let is_narrower =
                candidate.width() < group.bits && candidate.width() as usize != pins.fewest_data();
            let is_narrower_vector = is_narrower && !candidate.channel().kind.is_single();
            !group.role.is_colour && (is_wider || is_narrower_vector || is_moved_byte(pins, candidate))
        }
        Target::Packed => true,
    }
}

//! Takes the channels that are left over for the data pins.

use super::activity::ProbedChannel;
use super::connections::{Bit, Connection, top_aligned};
use super::guesser::Guesser;
use super::names::{has_prefix, is_numbered};
use super::summary::ask;
use super::trace::Trace;
use crate::bus::pins::Pins;
use crate::support::error::Result;
use crate::support::text::{list, split_number};

/// Fewer that switch are more likely a backlight, or another device's select line.
const FEWEST_SPARE_WIRES: usize = 3;

/// Where names gave some pins, a net with a name of another style is no part of the bus.
pub(super) fn connect(guesser: &mut Guesser, is_nameless: bool) -> Result<()> {
    let wiring = &guesser.wiring;
    let belongs = |probe: &&ProbedChannel| {
        let channel = probe.bit.channel;
        is_nameless
            || is_numbered(channel)
            || probe.bit.number.is_some()
            || has_prefix(channel, &wiring.prefix)
    };
    let mut vectors = guesser.free();
    vectors.retain(|probe| {
        belongs(probe)
            && probe.trace.is_active()
            && probe.bit.number.is_none()
            && !probe.bit.channel.kind.is_single()
    });
    let mut wires = guesser.free_wires();
    wires.retain(belongs);
    sort_by_number(&mut wires);

    let links = match from_vectors(&wiring.bus.pins, &vectors) {
        Some(links) => links,
        None => from_wires(guesser, &wires)?,
    };
    for link in links {
        guesser.wiring.connect(link.pin, link.bit);
    }
    Ok(())
}

/// Takes the run of free wires, in either direction, that passes as the narrowest bus's data from bit 0 up.
/// Those after it are the spare data pins, if several of them switch.
pub(crate) fn pick_bytes(guesser: &mut Guesser, is_low_byte: impl Fn(&[&Trace]) -> bool) {
    let pins = &guesser.wiring.bus.pins;
    if guesser.wiring.captured().meets(pins.data()) {
        return;
    }
    let narrow = pins.fewest_data();
    let passes =
        |run: &[&ProbedChannel]| is_low_byte(&run.iter().map(|probe| &probe.trace).collect::<Vec<_>>());
    let mut wires = guesser.free_wires();
    sort_by_number(&mut wires);
    if !wires.windows(narrow).any(passes) {
        wires.reverse();
    }
    let Some(start) = wires.windows(narrow).position(passes) else { return };
    let mut run = wires.split_off(start);
    run.truncate(pins.data().len());
    if active_bits(&run[narrow..]).len() < FEWEST_SPARE_WIRES {
        run.truncate(narrow);
    }
    for (pin, probe) in pins.data().iter().zip(run) {
        guesser.wiring.connect(pin, probe.bit);
    }
}

/// Numbers decide the order of data bits, however the file's columns were arranged.
fn sort_by_number(wires: &mut [&ProbedChannel]) {
    wires.sort_by_key(|probe| split_number(probe.bit.channel.name.trim_end_matches(']')));
}

/// One vector for each group, or one for all three colours.
fn from_vectors<'a>(pins: &Pins, vectors: &[&ProbedChannel<'a>]) -> Option<Vec<Connection<'a>>> {
    let mut parts: Vec<Vec<Bit>> = vectors.iter().map(|probe| Bit::all(probe.bit.channel)).collect();
    if let [packed] = &parts[..]
        && !pins.colours().is_empty()
        && [16, 18, 24].contains(&packed.len())
    {
        parts = thirds(packed).into_iter().rev().collect();
    }
    let widest = pins.groups.iter().map(|group| group.bits as usize).fold(8, usize::max);
    if parts.len() != pins.groups.len() || parts.iter().any(|part| part.len() > widest) {
        return None;
    }
    let mut links = Vec::new();
    for (group, part) in pins.groups.iter().zip(parts) {
        if group.role.is_colour {
            links.extend(top_aligned(group, &part.into_iter().map(Some).collect::<Vec<_>>()));
        } else {
            links.extend(group.pins().iter().zip(part).map(|(pin, bit)| Connection { pin, bit }));
        }
    }
    Some(links)
}

fn from_wires<'a>(guesser: &Guesser<'_, 'a>, wires: &[&ProbedChannel<'a>]) -> Result<Vec<Connection<'a>>> {
    let pins = &guesser.wiring.bus.pins;
    let active = active_bits(wires);
    let width = if active.len() <= pins.fewest_data() { pins.fewest_data() } else { pins.data().len() };
    if active.len() > width {
        if !active.iter().all(|bit| is_numbered(bit.channel)) {
            return Ok(Vec::new());
        }
        let names = list(active.iter().map(|bit| bit.name()));
        let message = format_args!("{names} could all be data, but the panel has {width} data pins");
        return Err(ask(&guesser.wiring, message));
    }
    // Idle channels among the active ones are data lines that this picture does not use.
    let bits = match wires.windows(width).find(|run| active_bits(run).len() == active.len()) {
        Some(run) if !active.is_empty() => run.iter().map(|probe| probe.bit).collect(),
        _ => active,
    };
    // Without a panel, nothing says that one colour has more bits than another.
    if guesser.size.is_none() && !pins.colours().is_empty() {
        let shares = pins.groups.iter().zip(thirds(&bits));
        return Ok(shares
            .flat_map(|(group, share)| group.pins().iter().zip(share))
            .map(|(pin, bit)| Connection { pin, bit })
            .collect());
    }
    Ok(pins.data().iter().zip(bits).map(|(pin, bit)| Connection { pin, bit }).collect())
}

/// Green takes the first bit that is left over.
fn thirds<'a>(bits: &[Bit<'a>]) -> [Vec<Bit<'a>>; 3] {
    let (first, rest) = bits.split_at((bits.len() + 1) / 3);
    let (middle, last) = rest.split_at(bits.len().div_ceil(3));
    [first.to_vec(), middle.to_vec(), last.to_vec()]
}

fn active_bits<'a>(probes: &[&ProbedChannel<'a>]) -> Vec<Bit<'a>> {
    probes.iter().filter(|probe| probe.trace.is_active()).map(|probe| probe.bit).collect()
}

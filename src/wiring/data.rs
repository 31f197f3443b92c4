//! Takes the channels that are left over for the data pins.

use super::ask::ask;
use super::bit::{Bit, Link, top_aligned};
use super::guesser::Guesser;
use super::names::{has_prefix, is_numbered};
use super::scene::Probe;
use crate::bus::pins::Pins;
use crate::support::error::Result;
use crate::support::text::{list, split_number};

/// Where names gave some pins, a net with a name of another style is no part of the bus.
pub(super) fn connect(guesser: &mut Guesser, is_nameless: bool) -> Result<()> {
    let wiring = &guesser.wiring;
    let belongs = |probe: &&Probe| {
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
    // Numbers decide the order of data bits, however the file's columns were arranged.
    wires.sort_by_key(|probe| split_number(probe.bit.channel.name.trim_end_matches(']')));

    let links = match from_vectors(&wiring.bus.pins, &vectors) {
        Some(links) => links,
        None => from_wires(guesser, &wires)?,
    };
    for link in links {
        guesser.wiring.connect(link.pin, link.bit);
    }
    Ok(())
}

/// One vector for each group, or one for all three colours.
fn from_vectors<'a>(pins: &Pins, vectors: &[&Probe<'a>]) -> Option<Vec<Link<'a>>> {
    let mut parts: Vec<Vec<Bit>> = vectors.iter().map(|probe| Bit::all(probe.bit.channel)).collect();
    if let [packed] = &parts[..]
        && !pins.colours().is_empty()
        && [16, 18, 24].contains(&packed.len())
    {
        parts = thirds(packed).into_iter().rev().collect();
    }
    if parts.len() != pins.groups.len() || parts.iter().any(|part| part.len() > 8) {
        return None;
    }
    let mut links = Vec::new();
    for (group, part) in pins.groups.iter().zip(parts) {
        if group.role.is_colour {
            links.extend(top_aligned(group, &part.into_iter().map(Some).collect::<Vec<_>>()));
        } else {
            links.extend(group.pins().iter().zip(part).map(|(pin, bit)| Link { pin, bit }));
        }
    }
    Some(links)
}

fn from_wires<'a>(guesser: &Guesser<'_, 'a>, wires: &[&Probe<'a>]) -> Result<Vec<Link<'a>>> {
    let pins = &guesser.wiring.bus.pins;
    let width = pins.data().len();
    let active = active_bits(wires);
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
            .map(|(pin, bit)| Link { pin, bit })
            .collect());
    }
    Ok(pins.data().iter().zip(bits).map(|(pin, bit)| Link { pin, bit }).collect())
}

/// Green takes the first bit that is left over.
fn thirds<'a>(bits: &[Bit<'a>]) -> [Vec<Bit<'a>>; 3] {
    let (first, rest) = bits.split_at((bits.len() + 1) / 3);
    let (middle, last) = rest.split_at(bits.len().div_ceil(3));
    [first.to_vec(), middle.to_vec(), last.to_vec()]
}

fn active_bits<'a>(probes: &[&Probe<'a>]) -> Vec<Bit<'a>> {
    probes.iter().filter(|probe| probe.trace.is_active()).map(|probe| probe.bit).collect()
}

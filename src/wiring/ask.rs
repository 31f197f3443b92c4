//! The error for channels that cannot be told apart.

use std::fmt::Display;
use std::iter::Peekable;

use super::connections::Wiring;
use super::summary::as_flags;
use crate::bus::pins::Group;
use crate::capture::{Channel, ChannelKind};
use crate::support::error::Error;
use crate::support::text::{list, split_number};

/// An error that asks for `--map`, with the channels and flags to start from.
pub(super) fn ask(wiring: &Wiring, message: impl Display) -> Error {
    Error::new(message).with_help(format_args!(
        "The channels are {}.\nSay which is which, as in:\n  {}\n`panelcheck inspect` shows how each channel switches.",
        list(wiring.among.iter().map(|channel| wiring.channels.path(channel))),
        as_flags(&examples(wiring)),
    ))
}

/// A mapping for each pin and group that has no source yet.
fn examples(wiring: &Wiring) -> Vec<String> {
    let is_free = |channel: &Channel| channel.kind != ChannelKind::Other && !wiring.uses(channel);
    let mut singles =
        wiring.among.iter().filter(|channel| channel.kind.is_single() && is_free(channel)).peekable();
    let mut vectors = wiring.among.iter().filter(|channel| !channel.kind.is_single() && is_free(channel));
    let pins = &wiring.bus.pins;

    let mut mappings = Vec::new();
    for name in pins.names(wiring.missing_controls()) {
        let channel = singles.next().map_or("CHANNEL", |channel| &channel.name);
        mappings.push(format!("{name}={channel}"));
    }
    for group in pins.groups.iter().filter(|group| !wiring.captured().meets(group.pins())) {
        match vectors.next() {
            Some(vector) => mappings.push(format!("{}={}", group.name, vector.name)),
            None => mappings.extend(of_singles(group, &mut singles)),
        }
    }
    mappings
}

/// Gives a group's top pins the next channels, as far as those are numbered in a row.
fn of_singles<'a>(
    group: &Group,
    singles: &mut Peekable<impl Iterator<Item = &'a &'a Channel>>,
) -> Option<String> {
    let name = &singles.next()?.name;
    let top = group.bits - 1;
    let single = format!("{}{top}={name}", group.name);
    let Some((stem, first)) = split_number(name) else { return Some(single) };
    let mut further = 0;
    let mut last = first;
    while further < top
        && let Some(next) = last.checked_add(1)
        && singles.next_if(|channel| *channel.name == format!("{stem}{next}")).is_some()
    {
        further += 1;
        last = next;
    }
    Some(if further == 0 {
        single
    } else {
        format!("{}{}..{top}={stem}{first}..{last}", group.name, top - further)
    })
}

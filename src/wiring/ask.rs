//! The error for channels that cannot be told apart.

use std::fmt::Display;

use super::connections::Wiring;
use super::summary::as_flags;
use crate::capture::{Channel, Kind};
use crate::support::error::Error;
use crate::support::text::list;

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
    let is_free = |channel: &Channel| channel.kind != Kind::Other && !wiring.uses(channel);
    let mut singles = wiring.among.iter().filter(|channel| channel.kind.is_single() && is_free(channel));
    let mut vectors = wiring.among.iter().filter(|channel| !channel.kind.is_single() && is_free(channel));
    let pins = &wiring.bus.pins;

    let mut mappings = Vec::new();
    for name in pins.names(wiring.missing_controls()) {
        let channel = singles.next().map_or("CHANNEL", |channel| &channel.name);
        mappings.push(format!("{name}={channel}"));
    }
    for group in pins.groups.iter().filter(|group| !wiring.captured().meets(group.pins())) {
        mappings.push(match vectors.next() {
            Some(vector) => format!("{}={}", group.name, vector.name),
            None => format!("{}0..{1}=Channel 0..{1}", group.name, group.bits - 1),
        });
    }
    mappings
}

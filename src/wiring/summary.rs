//! A wiring in words, and the error for channels that cannot be told apart.

use std::fmt::Display;
use std::iter::Peekable;

use super::connections::{PinSource, Wiring};
use crate::bus::pins::{DATA, Group};
use crate::capture::{Channel, ChannelKind};
use crate::signal::pins::{Pin, PinSet};
use crate::support::error::Error;
use crate::support::text::{list, shell_word, split_number};

impl Wiring<'_> {
    /// Each connected pin and its channel.
    pub fn by_pin(&self) -> Vec<(String, String)> {
        self.each_mapping(PinSet::ALL).into_iter().map(|mapping| (mapping.pin, mapping.source)).collect()
    }

    /// What a pin is connected to, as `--map` names it.
    pub fn source_of(&self, pin: Pin) -> Option<String> {
        Some(self.source_text(*self.sources.get(&pin)?))
    }

    /// The `PIN=CHANNEL` mappings of these pins, with runs of data bits as ranges.
    pub fn mappings(&self, pins: PinSet) -> Vec<String> {
        let mut runs: Vec<Mapping> = Vec::new();
        for mapping in self.each_mapping(pins) {
            match runs.last_mut() {
                Some(run) if run.is_continued_by(&mapping) => run.length += 1,
                _ => runs.push(mapping),
            }
        }
        runs.iter().map(Mapping::text).collect()
    }

    /// Like [`Self::mappings`], with each single pin called by its key, which every panel of the kind knows.
    pub fn portable_mappings(&self) -> Vec<String> {
        let mut mappings = Vec::new();
        for control in &self.bus.pins.controls {
            if let Some(&source) = self.sources.get(&control.pin()) {
                mappings.push(format!("{}={}", control.role.key, self.source_text(source)));
            }
        }
        mappings.extend(self.mappings(DATA));
        mappings
    }

    /// One for each of these pins that is connected.
    fn each_mapping(&self, pins: PinSet) -> Vec<Mapping> {
        let mut mappings = Vec::new();
        for (name, pin) in self.bus.pins.named() {
            if pins.contains(pin)
                && let Some(&source) = self.sources.get(&pin)
            {
                let source = self.source_text(source);
                mappings.push(Mapping { pin: name, source, is_data: DATA.contains(pin), length: 1 });
            }
        }
        mappings
    }

    fn source_text(&self, source: PinSource) -> String {
        match source {
            PinSource::Tied { is_high: true } => "high".to_owned(),
            PinSource::Tied { is_high: false } => "low".to_owned(),
            PinSource::Channel { bit, is_inverted: true } => format!("!{}", bit.label(self.channels)),
            PinSource::Channel { bit, is_inverted: false } => bit.label(self.channels),
        }
    }
}

pub(crate) fn as_flags(mappings: &[String]) -> String {
    mappings.iter().map(|mapping| format!("--map {}", shell_word(mapping))).collect::<Vec<_>>().join(" ")
}

/// A pin and its source as `--map` names them, or the first of a run in which both count up.
struct Mapping {
    pin: String,
    source: String,
    is_data: bool,
    length: u32,
}

impl Mapping {
    fn is_continued_by(&self, next: &Self) -> bool {
        let follows = |first: &str, name: &str| advanced(first, self.length).as_deref() == Some(name);
        next.is_data && follows(&self.pin, &next.pin) && follows(&self.source, &next.source)
    }

    fn text(&self) -> String {
        match (Numbered::split(&self.pin), Numbered::split(&self.source)) {
            (Some(pin), Some(source)) if self.length > 1 => {
                let [first_pin, last_pin] = [0, self.length - 1].map(|by| pin.plus(by));
                let [first, last] = [0, self.length - 1].map(|by| source.plus(by));
                if source.end == "]" {
                    // A vector's bits are written from the top, as in Verilog.
                    format!("{}{last_pin}..{first_pin}={}{last}:{first}]", pin.stem, source.stem)
                } else {
                    format!("{}{first_pin}..{last_pin}={}{first}..{last}", pin.stem, source.stem)
                }
            }
            _ => format!("{}={}", self.pin, self.source),
        }
    }
}

/// `bus[3]` or `Channel 3`, split around its number.
struct Numbered<'a> {
    stem: &'a str,
    number: u32,
    digits: usize,
    end: &'a str,
}

impl<'a> Numbered<'a> {
    fn split(name: &'a str) -> Option<Self> {
        let open = name.strip_suffix(']').unwrap_or(name);
        let (stem, number) = split_number(open)?;
        Some(Self { stem, number, digits: open.len() - stem.len(), end: &name[open.len()..] })
    }

    /// A number that is higher by so much, with any leading zeros.
    fn plus(&self, by: u32) -> String {
        format!("{:01$}", u64::from(self.number) + u64::from(by), self.digits)
    }
}

/// The name with a number that is higher by so much.
fn advanced(name: &str, by: u32) -> Option<String> {
    let name = Numbered::split(name)?;
    Some(format!("{}{}{}", name.stem, name.plus(by), name.end))
}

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

//! Connects a capture's channels to a panel's pins: by request, else by name, else by behaviour.

mod behaviour;
mod by_name;
mod names;
mod pulses;
mod request;
mod summary;

use std::collections::BTreeMap;

pub(crate) use request::Request;

use crate::capture::{Activity, Channel, Channels, Kind, Selection, path_ends_with};
use crate::panel::Panel;
use crate::panel::pins::{DATA, DISPLAY, Group, Role};
use crate::signal::pins::PinSet;
use crate::support::error::{Error, Result};
use crate::support::text::{choices, list, shell_word};

/// One bit of a channel.
#[derive(Clone, Copy, Debug)]
struct Bit<'a> {
    channel: &'a Channel,
    /// Its number, in a vector.
    number: Option<i64>,
}

impl<'a> Bit<'a> {
    fn whole(channel: &'a Channel) -> Self {
        Self { channel, number: None }
    }

    /// A channel's bits from the lowest number up. Of a very wide vector, only the first 64.
    fn all(channel: &'a Channel) -> Vec<Self> {
        let Kind::Vector { left, right } = channel.kind else { return vec![Self::whole(channel)] };
        (left.min(right)..=left.max(right))
            .take(64)
            .map(|number| Self { channel, number: Some(number.into()) })
            .collect()
    }

    fn label(self, path: String) -> String {
        self.number.map_or_else(|| path.clone(), |number| format!("{path}[{number}]"))
    }
}

#[derive(Clone, Copy, Debug)]
enum Source<'a> {
    Channel { bit: Bit<'a>, is_inverted: bool },
    Tied { is_high: bool },
}

/// Reads how some channels switch, until one has had so many edges.
pub(crate) type Surveyor<'s> = &'s dyn Fn(&[&Channel], u64) -> Result<Vec<Activity>>;

pub(crate) struct Wiring<'a> {
    panel: &'a Panel,
    channels: &'a Channels,
    /// By slot.
    sources: BTreeMap<PinSet, Source<'a>>,
    pub notes: Vec<String>,
}

impl<'a> Wiring<'a> {
    pub fn find(
        panel: &'a Panel,
        channels: &'a Channels,
        requests: &[Request],
        scope: Option<&str>,
        survey: Surveyor,
    ) -> Result<Self> {
        let mut wiring = Self { panel, channels, sources: BTreeMap::new(), notes: Vec::new() };
        let among = in_scope(channels, scope)?;
        requests.iter().try_for_each(|request| request.apply(&mut wiring, &among))?;
        by_name::connect(&mut wiring, &among)?;
        behaviour::connect(&mut wiring, &among, survey)?;
        if wiring.probed().is_empty() {
            return Err(
                wiring.ask(format_args!("no channel could be matched to a pin of {}", panel.id), &among)
            );
        }
        wiring.note_missing_pins();
        Ok(wiring)
    }

    fn connect(&mut self, slot: PinSet, bit: Bit<'a>) {
        self.sources.entry(slot).or_insert(Source::Channel { bit, is_inverted: false });
    }

    /// The slots of a colour whose bits these are, lowest first: their top ones meet.
    fn top_aligned(
        group: &Group,
        bits: impl DoubleEndedIterator<Item = Option<Bit<'a>>>,
    ) -> Vec<(PinSet, Bit<'a>)> {
        (0..group.bits)
            .rev()
            .zip(bits.rev())
            .filter_map(|(number, bit)| Some((group.slot(number), bit?)))
            .collect()
    }

    fn bits(&self) -> impl Iterator<Item = (PinSet, Bit<'a>)> {
        self.sources.iter().filter_map(|(&slot, source)| match source {
            Source::Channel { bit, .. } => Some((slot, *bit)),
            Source::Tied { .. } => None,
        })
    }

    fn uses(&self, channel: &Channel) -> bool {
        self.bits().any(|(_, bit)| bit.channel.signal == channel.signal)
    }

    /// The slots that have a channel.
    pub fn probed(&self) -> PinSet {
        self.bits().map(|(slot, _)| slot).collect()
    }

    /// The slots that have a channel, or are declared tied.
    pub fn captured(&self) -> PinSet {
        self.sources.keys().copied().collect()
    }

    fn missing_controls(&self) -> PinSet {
        self.panel.pins.slots_where(|pin| pin.role.is_timing()) - self.captured()
    }

    /// What to read, and the slots of each lane of voltages.
    pub fn selection(&self) -> (Selection, Vec<PinSet>) {
        let (mut selection, mut lanes) = (Selection { is_bus: true, ..Selection::default() }, Vec::new());
        // A display that is not probed is taken to be on, and the scan directions to be the normal ones.
        selection.inverted = self.panel.pins.inverted_slots() & self.captured() | DISPLAY - self.captured();
        for (&slot, source) in &self.sources {
            let (Source::Channel { is_inverted: flips, .. } | Source::Tied { is_high: flips }) = *source;
            if flips {
                selection.inverted = selection.inverted ^ slot;
            }
        }
        for (slot, Bit { channel, number }) in self.bits() {
            if channel.kind == Kind::Volts {
                selection.lanes.push(channel.signal);
                lanes.push(slot);
            } else {
                selection.tap(
                    channel.signal,
                    number.and_then(|number| channel.kind.position(number)).unwrap_or(0),
                    slot,
                );
            }
        }
        (selection, lanes)
    }

    fn note_missing_pins(&mut self) {
        let pins = &self.panel.pins;
        let missing = pins.data_slots() - self.captured();
        if !missing.is_empty() && self.probed().meets(DATA) {
            let names = list(pins.names(missing));
            self.notes.push(format!(
                "Data lines not captured: {names}. Their timing is not checked, and their dots are black."
            ));
        }
        if let Some(display) = pins.get(Role::Display).filter(|_| !self.captured().meets(DISPLAY)) {
            self.notes.push(format!(
                "{} is not captured, so the display is taken to be on throughout.",
                display.name
            ));
        }
    }

    /// An error that asks for `--map`, with the channels and flags to start from.
    fn ask(&self, message: impl std::fmt::Display, among: &[&Channel]) -> Error {
        let free = || among.iter().filter(|channel| channel.kind != Kind::Other && !self.uses(channel));
        let mut singles =
            free().filter(|channel| channel.kind.is_single()).map(|channel| channel.name.to_string());
        let mut flags: Vec<String> = Vec::new();
        for name in self.panel.pins.names(self.missing_controls()) {
            flags.push(format!("{name}={}", singles.next().unwrap_or_else(|| "CHANNEL".to_owned())));
        }
        let mut vectors = free().filter(|channel| !channel.kind.is_single());
        for group in self.panel.pins.groups.iter().filter(|group| !self.captured().meets(group.slots())) {
            flags.push(match vectors.next() {
                Some(vector) => format!("{}={}", group.name, vector.name),
                None => format!("{}0..{1}=Channel 0..{1}", group.name, group.bits - 1),
            });
        }
        Error::new(message).with_help(format_args!(
            "The channels are {}.\nSay which is which, as in:\n  {}\n`panelcheck inspect` shows how each channel switches.",
            list(among.iter().map(|channel| self.channels.path(channel))),
            as_flags(flags),
        ))
    }
}

fn as_flags(mappings: Vec<String>) -> String {
    mappings.iter().map(|mapping| format!("--map {}", shell_word(mapping))).collect::<Vec<_>>().join(" ")
}

/// The channels in the scope whose path ends in `wanted`, and in those inside it.
fn in_scope<'a>(channels: &'a Channels, wanted: Option<&str>) -> Result<Vec<&'a Channel>> {
    let Some(wanted) = wanted else { return Ok(channels.list.iter().collect()) };
    let wanted = wanted.trim_matches(['.', '/']).replace('/', ".").to_lowercase();
    let paths = || (1..channels.scope_count()).map(|scope| (scope, channels.scope_path(scope)));
    let mut found: Vec<(u32, String)> =
        paths().filter(|(_, path)| path_ends_with(&path.to_lowercase(), &wanted)).collect();
    if let Some(exact) = found.iter().find(|(_, path)| path.to_lowercase() == wanted) {
        found = vec![exact.clone()];
    }
    match found.as_slice() {
        [(scope, _)] => Ok(channels
            .list
            .iter()
            .filter(|channel| channels.ancestry(channel.scope).any(|outer| outer == *scope))
            .collect()),
        [] => Err(Error::new(format_args!("there is no scope `{wanted}`")).with_help(choices(
            &wanted,
            "scopes",
            paths().map(|scope| scope.1),
        ))),
        _ => Err(Error::new(format_args!(
            "`{wanted}` names several scopes: {}",
            list(found.iter().map(|scope| &scope.1))
        ))
        .with_help("Give --scope more of the path.")),
    }
}

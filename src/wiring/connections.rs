//! What each pin is connected to: a bit of one of the channels that `--scope` leaves, or a level.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::bus::Bus;
use crate::bus::pins::{Class, DISPLAY, Group};
use crate::capture::{Channel, ChannelKind, Channels, Selection, Watched, path_ends_with};
use crate::signal::pins::{Pin, PinSet};
use crate::support::error::{Error, Result};
use crate::support::text::{choices, list};

/// Some of a capture's channels. There may be a million, so all wirings share one list.
pub(super) type Among<'a> = Arc<Vec<&'a Channel>>;

#[derive(Clone, Copy, Debug)]
pub(super) enum PinSource<'a> {
    Channel { bit: Bit<'a>, is_inverted: bool },
    Tied { is_high: bool },
}

#[derive(Clone)]
pub(crate) struct Wiring<'a> {
    pub bus: &'a Bus,
    pub(super) channels: &'a Channels,
    /// The channels that may be connected: those of the scope that was asked for.
    pub(super) among: Among<'a>,
    pub(super) sources: BTreeMap<Pin, PinSource<'a>>,
    /// The leading words that the names of its pins' channels share.
    pub(super) prefix: Vec<String>,
    /// The pins that are to have no channel, whatever the names say.
    pub(super) left_out: PinSet,
    /// The data pins whose place in the picture rests only on the channels' order.
    pub assumed: PinSet,
    pub notes: Vec<String>,
    /// The channels that were seen to switch, but have no pin.
    pub unused: Vec<String>,
}

impl<'a> Wiring<'a> {
    pub(super) fn new(bus: &'a Bus, channels: &'a Channels, among: Among<'a>) -> Self {
        Self {
            bus,
            channels,
            among,
            sources: BTreeMap::new(),
            left_out: PinSet::NONE,
            assumed: PinSet::NONE,
            prefix: Vec::new(),
            notes: Vec::new(),
            unused: Vec::new(),
        }
    }

    /// Connects a pin, unless it has a source already or is left out.
    pub(super) fn connect(&mut self, pin: Pin, bit: Bit<'a>) {
        if !self.left_out.contains(pin) {
            self.sources.entry(pin).or_insert(PinSource::Channel { bit, is_inverted: false });
        }
    }

    pub(super) fn links(&self) -> impl Iterator<Item = Connection<'a>> {
        self.sources.iter().filter_map(|(&pin, source)| match *source {
            PinSource::Channel { bit, .. } => Some(Connection { pin, bit }),
            PinSource::Tied { .. } => None,
        })
    }

    pub fn channel(&self, pin: Pin) -> Option<&'a Channel> {
        self.links().find(|link| link.pin == pin).map(|link| link.bit.channel)
    }

    pub(super) fn uses(&self, channel: &Channel) -> bool {
        self.links().any(|link| link.bit.channel.signal == channel.signal)
    }

    pub(super) fn uses_bit(&self, bit: Bit) -> bool {
        self.links().any(|link| link.bit.is(bit))
    }

    /// The pins that have a channel.
    pub fn probed(&self) -> PinSet {
        self.links().map(|link| link.pin).collect()
    }

    /// The pins that have a channel, or are declared tied.
    pub fn captured(&self) -> PinSet {
        self.sources.keys().copied().collect()
    }

    pub(super) fn missing_controls(&self) -> PinSet {
        self.bus.pins.of_class(Class::Timing) - self.captured() - self.left_out
    }

    /// How many of a colour's low pins a narrower vector leaves free, as it meets the group at the top.
    pub(super) fn missing_low_bits(&self, group: &Group) -> u32 {
        match self.links().find(|link| group.pins().contains(link.pin)) {
            Some(lowest) if group.role.is_colour && lowest.bit.number.is_some() => {
                lowest.pin.index() as u32 - group.shift
            }
            _ => 0,
        }
    }

    /// The same channels on another bus of the kind. Each pin takes that of its `origin`, and some are inverted.
    pub fn changed<'b>(&self, bus: &'b Bus, origin: impl Fn(Pin) -> Pin, inverted: PinSet) -> Wiring<'b>
    where
        'a: 'b,
    {
        let mut sources = BTreeMap::new();
        for pin in (self.captured() & bus.pins.all()).iter() {
            let mut source = self.sources[&origin(pin)];
            if let PinSource::Channel { is_inverted, .. } = &mut source {
                *is_inverted ^= inverted.contains(pin);
            }
            sources.insert(pin, source);
        }
        Wiring { bus, sources, ..self.clone() }
    }

    /// The same with no channel for one pin.
    pub fn without(mut self, pin: Pin) -> Self {
        self.sources.remove(&pin);
        self
    }

    /// What to read, and the pin of each lane of voltages.
    pub fn selection(&self) -> (Selection, Vec<Pin>) {
        let mut selection = Selection { is_bus: true, inverted: self.turned_over(), ..Selection::default() };
        let mut lanes = Vec::new();
        for Connection { pin, bit } in self.links() {
            if bit.channel.kind == ChannelKind::Volts {
                selection.lanes.push(bit.channel.signal);
                lanes.push(pin);
            } else {
                selection.tap(bit.channel.signal, bit.position(), pin.alone());
            }
        }
        (selection, lanes)
    }

    /// The pins to invert for measuring. A pin without a channel reads low, so this also ties pins high.
    fn turned_over(&self) -> PinSet {
        let mut by_request = PinSet::NONE;
        for (&pin, source) in &self.sources {
            if matches!(
                source,
                PinSource::Channel { is_inverted: true, .. } | PinSource::Tied { is_high: true }
            ) {
                by_request |= pin;
            }
        }
        let by_polarity = self.bus.pins.inverted() & self.captured();
        // A display that is not probed is taken to be on, and any other setting to be off.
        let taken_as_on = DISPLAY.alone() - self.captured();
        (by_polarity ^ by_request) | taken_as_on
    }
}

/// Of a wider bus, only so many bits are looked at.
pub(super) const MAX_BITS: u32 = 64;

#[derive(Clone, Copy, Debug)]
pub(super) struct Bit<'a> {
    pub channel: &'a Channel,
    /// Its number, in a vector.
    pub number: Option<i64>,
}

impl<'a> Bit<'a> {
    pub fn whole(channel: &'a Channel) -> Self {
        Self { channel, number: None }
    }

    /// A channel's bits from the lowest number up.
    pub fn all(channel: &'a Channel) -> Vec<Self> {
        let ChannelKind::Vector { left, right } = channel.kind else { return vec![Self::whole(channel)] };
        let numbers = (left.min(right)..=left.max(right)).take(MAX_BITS as usize);
        numbers.map(|number| Self { channel, number: Some(number.into()) }).collect()
    }

    /// Counted from the right of the channel's written value.
    pub fn position(self) -> u32 {
        self.number.and_then(|number| self.channel.kind.position(number)).unwrap_or(0)
    }

    /// Whether two are one net, under whatever names.
    pub fn is(self, other: Self) -> bool {
        self.channel.signal == other.channel.signal && self.watched().position == other.watched().position
    }

    pub fn watched(self) -> Watched<'a> {
        Watched { channel: self.channel, position: self.number.map(|_| self.position()) }
    }

    /// `bus[3]`.
    pub fn name(self) -> String {
        self.numbered(self.channel.name.to_string())
    }

    /// `top.bus[3]`.
    pub fn label(self, channels: &Channels) -> String {
        self.numbered(channels.path(self.channel))
    }

    fn numbered(self, path: String) -> String {
        match self.number {
            Some(number) => format!("{path}[{number}]"),
            None => path,
        }
    }
}

/// A pin, and the bit that drives it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Connection<'a> {
    pub pin: Pin,
    pub bit: Bit<'a>,
}

/// Links a group to some bits, lowest first and perhaps with holes, so that their top ones meet.
pub(super) fn top_aligned<'a>(group: &Group, bits: &[Option<Bit<'a>>]) -> Vec<Connection<'a>> {
    let mut links = Vec::new();
    for (number, bit) in (0..group.bits).rev().zip(bits.iter().rev()) {
        if let Some(bit) = *bit {
            links.push(Connection { pin: group.pin(number), bit });
        }
    }
    links
}

/// The channels in the scope whose path ends in `wanted`, and in those inside it.
pub(super) fn in_scope<'a>(channels: &'a Channels, wanted: Option<&str>) -> Result<Among<'a>> {
    let Some(wanted) = wanted else { return Ok(Among::new(channels.list.iter().collect())) };
    let scope = find_scope(channels, wanted)?;
    let is_inside = |channel: &&Channel| channels.ancestry(channel.scope).any(|outer| outer == scope);
    Ok(Among::new(channels.list.iter().filter(is_inside).collect()))
}

fn find_scope(channels: &Channels, wanted: &str) -> Result<u32> {
    let wanted = wanted.trim_matches(['.', '/']).replace('/', ".").to_lowercase();
    let scopes = 1..channels.scope_count();
    let mut found = Vec::new();
    for scope in scopes.clone() {
        let path = channels.scope_path(scope).to_lowercase();
        if path == wanted {
            return Ok(scope);
        }
        if path_ends_with(&path, &wanted) {
            found.push(scope);
        }
    }
    match found[..] {
        [only] => Ok(only),
        [] => {
            let help = choices(&wanted, "scopes", scopes.map(|scope| channels.scope_path(scope)));
            Err(Error::new(format_args!("there is no scope `{wanted}`")).with_help(help))
        }
        _ => {
            let paths = list(found.iter().map(|&scope| channels.scope_path(scope)));
            Err(Error::new(format_args!("`{wanted}` names several scopes: {paths}"))
                .with_help("Give --scope more of the path."))
        }
    }
}

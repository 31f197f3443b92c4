//! One bit of a channel, and how bits meet the pins of a group.

use crate::bus::pins::Group;
use crate::capture::{Channel, ChannelKind, Channels, Watched};
use crate::signal::pins::Pin;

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

//! A `--map PIN=CHANNEL` in any of its forms.

use super::{Bit, Source, Wiring};
use crate::capture::{Channel, Channels, Kind, split_range};
use crate::panel::pins::{Group, Pins};
use crate::signal::pins::PinSet;
use crate::support::error::{Error, Result};
use crate::support::text::{choices, counted, split_number};

const FORMS: &str = "Write it as CP=CH1, CP=!CH1, D=lcd_d, D=bus[11:4], \"D0..7=Channel 4..11\" or ENAB=low.";
const MAX_RANGE: u32 = 64;

#[derive(Clone, Debug)]
pub(crate) struct Request {
    text: String,
    /// The pins' slots, in the order written.
    slots: Vec<PinSet>,
    /// The group, where it was named as a whole.
    group: Option<Group>,
    target: String,
}

impl Request {
    pub fn parse(text: &str, pins: &Pins) -> Result<Self> {
        let sides = text.split_once('=').map(|(pin, target)| (pin.trim(), target.trim()));
        let Some((pin, target)) = sides.filter(|(pin, target)| !pin.is_empty() && !target.is_empty()) else {
            return Err(Error::new(format_args!("`{text}` is not PIN=CHANNEL")).with_help(FORMS));
        };
        let is_named = |name: &str, aliases: &[String]| {
            aliases.iter().map(String::as_str).chain([name]).any(|name| name.eq_ignore_ascii_case(pin))
        };
        let group = pins.groups.iter().find(|group| is_named(&group.name, &group.aliases)).cloned();
        let slot = |name: &str| {
            let by_name =
                pins.all().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, slot)| slot);
            let by_alias = || {
                pins.singles
                    .iter()
                    .find(|single| is_named(&single.name, &single.aliases))
                    .map(|single| single.role.slot())
            };
            by_name.or_else(by_alias).ok_or_else(|| {
                let known = pins
                    .singles
                    .iter()
                    .map(|single| single.name.clone())
                    .chain(pins.groups.iter().map(Group::label));
                Error::new(format_args!("the panel has no pin `{name}`"))
                    .with_help(choices(name, "pins", known))
            })
        };
        let slots = match (&group, range(pin)) {
            (Some(group), _) => (0..group.bits).map(|bit| group.slot(bit)).collect(),
            (_, Some((stem, numbers))) => {
                numbers.map(|number| slot(&format!("{stem}{number}"))).collect::<Result<_>>()?
            }
            _ => vec![slot(&pin.replace(['[', ']'], ""))?],
        };
        Ok(Self { text: text.to_owned(), slots, group, target: target.to_owned() })
    }

    /// Connects the pins, over any earlier request for them.
    pub(super) fn apply<'a>(&self, wiring: &mut Wiring<'a>, among: &[&'a Channel]) -> Result<()> {
        if let Some(is_high) = [("low", false), ("high", true)]
            .iter()
            .find(|tie| tie.0.eq_ignore_ascii_case(&self.target))
            .map(|tie| tie.1)
        {
            wiring.sources.extend(self.slots.iter().map(|&slot| (slot, Source::Tied { is_high })));
            return Ok(());
        }
        let (name, is_inverted) = match self.target.strip_prefix(['!', '~']) {
            // An analyzer's channel may itself be named `!CS`.
            Some(name) if !among.iter().any(|channel| *channel.name == self.target) => (name.trim(), true),
            _ => (self.target.as_str(), false),
        };
        let connections = self.bits(name, wiring.channels, among).and_then(|bits| self.pair(bits));
        let connections = connections.map_err(|error| error.about(format_args!("--map {}", self.text)))?;
        wiring
            .sources
            .extend(connections.into_iter().map(|(slot, bit)| (slot, Source::Channel { bit, is_inverted })));
        Ok(())
    }

    /// The bits that `name` stands for, in the order in which they meet the pins.
    fn bits<'a>(&self, name: &str, channels: &'a Channels, among: &[&'a Channel]) -> Result<Vec<Bit<'a>>> {
        let single = |name: &str| find_bit(name, channels, among);
        let required = |name: String| single(&name)?.ok_or_else(|| Channels::no_such(&name, among));
        if let Some(channel) = channels.find(name, among)? {
            if channel.kind == Kind::Other {
                return Err(Error::new(format_args!("`{name}` holds no levels or voltages"))
                    .with_help("Name a wire, a vector or a voltage."));
            }
            let mut bits = Bit::all(channel);
            if self.slots.first() > self.slots.last() {
                bits.reverse();
            }
            return Ok(bits);
        }
        if let Some(bit) = single(name)? {
            return Ok(vec![bit]);
        }
        if let Some((stem, numbers)) = range(name) {
            let is_slice = name.ends_with(']');
            let member =
                |number| if is_slice { format!("{stem}[{number}]") } else { format!("{stem}{number}") };
            let mut bits = numbers.map(member).map(required).collect::<Result<Vec<_>>>()?;
            // A slice is written from its top bit, so `D=bus[11:4]` puts bit 11 on the top pin.
            if is_slice && self.group.is_some() {
                bits.reverse();
            }
            return Ok(bits);
        }
        // A bus that was dumped as single wires.
        let members =
            |number| [format!("{name}[{number}]"), format!("{name}{number}"), format!("{name}_{number}")];
        let member = |number| members(number).iter().find_map(|name| single(name).ok().flatten());
        let bits: Vec<Bit> = (0..MAX_RANGE).take_while(|_| self.slots.len() > 1).map_while(member).collect();
        if bits.is_empty() { Err(Channels::no_such(name, among)) } else { Ok(bits) }
    }

    fn pair<'a>(&self, bits: Vec<Bit<'a>>) -> Result<Vec<(PinSet, Bit<'a>)>> {
        match &self.group {
            Some(group) if group.carries.is_colour() && bits.len() <= 12 => {
                Ok(Wiring::top_aligned(group, bits.into_iter().map(Some)))
            }
            _ if bits.len() == self.slots.len() => Ok(self.slots.iter().copied().zip(bits).collect()),
            _ => {
                let (pins, bits) =
                    (counted(self.slots.len() as u64, "pin"), counted(bits.len() as u64, "bit"));
                Err(Error::new(format_args!("this gives {bits} for {pins}")).with_help(FORMS))
            }
        }
    }
}

/// A single channel, or one bit of a vector such as `bus[3]`.
fn find_bit<'a>(name: &str, channels: &'a Channels, among: &[&'a Channel]) -> Result<Option<Bit<'a>>> {
    if let Some(channel) = channels.find(name, among)? {
        return Ok(channel.kind.is_single().then_some(Bit::whole(channel)));
    }
    let indexed = name.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
    let Some((vector, number)) = indexed.and_then(|(vector, number)| Some((vector, number.parse().ok()?)))
    else {
        return Ok(None);
    };
    let channel = channels.find(vector, among)?.filter(|channel| channel.kind.position(number).is_some());
    Ok(channel.map(|channel| Bit { channel, number: Some(number) }))
}

/// The stem and the numbers of "D0..7", "D7..D0" or "D[7:0]".
fn range(text: &str) -> Option<(&str, impl Iterator<Item = u32>)> {
    let (stem, first, last) = match split_range(text) {
        (stem, Some(Kind::Vector { left, right })) => {
            (stem, u32::try_from(left).ok()?, u32::try_from(right).ok()?)
        }
        _ => {
            let (start, end) = text.rsplit_once("..")?;
            let ((stem, first), (repeated, last)) =
                (split_number(start.trim_end())?, split_number(end.trim_start())?);
            Some((stem, first, last)).filter(|_| repeated.is_empty() || repeated == stem)?
        }
    };
    let numbers =
        (0..=first.abs_diff(last)).map(move |step| if first <= last { first + step } else { first - step });
    (first.abs_diff(last) < MAX_RANGE).then_some((stem, numbers))
}

//! A `--map PIN=CHANNEL` in any of its forms.

use super::activity::SearchArea;
use super::connections::{Bit, Connection, MAX_BITS, PinSource, Wiring, top_aligned};
use crate::bus::Bus;
use crate::bus::pins::{Group, Pins};
use crate::capture::{ChannelKind, Channels, split_range};
use crate::signal::pins::{Pin, PinSet};
use crate::support::error::{Error, Result};
use crate::support::text::{choices, counted, shell_word, split_number};

const FORMS: &str =
    "Write it as CP=CH1, CP=!CH1, D=lcd_d, D=bus[11:4], \"D0..7=Channel 4..11\", ENAB=low or CK=none.";
/// A wider source is taken for a mistake, not for a deeper colour.
const MAX_COLOUR_BITS: usize = 12;

#[derive(Clone, Debug)]
pub(crate) struct Request {
    text: String,
    /// In the order written.
    pins: Vec<Pin>,
    /// The group, where it was named as a whole.
    group: Option<Group>,
    source: String,
    /// Those of its pins that another capture of the run has a mapping for, so that this one may do without.
    met_elsewhere: PinSet,
}

/// Why a request cannot be applied.
enum Refusal {
    /// It may be meant for another capture.
    NoChannel(Error),
    Mistake(Error),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Mistake(error)
    }
}

/// Gives each pin the last of its requests whose channel the capture has.
pub(super) fn apply(requests: &[Request], wiring: &mut Wiring) -> Result<()> {
    let mut unmet = Vec::new();
    for request in requests {
        match request.apply(wiring) {
            Ok(()) => unmet
                .retain(|(earlier, _): &(&Request, Error)| !request.pin_set().contains(earlier.pin_set())),
            Err(Refusal::NoChannel(error)) => unmet.push((request, error)),
            Err(Refusal::Mistake(error)) => return Err(request.blamed(error)),
        }
    }
    for (request, error) in unmet {
        if !(wiring.captured() | request.met_elsewhere).meets(request.pin_set()) {
            return Err(request.blamed(error));
        }
        wiring.notes.push(format!(
            "--map {} is passed over, as this capture has no such channel.",
            shell_word(&request.text)
        ));
    }
    Ok(())
}

/// Lets the other captures of a run do without the pins that the requests find a channel for in this one.
pub(crate) fn share_requests(requests: &mut [Request], bus: &Bus, area: &SearchArea) {
    let mut wiring = Wiring::new(bus, &area.capture.header.channels, area.among.clone());
    for request in requests.iter() {
        // Its own check reports what is wrong.
        _ = request.apply(&mut wiring);
    }
    for request in requests {
        request.met_elsewhere |= wiring.probed();
    }
}

impl Request {
    pub fn parse_all(map: &[String], pins: &Pins) -> Result<Vec<Self>> {
        map.iter()
            .map(|text| Self::parse(text, pins).map_err(|error| error.about(format_args!("--map {text}"))))
            .collect()
    }

    pub fn parse(text: &str, pins: &Pins) -> Result<Self> {
        let (name, source) = text.split_once('=').unwrap_or_default();
        let name = name.trim();
        let source = source.trim();
        if name.is_empty() || source.is_empty() {
            return Err(Error::new(format_args!("`{text}` is not PIN=CHANNEL")).with_help(FORMS));
        }
        let group = pins.groups.iter().find(|group| is_called(name, &group.name, &group.aliases));
        let pins = match group {
            Some(group) => group.pins().iter().collect(),
            None => find_pins(name, pins)?,
        };
        Ok(Self {
            text: text.to_owned(),
            pins,
            group: group.cloned(),
            source: source.to_owned(),
            met_elsewhere: PinSet::NONE,
        })
    }

    fn pin_set(&self) -> PinSet {
        self.pins.iter().copied().collect()
    }

    fn blamed(&self, error: Error) -> Error {
        error.about(format_args!("--map {}", self.text))
    }

    /// Connects the pins, over any earlier request for them.
    fn apply(&self, wiring: &mut Wiring) -> Result<(), Refusal> {
        if self.source.eq_ignore_ascii_case("none") {
            wiring.sources.retain(|pin, _| !self.pins.contains(pin));
            wiring.left_out |= self.pin_set();
            return Ok(());
        }
        wiring.left_out -= self.pin_set();
        let is_high = self.source.eq_ignore_ascii_case("high");
        if is_high || self.source.eq_ignore_ascii_case("low") {
            for &pin in &self.pins {
                wiring.sources.insert(pin, PinSource::Tied { is_high });
            }
            return Ok(());
        }
        // An analyzer's channel may itself be named `!CS`.
        let is_inverted = self.source.starts_with(['!', '~'])
            && !wiring.among.iter().any(|channel| *channel.name == self.source);
        let name = if is_inverted { self.source[1..].trim() } else { &self.source };
        for Connection { pin, bit } in self.pair(self.bits(name, wiring)?)? {
            wiring.sources.insert(pin, PinSource::Channel { bit, is_inverted });
        }
        Ok(())
    }

    /// The bits that `name` stands for, in the order in which they meet the pins.
    fn bits<'a>(&self, name: &str, wiring: &Wiring<'a>) -> Result<Vec<Bit<'a>>, Refusal> {
        if let Some(channel) = wiring.channels.find(name, &wiring.among)? {
            if channel.kind == ChannelKind::Other {
                return Err(Error::new(format_args!("`{name}` holds no levels or voltages"))
                    .with_help("Name a wire, a vector or a voltage.")
                    .into());
            }
            return Ok(self.in_order(Bit::all(channel)));
        }
        if let Some(bit) = find_bit(name, wiring)? {
            return Ok(vec![bit]);
        }
        if let Some(run) = ChannelRange::parse(name) {
            let is_slice = name.ends_with(']');
            let mut bits = bits_of_run(&run, is_slice, wiring)?;
            // A slice is written from its top bit, so `D=bus[11:4]` puts bit 11 on the top pin.
            if is_slice && self.group.is_some() {
                bits.reverse();
            }
            return Ok(bits);
        }
        let wires = if self.pins.len() > 1 { numbered_wires(name, wiring) } else { Vec::new() };
        if wires.is_empty() { Err(no_such_channel(name, wiring)) } else { Ok(self.in_order(wires)) }
    }

    /// A whole bus has its lowest bit on the lowest pin, whichever way the pins were written.
    fn in_order<'a>(&self, mut bits: Vec<Bit<'a>>) -> Vec<Bit<'a>> {
        if self.pins.first() > self.pins.last() {
            bits.reverse();
        }
        bits
    }

    fn pair<'a>(&self, bits: Vec<Bit<'a>>) -> Result<Vec<Connection<'a>>> {
        if let Some(group) = &self.group
            && group.role.is_colour
            && bits.len() <= MAX_COLOUR_BITS
        {
            let bits: Vec<_> = bits.into_iter().map(Some).collect();
            return Ok(top_aligned(group, &bits));
        }
        if bits.len() != self.pins.len() {
            let bits = counted(bits.len() as u64, "bit");
            let pins = counted(self.pins.len() as u64, "pin");
            return Err(Error::new(format_args!("this gives {bits} for {pins}")).with_help(FORMS));
        }
        Ok(self.pins.iter().zip(bits).map(|(&pin, bit)| Connection { pin, bit }).collect())
    }
}

fn no_such_channel(name: &str, wiring: &Wiring) -> Refusal {
    Refusal::NoChannel(Channels::no_such(name, &wiring.among))
}

fn is_called(given: &str, name: &str, aliases: &[String]) -> bool {
    name.eq_ignore_ascii_case(given) || aliases.iter().any(|alias| alias.eq_ignore_ascii_case(given))
}

/// One pin, or a run of them.
fn find_pins(given: &str, pins: &Pins) -> Result<Vec<Pin>> {
    let names = match ChannelRange::parse(given) {
        Some(run) => run.numbers().iter().map(|number| format!("{}{number}", run.stem)).collect(),
        None => vec![given.replace(['[', ']'], "")],
    };
    let named = pins.named();
    let aliased = pins.controls.iter().find(|control| is_called(given, &control.name, &control.aliases));
    let aliased = aliased.or_else(|| pins.controls.iter().find(|control| control.role.key == given));
    let find = |name: &String| match named.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
        Some(&(_, pin)) => Ok(pin),
        None => aliased.map(|control| control.pin()).ok_or_else(|| no_such_pin(name, pins)),
    };
    names.iter().map(find).collect()
}

fn no_such_pin(name: &str, pins: &Pins) -> Error {
    let mut known: Vec<String> = pins.controls.iter().map(|control| control.name.clone()).collect();
    known.extend(pins.groups.iter().map(Group::label));
    Error::new(format_args!("the panel has no pin `{name}`")).with_help(choices(name, "pins", known))
}

/// A single channel, or one bit of a vector such as `bus[3]`.
fn find_bit<'a>(name: &str, wiring: &Wiring<'a>) -> Result<Option<Bit<'a>>> {
    if let Some(channel) = wiring.channels.find(name, &wiring.among)? {
        return Ok(if channel.kind.is_single() { Some(Bit::whole(channel)) } else { None });
    }
    if let Some((vector, number)) = split_index(name)
        && let Some(channel) = wiring.channels.find(vector, &wiring.among)?
        && channel.kind.position(number).is_some()
    {
        return Ok(Some(Bit { channel, number: Some(number) }));
    }
    Ok(None)
}

/// Splits `bus[3]` into `bus` and 3.
fn split_index(name: &str) -> Option<(&str, i64)> {
    let (vector, number) = name.strip_suffix(']')?.rsplit_once('[')?;
    Some((vector, number.parse().ok()?))
}

fn bits_of_run<'a>(run: &ChannelRange, is_slice: bool, wiring: &Wiring<'a>) -> Result<Vec<Bit<'a>>, Refusal> {
    let ChannelRange { stem, digits, .. } = *run;
    let mut bits = Vec::new();
    for number in run.numbers() {
        let name = if is_slice { format!("{stem}[{number}]") } else { format!("{stem}{number:0digits$}") };
        let Some(bit) = find_bit(&name, wiring)? else { return Err(no_such_channel(&name, wiring)) };
        bits.push(bit);
    }
    Ok(bits)
}

/// The bits of a bus that was dumped as single wires, from 0 to the first that is missing.
fn numbered_wires<'a>(bus: &str, wiring: &Wiring<'a>) -> Vec<Bit<'a>> {
    let wire = |number| {
        let spellings = [format!("{bus}[{number}]"), format!("{bus}{number}"), format!("{bus}_{number}")];
        spellings.iter().find_map(|name| find_bit(name, wiring).unwrap_or(None))
    };
    (0..MAX_BITS).map_while(wire).collect()
}

/// A run of numbered names: `D0..7`, `D7..D0` or `D[7:0]`.
pub(super) struct ChannelRange<'a> {
    pub stem: &'a str,
    first: u32,
    last: u32,
    /// Numbers are filled up with zeros to so many digits, as in `CH08..11`.
    pub digits: usize,
}

impl<'a> ChannelRange<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let run = match split_range(text) {
            (stem, Some(ChannelKind::Vector { left, right })) => {
                Self { stem, first: u32::try_from(left).ok()?, last: u32::try_from(right).ok()?, digits: 1 }
            }
            _ => Self::with_dots(text)?,
        };
        if run.first.abs_diff(run.last) < MAX_BITS { Some(run) } else { None }
    }

    fn with_dots(text: &'a str) -> Option<Self> {
        let (start, end) = text.rsplit_once("..")?;
        let start = start.trim_end();
        let end = end.trim_start();
        let (stem, first) = split_number(start)?;
        let (repeated, last) = split_number(end)?;
        let digits = (start.len() - stem.len()).min(end.len() - repeated.len());
        if repeated.is_empty() || repeated == stem { Some(Self { stem, first, last, digits }) } else { None }
    }

    pub fn numbers(&self) -> Vec<u32> {
        if self.first <= self.last {
            (self.first..=self.last).collect()
        } else {
            (self.last..=self.first).rev().collect()
        }
    }
}

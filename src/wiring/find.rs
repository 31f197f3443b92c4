//! The steps from a capture's channels to wirings: as far as requests and names take them, and then by behaviour.

use std::borrow::Cow;

use super::activity::{ChannelActivity, ProbedChannel, SearchArea, spare_bits};
use super::by_name;
use super::connections::{Among, Bit, Connection, Wiring, in_scope};
use super::guesser::{Guesser, Recognise, connect_data, has_seen_frames};
use super::request::{self, Request};
use super::summary::{as_flags, ask};
use super::trace::Trace;
use crate::bus::pins::{CLOCK, Class, DATA, DISPLAY, FRAME, Group, Pins, Role};
use crate::bus::{Bus, PictureSize};
use crate::capture::{ChannelKind, Channels};
use crate::signal::pins::{Pin, PinSet};
use crate::support::error::{Error, Result};
use crate::support::text::list;

/// The bus to look for.
#[derive(Clone, Copy)]
pub(crate) struct WiringTarget<'a> {
    pub bus: &'a Bus,
    /// Its size, unless that is only a stand-in.
    pub size: Option<PictureSize>,
    /// Every pin of its kind.
    pub roles: &'static [Role],
    pub recognise: Recognise,
}

/// A wiring as far as requests and names take it.
pub(crate) struct NamedWiring<'a> {
    target: WiringTarget<'a>,
    pub wiring: Wiring<'a>,
    /// The channels that behaviour may choose from.
    spare: Vec<Bit<'a>>,
    /// Nets inside the bus's scope, for the pins that no port turns out to be.
    inner: Vec<Connection<'a>>,
}

impl<'a> NamedWiring<'a> {
    pub fn new(target: WiringTarget<'a>, area: &SearchArea<'a>, requests: &[Request]) -> Result<Self> {
        let mut wiring = Wiring::new(target.bus, &area.capture.header.channels, area.among.clone());
        request::apply(requests, &mut wiring)?;
        let inner = by_name::connect(&mut wiring)?;
        let is_complete = wiring.missing_controls().is_empty() && wiring.captured().meets(DATA);
        let mut spare = if is_complete { Vec::new() } else { spare_bits(&wiring) };
        let is_level = |bit: &Bit| bit.channel.kind == ChannelKind::Level;
        if area.capture.header.is_mainly_logic && spare.iter().any(is_level) {
            spare.retain(is_level);
        }
        Ok(Self { target, wiring, spare, inner })
    }

    pub fn has_spare_channels(&self) -> bool {
        !self.spare.is_empty()
    }

    /// Watches the control pins and the spare channels of these wirings, until they have shown a few frames.
    pub fn watch(all: &[Self], area: &SearchArea) -> Result<ChannelActivity<'a>> {
        let mut bits = Vec::new();
        for named in all {
            let timing = named.target.bus.pins.of_class(Class::Timing);
            let links = named.wiring.links().chain(named.inner.iter().copied());
            bits.extend(links.filter(|link| timing.contains(link.pin)).map(|link| link.bit));
        }
        bits.extend(all.iter().flat_map(|named| &named.spare));
        let has_names = |named: &&Self| !(named.wiring.probed() - CLOCK - DATA).is_empty();
        let mut deciding: Vec<&Self> = all.iter().filter(has_names).collect();
        if deciding.is_empty() {
            deciding.extend(all);
        }
        ChannelActivity::watch(area, bits, |activity| {
            deciding.iter().filter_map(|named| named.has_seen_enough(activity, deciding.len() == 1)).min()
                == Some(true)
        })
    }

    /// None where it has no say.
    fn has_seen_enough(&self, activity: &ChannelActivity<'a>, is_alone: bool) -> Option<bool> {
        let guesser = self.guess(activity, None);
        if guesser.wanted.contains(FRAME) {
            return has_seen_frames(&guesser, self.wiring.probed());
        }
        // Commands are told sooner than frames, so they may not end the watch for those.
        let has_writes = guesser.trace(CLOCK).is_some_and(|clock| clock.is_cut());
        is_alone.then_some(has_writes && guesser.wiring.missing_controls().is_empty())
    }

    fn guess<'s>(
        &self,
        activity: &'s ChannelActivity<'a>,
        exception: Option<(Pin, usize)>,
    ) -> Guesser<'s, 'a> {
        let is_spare = |probe: &&ProbedChannel| self.spare.iter().any(|bit| bit.is(probe.bit));
        let timing = self.target.roles.iter().filter(|role| role.class == Class::Timing);
        let mut guesser = Guesser {
            wiring: self.wiring.clone(),
            activity,
            spare: activity.probes.iter().filter(is_spare).collect(),
            size: self.target.size,
            wanted: (self.target.bus.pins.all() | timing.map(|role| role.pin).collect::<PinSet>())
                - self.wiring.left_out,
            exception,
            alternatives: Vec::new(),
            toss_up: None,
        };
        (self.target.recognise)(&mut guesser);
        guesser
    }

    /// The likeliest wiring, and then each that differs from it in the choice for one pin.
    pub fn proposals<'s>(&self, activity: &'s ChannelActivity<'a>) -> Vec<Proposal<'s, 'a>> {
        let likeliest = self.guess(activity, None);
        let others: Vec<Guesser> =
            likeliest.alternatives.iter().map(|&other| self.guess(activity, Some(other))).collect();
        [likeliest].into_iter().chain(others).map(|guesser| self.complete(guesser)).collect()
    }

    fn complete<'s>(&self, mut guesser: Guesser<'s, 'a>) -> Proposal<'s, 'a> {
        let named = self.wiring.probed();
        // A steady clock alone could be any bus's. A scope, though, sees too little to show more.
        if guesser.wiring.probed() - DATA == CLOCK.alone() && !named.contains(CLOCK) && !guesser.is_scope() {
            guesser.wiring.sources.remove(&CLOCK);
        }
        let mut objection = None;
        if guesser.wiring.probed().contains(CLOCK) && !guesser.wiring.captured().meets(DATA) {
            objection = connect_data(&mut guesser, named.is_empty()).err();
            guesser.wiring.assumed = guesser.wiring.probed() & DATA;
        }
        let guessed = guesser.wiring.captured() - self.wiring.captured();
        let Guesser { mut wiring, activity, spare, toss_up, .. } = guesser;
        let before = wiring.captured();
        for link in &self.inner {
            wiring.connect(link.pin, link.bit);
        }
        Proposal {
            inner: wiring.captured() - before,
            wiring,
            activity,
            spare,
            named,
            guessed,
            toss_up,
            objection,
        }
    }
}

/// One way in which the channels may be wired.
pub(crate) struct Proposal<'s, 'a> {
    /// It may have pins of the bus's kind that the panel lacks.
    wiring: Wiring<'a>,
    activity: &'s ChannelActivity<'a>,
    spare: Vec<&'s ProbedChannel<'a>>,
    /// The pins that were connected by request or by name, by behaviour, and to an inner net.
    pub named: PinSet,
    pub guessed: PinSet,
    inner: PinSet,
    /// Says which channels were as likely as one that was taken.
    pub toss_up: Option<String>,
    /// Why its data cannot be told.
    pub objection: Option<String>,
}

impl<'s, 'a> Proposal<'s, 'a> {
    pub fn pins(&self) -> &'a Pins {
        &self.wiring.bus.pins
    }

    /// What a control pin did over a few frames, if it pulsed.
    pub fn trace(&self, pin: Pin) -> Option<Cow<'s, Trace>> {
        self.activity.trace(&self.wiring, pin).filter(|trace| trace.edges >= 2)
    }

    /// How many bits of a group the channels span, if any.
    pub fn bits(&self, group: &Group) -> Option<u32> {
        let top = (self.wiring.captured() & group.pins()).iter().last()?;
        Some(top.index() as u32 + 1 - group.shift - self.wiring.missing_low_bits(group))
    }

    /// The same channels on another bus of the kind, whose groups may have fewer bits.
    pub fn moved_to<'b>(&self, bus: &'b Bus, ignored: PinSet) -> Wiring<'b>
    where
        'a: 'b,
    {
        let mut moves: Vec<_> =
            bus.pins.controls.iter().map(|control| (control.pin(), control.pin())).collect();
        for (from, to) in self.pins().groups.iter().zip(&bus.pins.groups) {
            moves.extend(
                from.pins().iter().skip(self.wiring.missing_low_bits(from) as usize).zip(to.pins().iter()),
            );
        }
        let mut wiring = Wiring::new(bus, self.wiring.channels, Among::default());
        for (from, to) in moves.into_iter().filter(|(from, _)| !ignored.contains(*from)) {
            wiring.sources.extend(self.wiring.sources.get(&from).map(|&source| (to, source)));
        }
        wiring
    }

    /// An error that asks for `--map`.
    pub fn ask(&self, message: &str) -> Error {
        let mut unguessed = self.wiring.clone();
        unguessed.sources.retain(|&pin, _| !self.guessed.contains(pin) || self.toss_up.is_none());
        ask(&unguessed, message)
    }

    /// The wiring without the `ignored` pins, with notes on what was guessed and on the channels that are left over.
    pub fn accept(&self, ignored: PinSet) -> Wiring<'a> {
        let mut wiring = self.wiring.clone();
        let pins = self.pins();
        wiring.sources.retain(|&pin, _| (pins.all() - ignored).contains(pin));
        let guessed = as_flags(&wiring.mappings(self.guessed));
        if !guessed.is_empty() {
            let data = if wiring.assumed.is_empty() {
                ""
            } else {
                ", and the data bits are taken in the channels' order"
            };
            wiring.notes.push(format!(
                "Pins were guessed from how the channels switch{data}. To pin this down: {guessed}"
            ));
        }
        if !self.inner.is_empty() {
            let flags = as_flags(&wiring.mappings(self.inner));
            wiring
                .notes
                .push(format!("Guessed from the name of an inner net, as no port was found: {flags}"));
        }
        let unused: Vec<&ProbedChannel> =
            self.spare.iter().copied().filter(|probe| !wiring.uses_bit(probe.bit)).collect();
        let switching = unused.iter().filter(|probe| probe.trace.edges >= 2);
        wiring.unused = switching.map(|probe| probe.bit.label(wiring.channels)).collect();
        wiring.notes.extend(unused_note(
            &unused,
            pins.inputs() - pins.data() - wiring.captured() - ignored,
            pins,
        ));
        wiring
    }
}

/// A dead pin cannot be found by how it switches, so this list is how the user sees it.
fn unused_note(unused: &[&ProbedChannel], missing: PinSet, pins: &Pins) -> Option<String> {
    let told = |probe: &&ProbedChannel| format!("{} ({})", probe.bit.name(), probe.trace.state());
    let mut note = format!("Unused channels: {}.", list(unused.iter().map(told)));
    if !missing.is_empty() {
        note += &format!(
            " No channel was found for {}. If one of these is such a pin, name it with --map.",
            pins.name(missing)
        );
    }
    (!unused.is_empty()).then_some(note)
}

impl<'a> Wiring<'a> {
    /// Wires these mappings and nothing else.
    pub fn as_mapped(bus: &'a Bus, channels: &'a Channels, map: &[String]) -> Result<Self> {
        let mut wiring = Self::new(bus, channels, in_scope(channels, None)?);
        request::apply(&Request::parse_all(map, &bus.pins)?, &mut wiring)?;
        Ok(wiring)
    }

    pub fn note_missing_pins(&mut self) {
        let pins = &self.bus.pins;
        let mut missing = pins.all() - self.captured();
        if missing.contains(pins.spare_data) {
            missing -= pins.spare_data;
        }
        if missing.meets(DATA) && self.probed().meets(DATA) {
            let names = list(pins.names(missing & DATA));
            self.notes.push(format!(
                "Data lines not captured: {names}. Their timing is not checked, and their dots are black."
            ));
        }
        if missing.contains(DISPLAY) {
            let name = pins.name(DISPLAY);
            self.notes.push(format!("{name} is not captured, so the display is taken to be on throughout."));
        }
    }
}

//! The steps from a capture's channels to a wiring: as far as requests and names take it, and then by behaviour.

use super::activity::{ChannelActivity, SearchArea, spare_bits};
use super::by_name;
use super::connections::{Among, Bit, Connection, Wiring, in_scope};
use super::guesser::{self, Guesser, Recognise};
use super::request::{self, Request};
use super::summary::{as_flags, ask};
use crate::bus::pins::{CLOCK, Class, DATA, DISPLAY};
use crate::bus::{Bus, PictureSize};
use crate::capture::{ChannelKind, Channels};
use crate::support::error::Result;
use crate::support::text::list;

impl<'a> Wiring<'a> {
    /// Wires the bus of a panel, which errors call `panel`.
    pub fn find(
        panel: &str,
        target: WiringTarget<'a>,
        area: SearchArea<'a>,
        requests: &[Request],
    ) -> Result<Self> {
        let among = in_scope(&area.capture.header.channels, area.scope)?;
        let draft = WiringGuess::new(target, area, among, requests)?;
        let activity = if draft.has_spare_channels() {
            WiringGuess::watch(std::slice::from_ref(&draft), area)?
        } else {
            ChannelActivity::watch(area, [], |_| true)?
        };
        let mut wiring = draft.complete(&activity)?;
        if wiring.probed().is_empty() {
            return Err(ask(&wiring, format_args!("no channel could be matched to a pin of {panel}")));
        }
        wiring.note_missing_pins();
        Ok(wiring)
    }

    /// Wires these mappings and nothing else.
    pub fn as_mapped(bus: &'a Bus, channels: &'a Channels, map: &[String]) -> Result<Self> {
        let mut wiring = Self::new(bus, channels, in_scope(channels, None)?);
        let requests: Result<Vec<_>> = map.iter().map(|mapping| Request::parse(mapping, &bus.pins)).collect();
        request::apply(&requests?, &mut wiring)?;
        Ok(wiring)
    }

    fn note_missing_pins(&mut self) {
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

/// The bus to look for.
#[derive(Clone, Copy)]
pub(crate) struct WiringTarget<'a> {
    pub bus: &'a Bus,
    /// Its size, unless that is only a stand-in.
    pub size: Option<PictureSize>,
    pub recognise: Recognise,
}

pub(super) struct WiringGuess<'a> {
    target: WiringTarget<'a>,
    pub wiring: Wiring<'a>,
    /// The channels that behaviour may choose from.
    spare: Vec<Bit<'a>>,
    /// Nets inside the bus's scope, for the pins that no port turns out to be.
    inner: Vec<Connection<'a>>,
}

impl<'a> WiringGuess<'a> {
    pub fn new(
        target: WiringTarget<'a>,
        area: SearchArea<'a>,
        among: Among<'a>,
        requests: &[Request],
    ) -> Result<Self> {
        let channels = &area.capture.header.channels;
        let mut wiring = Wiring::new(target.bus, channels, among);
        request::apply(requests, &mut wiring)?;
        let inner = by_name::connect(&mut wiring)?;
        let is_complete = wiring.missing_controls().is_empty() && wiring.captured().meets(DATA);
        let mut spare = if is_complete { Vec::new() } else { spare_bits(&wiring) };
        if area.capture.header.is_mainly_logic
            && spare.iter().any(|bit| bit.channel.kind == ChannelKind::Level)
        {
            spare.retain(|bit| bit.channel.kind == ChannelKind::Level);
        }
        Ok(Self { target, wiring, spare, inner })
    }

    pub fn has_spare_channels(&self) -> bool {
        !self.spare.is_empty()
    }

    /// Watches the control pins and the spare channels of some drafts, until one has shown a few frames.
    pub fn watch(drafts: &[Self], area: SearchArea) -> Result<ChannelActivity<'a>> {
        let mut bits = Vec::new();
        for draft in drafts {
            let timing = draft.target.bus.pins.of_class(Class::Timing);
            let links = draft.wiring.links().chain(draft.inner.iter().copied());
            bits.extend(links.filter(|link| timing.contains(link.pin)).map(|link| link.bit));
        }
        bits.extend(drafts.iter().flat_map(|draft| &draft.spare));
        let is_alone = drafts.len() == 1;
        ChannelActivity::watch(area, bits, |activity| {
            drafts.iter().any(|draft| draft.has_seen_enough(activity, is_alone))
        })
    }

    fn has_seen_enough(&self, activity: &ChannelActivity<'a>, is_alone: bool) -> bool {
        let has_lines = self.target.bus.link.line_edge().is_some();
        // A bus without lines is told sooner than any other, so it may not end the watch for those.
        if !has_lines && !is_alone {
            return false;
        }
        let mut guesser = self.guesser(activity);
        // Rivals for a pin may part later, and the pins before it still count.
        _ = (self.target.recognise)(&mut guesser);
        if has_lines {
            return guesser::has_seen_frames(&guesser);
        }
        guesser.wiring.missing_controls().is_empty()
            && guesser.trace(CLOCK).is_some_and(|clock| clock.is_cut())
    }

    fn guesser<'s>(&self, activity: &'s ChannelActivity<'a>) -> Guesser<'s, 'a> {
        let spare =
            activity.probes.iter().filter(|probe| self.spare.iter().any(|bit| bit.is(probe.bit))).collect();
        Guesser { wiring: self.wiring.clone(), activity, spare, size: self.target.size }
    }

    pub fn complete(&self, activity: &ChannelActivity<'a>) -> Result<Wiring<'a>> {
        let mut guesser = self.guesser(activity);
        guesser::connect(&mut guesser, self.target.recognise)?;
        let unused = guesser.free().into_iter().filter(|probe| probe.trace.edges >= 2);
        guesser.wiring.unused = unused.map(|probe| probe.bit.label(self.wiring.channels)).collect();

        let mut wiring = guesser.wiring;
        let before = wiring.captured();
        for link in &self.inner {
            wiring.connect(link.pin, link.bit);
        }
        if wiring.captured() != before {
            let flags = as_flags(&wiring.mappings(wiring.captured() - before));
            wiring
                .notes
                .push(format!("Guessed from the name of an inner net, as no port was found: {flags}"));
        }
        Ok(wiring)
    }
}

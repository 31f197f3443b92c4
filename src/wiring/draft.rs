//! A wiring as far as requests and names take it, and its completion by behaviour.

use super::behaviour::{self, Recognise};
use super::bit::{Bit, Link};
use super::by_name;
use super::connections::{Among, Wiring};
use super::guesser::{Guesser, Size};
use super::request::{self, Request};
use super::scene::{Scene, Site, spare_bits};
use super::summary::as_flags;
use crate::bus::Bus;
use crate::bus::pins::{CLOCK, Class, DATA};
use crate::capture::Kind;
use crate::support::error::Result;

/// The bus to look for.
#[derive(Clone, Copy)]
pub(crate) struct Sought<'a> {
    pub bus: &'a Bus,
    /// Its size, unless that is only a stand-in.
    pub size: Option<Size>,
    pub recognise: Recognise,
}

pub(super) struct Draft<'a> {
    sought: Sought<'a>,
    pub wiring: Wiring<'a>,
    /// The channels that behaviour may choose from.
    spare: Vec<Bit<'a>>,
    /// Nets inside the bus's scope, for the pins that no port turns out to be.
    inner: Vec<Link<'a>>,
}

impl<'a> Draft<'a> {
    pub fn new(sought: Sought<'a>, site: Site<'a>, among: Among<'a>, requests: &[Request]) -> Result<Self> {
        let channels = &site.capture.header.channels;
        let mut wiring = Wiring::new(sought.bus, channels, among);
        request::apply(requests, &mut wiring)?;
        let inner = by_name::connect(&mut wiring)?;
        let is_complete = wiring.missing_controls().is_empty() && wiring.captured().meets(DATA);
        let mut spare = if is_complete { Vec::new() } else { spare_bits(&wiring) };
        if site.capture.header.is_mainly_logic && spare.iter().any(|bit| bit.channel.kind == Kind::Level) {
            spare.retain(|bit| bit.channel.kind == Kind::Level);
        }
        Ok(Self { sought, wiring, spare, inner })
    }

    pub fn has_spare_channels(&self) -> bool {
        !self.spare.is_empty()
    }

    /// Watches the control pins and the spare channels of some drafts, until one has shown a few frames.
    pub fn watch(drafts: &[Self], site: Site) -> Result<Scene<'a>> {
        let mut bits = Vec::new();
        for draft in drafts {
            let timing = draft.sought.bus.pins.of_class(Class::Timing);
            let links = draft.wiring.links().chain(draft.inner.iter().copied());
            bits.extend(links.filter(|link| timing.contains(link.pin)).map(|link| link.bit));
        }
        bits.extend(drafts.iter().flat_map(|draft| &draft.spare));
        let is_alone = drafts.len() == 1;
        Scene::watch(site, bits, |scene| drafts.iter().any(|draft| draft.has_seen_enough(scene, is_alone)))
    }

    fn has_seen_enough(&self, scene: &Scene<'a>, is_alone: bool) -> bool {
        let has_lines = self.sought.bus.has_lines();
        // A bus without lines is told sooner than any other, so it may not end the watch for those.
        if !has_lines && !is_alone {
            return false;
        }
        let mut guesser = self.guesser(scene);
        // Rivals for a pin may part later, and the pins before it still count.
        _ = (self.sought.recognise)(&mut guesser);
        if has_lines {
            return behaviour::has_seen_frames(&guesser);
        }
        guesser.wiring.missing_controls().is_empty()
            && guesser.trace(CLOCK).is_some_and(|clock| clock.is_cut())
    }

    fn guesser<'s>(&self, scene: &'s Scene<'a>) -> Guesser<'s, 'a> {
        let spare =
            scene.probes.iter().filter(|probe| self.spare.iter().any(|bit| bit.is(probe.bit))).collect();
        Guesser { wiring: self.wiring.clone(), scene, spare, size: self.sought.size }
    }

    pub fn complete(&self, scene: &Scene<'a>) -> Result<Wiring<'a>> {
        let mut guesser = self.guesser(scene);
        behaviour::connect(&mut guesser, self.sought.recognise)?;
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

//! The steps from a capture's channels to a wiring.

use super::activity::{ChannelActivity, SearchArea};
use super::ask::ask;
use super::connections::Wiring;
use super::draft::{WiringGuess, WiringTarget};
use super::request::{self, Request};
use super::scope::in_scope;
use crate::bus::Bus;
use crate::bus::pins::{DATA, DISPLAY};
use crate::capture::Channels;
use crate::support::error::Result;
use crate::support::text::list;

impl<'a> Wiring<'a> {
    /// Wires the bus of a panel, which errors call `panel`.
    pub fn find(
        panel: &str,
        target_bus: WiringTarget<'a>,
        area: SearchArea<'a>,
        requests: &[Request],
    ) -> Result<Self> {
        let among = in_scope(&area.capture.header.channels, area.scope)?;
        let draft = WiringGuess::new(target_bus, area, among, requests)?;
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

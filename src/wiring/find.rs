//! The steps from a capture's channels to a wiring.

use super::ask::ask;
use super::behaviour::{self, Recognise, Surveyor};
use super::by_name;
use super::connections::Wiring;
use super::request::Request;
use super::scope::in_scope;
use crate::bus::Bus;
use crate::bus::pins::{DATA, DISPLAY};
use crate::capture::Channels;
use crate::support::error::Result;
use crate::support::text::list;

/// The bus to look for.
#[derive(Clone, Copy)]
pub(crate) struct Sought<'a> {
    /// What errors call its panel.
    pub name: &'a str,
    pub bus: &'a Bus,
    pub recognise: Recognise,
}

impl<'a> Wiring<'a> {
    pub fn find(
        sought: Sought<'a>,
        channels: &'a Channels,
        requests: &[Request],
        scope: Option<&str>,
        survey: Surveyor,
    ) -> Result<Self> {
        let mut wiring = Self::new(sought.bus, channels, in_scope(channels, scope)?);
        for request in requests {
            request.apply(&mut wiring)?;
        }
        by_name::connect(&mut wiring)?;
        behaviour::connect(&mut wiring, survey, sought.recognise)?;
        if wiring.probed().is_empty() {
            return Err(ask(
                &wiring,
                format_args!("no channel could be matched to a pin of {}", sought.name),
            ));
        }
        wiring.note_missing_pins();
        Ok(wiring)
    }

    fn note_missing_pins(&mut self) {
        let pins = &self.bus.pins;
        let missing = pins.all() - self.captured();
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

//! The pins of a bus that is described: their channels, their polarities, and their set-up and hold times.

use std::collections::BTreeMap;

use crate::bus::pins::{CLOCK, Class, Control, DATA};
use crate::bus::{Bus, ClockEdge, Measure, Polarity};
use crate::buses::{Observations, kind_of};
use crate::report::{PinUse, SetupHold};
use crate::wiring::{BusGuess, Wiring};

const DATA_KEY: &str = "data";

/// Every timing pin of the kind has an entry, found or not.
pub(super) fn channels(bus: &Bus, wiring: &Wiring) -> BTreeMap<&'static str, Option<String>> {
    let mut channels = BTreeMap::new();
    for role in kind_of(bus).syntax.roles {
        let channel = wiring.source_of(role.pin);
        if role.class == Class::Timing || channel.is_some() {
            channels.insert(role.key, channel);
        }
    }
    channels
}

/// A pin that never switches does not show its polarity.
pub(super) fn active_levels(observed: &Observations) -> BTreeMap<&'static str, Option<Polarity>> {
    let bus = observed.task.bus;
    let switched = observed.findings.pins.switched;
    let mut levels = BTreeMap::new();
    for role in kind_of(bus).syntax.roles {
        if role.class == Class::Timing && role.pin != CLOCK {
            let control = bus.pins.get(role.pin).filter(|_| switched.contains(role.pin));
            levels.insert(role.key, control.map(Control::polarity));
        }
    }
    levels
}

pub(super) fn sampling_edge(detected: &BusGuess) -> Option<ClockEdge> {
    if !detected.has_edge {
        return None;
    }
    Some(detected.bus.pins.get(CLOCK)?.edge())
}

pub(super) fn pin_uses(bus: &Bus, wiring: &Wiring) -> Vec<PinUse> {
    let mut uses = Vec::new();
    for control in &bus.pins.controls {
        let channel = wiring.source_of(control.pin());
        if control.role.class == Class::Timing || channel.is_some() {
            uses.push(PinUse {
                key: control.role.key,
                name: control.name.clone(),
                channel,
                is_clock: control.pin() == CLOCK,
            });
        }
    }
    let data = wiring.mappings(DATA);
    if !data.is_empty() {
        uses.push(PinUse {
            key: DATA_KEY,
            name: "Data".to_owned(),
            channel: Some(data.join(" ")),
            is_clock: false,
        });
    }
    uses
}

pub(super) fn setup_hold(observed: &Observations) -> Vec<SetupHold> {
    let bus = observed.task.bus;
    let least = |measure: Measure| Some(observed.values(measure)?.lowest()?.value);
    let mut all = Vec::new();
    for sampling in &bus.link.samplings {
        let control = sampling.pins.single().and_then(|pin| bus.pins.get(pin));
        let times = SetupHold {
            pin: control.map_or(DATA_KEY, |control| control.role.key),
            setup_ns: least(sampling.setup),
            hold_ns: least(sampling.hold),
        };
        if times.setup_ns.is_some() || times.hold_ns.is_some() {
            all.push(times);
        }
    }
    all
}

//! Tells the pins of numbered channels from how they switch.

use super::ask::ask;
use super::bit::Bit;
use super::connections::Wiring;
use super::guesser::{CLOCK_JITTER, Clock, Guesser, Probe};
use super::names::is_numbered;
use super::pulses::Pulses;
use super::summary::as_flags;
use crate::bus::pins::{CLOCK, DATA};
use crate::capture::{Activity, Channel, Kind};
use crate::support::error::Result;
use crate::support::text::{list, split_number};

/// More numbered channels than an analyzer has are a design's nets, not probes.
const MAX_PROBES: usize = 64;

/// Reads how some channels switch, until one has had so many edges.
pub(crate) type Surveyor<'s> = &'s dyn Fn(&[&Channel], u64) -> Result<Vec<Activity>>;

/// Picks the control pins of one kind of bus, once its clock is known.
pub(crate) type Recognise = fn(&mut Guesser, &Clock) -> Result<()>;

pub(super) fn connect(wiring: &mut Wiring, survey: Surveyor, recognise: Recognise) -> Result<()> {
    let before = wiring.captured();
    if wiring.missing_controls().is_empty() && before.meets(DATA) {
        return Ok(());
    }
    let mut unknown = wiring.among.clone();
    unknown.retain(|channel| is_numbered(channel) && !wiring.uses(channel));
    if !(1..=MAX_PROBES).contains(&unknown.len()) {
        return Ok(());
    }
    let probes = probe(wiring, unknown, survey)?;
    guess(&mut Guesser { wiring, probes }, recognise)?;

    let guessed = wiring.captured() - before;
    if !guessed.is_empty() {
        let data =
            if guessed.meets(DATA) { ", and the data bits are taken in the channels' order" } else { "" };
        let flags = as_flags(&wiring.mappings(guessed));
        wiring
            .notes
            .push(format!("Pins were guessed from how the channels switch{data}. To pin this down: {flags}"));
    }
    Ok(())
}

/// Surveys these channels, and those of the control pins that are connected.
fn probe<'a>(
    wiring: &Wiring<'a>,
    mut channels: Vec<&'a Channel>,
    survey: Surveyor,
) -> Result<Vec<Probe<'a>>> {
    // Numbers decide the order of data bits, however the file's columns were arranged.
    channels.sort_by_key(|channel| split_number(channel.name.trim_end_matches(']')));
    for link in wiring.links() {
        if !DATA.contains(link.pin) && link.bit.number.is_none() {
            channels.push(link.bit.channel);
        }
    }
    // Two and a half frames with generous blanking, at two edges a clock.
    let enough = 7 * wiring.bus.row_clocks() * wiring.bus.scanned_rows();
    let activities = survey(&channels, enough as u64)?;
    Ok(channels.into_iter().zip(activities).map(|(channel, activity)| Probe { channel, activity }).collect())
}

fn guess(guesser: &mut Guesser, recognise: Recognise) -> Result<()> {
    let known_controls = guesser.wiring.probed() - DATA;
    pick_clock(guesser)?;
    let Some(clock) = guesser.clock() else { return Ok(()) };
    recognise(guesser, &clock)?;

    // A steady clock alone could be any bus's. A scope, though, sees too little to show more.
    let is_alone = known_controls.is_empty() && guesser.wiring.probed() - DATA == CLOCK.alone();
    let is_scope = guesser.probes.iter().any(|probe| probe.channel.kind == Kind::Volts);
    if is_alone && !is_scope {
        guesser.wiring.sources.remove(&CLOCK);
        return Ok(());
    }
    if guesser.wiring.captured().meets(DATA) {
        return Ok(());
    }
    let channels = data_channels(guesser)?;
    for (pin, channel) in guesser.bus().pins.data().iter().zip(channels) {
        guesser.wiring.connect(pin, Bit::whole(channel));
    }
    Ok(())
}

/// Data changes at most once a cycle, so the clock has twice the edges of anything else.
fn pick_clock(guesser: &mut Guesser) -> Result<()> {
    let most = guesser.probes.iter().map(|probe| probe.activity.edges).max().unwrap_or(0);
    guesser.pick(CLOCK, |pulses| pulses.edges >= 8 && pulses.edges * 4 >= most * 3 && is_square(pulses))
}

/// A line pulse is steady too, but brief.
fn is_square(pulses: &Pulses) -> bool {
    let Some(cycle) = pulses.steady_period(CLOCK_JITTER) else { return false };
    pulses.mostly(|pulse| (0.1..0.9).contains(&(pulse.width() / cycle)))
}

/// The channels that are left for the data pins, from bit 0 up.
fn data_channels<'a>(guesser: &Guesser<'_, 'a>) -> Result<Vec<&'a Channel>> {
    let width = guesser.bus().pins.data().len();
    let free: Vec<&Probe> = guesser.free().collect();
    let active = active_channels(&free);
    if active.len() > width {
        let names = list(active.iter().map(|channel| &channel.name));
        let message = format_args!("{names} could all be data, but the panel has {width} data pins");
        return Err(ask(guesser.wiring, message));
    }
    // Idle channels among the active ones are data lines that this picture does not use.
    match free.windows(width).find(|run| active_channels(run).len() == active.len()) {
        Some(run) if !active.is_empty() => Ok(run.iter().map(|probe| probe.channel).collect()),
        _ => Ok(active),
    }
}

/// An edge or two is more likely a supply, a display enable, or a glimpse of a control line.
fn active_channels<'a>(probes: &[&Probe<'a>]) -> Vec<&'a Channel> {
    probes.iter().filter(|probe| probe.activity.edges > 2).map(|probe| probe.channel).collect()
}

//! Tells the pins of numbered channels from how they switch. Where two could be one pin, it asks.

use super::by_name::is_numbered;
use super::pulses::Pulses;
use super::{Bit, Surveyor, Wiring, as_flags};
use crate::capture::{Activity, Channel, Kind};
use crate::panel::BusKind;
use crate::panel::pins::{DATA, Role};
use crate::signal::pins::PinSet;
use crate::support::error::Result;
use crate::support::text::{list, split_number};

/// More numbered channels than an analyzer has are a design's nets, not probes.
const MAX_PROBES: usize = 64;
/// One sample in a cycle of three. Any more, and random data would pass for a clock.
const CLOCK_JITTER: f64 = 0.35;

struct Probe<'a> {
    channel: &'a Channel,
    activity: Activity,
}

struct Guesser<'w, 'a> {
    wiring: &'w mut Wiring<'a>,
    among: &'w [&'a Channel],
    probes: Vec<Probe<'a>>,
}

pub(super) fn connect<'a>(wiring: &mut Wiring<'a>, among: &[&'a Channel], survey: Surveyor) -> Result<()> {
    let mut channels: Vec<&Channel> =
        among.iter().copied().filter(|channel| is_numbered(channel) && !wiring.uses(channel)).collect();
    if (wiring.missing_controls().is_empty() && wiring.captured().meets(DATA))
        || !(1..=MAX_PROBES).contains(&channels.len())
    {
        return Ok(());
    }
    // Numbers decide the order of data bits, however the file's columns were arranged.
    channels.sort_by_key(|channel| split_number(channel.name.trim_end_matches(']')));
    channels.extend(
        wiring
            .bits()
            .filter(|(slot, bit)| !slot.meets(DATA) && bit.number.is_none())
            .map(|(_, bit)| bit.channel),
    );
    // Two and a half frames with generous blanking, at two edges a clock.
    let enough = 7 * wiring.panel.row_clocks() * wiring.panel.scanned_rows();
    let probes = survey(&channels, enough as u64)?
        .into_iter()
        .zip(channels)
        .map(|(activity, channel)| Probe { channel, activity });

    let before = wiring.captured();
    let mut guesser = Guesser { wiring, among, probes: probes.collect() };
    guesser.guess()?;
    let guessed = wiring.captured() - before;
    if !guessed.is_empty() {
        let data =
            if guessed.meets(DATA) { ", and the data bits are taken in the channels' order" } else { "" };
        wiring.notes.push(format!(
            "Pins were guessed from how the channels switch{data}. To pin this down: {}",
            as_flags(wiring.mappings(guessed))
        ));
    }
    Ok(())
}

impl<'a> Guesser<'_, 'a> {
    fn free(&self) -> impl Iterator<Item = &Probe<'a>> {
        self.probes.iter().filter(|probe| !self.wiring.uses(probe.channel))
    }

    /// A channel's pulses, if it were the pin with this role. The clock's end at the sampling edge.
    fn pulses(&self, probe: &Probe, role: Role) -> Pulses {
        let is_sync = self.wiring.panel.kind() == BusKind::Tft && matches!(role, Role::Line | Role::Frame);
        let is_inverted = self.wiring.panel.pins.inverted_slots().meets(role.slot());
        Pulses::new(&probe.activity, is_sync == is_inverted)
    }

    /// The pulses of a pin that is connected.
    fn known(&self, role: Role) -> Option<Pulses> {
        let (_, bit) = self.wiring.bits().find(|(slot, _)| *slot == role.slot())?;
        self.probes
            .iter()
            .find(|probe| probe.channel.signal == bit.channel.signal)
            .map(|probe| self.pulses(probe, role))
    }

    /// Connects a missing pin to the one channel that passes `test`, or else to the one that passes `better` too.
    fn pick(
        &mut self,
        role: Role,
        test: impl Fn(&Pulses) -> bool,
        better: impl Fn(&Pulses) -> bool,
    ) -> Result<()> {
        if !self.wiring.missing_controls().meets(role.slot()) {
            return Ok(());
        }
        let mut found: Vec<(&Channel, Pulses)> =
            self.free().map(|probe| (probe.channel, self.pulses(probe, role))).collect();
        found.retain(|(_, pulses)| test(pulses));
        if found.iter().any(|(_, pulses)| better(pulses)) {
            found.retain(|(_, pulses)| better(pulses));
        }
        match found.as_slice() {
            [] => {}
            [(channel, _)] => self.wiring.connect(role.slot(), Bit::whole(channel)),
            _ => {
                let (pin, rivals) =
                    (self.wiring.panel.pins.name(role.slot()), list(found.iter().map(|rival| &rival.0.name)));
                return Err(self.wiring.ask(format_args!("{rivals} all switch as {pin} would"), self.among));
            }
        }
        Ok(())
    }

    fn guess(&mut self) -> Result<()> {
        let had_pins = !DATA.contains(self.wiring.probed());
        let saved = self.wiring.sources.clone();
        self.find_clock()?;
        let Some(clock) = self.known(Role::Clock) else { return Ok(()) };

        let cycle = clock.steady_period(CLOCK_JITTER).unwrap_or(clock.shortest_period());
        let line = self.find_line(&clock, cycle)?;
        if let Some((lines, period)) =
            line.and_then(|lines| lines.steady_period(0.1).map(|period| (lines, period)))
        {
            self.find_frame(&lines, period)?;
        }
        // A steady clock alone could be any bus's. A scope, though, sees too little to show more.
        let is_scope = self.probes.iter().any(|probe| probe.channel.kind == Kind::Volts);
        if !had_pins && !is_scope && self.wiring.probed() - DATA == Role::Clock.slot() {
            self.wiring.sources = saved;
            return Ok(());
        }
        self.find_data()
    }

    /// Data changes at most once a cycle, so the clock has twice the edges of anything else.
    fn find_clock(&mut self) -> Result<()> {
        let most = self.probes.iter().map(|probe| probe.activity.edges).max().unwrap_or(0);
        // A line pulse is steady too, but brief.
        let is_clock = |pulses: &Pulses| {
            let is_square =
                |cycle: f64| pulses.mostly(|start, end| (0.1..0.9).contains(&((end - start) as f64 / cycle)));
            pulses.edges >= 8
                && pulses.edges * 4 >= most * 3
                && pulses.steady_period(CLOCK_JITTER).is_some_and(is_square)
        };
        self.pick(Role::Clock, is_clock, |_| true)
    }

    /// Finds what pulses once a line, and gives the pulses that mark the lines.
    fn find_line(&mut self, clock: &Pulses, cycle: f64) -> Result<Option<Pulses>> {
        let row = self.wiring.panel.row_clocks() as f64 * cycle;
        let longest = row * self.wiring.panel.scanned_rows().min(20) as f64;
        let each_line = |pulses: &Pulses| {
            pulses.steady_period(0.1).is_some_and(|period| (0.8 * row..longest).contains(&period))
        };
        let spans_row = |pulses: &Pulses| {
            pulses.mostly(|start, end| ((end - start) as f64 - row).abs() < 2.5 * cycle + row / 200.0)
        };
        if self.wiring.panel.kind() == BusKind::Stn {
            // Data that no clock samples would be pointless, so a pulse between clocks is LOAD's.
            let is_unclocked = |pulses: &Pulses| {
                pulses.mostly(|start, end| {
                    clock.ends_within(start, end) == 0 && ((end - start) as f64) < row / 2.0
                })
            };
            let is_glimpse = clock.spans.len() < 4 * self.wiring.panel.row_clocks();
            self.pick(
                Role::Line,
                |pulses| each_line(pulses) || (is_glimpse && is_unclocked(pulses)),
                is_unclocked,
            )?;
            return Ok(self.known(Role::Line));
        }
        // Only HSYNC goes on through the vertical blanking, and is active for the lesser part of a line.
        let never_pauses = |pulses: &Pulses| pulses.longest_period() < 1.5 * pulses.shortest_period();
        let rests_unlike_de = |pulses: &Pulses| {
            !pulses.mostly(|start, end| {
                (pulses.shortest_period() - (end - start) as f64 - row).abs() < 2.5 * cycle
            }) && !spans_row(pulses)
        };
        self.pick(Role::Line, |pulses| each_line(pulses) && never_pauses(pulses), rests_unlike_de)?;
        self.pick(Role::Enable, |pulses| each_line(pulses) && spans_row(pulses), |_| true)?;
        Ok(self.known(Role::Line))
    }

    fn find_frame(&mut self, lines: &Pulses, period: f64) -> Result<()> {
        let (rows, kind) = (self.wiring.panel.scanned_rows() as f64, self.wiring.panel.kind());
        let longest = period * if kind == BusKind::Stn { 4.0 } else { rows / 4.0 };
        let marks_frames = |pulses: &Pulses| {
            pulses.shortest_period() > period * rows / 2.0
                && pulses.mostly(|start, end| {
                    ((end - start) as f64) < longest && lines.ends_within(start, end) > 0
                })
        };
        self.pick(Role::Frame, marks_frames, |_| true)
    }

    fn find_data(&mut self) -> Result<()> {
        if self.wiring.captured().meets(DATA) {
            return Ok(());
        }
        // An edge or two is more likely a supply, a display enable, or a glimpse of a control line.
        let is_active = |probe: &&Probe| probe.activity.edges > 2;
        let slots: Vec<PinSet> =
            self.wiring.panel.pins.all().map(|(_, slot)| slot).filter(|slot| slot.meets(DATA)).collect();
        let free: Vec<&Probe> = self.free().collect();
        let active: Vec<&Probe> = free.iter().copied().filter(is_active).collect();
        if active.len() > slots.len() {
            let names = list(active.iter().map(|probe| &probe.channel.name));
            return Err(self.wiring.ask(
                format_args!("{names} could all be data, but the panel has {} data pins", slots.len()),
                self.among,
            ));
        }
        // Idle channels among the active ones are data lines that this picture does not use.
        let holds_all = |run: &&[&Probe]| {
            !active.is_empty() && run.iter().copied().filter(is_active).count() == active.len()
        };
        let data: Vec<&Channel> = free
            .windows(slots.len())
            .find(holds_all)
            .unwrap_or(&active)
            .iter()
            .map(|probe| probe.channel)
            .collect();
        slots
            .into_iter()
            .zip(data)
            .for_each(|(slot, channel)| self.wiring.connect(slot, Bit::whole(channel)));
        Ok(())
    }
}

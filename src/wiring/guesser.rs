//! Picks a pin's channel by a test of its pulses. Where two pass, it asks.

use super::ask::ask;
use super::bit::Bit;
use super::connections::Wiring;
use super::pulses::Pulses;
use crate::bus::Bus;
use crate::bus::pins::{CLOCK, Control, FRAME, LINE};
use crate::capture::{Activity, Channel};
use crate::signal::pins::Pin;
use crate::support::error::Result;
use crate::support::text::list;

/// One sample in a cycle of three. Any more, and random data would pass for a clock.
pub(super) const CLOCK_JITTER: f64 = 0.35;
const LINE_JITTER: f64 = 0.1;

pub(super) struct Probe<'a> {
    pub channel: &'a Channel,
    pub activity: Activity,
}

/// A bus's clock as it was seen, with times in ticks.
pub(crate) struct Clock {
    /// Each ends at a sampling edge.
    pub pulses: Pulses,
    pub cycle: f64,
    /// The time that one row's data takes.
    pub row: f64,
    longest_line: f64,
}

impl Clock {
    /// Whether pulses come steadily, about as far apart as lines would be.
    pub fn is_once_a_line(&self, pulses: &Pulses) -> bool {
        let line_times = 0.8 * self.row..self.longest_line;
        pulses.steady_period(LINE_JITTER).is_some_and(|period| line_times.contains(&period))
    }
}

pub(crate) struct Guesser<'w, 'a> {
    pub(super) wiring: &'w mut Wiring<'a>,
    pub(super) probes: Vec<Probe<'a>>,
}

impl<'a> Guesser<'_, 'a> {
    pub fn bus(&self) -> &'a Bus {
        self.wiring.bus
    }

    /// Connects a missing pin to the one channel that passes `test`.
    pub fn pick(&mut self, pin: Pin, test: impl Fn(&Pulses) -> bool) -> Result<()> {
        self.pick_preferring(pin, test, |_| true)
    }

    /// Like [`Self::pick`], but any channels that pass `better` too leave the others out.
    pub fn pick_preferring(
        &mut self,
        pin: Pin,
        test: impl Fn(&Pulses) -> bool,
        better: impl Fn(&Pulses) -> bool,
    ) -> Result<()> {
        if !self.wiring.missing_controls().contains(pin) {
            return Ok(());
        }
        let mut passing = Vec::new();
        let mut preferred = Vec::new();
        for probe in self.free() {
            let pulses = self.pulses(probe, pin);
            if test(&pulses) {
                passing.push(probe.channel);
                if better(&pulses) {
                    preferred.push(probe.channel);
                }
            }
        }
        let found = if preferred.is_empty() { passing } else { preferred };
        match found[..] {
            [] => {}
            [channel] => self.wiring.connect(pin, Bit::whole(channel)),
            _ => {
                let rivals = list(found.iter().map(|rival| &rival.name));
                let name = self.bus().pins.name(pin);
                return Err(ask(self.wiring, format_args!("{rivals} all switch as {name} would")));
            }
        }
        Ok(())
    }

    /// Picks what pulses once a frame, for under `max_lines`. The pin that marks the lines must be known.
    pub fn pick_frame(&mut self, max_lines: f64) -> Result<()> {
        let Some(lines) = self.known(LINE) else { return Ok(()) };
        let Some(line_time) = lines.steady_period(LINE_JITTER) else { return Ok(()) };
        let half_a_frame = line_time * self.bus().scanned_rows() as f64 / 2.0;
        self.pick(FRAME, |pulses| {
            pulses.shortest_period() > half_a_frame
                && pulses
                    .mostly(|pulse| pulse.width() < line_time * max_lines && lines.ends_within(pulse) > 0)
        })
    }

    /// The clock, once it is connected.
    pub(super) fn clock(&self) -> Option<Clock> {
        let pulses = self.known(CLOCK)?;
        let cycle = pulses.steady_period(CLOCK_JITTER).unwrap_or(pulses.shortest_period());
        let row = self.bus().row_clocks() as f64 * cycle;
        let longest_line = row * self.bus().scanned_rows().min(20) as f64;
        Some(Clock { pulses, cycle, row, longest_line })
    }

    pub(super) fn free(&self) -> impl Iterator<Item = &Probe<'a>> {
        self.probes.iter().filter(|probe| !self.wiring.uses(probe.channel))
    }

    /// A channel's pulses, if it were this pin.
    fn pulses(&self, probe: &Probe, pin: Pin) -> Pulses {
        let is_active_low = self.bus().pins.get(pin).is_some_and(Control::is_active_low);
        Pulses::new(&probe.activity, !is_active_low)
    }

    /// The pulses of a pin that is connected.
    fn known(&self, pin: Pin) -> Option<Pulses> {
        let link = self.wiring.links().find(|link| link.pin == pin)?;
        let probe = self.probes.iter().find(|probe| probe.channel.signal == link.bit.channel.signal)?;
        Some(self.pulses(probe, pin))
    }
}

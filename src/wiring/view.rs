//! What a kind of bus is shown of a capture that has no panel, and what it answers.

use std::borrow::Cow;

use super::activity::ChannelActivity;
use super::connections::Wiring;
use super::trace::{Pulses, Trace};
use crate::bus::Bus;
use crate::bus::pins::{CLOCK, Class, Group, Pins};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::time::SampleSpacing;

/// How a kind of bus is told without a panel.
pub(crate) struct BusDetector {
    /// A bus with every pin that is worth looking for, for each of the kind's variants. Sizes mean nothing.
    pub stand_ins: fn() -> Vec<Bus>,
    /// The bus that is in view, given its width if the user knows that. `None` if it is not of this kind.
    pub read: fn(&GuessedWiring, Option<usize>) -> Option<BusGuess>,
}

/// How well the channels' behaviour suits a kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Confidence {
    /// Nothing speaks against it.
    Possible,
    Likely,
    Certain,
}

pub(crate) struct BusGuess {
    /// With the polarities that were seen. Its groups are the stand-in's, but may have fewer bits.
    pub bus: Bus,
    pub likeness: Confidence,
    pub has_width: bool,
    pub has_height: bool,
    /// Whether its size will do for pictures and panels, be it seen or the usual one.
    pub has_size: bool,
    pub has_edge: bool,
    /// Pins whose channels are of no use.
    pub ignored: PinSet,
    pub notes: Vec<String>,
}

/// A stand-in as it has been wired. Times are in ticks.
pub(crate) struct GuessedWiring<'s, 'a> {
    pub(super) wiring: &'s Wiring<'a>,
    pub(super) frames: &'s ChannelActivity<'a>,
    pub(super) lines: &'s ChannelActivity<'a>,
    /// The pins that were connected by request or by name.
    pub named: PinSet,
    pub spacing: SampleSpacing,
}

impl<'s> GuessedWiring<'s, '_> {
    pub fn pins(&self) -> &'s Pins {
        &self.wiring.bus.pins
    }

    /// What a control pin did over a few frames, if it pulsed. Of the clock, this has only the first cycles.
    pub fn over_frames(&self, pin: Pin) -> Option<Cow<'s, Trace>> {
        self.frames.trace(self.wiring, pin).filter(|trace| trace.edges >= 2)
    }

    /// What a pin did over a few lines, if it pulsed.
    pub fn over_lines(&self, pin: Pin) -> Option<Cow<'s, Trace>> {
        self.lines.trace(self.wiring, pin).filter(|trace| trace.edges >= 2)
    }

    /// Those of a pin's pulses over a few lines that lie where the clock's are known.
    pub fn clocked(&self, pin: Pin, is_high: bool) -> Option<Pulses> {
        let last_clock = self.over_lines(CLOCK)?.high.whole.last()?.end;
        let mut pulses = self.over_lines(pin)?.at(is_high).clone();
        if self.lines.is_full {
            pulses.whole.truncate(pulses.ended_by(last_clock));
        }
        Some(pulses)
    }

    /// How many bits of a group the channels span, if any.
    pub fn bits(&self, group: &Group) -> Option<u32> {
        let top = (self.wiring.captured() & group.pins()).iter().last()?;
        Some(top.index() as u32 + 1 - group.shift - self.wiring.missing_low_bits(group))
    }

    /// Whether the clock's rise is farther from the data's changes than its fall, if one clearly is.
    /// Where the data rests, the control lines stand in for it.
    pub fn samples_on_rise(&self) -> Option<bool> {
        let clock = self.over_lines(CLOCK)?;
        let cycle = clock.high.period?;
        let controls = self.pins().of_class(Class::Timing) - CLOCK;
        let lead = self
            .rise_lead(&clock.high, self.pins().data())
            .or_else(|| self.rise_lead(&clock.high, controls))?;
        (lead.abs() > cycle / 20.0).then_some(lead > 0.0)
    }

    /// How much farther these pins' changes are from the nearest rise than from the nearest fall, in the mean.
    fn rise_lead(&self, clock: &Pulses, pins: PinSet) -> Option<f64> {
        let rises: Vec<i64> = clock.whole.iter().map(|pulse| pulse.start).collect();
        let falls: Vec<i64> = clock.whole.iter().map(|pulse| pulse.end).collect();
        let mut leads = Vec::new();
        for trace in pins.iter().filter_map(|pin| self.over_lines(pin)) {
            for time in trace.high.whole.iter().flat_map(|pulse| [pulse.start, pulse.end]) {
                if let (Some(to_rise), Some(to_fall)) = (distance(&rises, time), distance(&falls, time)) {
                    leads.push((to_rise - to_fall) as f64);
                }
            }
        }
        (!leads.is_empty()).then(|| leads.iter().sum::<f64>() / leads.len() as f64)
    }
}

/// How far a time is from the nearer of the two that it lies between.
fn distance(times: &[i64], time: i64) -> Option<i64> {
    let next = times.partition_point(|&other| other < time);
    let before = times.get(next.checked_sub(1)?)?;
    Some((times.get(next)? - time).min(time - before))
}

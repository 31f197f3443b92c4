//! Finds out which bus a capture holds, where no panel says. Each kind is shown a guessed wiring, and answers.

use std::borrow::Cow;

use super::activity::{ChannelActivity, ProbedChannel, SearchArea};
use super::connections::{Among, Wiring, in_scope};
use super::find::{WiringGuess, WiringTarget};
use super::guesser::Recognise;
use super::request::Request;
use super::trace::{Pulses, Trace};
use crate::bus::Bus;
use crate::bus::pins::{CLOCK, Class, FRAME, Group, Pins};
use crate::signal::pins::{Pin, PinSet};
use crate::signal::time::{SampleSpacing, Ticks, Timebase};
use crate::signal::units::{Unit, show};
use crate::support::error::{Error, Result};

/// An error lists no more channels than this.
const MAX_LISTED: usize = 16;

/// A stand-in that a kind reads as its own.
struct Match {
    /// How many control pins and groups of data pins have a name that the kind knows.
    names: usize,
    reading: BusGuess,
    map: Vec<String>,
}

impl Match {
    fn rank(&self) -> (usize, Confidence) {
        (self.names, self.reading.likeness)
    }
}

/// The bus that the kinds read best, and the `--map` values that wire it. A later kind wins a tie.
pub(crate) fn detect_bus(
    kinds: &[(&BusDetector, Recognise)],
    area: SearchArea,
    map: &[String],
    width: Option<usize>,
) -> Result<(BusGuess, Vec<String>)> {
    let stand_ins: Vec<Vec<Bus>> = kinds.iter().map(|(detector, _)| (detector.stand_ins)()).collect();
    let among = in_scope(&area.capture.header.channels, area.scope)?;
    let mut detectors = Vec::new();
    let mut drafts = Vec::new();
    let mut objection = None;
    for (&(detector, recognise), buses) in kinds.iter().zip(&stand_ins) {
        for bus in buses {
            let Some(requests) = requests(map, bus, &mut objection) else { continue };
            let target = WiringTarget { bus, size: None, recognise };
            match WiringGuess::new(target, area, among.clone(), &requests) {
                Ok(draft) => {
                    detectors.push(detector);
                    drafts.push(draft);
                }
                Err(error) => objection = Some(error),
            }
        }
    }

    let frames = WiringGuess::watch(&drafts, area)?;
    let wirings: Vec<Option<Wiring>> = drafts.iter().map(|draft| draft.complete(&frames).ok()).collect();
    let lines = watch_lines(wirings.iter().flatten().collect(), &frames, area)?;
    let mut matches = Vec::new();
    for ((detector, draft), wiring) in detectors.iter().zip(&drafts).zip(&wirings) {
        let Some(wiring) = wiring.as_ref().filter(|wiring| !wiring.probed().is_empty()) else { continue };
        let spacing = area.capture.first_spacing(area.sample_rate, &wiring.selection().0, &area.pass)?;
        let view =
            GuessedWiring { wiring, frames: &frames, lines: &lines, named: draft.wiring.probed(), spacing };
        if let Some(reading) = (detector.read)(&view, width) {
            matches.push(matched(&view, reading));
        }
    }
    match matches.into_iter().max_by_key(Match::rank) {
        Some(best) => Ok((best.reading, best.map)),
        None => Err(objection
            .filter(|_| map.is_empty() || drafts.is_empty())
            .unwrap_or_else(|| no_display(&frames))),
    }
}

/// The requests, if this bus has all their pins. That it lacks one is the weakest of objections.
fn requests(map: &[String], bus: &Bus, objection: &mut Option<Error>) -> Option<Vec<Request>> {
    let parse = |text: &String| {
        Request::parse(text, &bus.pins).map_err(|error| error.about(format_args!("--map {text}")))
    };
    match map.iter().map(parse).collect() {
        Ok(requests) => Some(requests),
        Err(error) => {
            objection.get_or_insert(error);
            None
        }
    }
}

/// Watches all pins for as long as the clock's edges are kept, from a time when lines are being sent.
fn watch_lines<'a>(
    wirings: Vec<&Wiring<'a>>,
    frames: &ChannelActivity,
    area: SearchArea,
) -> Result<ChannelActivity<'a>> {
    let mut bits = Vec::new();
    let mut starts = Vec::new();
    for wiring in wirings
        .iter()
        .rev()
        .filter(|wiring| wiring.bus.link.line_edge().is_some() && wiring.probed().contains(CLOCK))
    {
        let timing = wiring.bus.pins.of_class(Class::Timing);
        bits.extend(wiring.links().filter(|link| (timing | wiring.bus.pins.data()).contains(link.pin)));
        for trace in (timing - CLOCK - FRAME).iter().filter_map(|pin| frames.trace(wiring, pin)) {
            // A little way in, to be clear of what a reset does.
            let pulses = &trace.high.whole;
            if let Some(pulse) = pulses.get(pulses.len() / 16) {
                starts.push(Ticks(pulse.start - 1));
            }
        }
    }
    // The control pins come first, in case there are more bits than one pass can watch.
    bits.sort_by_key(|link| link.pin < CLOCK);
    let Some(&start) = starts.iter().max() else { return ChannelActivity::watch(area, [], |_| true) };
    ChannelActivity::watch(area.from(start), bits.iter().map(|link| link.bit), |activity| activity.is_full)
}

fn matched(view: &GuessedWiring, mut reading: BusGuess) -> Match {
    let pins = view.pins();
    let named_groups = pins.groups.iter().filter(|group| view.named.meets(group.pins())).count();
    let names = (view.named & pins.of_class(Class::Timing)).len() + named_groups;
    let map = rewired(view.wiring, &reading.bus, reading.ignored).portable_mappings();
    reading.notes.splice(0..0, view.wiring.notes.iter().cloned());
    Match { names, reading, map }
}

/// A stand-in's wiring, moved to the bus that was read from it.
fn rewired<'a>(stand_in: &Wiring<'a>, bus: &'a Bus, ignored: PinSet) -> Wiring<'a> {
    let mut wiring = Wiring::new(bus, stand_in.channels, Among::default());
    let mut moves: Vec<_> = bus.pins.controls.iter().map(|control| (control.pin(), control.pin())).collect();
    for (from, to) in stand_in.bus.pins.groups.iter().zip(&bus.pins.groups) {
        moves.extend(from.pins().iter().skip(stand_in.missing_low_bits(from) as usize).zip(to.pins().iter()));
    }
    for (from, to) in moves {
        if let Some(&source) = stand_in.sources.get(&from)
            && !ignored.contains(from)
        {
            wiring.sources.insert(to, source);
        }
    }
    wiring
}

fn no_display(activity: &ChannelActivity) -> Error {
    let seen = activity
        .probes
        .iter()
        .take(MAX_LISTED)
        .map(|probe| format!("  {}: {}\n", probe.bit.name(), habit(probe, activity.timebase)));
    Error::new("no display bus was found: nothing pulses once a line and marks frames, or marks commands").with_help(format_args!(
        "This is what was seen:\n{}Capture two frames or more, with HSYNC, VSYNC and DE, or with LOAD and FRM; \
         or some commands, with WRX and DCX. \
         If they are here, name them, as in --map hsync=CHANNEL.",
        seen.collect::<String>()
    ))
}

fn habit(probe: &ProbedChannel, timebase: Timebase) -> String {
    let pulses = probe.trace.brief();
    let hertz = |period: f64| show(1e9 * timebase.ticks_per_ns() / period, Unit::Hertz);
    match pulses.steady_period(0.1) {
        Some(period) if probe.trace.pausing().is_some() => format!("pulses at {}, in bursts", hertz(period)),
        Some(period) => format!("pulses steadily at {}", hertz(period)),
        None if probe.trace.edges == 0 => "never switches".to_owned(),
        None if probe.trace.is_active() => "switches with no steady period".to_owned(),
        None => "switches once or twice".to_owned(),
    }
}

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

//! Finds out which bus a capture holds, where no panel says.

use super::activity::{ChannelActivity, ProbedChannel, SearchArea};
use super::behaviour::Recognise;
use super::connections::{Among, Wiring, in_scope};
use super::find::{WiringGuess, WiringTarget};
use super::request::Request;
use super::view::{BusDetector, BusGuess, Confidence, GuessedWiring};
use crate::bus::Bus;
use crate::bus::pins::{CLOCK, Class, FRAME};
use crate::signal::pins::PinSet;
use crate::signal::time::{Ticks, Timebase};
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
            match WiringGuess::new(
                WiringTarget { bus, size: None, recognise },
                area,
                among.clone(),
                &requests,
            ) {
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

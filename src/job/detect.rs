//! Finds the bus that a capture holds, and its pins, for `describe` and for a check alike.
//!
//! `wiring/` proposes a few wirings from the names and from how the channels switch. Each is then run through its kind's
//! real decoder on the capture's start, and the one that explains the most is kept. A bus is claimed only on what that
//! decoder finds: lines and frames that repeat, or bytes that make sense as commands.

use super::options::Options;
use super::plan::Plan;
use super::source::OpenCapture;
use super::wired::WiredCapture;
use crate::bus::measures::{CLOCK_CYCLE, CLOCK_HIGH, CLOCK_LOW, LINE_CYCLE};
use crate::bus::pins::{CLOCK, Class};
use crate::bus::{Bus, Measure, PictureSize};
use crate::buses::{BusGuess, BusKind, Confidence, KINDS, Observations, kind_of};
use crate::capture::{PassSettings, Window};
use crate::measure::ValueCounts;
use crate::signal::pins::PinSet;
use crate::signal::time::Ticks;
use crate::support::error::{Error, Result};
use crate::wiring::{ChannelActivity, NamedWiring, Proposal, Request, Wiring, WiringTarget};

/// One trial may find that the clock is of no use, one its edge, one the width, and one what rests on the width.
const MOST_TRIALS: usize = 4;

/// What is counted of a bus that has no spec.
pub(super) fn counted_measures(bus: &Bus) -> Vec<Measure> {
    let mut measures = [kind_of(bus).describer.measures, &[LINE_CYCLE, CLOCK_CYCLE]].concat();
    measures.extend(bus.link.samplings.iter().flat_map(|sampling| [sampling.setup, sampling.hold]));
    measures
}

fn target(bus: &Bus, size: Option<PictureSize>) -> WiringTarget<'_> {
    let kind = kind_of(bus);
    WiringTarget { bus, size, roles: kind.syntax.roles, recognise: kind.detector.recognise }
}

/// The bus that the capture's start shows, and the `--map` values that wire it.
/// Where there is no display bus, the error says what was seen instead.
pub(super) fn detect_bus(
    source: &OpenCapture,
    options: &Options,
    width: Option<usize>,
) -> Result<(BusGuess, Vec<String>)> {
    let area = source.area(options)?;
    let stand_ins: Vec<Bus> = KINDS.iter().flat_map(|kind| (kind.detector.stand_ins)()).collect();
    let mut all = Vec::new();
    let mut objection = None;
    for bus in &stand_ins {
        // That a bus lacks a pin which the user names is the weakest of objections.
        match Request::parse_all(&options.map, &bus.pins)
            .map(|requests| NamedWiring::new(target(bus, None), &area, &requests))
        {
            Ok(Ok(named)) => all.push(named),
            Ok(Err(error)) => objection = Some(error),
            Err(error) => _ = objection.get_or_insert(error),
        }
    }
    let activity = NamedWiring::watch(&all, &area)?;
    let prover = Prover { source, until: activity.until, width };

    // A later kind wins a tie.
    all.sort_by_key(|named| names(&named.wiring).0);
    let mut best: Option<(Rank, BusGuess, Vec<String>)> = None;
    for named in all.iter().rev() {
        let (timing_names, data_names) = names(&named.wiring);
        if best.as_ref().is_some_and(|(rank, ..)| rank.timing_names > timing_names) {
            break;
        }
        let mut proposals = named.proposals(&activity);
        proposals.retain(|proposal| proposal.objection.is_none());
        let Some(Chosen { proposal, mut guess, toss_up }) =
            prover.choose(kind_of(named.wiring.bus), &proposals)?
        else {
            continue;
        };
        let rank = Rank { timing_names, confidence: guess.confidence, data_names };
        if guess.confidence >= Confidence::Possible && best.as_ref().is_none_or(|(best, ..)| rank > *best) {
            let of_toss_up = toss_up.map(|channels| format!("{channels}; the first is taken."));
            guess.notes.splice(0..0, proposal.accept(guess.ignored).notes.into_iter().chain(of_toss_up));
            guess.notes.append(&mut guess.size_notes);
            let map = proposal.moved_to(&guess.bus, guess.ignored).portable_mappings();
            best = Some((rank, guess, map));
        }
    }
    match (best, objection) {
        (Some((_, guess, map)), _) => Ok((guess, map)),
        (None, Some(error)) if options.map.is_empty() || all.is_empty() => Err(error),
        (None, _) => Err(no_bus(
            "no display bus was found: nothing pulses once a line and marks frames, or writes commands that make sense",
            &activity,
        )),
    }
}

/// Known names of timing pins count for more than any behaviour, and those of data pins for less.
#[derive(PartialEq, PartialOrd)]
struct Rank {
    timing_names: usize,
    confidence: Confidence,
    data_names: usize,
}

/// How many timing pins, and how many groups of data pins, have a channel.
fn names(wiring: &Wiring) -> (usize, usize) {
    let pins = &wiring.bus.pins;
    let groups = pins.groups.iter().filter(|group| wiring.probed().meets(group.pins()));
    ((wiring.probed() & pins.of_class(Class::Timing)).len(), groups.count())
}

fn no_bus(message: &str, activity: &ChannelActivity) -> Error {
    Error::new(message).with_help(format_args!(
        "This is what was seen:\n{}Capture two frames or more, with HSYNC, VSYNC and DE, or with LOAD and FRM; \
         or some commands, with WRX, DCX and the data. If they are here, name them, as in --map hsync=CHANNEL.",
        activity.habits()
    ))
}

/// Wires the bus of the plan's panel.
pub(super) fn wire<'a>(source: &'a OpenCapture, plan: &Plan<'a>) -> Result<Wiring<'a>> {
    let panel = plan.panel;
    let area = source.area(plan.options)?;
    let size = PictureSize { row_clocks: panel.bus.row_clocks(), rows: panel.bus.scanned_rows() };
    let named = NamedWiring::new(target(&panel.bus, Some(size)), &area, &plan.requests)?;
    let watched = if named.has_spare_channels() { std::slice::from_ref(&named) } else { &[] };
    let activity = NamedWiring::watch(watched, &area)?;
    let proposals = named.proposals(&activity);
    let first = &proposals[0];

    let marks = panel.bus.pins.of_class(Class::Timing) - CLOCK;
    let rests_on_guesses = !first.named.meets(marks) && first.guessed.meets(marks);
    // A scope sees too little of a bus to prove it by.
    let is_scope = activity.has_voltages();
    let prover = Prover { source, until: activity.until, width: None };
    let chosen = if is_scope || (proposals.len() == 1 && !rests_on_guesses) {
        None
    } else {
        prover.choose(kind_of(&panel.bus), &proposals)?
    };
    let confidence = chosen.as_ref().map_or(Confidence::Unproven, |chosen| chosen.guess.confidence);
    if rests_on_guesses && !is_scope && confidence < Confidence::Likely {
        let other = detect_bus(source, plan.options, None).ok().map(|(guess, _)| guess);
        if let Some(other) =
            other.filter(|other| other.bus.kind != panel.bus.kind && other.confidence > confidence)
        {
            let message = format!(
                "the channels switch as those of a `{}` bus, but {} has a `{}` bus",
                other.bus.kind, panel.id, panel.bus.kind
            );
            return Err(Error::new(message).with_help("Run `panelcheck describe` on it, and check --panel. If it is this panel's bus, name the pins with --map."));
        }
        if confidence == Confidence::Refuted {
            return Err(no_bus(&format!("no bus like that of {} was found", panel.id), &activity));
        }
    }

    let (proposal, toss_up) =
        chosen.map_or((first, first.toss_up.as_deref()), |chosen| (chosen.proposal, chosen.toss_up));
    // A verdict may not rest on a toss-up, whereas a description only has to own up to one.
    if let Some(channels) = toss_up {
        return Err(proposal.ask(channels));
    }
    if let Some(objection) = &proposal.objection {
        return Err(proposal.ask(objection));
    }
    let mut wiring = proposal.accept(PinSet::NONE);
    if wiring.probed().is_empty() {
        return Err(proposal.ask(&format!("no channel could be matched to a pin of {}", panel.id)));
    }
    wiring.note_missing_pins();
    Ok(wiring)
}

struct Chosen<'p, 's, 'a> {
    proposal: &'p Proposal<'s, 'a>,
    guess: BusGuess,
    /// Says which channels were as likely as one that was taken, if the decoder finds no difference either.
    toss_up: Option<&'p str>,
}

/// Runs proposals through a decoder.
struct Prover<'a> {
    source: &'a OpenCapture,
    until: Ticks,
    /// The picture's, if the user gave it.
    width: Option<usize>,
}

impl Prover<'_> {
    /// The proposal that explains the most, and of equals the first.
    fn choose<'p, 's, 'a>(
        &self,
        kind: &BusKind,
        proposals: &'p [Proposal<'s, 'a>],
    ) -> Result<Option<Chosen<'p, 's, 'a>>> {
        let merit = |guess: &BusGuess| (guess.confidence, guess.score);
        let mut best: Option<Chosen> = None;
        for proposal in proposals {
            let Some(guess) = self.prove(kind, proposal)? else { continue };
            match &mut best {
                Some(best) if merit(&guess) <= merit(&best.guess) => {
                    let is_rival =
                        merit(&guess) == merit(&best.guess) && proposal.toss_up == best.proposal.toss_up;
                    best.toss_up = best.toss_up.or(proposal.toss_up.as_deref().filter(|_| is_rival));
                }
                _ => best = Some(Chosen { proposal, guess, toss_up: None }),
            }
        }
        Ok(best)
    }

    /// Decodes a proposal, and again with what that has shown, until the guess at the bus stays as it is.
    fn prove(&self, kind: &BusKind, proposal: &Proposal) -> Result<Option<BusGuess>> {
        let Some(mut guess) = (kind.detector.first_guess)(proposal) else { return Ok(None) };
        // Lines that a pin marks are found whatever their length.
        let decoding = |guess: &BusGuess| {
            let bus = &guess.bus;
            (guess.ignored, bus.pins.inverted(), bus.link.framing, bus.places_by_clock().then_some(bus.width))
        };
        for _ in 0..MOST_TRIALS {
            let before = decoding(&guess);
            self.try_out(kind, proposal, &mut guess)?;
            if decoding(&guess) == before {
                break;
            }
        }
        Ok(Some(guess))
    }

    fn try_out(&self, kind: &BusKind, proposal: &Proposal, guess: &mut BusGuess) -> Result<()> {
        let bus = guess.bus.clone();
        let wiring = proposal.moved_to(&bus, guess.ignored);
        let wired = WiredCapture::without_spec(&bus, self.source, &wiring)?;
        let task = wired.task(self.source.first_resolution(&wired.selection)?);
        let measures = [&counted_measures(&bus), kind.detector.measures, &[CLOCK_HIGH, CLOCK_LOW]].concat();
        let pass = PassSettings {
            window: Window { to: Some(self.until), ..self.source.pass.window },
            ..self.source.pass
        };
        let measured = wired.measure(&task, &pass, &ValueCounts::new(&measures), |_| Ok(()))?;
        let observed = Observations {
            task: &task,
            counts: &measured.observer,
            findings: &measured.findings,
            has_width: true,
            has_height: true,
        };
        if observed.misses_clocks() {
            guess.drop_clock()
        } else {
            (kind.detector.refine)(guess, &observed, self.width)
        }
        Ok(())
    }
}

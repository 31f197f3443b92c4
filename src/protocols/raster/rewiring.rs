//! Finds which control lines to cross and to invert. How they pulse gives the guesses, and trials decide.

use crate::bus::pins::{CLOCK, FRAME, LINE};
use crate::explain::causes::rewiring::{Rewiring, fails_throughout};
use crate::explain::{CauseSearch, Move, WiringChange};
use crate::measure::PulseLengths;
use crate::signal::pins::{Pin, PinSet};

/// The ends of a capture can cut off so many pulses of one pin and not of another.
const CUT_PULSES: u64 = 2;
/// One stray pulse can make fewer violations than this.
const FEWEST_VIOLATIONS: u64 = 4;

pub(crate) fn find_rewiring(search: &CauseSearch) -> Rewiring {
    by_trials(search).unwrap_or_else(|| Rewiring {
        change: WiringChange::default(),
        outcome: search.outcome.clone(),
        before: search.outcome.clone(),
    })
}

fn by_trials(search: &CauseSearch) -> Option<Rewiring> {
    let unresolved = if search.may_miss_clocks() { CLOCK.alone() } else { PinSet::NONE };
    let pins = fastest_first(search.timing_pins() - unresolved);
    let is_out_of_order = !is_in_order(search, &pins);
    let is_suspect = if is_out_of_order {
        search.troubled().next().is_some()
    } else {
        search.failing().any(fails_throughout)
    };
    if !is_suspect && search.outcome.overlaps() == 0 {
        return None;
    }
    let guesses = guesses(search, &pins);
    if guesses.is_empty() {
        return None;
    }
    let before = search.trials.outcome(&WiringChange::default())?;
    let tried = guesses.into_iter().filter_map(|change| Rewiring::tried(search, change, &before));
    let best =
        tried.reduce(|best, next| if next.outcome.passes() > best.outcome.passes() { next } else { best })?;
    let best = without_idle_inversions(best, search);
    let is_mended = best.outcome.passes() > before.passes() && cures_most(&best, search);
    let fails_less = best.outcome.failures() < before.failures()
        && (!best.change.crosses_pins() || cures_a_steady_failure(&best, search));
    // Crossed pins may leave rows open instead of failing them.
    let is_plain = is_out_of_order && !search.may_miss_clocks() && best.outcome.failures() == 0;
    (best.lifts_overlap() || (is_mended && (fails_less || is_plain))).then_some(best)
}

/// Keeps only the inversions that some row is the better for.
fn without_idle_inversions(mut best: Rewiring, search: &CauseSearch) -> Rewiring {
    for pin in best.change.inverted.iter() {
        let change = best.change.toggling(pin);
        if change != WiringChange::default()
            && let Some(outcome) = search.trials.outcome(&change)
            && outcome.passes() >= best.outcome.passes()
            && outcome.failures() <= best.outcome.failures()
            && outcome.overlaps() <= best.outcome.overlaps()
        {
            best.change = change;
            best.outcome = outcome;
        }
    }
    best
}

/// Two pins that pulse alike may trade places to hide one stray pulse, but crossed ones are wrong all the time.
fn cures_a_steady_failure(best: &Rewiring, search: &CauseSearch) -> bool {
    let mut cured = search.failing().filter(|result| best.cures(result.row));
    cured.any(|result| fails_throughout(result) && result.tally.violations >= FEWEST_VIOLATIONS)
}

/// A wrong guess can mend a row by luck, but then it spoils others.
fn cures_most(best: &Rewiring, search: &CauseSearch) -> bool {
    let rows = search.context.panel.rows();
    let cured = rows.iter().filter(|row| best.cures(row)).count();
    let spoiled = rows.iter().filter(|row| best.before.cures(row, &best.outcome)).count();
    cured > 2 * spoiled
}

/// In the order of how often they should pulse. A kind's own pins do so at most once a line.
fn fastest_first(pins: PinSet) -> Vec<Pin> {
    let mut pins: Vec<Pin> = pins.iter().collect();
    pins.sort_by_key(|&pin| pin == FRAME);
    pins
}

fn is_in_order(search: &CauseSearch, sources: &[Pin]) -> bool {
    let rises = &search.context.findings.pins.rises;
    let switching = sources.iter().map(|&pin| rises[pin]).filter(|&count| count > 0);
    switching.is_sorted_by(|faster, slower| faster + CUT_PULSES >= *slower)
}

fn guesses(search: &CauseSearch, pins: &[Pin]) -> Vec<WiringChange> {
    let rises = &search.context.findings.pins.rises;
    let mut guesses = Vec::new();
    // A pin may pulse too often and still be in its place, as a DE that the clock gates does.
    for sources in orders(pins).into_iter().filter(|sources| sources == pins || is_in_order(search, sources))
    {
        let all = sources.iter().zip(pins).map(|(&from, &to)| Move { from, to });
        let moves: Vec<Move> = all.filter(|moved| moved.from != moved.to).collect();
        if moves.iter().all(|moved| rises[moved.from] > 0) {
            guesses.extend(with_polarities(search, WiringChange { moves, inverted: PinSet::NONE }));
        }
    }
    guesses.retain(|guess| *guess != WiringChange::default());
    guesses
}

/// Every order of these pins, starting with theirs.
fn orders(pins: &[Pin]) -> Vec<Vec<Pin>> {
    if pins.is_empty() {
        return vec![Vec::new()];
    }
    let mut all = Vec::new();
    for index in 0..pins.len() {
        let mut others = pins.to_vec();
        let first = others.remove(index);
        all.extend(orders(&others).into_iter().map(|rest| [vec![first], rest].concat()));
    }
    all
}

/// The change with each set of inversions that the pulses leave possible.
fn with_polarities(search: &CauseSearch, crossing: WiringChange) -> Vec<WiringChange> {
    let mut guesses = vec![crossing.clone()];
    for pin in (search.timing_pins() - CLOCK).iter() {
        let may_cover_picture = (LINE | FRAME).contains(pin) && search.outcome.overlaps() > 0;
        let is_suspect = crossing.crosses_pins()
            || may_cover_picture
            || search.failing().any(|result| search.is_on(result.row, pin));
        if !is_suspect {
            continue;
        }
        let toggled: Vec<WiringChange> = guesses.iter().map(|guess| guess.toggling(pin)).collect();
        match polarity(pin, pulses_at(search, pin, crossing.source(pin))) {
            PulsePolarity::Right => {}
            PulsePolarity::Reversed => guesses = toggled,
            PulsePolarity::Open => guesses.extend(toggled),
        }
    }
    guesses
}

/// The pulses of `source`'s signal on `pin`, where high is active.
fn pulses_at(search: &CauseSearch, pin: Pin, source: Pin) -> PulseLengths {
    let pins = &search.context.panel.bus.pins;
    let seen = search.context.findings.pins.pulses[source];
    let is_active_low = pins.get(pin).is_some_and(|control| control.is_active_low());
    if pins.inverted().contains(source) == is_active_low {
        seen
    } else {
        PulseLengths { low: seen.high, high: seen.low }
    }
}

enum PulsePolarity {
    Right,
    Reversed,
    Open,
}

fn polarity(pin: Pin, pulses: PulseLengths) -> PulsePolarity {
    let Some(idle) = pulses.low else { return PulsePolarity::Right };
    let Some(active) = pulses.high else { return PulsePolarity::Open };
    if [LINE, FRAME].contains(&pin) {
        // A mark is briefer than the time between two.
        return if idle.longest < active.shortest { PulsePolarity::Reversed } else { PulsePolarity::Right };
    }
    // A pin that marks the picture may be active for most of a line, but pauses between frames. Its inverse
    // never pauses while idle, whereas a pin that sticks once does so at both levels.
    let pauses_idle = idle.longest.0 / 2 > idle.shortest.0;
    if pauses_idle { PulsePolarity::Right } else { PulsePolarity::Open }
}

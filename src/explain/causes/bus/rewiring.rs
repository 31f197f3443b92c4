//! Finds which control lines to cross and to invert. How they pulse gives the guesses, and trials decide.

use super::inquiry::Inquiry;
use super::outcome::Outcome;
use super::trials::{Change, Move};
use crate::bus::pins::{CLOCK, FRAME, LINE};
use crate::measure::Pulses;
use crate::panel::Row;
use crate::signal::pins::{Pin, PinSet};
use crate::verdict::Ruling;

/// The ends of a capture can cut off so many pulses of one pin and not of another.
const CUT_PULSES: u64 = 2;
/// One stray pulse can make fewer violations than this.
const FEWEST_VIOLATIONS: u64 = 4;

/// The change that mends the bus, which is empty where none does.
pub(super) struct Rewiring {
    pub change: Change,
    /// How the bus comes out with it, and without it.
    pub outcome: Outcome,
    before: Outcome,
}

impl Rewiring {
    pub fn find(inquiry: &Inquiry) -> Self {
        Self::by_trials(inquiry).unwrap_or_else(|| Self {
            change: Change::default(),
            outcome: inquiry.outcome.clone(),
            before: inquiry.outcome.clone(),
        })
    }

    /// `before` is the outcome of a trial without the change.
    pub fn tried(inquiry: &Inquiry, change: Change, before: &Outcome) -> Option<Self> {
        Some(Self { outcome: inquiry.trials.outcome(&change)?, change, before: before.clone() })
    }

    pub fn cures(&self, row: &Row) -> bool {
        self.outcome.cures(row, &self.before)
    }

    /// Whether a row fails either way, but had its figures from a sync that was upside down.
    pub fn corrects(&self, row: &Row) -> bool {
        let values = |outcome: &Outcome| outcome.figure(row.measure).map(|figure| figure.values);
        self.lifts_overlap() && !self.cures(row) && values(&self.outcome) != values(&self.before)
    }

    /// A sync that covers the picture is upside down, even if its length and place are wrong too.
    fn lifts_overlap(&self) -> bool {
        !self.change.crosses_pins()
            && self.change.inverted.meets(LINE | FRAME)
            && self.outcome.overlaps() < self.before.overlaps()
            && self.outcome.failures() <= self.before.failures()
    }

    fn by_trials(inquiry: &Inquiry) -> Option<Self> {
        let unresolved = if inquiry.may_miss_clocks() { CLOCK.alone() } else { PinSet::NONE };
        let pins = fastest_first(inquiry.timing_pins() - unresolved);
        let is_out_of_order = !is_in_order(inquiry, &pins);
        let is_suspect = if is_out_of_order {
            inquiry.troubled().next().is_some()
        } else {
            inquiry.failing().any(fails_throughout)
        };
        if !is_suspect {
            return None;
        }
        let guesses = guesses(inquiry, &pins);
        if guesses.is_empty() {
            return None;
        }
        let before = inquiry.trials.outcome(&Change::default())?;
        let tried = guesses.into_iter().filter_map(|change| Self::tried(inquiry, change, &before));
        let best = tried
            .reduce(|best, next| if next.outcome.passes() > best.outcome.passes() { next } else { best })?;
        let best = best.without_idle_inversions(inquiry);
        let is_mended = best.outcome.passes() > before.passes() && best.cures_most(inquiry);
        let fails_less = best.outcome.failures() < before.failures()
            && (!best.change.crosses_pins() || best.cures_a_steady_failure(inquiry));
        // Crossed pins may leave rows open instead of failing them.
        let is_plain = is_out_of_order && !inquiry.may_miss_clocks() && best.outcome.failures() == 0;
        (best.lifts_overlap() || (is_mended && (fails_less || is_plain))).then_some(best)
    }

    /// Keeps only the inversions that some row is the better for.
    fn without_idle_inversions(mut self, inquiry: &Inquiry) -> Self {
        for pin in self.change.inverted.iter() {
            let change = self.change.toggling(pin);
            if change != Change::default()
                && let Some(outcome) = inquiry.trials.outcome(&change)
                && outcome.passes() >= self.outcome.passes()
                && outcome.failures() <= self.outcome.failures()
                && outcome.overlaps() <= self.outcome.overlaps()
            {
                self.change = change;
                self.outcome = outcome;
            }
        }
        self
    }

    /// Two pins that pulse alike may trade places to hide one stray pulse, but crossed ones are wrong all the time.
    fn cures_a_steady_failure(&self, inquiry: &Inquiry) -> bool {
        let mut cured = inquiry.failing().filter(|ruling| self.cures(ruling.row));
        cured.any(|ruling| fails_throughout(ruling) && ruling.tally.violations >= FEWEST_VIOLATIONS)
    }

    /// A wrong guess can mend a row by luck, but then it spoils others.
    fn cures_most(&self, inquiry: &Inquiry) -> bool {
        let rows = inquiry.review.panel.rows();
        let cured = rows.iter().filter(|row| self.cures(row)).count();
        let spoiled = rows.iter().filter(|row| self.before.cures(row, &self.outcome)).count();
        cured > 2 * spoiled
    }
}

pub(super) fn fails_throughout(ruling: &Ruling) -> bool {
    2 * ruling.tally.violations > ruling.tally.count
}

/// In the order of how often they should pulse. A kind's own pins do so at most once a line.
fn fastest_first(pins: PinSet) -> Vec<Pin> {
    let mut pins: Vec<Pin> = pins.iter().collect();
    pins.sort_by_key(|&pin| pin == FRAME);
    pins
}

fn is_in_order(inquiry: &Inquiry, sources: &[Pin]) -> bool {
    let rises = &inquiry.review.findings.pins.rises;
    let switching = sources.iter().map(|&pin| rises[pin]).filter(|&count| count > 0);
    switching.is_sorted_by(|faster, slower| faster + CUT_PULSES >= *slower)
}

fn guesses(inquiry: &Inquiry, pins: &[Pin]) -> Vec<Change> {
    let rises = &inquiry.review.findings.pins.rises;
    let mut guesses = Vec::new();
    // A pin may pulse too often and still be in its place, as a DE that the clock gates does.
    for sources in orders(pins).into_iter().filter(|sources| sources == pins || is_in_order(inquiry, sources))
    {
        let all = sources.iter().zip(pins).map(|(&from, &to)| Move { from, to });
        let moves: Vec<Move> = all.filter(|moved| moved.from != moved.to).collect();
        if moves.iter().all(|moved| rises[moved.from] > 0) {
            guesses.extend(with_polarities(inquiry, Change { moves, inverted: PinSet::NONE }));
        }
    }
    guesses.retain(|guess| *guess != Change::default());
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
fn with_polarities(inquiry: &Inquiry, crossing: Change) -> Vec<Change> {
    let mut guesses = vec![crossing.clone()];
    for pin in (inquiry.timing_pins() - CLOCK).iter() {
        let is_suspect =
            crossing.crosses_pins() || inquiry.failing().any(|ruling| inquiry.is_on(ruling.row, pin));
        if !is_suspect {
            continue;
        }
        let toggled: Vec<Change> = guesses.iter().map(|guess| guess.toggling(pin)).collect();
        match polarity(pin, pulses_at(inquiry, pin, crossing.source(pin))) {
            Polarity::Right => {}
            Polarity::Reversed => guesses = toggled,
            Polarity::Open => guesses.extend(toggled),
        }
    }
    guesses
}

/// The pulses of `source`'s signal on `pin`, where high is active.
fn pulses_at(inquiry: &Inquiry, pin: Pin, source: Pin) -> Pulses {
    let pins = &inquiry.review.panel.bus.pins;
    let seen = inquiry.review.findings.pins.pulses[source];
    let is_active_low = pins.get(pin).is_some_and(|control| control.is_active_low());
    if pins.inverted().contains(source) == is_active_low {
        seen
    } else {
        Pulses { low: seen.high, high: seen.low }
    }
}

enum Polarity {
    Right,
    Reversed,
    Open,
}

fn polarity(pin: Pin, pulses: Pulses) -> Polarity {
    let Some(idle) = pulses.low else { return Polarity::Right };
    let Some(active) = pulses.high else { return Polarity::Open };
    if [LINE, FRAME].contains(&pin) {
        // A mark is briefer than the time between two.
        return if idle.longest < active.shortest { Polarity::Reversed } else { Polarity::Right };
    }
    // A pin that marks the picture may be active for most of a line, but pauses between frames. Its inverse
    // never pauses while idle, whereas a pin that sticks once does so at both levels.
    let pauses_idle = idle.longest.0 / 2 > idle.shortest.0;
    if pauses_idle { Polarity::Right } else { Polarity::Open }
}

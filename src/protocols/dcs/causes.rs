//! The causes on a bus of commands. Its pins keep no rate, and a miswired one may break no limit,
//! so a guess is tested by whether the commands make sense with it.

use super::codes::{ADDRESS_MODE, COLUMNS, MEMORY_WRITE, PIXEL_FORMAT, ROWS, WRITE_CONTINUE};
use super::pins::COMMAND;
use crate::bus::measures::{CLOCK_LOW, LAUNCH_CYCLE};
use crate::bus::pins::{CLOCK, Class, DATA};
use crate::explain::causes::rewiring::{Rewiring, fails_throughout, inverted_cause, swapped_cause};
use crate::explain::causes::time_scale;
use crate::explain::causes::time_scale::PeriodRule;
use crate::explain::{Cause, CauseSearch, Move, Outcome, WiringChange};
use crate::measure::DecodeScore;
use crate::signal::pins::{Pin, PinSet};
use crate::support::text::list;
use crate::verdict::{Basis, RowResult};

/// Of a sound bus's commands, more than one in so many is understood.
const RARE: u64 = 10;
/// A guess must make so many times more of them understood, and at least two.
const GAIN: u64 = 4;
const FEWEST_PULSES: u64 = 4;
/// A strobe's cycles hold its rests, but its pulses do not. It passes with any unit that is long enough, so the shortest is advised.
const PERIODS: PeriodRule = PeriodRule { periods: [LAUNCH_CYCLE, CLOCK_LOW], likeliest_power: 0 };

pub(crate) fn causes(search: &CauseSearch) -> Vec<Cause> {
    let mut causes = Vec::from_iter(time_scale::cause(search, &search.outcome, PERIODS));
    if let Some(rewiring) = by_commands(search).or_else(|| by_rest(search)) {
        causes.push(of_rewiring(search, &rewiring));
    } else {
        let dead = still(search, search.outcome.score.must_switch & search.context.task.probed);
        causes.extend(dead.iter().map(|pin| dead_pin(search, pin, None)));
        causes.extend(no_strobe(search));
    }
    causes
}

fn of_rewiring(search: &CauseSearch, rewiring: &Rewiring) -> Cause {
    let change = &rewiring.change;
    if let Some(pin) = still(search, change.inverted).single() {
        dead_pin(search, pin, Some(rewiring))
    } else if change.moves.iter().any(|moved| DATA.contains(moved.to)) {
        reversed(search, rewiring)
    } else if change.crosses_pins() {
        // Every row rests on the commands, and so on every pin.
        swapped_cause(search, rewiring, |_| true)
    } else {
        inverted_cause(search, rewiring)
    }
}

/// Those of these pins that never switch.
fn still(search: &CauseSearch, pins: PinSet) -> PinSet {
    pins - search.context.findings.pins.switched
}

fn controls(search: &CauseSearch) -> PinSet {
    search.timing_pins() | (search.context.panel.bus.link.gate & search.context.task.probed)
}

fn by_commands(search: &CauseSearch) -> Option<Rewiring> {
    let score = search.outcome.score;
    let has_commands = search.context.task.probed.contains(narrow_data(search));
    if !has_commands || score.understood * RARE > score.commands {
        return None;
    }
    let before = search.trials.outcome(&WiringChange::default())?;
    let tried = guesses(search).into_iter().filter_map(|change| Rewiring::tried(search, change, &before));
    let merit = |outcome: &Outcome| (outcome.score.understood, outcome.passes());
    let best =
        tried.reduce(|best, next| if merit(&next.outcome) > merit(&best.outcome) { next } else { best })?;
    (best.outcome.score.understood > (GAIN * before.score.understood).max(1)).then_some(best)
}

/// An inverted strobe may still write the right words, but it rests at its active level.
fn by_rest(search: &CauseSearch) -> Option<Rewiring> {
    let pulses = search.outcome.clock;
    let rests_active = pulses.high?.longest.0 / 2 > pulses.low?.longest.0;
    if !rests_active || !search.failing().any(fails_throughout) {
        return None;
    }
    let before = search.trials.outcome(&WiringChange::default())?;
    let rewiring = Rewiring::tried(search, WiringChange::default().toggling(CLOCK), &before)?;
    let is_mended = rewiring.outcome.failures() == 0 && rewiring.outcome.passes() > before.passes();
    (is_mended && rewiring.outcome.score.understood >= before.score.understood).then_some(rewiring)
}

fn narrow_data(search: &CauseSearch) -> PinSet {
    let pins = &search.context.panel.bus.pins;
    pins.data() - pins.spare_data
}

/// Each single mistake: a control line inverted, two of them crossed, or the data in reverse.
fn guesses(search: &CauseSearch) -> Vec<WiringChange> {
    let controls = controls(search);
    // The other edges of a strobe that the samples do not resolve may make sense by chance.
    let is_unresolved = |result: &RowResult| matches!(result.basis, Basis::Uncertainty(uncertainty) if uncertainty.is_unresolved_clock());
    let invertible =
        if search.context.results.iter().any(is_unresolved) { controls - CLOCK } else { controls };
    let mut guesses: Vec<WiringChange> =
        invertible.iter().map(|pin| WiringChange::default().toggling(pin)).collect();
    for one in controls.iter() {
        let others = controls.iter().filter(|&other| other > one);
        let pairs = others.map(|other| one | other).filter(|&pair| still(search, pair) != pair);
        guesses.extend(pairs.map(reversal));
    }
    let data = search.context.panel.bus.pins.data();
    guesses.push(reversal(narrow_data(search)));
    if data != narrow_data(search) && search.context.task.probed.contains(data) {
        guesses.push(reversal(data));
    }
    guesses
}

fn reversal(pins: PinSet) -> WiringChange {
    let pins: Vec<Pin> = pins.iter().collect();
    let moves = pins.iter().zip(pins.iter().rev()).map(|(&to, &from)| Move { from, to }).collect();
    WiringChange { moves, inverted: PinSet::NONE }
}

fn reversed(search: &CauseSearch, rewiring: &Rewiring) -> Cause {
    let moves = &rewiring.change.moves;
    let flags: Vec<String> = moves.iter().map(|moved| search.map_flag(moved.to, moved.from, false)).collect();
    let text = format!(
        "The data lines are in reverse order: the commands only make sense when read from the other end. \
         Check the wiring and the controller's pin assignment. If only the probes are crossed, add {}.",
        flags.join(" ")
    );
    let pins: PinSet = moves.iter().map(|moved| moved.to).collect();
    search.cause("swapped", pins, text, |result| rewiring.cures(result.row))
}

fn dead_pin(search: &CauseSearch, pin: Pin, rewiring: Option<&Rewiring>) -> Cause {
    let text = format!(
        "{} while commands are written, so the panel does not take them. \
         Check that the controller drives it, the pin assignment, the wire and the probe.",
        search.silence(pin)
    );
    search.cause("dead_pin", pin, text, |result| match rewiring {
        Some(rewiring) => rewiring.cures(result.row),
        None => search.is_on(result.row, pin),
    })
}

fn no_strobe(search: &CauseSearch) -> Option<Cause> {
    let context = search.context;
    let marks = context.panel.bus.pins.of_class(Class::Timing) - CLOCK;
    let running: Vec<Pin> =
        marks.iter().filter(|&pin| context.findings.pins.rises[pin] >= FEWEST_PULSES).collect();
    let is_still = still(search, context.task.probed).contains(CLOCK);
    if !is_still || running.is_empty() || search.may_miss_clocks() {
        return None;
    }
    let text = format!(
        "{} never switches, unlike {}. Check that the controller drives it, the pin assignment, the wire and the probe.",
        context.name(CLOCK),
        list(running.iter().map(|&pin| context.name(pin)))
    );
    Some(search.cause("no_clock", CLOCK, text, |result| search.is_on(result.row, CLOCK)))
}

/// Fewer writes after a 2Ch may be chance.
const FEWEST_PIXEL_WRITES: u64 = 8;
/// The bytes `2A 0x .. 0x .. 2B 0x .. 0x .. 2C` of a window under 512 pixels, and the bits that must match.
const WINDOW: u128 = 0x2A_00_00_00_00_2B_00_00_00_00_2C;
const WINDOW_MASK: u128 = 0xFF_FE_00_FE_00_FF_FE_00_FE_00_FF;

/// Counts the commands that make sense.
#[derive(Default)]
pub(super) struct CommandScorer {
    score: DecodeScore,
    /// The last command, and how many writes have followed it.
    code: Option<u8>,
    writes: u64,
    /// The last bytes, be they commands or not.
    recent: u128,
}

impl CommandScorer {
    pub fn write(&mut self, byte: u8, is_command: bool) {
        self.recent = self.recent << 8 | u128::from(byte);
        if self.recent & WINDOW_MASK == WINDOW {
            self.score.must_switch |= COMMAND;
        }
        if is_command {
            self.score = self.score();
            self.score.commands += 1;
            self.code = Some(byte);
            self.writes = 0;
        } else {
            self.writes += 1;
        }
    }

    /// Up to now. Commands without parameters do not count, since any byte may look like one.
    pub fn score(&self) -> DecodeScore {
        let is_understood = match self.code {
            Some(COLUMNS | ROWS) => self.writes == 4,
            Some(ADDRESS_MODE | PIXEL_FORMAT) => self.writes == 1,
            Some(MEMORY_WRITE | WRITE_CONTINUE) => self.writes >= FEWEST_PIXEL_WRITES,
            _ => false,
        };
        DecodeScore { understood: self.score.understood + u64::from(is_understood), ..self.score }
    }
}

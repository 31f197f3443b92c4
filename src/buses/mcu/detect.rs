//! Tells the pins of an 8080 bus from how channels switch, and describes one that has no spec.
//!
//! A strobe has no steady rate, so it is told by what it writes.

use std::cmp::Reverse;

use super::bus::{READ, SELECT_WAIT, bus, pins};
use crate::bus::Bus;
use crate::bus::measures::{CLOCK_HIGH, CLOCK_LOW, LAUNCH_CYCLE};
use crate::bus::pins::{CLOCK, DATA};
use crate::buses::guess::{BusDetector, BusGuess, Confidence};
use crate::buses::observed::{Describer, Observations};
use crate::panel::MAX_SIDE;
use crate::protocols::dcs::codes::{COLUMNS, ROWS};
use crate::protocols::dcs::pins::{COMMAND, RESET, SELECT};
use crate::report::Geometry;
use crate::signal::units::{Unit, show};
use crate::support::text::counted;
use crate::wiring::{Guesser, Proposal, Pulse, Trace, pick_bytes};

/// Only a design's clocks, CSX and a data line that is cleared between writes can be as busy as the strobe.
const BUSIEST: usize = 5;
const FEWEST_WRITES: usize = 8;

fn recognise(guesser: &mut Guesser) {
    pick_strobe(guesser);
    let Some(strobe) = guesser.trace(CLOCK) else { return };
    pick_command(guesser, &strobe);
    let Some(command) = guesser.trace(COMMAND) else { return };
    pick_select(guesser, &strobe);
    pick_read_and_reset(guesser, &strobe);
    let marks = CommandMarks::of(&command, &strobe);
    if marks.evidence == Some(CommandEvidence::Windows) {
        pick_bytes(guesser, |byte| marks.windows().any(|times| spells_a_window(byte, times)));
    }
}

fn pick_strobe(guesser: &mut Guesser) {
    let command = guesser.trace(COMMAND);
    let mut free = guesser.free_traces();
    free.sort_by_key(|trace| Reverse(trace.edges));
    let edges_of = |rank: usize| free.get(rank).map_or(0, |trace| trace.edges);
    let commands = command.as_deref().map_or(free.clone(), |command| vec![command]);
    let evidence = |strobe: &Trace| {
        commands.iter().filter_map(|command| CommandMarks::of(command, strobe).evidence).max()
    };

    // With no command in view, it must stand out, and rest as no clock does.
    let stands_alone = |trace: &Trace| {
        let rests = trace.low.pauses() > 0 || trace.low.starts_paused() || guesser.is_scope();
        let has_no_command =
            command.as_ref().is_none_or(|command| CommandMarks::of(command, trace).is_empty());
        2 * trace.edges >= 3 * edges_of(1) && rests && has_no_command
    };
    let could_be_strobe = |trace: &Trace| {
        let is_busy = trace.edges >= edges_of(BUSIEST - 1) && trace.low.count() >= FEWEST_WRITES;
        is_busy && (stands_alone(trace) || evidence(trace).is_some())
    };
    let writes_best = |trace: &Trace, rivals: &[&Trace]| is_best(trace, rivals, evidence);
    let is_busiest =
        |trace: &Trace, rivals: &[&Trace]| rivals.iter().all(|rival| 4 * trace.edges >= 3 * rival.edges);
    // CSX may pulse around each write.
    let is_briefest =
        |trace: &Trace, rivals: &[&Trace]| rivals.iter().all(|rival| trace.low.width <= rival.low.width);
    let strobe = guesser.choose(CLOCK, could_be_strobe, &[&writes_best, &is_busiest, &is_briefest]);
    guesser.take(strobe);
}

fn pick_command(guesser: &mut Guesser, strobe: &Trace) {
    let evidence = |trace: &Trace| CommandMarks::of(trace, strobe).evidence;
    let marks_best = |trace: &Trace, rivals: &[&Trace]| is_best(trace, rivals, evidence);
    let low_time = |trace: &Trace| trace.low.whole.iter().map(|pulse| pulse.end - pulse.start).sum::<i64>();
    let is_least_low =
        |trace: &Trace, rivals: &[&Trace]| is_best(trace, rivals, |trace| Reverse(low_time(trace)));
    let command = guesser.choose(COMMAND, |trace| evidence(trace).is_some(), &[&marks_best, &is_least_low]);
    guesser.take(command);
}

/// Its pulses must hold writes that were kept, since a line of data may be low through all of those.
fn pick_select(guesser: &mut Guesser, strobe: &Trace) {
    let could_be_select = |trace: &Trace| {
        let early = trace.low.whole.iter().take_while(|pulse| strobe.is_high_before(pulse.end).is_some());
        let holding = early.clone().filter(|&&pulse| strobe.low.ends_within(pulse) > 0).count();
        holding > 0 && 2 * holding >= early.count() && is_steady(trace, strobe, false)
    };
    let select = guesser.choose(SELECT, could_be_select, &[]);
    guesser.take(select);
}

/// Both pulse low between writes: a read after a command, and a reset before the first one.
fn pick_read_and_reset(guesser: &mut Guesser, strobe: &Trace) {
    let Some(first_write) = strobe.low.whole.first().map(|write| write.start) else { return };
    let select = guesser.trace(SELECT);
    let is_idle = |trace: &Trace| is_steady(trace, strobe, true);
    let could_be_reset = |trace: &Trace| trace.low.mostly(|pulse| pulse.end < first_write) && is_idle(trace);
    let reset = guesser.choose(RESET, could_be_reset, &[]);
    guesser.take(reset);

    let is_selected = |time| select.as_ref().is_none_or(|select| select.is_high_before(time) == Some(false));
    let is_between_writes = |time| time > first_write && strobe.is_high_before(time) == Some(true);
    let could_be_read = |trace: &Trace| {
        trace.low.mostly(|pulse| is_between_writes(pulse.end) && is_selected(pulse.end)) && is_idle(trace)
    };
    let read = guesser.choose(READ, could_be_read, &[]);
    guesser.take(read);
}

/// Whether it has this level at every write.
fn is_steady(trace: &Trace, strobe: &Trace, level: bool) -> bool {
    at_writes(trace, strobe).all(|(_, is_high)| is_high == level)
}

fn is_best<Score: Ord>(trace: &Trace, rivals: &[&Trace], score: impl Fn(&Trace) -> Score) -> bool {
    let own = score(trace);
    rivals.iter().all(|rival| score(rival) <= own)
}

/// Whether these lines, from bit 0 up, carry a window's commands at these times, in either order.
fn spells_a_window(byte: &[&Trace], times: [i64; 2]) -> bool {
    let word = |time| {
        byte.iter().rev().fold(0, |word, line| word << 1 | u8::from(line.is_high_before(time) == Some(true)))
    };
    let mut words = times.map(word);
    words.sort_unstable();
    words == [COLUMNS, ROWS]
}

pub(super) const DETECTOR: BusDetector =
    BusDetector { stand_ins, recognise, first_guess, measures: &[], refine };

/// The bus does not show the panel's size. Most panels have this one, and the wider ones that height.
const USUAL_WIDTH: usize = 240;
const USUAL_HEIGHT: usize = 320;
const GREATER_HEIGHT: usize = 480;
/// A window and its pixels are three commands that make sense, as are those of a start-up that sets a format and a window.
const FEWEST_UNDERSTOOD: u64 = 3;
/// A start-up has up to so many of a maker's commands for each standard one. Of random bytes, one in 400 makes sense.
const MOST_COMMANDS_PER_UNDERSTOOD: u64 = 30;

fn stand_ins() -> Vec<Bus> {
    vec![bus(USUAL_WIDTH, USUAL_HEIGHT, pins(16))]
}

fn first_guess(proposal: &Proposal) -> Option<BusGuess> {
    proposal.trace(CLOCK)?;
    let bits = if proposal.bits(&proposal.pins().groups[0]) > Some(8) { 16 } else { 8 };
    let guess = BusGuess::new(bus(USUAL_WIDTH, USUAL_HEIGHT, pins(bits)), proposal);
    Some(BusGuess { has_size: true, has_edge: true, ..guess })
}

fn refine(guess: &mut BusGuess, observed: &Observations, given_width: Option<usize>) {
    let score = observed.findings.remarks.score;
    let makes_sense = score.understood * MOST_COMMANDS_PER_UNDERSTOOD >= score.commands;
    // A start-up that stops short of a window may have only its 36h and its 3Ah.
    let fewest = if score.commands <= MOST_COMMANDS_PER_UNDERSTOOD / 2 {
        FEWEST_UNDERSTOOD - 1
    } else {
        FEWEST_UNDERSTOOD
    };
    guess.confidence = if makes_sense && score.understood >= fewest {
        Confidence::Certain
    } else if guess.named.contains(CLOCK | COMMAND) {
        Confidence::Likely
    } else {
        Confidence::Unproven
    };
    guess.score = score.understood;
    guess.has_width = given_width.is_some();
    guess.bus.width = given_width.unwrap_or(USUAL_WIDTH).clamp(1, MAX_SIDE);
    guess.bus.height = if guess.bus.width > USUAL_WIDTH { GREATER_HEIGHT } else { USUAL_HEIGHT };
}

/// Few commands follow one another without a parameter.
const MOST_BARE_COMMANDS: usize = 6;
/// The parameters of 2Ah and of 2Bh.
const WINDOW_PARAMETERS: usize = 4;
/// A driver sets a window within so many commands, whereas random data looks like one once in 500.
const MOST_COMMANDS_A_WINDOW: usize = 64;
/// A window is set in the time of so many pixels' writes, however slow the driver is at commands.
const MOST_WINDOW_CYCLES: f64 = 2000.0;
/// Where pixels fill all writes that were kept, the strobe has so many edges for each command.
const FEWEST_EDGES_A_MARK: u64 = 200;

/// The weakest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum CommandEvidence {
    /// It is high through all writes that were kept, and later pulses three times in quick, even succession.
    Later,
    /// It is low for single writes, at odd distances, as in an initialisation.
    Parameters,
    /// It is low before each of two runs of four writes, and after them.
    Windows,
}

/// Some commands, and the writes of data after them.
struct CommandRun {
    commands: usize,
    data: usize,
    /// When its last command was written.
    time: i64,
}

/// How one channel marks commands among the writes of another, as DCX does for WRX.
pub(super) struct CommandMarks {
    turns: Vec<CommandRun>,
    pub evidence: Option<CommandEvidence>,
}

impl CommandMarks {
    pub fn of(command: &Trace, strobe: &Trace) -> Self {
        let mut marks = Self { turns: turns(command, strobe), evidence: None };
        marks.evidence = if marks.sets_windows() {
            Some(CommandEvidence::Windows)
        } else if marks.has_parameters() {
            Some(CommandEvidence::Parameters)
        } else if marks.is_empty() && sets_a_window_later(command, strobe) {
            Some(CommandEvidence::Later)
        } else {
            None
        };
        marks
    }

    pub fn is_empty(&self) -> bool {
        self.turns.is_empty()
    }

    /// When each window's two commands were written.
    pub fn windows(&self) -> impl Iterator<Item = [i64; 2]> {
        self.turns.windows(3).filter_map(|turns| {
            let [columns, rows, _] = turns else { return None };
            let is_window = rows.commands == 1 && [columns.data, rows.data] == [WINDOW_PARAMETERS; 2];
            is_window.then_some([columns.time, rows.time])
        })
    }

    fn count(&self, test: impl Fn(&CommandRun) -> bool) -> usize {
        self.turns.iter().filter(|turn| test(turn)).count()
    }

    fn sets_windows(&self) -> bool {
        let windows = self.windows().count();
        let long_runs = self.count(|turn| turn.commands > MOST_BARE_COMMANDS);
        // A line of data is low for one write in half of its turns, and DCX for two of each window's three.
        let is_plain =
            self.turns.len() < 8 || 3 * self.count(|turn| turn.commands == 1) >= 2 * self.turns.len();
        windows > long_runs && windows * MOST_COMMANDS_A_WINDOW >= self.turns.len() && is_plain
    }

    fn has_parameters(&self) -> bool {
        let mut lengths: Vec<usize> = self.turns.iter().map(|turn| turn.data).collect();
        lengths.sort_unstable();
        lengths.dedup();
        lengths.len() >= 4
            && self.count(|turn| turn.commands > MOST_BARE_COMMANDS) == 0
            && 4 * self.count(|turn| turn.commands == 1) >= 3 * self.turns.len()
    }
}

/// When each write is taken, and whether a channel is high then, as far as both are known.
pub(super) fn at_writes(trace: &Trace, strobe: &Trace) -> impl Iterator<Item = (i64, bool)> {
    trace.levels_before(strobe.low.whole.iter().map(|write| write.end))
}

fn turns(command: &Trace, strobe: &Trace) -> Vec<CommandRun> {
    let mut turns: Vec<CommandRun> = Vec::new();
    for (time, is_data) in at_writes(command, strobe) {
        match turns.last_mut() {
            Some(turn) if is_data => turn.data += 1,
            None if is_data => {}
            Some(turn) if turn.data == 0 => *turn = CommandRun { commands: turn.commands + 1, data: 0, time },
            _ => turns.push(CommandRun { commands: 1, data: 0, time }),
        }
    }
    turns
}

fn sets_a_window_later(command: &Trace, strobe: &Trace) -> bool {
    let (Some(cycle), Some(last_write)) = (strobe.low.period, strobe.low.whole.last()) else { return false };
    let later = &command.low.whole[command.low.ended_by(last_write.end)..];
    let is_window = |pulses: &[Pulse]| {
        let [columns, rows, pixels] = pulses else { return false };
        let first = (rows.end - columns.end) as f64;
        let second = (pixels.end - rows.end) as f64;
        let is_even = (first - second).abs() < 0.25 * first;
        is_even && 2.0 * rows.width() < first && first + second < MOST_WINDOW_CYCLES * cycle
    };
    // A line of a scanned picture would go on pulsing.
    let is_rare = later.len() as u64 * FEWEST_EDGES_A_MARK < strobe.edges;
    strobe.is_cut() && is_rare && later.windows(3).any(is_window)
}

pub(super) const DESCRIBER: Describer = Describer {
    measures: &[LAUNCH_CYCLE, CLOCK_LOW, CLOCK_HIGH, SELECT_WAIT],
    steady: &[],
    clock_rate: LAUNCH_CYCLE,
    geometry,
    notes,
    spec_keys: |_| Vec::new(),
};

fn geometry(observed: &Observations) -> Geometry {
    let bus = observed.task.bus;
    let lines = (observed.task.probed & DATA).len();
    Geometry {
        summary: bus.summary.clone(),
        width: observed.has_width.then_some(bus.width as i64),
        data_bits: (lines > 0).then_some(lines as u32),
        ..Geometry::default()
    }
}

fn notes(observed: &Observations, _: &Geometry) -> Vec<String> {
    let bus = observed.task.bus;
    let mut notes = Vec::from_iter(writes(observed));
    notes.push(format!(
        "The bus does not show the panel's size. It is taken to be {}×{}; --width gives another.",
        bus.width, bus.height
    ));
    notes.extend_from_slice(&observed.findings.remarks.notes);
    notes
}

fn writes(observed: &Observations) -> Option<String> {
    let least = |measure| Some(show(observed.values(measure)?.lowest()?.value, Unit::Nanoseconds));
    Some(format!(
        "{} makes {}. At the least, its cycle is {}, and it is low for {} and high for {}.",
        observed.task.bus.pins.name(CLOCK),
        counted(observed.findings.pins.rises[CLOCK], "write"),
        least(LAUNCH_CYCLE)?,
        least(CLOCK_LOW)?,
        least(CLOCK_HIGH)?,
    ))
}

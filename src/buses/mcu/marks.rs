//! Whether one channel marks commands among the writes of another, as DCX does for WRX.

use crate::wiring::{Pulse, Trace};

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

//! The oracle's rules for MIPI DCS commands, whichever bus carries them.

use super::sheet::{Sheet, Truth};
use super::trace::{Span, Times};

pub const WIDTH: u8 = 4;
pub const HEIGHT: u8 = 6;
/// A real chip needs 5 ms. These are a few writes long, so that faults land in them and break them.
pub const RESET_WAIT_NS: f64 = 700.0;
pub const SLEEP_WAIT_NS: f64 = 600.0;

pub const SOFTWARE_RESET: u8 = 0x01;
pub const READ_POWER_MODE: u8 = 0x0A;
pub const SLEEP_IN: u8 = 0x10;
pub const SLEEP_OUT: u8 = 0x11;
pub const COLUMNS: u8 = 0x2A;
pub const ROWS: u8 = 0x2B;
pub const MEMORY_WRITE: u8 = 0x2C;
pub const ADDRESS_MODE: u8 = 0x36;
pub const PIXEL_FORMAT: u8 = 0x3A;
const MEMORY_WRITE_CONTINUE: u8 = 0x3C;

/// A byte that the panel takes.
pub struct Write {
    pub time: f64,
    pub is_command: bool,
    pub byte: u8,
}

/// `resets` are the times for which RESX is low.
pub fn rules(writes: &[Write], resets: &[Span], sheet: &mut Sheet) {
    waits(writes, resets, sheet);
    let resets_before = |write: &Write| resets.iter().filter(|reset| reset.from < write.time).count();
    for run in writes.chunk_by(|one, next| resets_before(one) == resets_before(next)) {
        let is_exchanged = (resets_before(&run[0]) > 0).then_some(false);
        windows(run, is_exchanged, sheet);
    }
}

fn waits(writes: &[Write], resets: &[Span], sheet: &mut Sheet) {
    let commands = || writes.iter().filter(|write| write.is_command);
    let times = Times(commands().map(|command| command.time).collect());
    for reset in resets {
        if let Some(next) = times.after(reset.to) {
            sheet.value("reset_wait", next - reset.to);
        }
    }
    for &Write { time, byte, .. } in commands() {
        let Some(next) = times.after(time) else { continue };
        let is_reset_between = resets.iter().any(|reset| time <= reset.from && reset.from < next);
        match byte {
            SOFTWARE_RESET => sheet.value("reset_wait", next - time),
            // The datasheet does not say whether a reset ends this wait.
            SLEEP_IN | SLEEP_OUT if is_reset_between => sheet.perhaps("sleep_wait", next - time),
            SLEEP_IN | SLEEP_OUT => sheet.value("sleep_wait", next - time),
            _ => {}
        }
    }
}

/// What the panel has been told of where pixels go.
struct Addressing {
    /// None if it was set before the capture, or may have been kept through a software reset.
    is_exchanged: Option<bool>,
    /// The last column and the last row, and whether pixels have been written since each was set.
    ends: [Option<u16>; 2],
    is_used: [bool; 2],
}

impl Addressing {
    fn lies_on_panel(&self, axis: usize) -> Truth {
        let Some(end) = self.ends[axis] else { return Truth::Kept };
        let fits = |is_exchanged: bool| end < u16::from([WIDTH, HEIGHT][axis ^ usize::from(is_exchanged)]);
        match self.is_exchanged {
            _ if fits(false) && fits(true) => Truth::Kept,
            _ if !fits(false) && !fits(true) => Truth::Broken,
            Some(is_exchanged) if fits(is_exchanged) => Truth::Kept,
            Some(_) => Truth::Broken,
            None => Truth::Open,
        }
    }

    /// A range that no pixel has used may have been meant for a 36h that never came.
    fn forget(&mut self, axis: usize, sheet: &mut Sheet) {
        if !self.is_used[axis] {
            sheet.note("window", self.lies_on_panel(axis).min(Truth::Open));
        }
        self.ends[axis] = None;
    }

    fn set_range(&mut self, axis: usize, parameters: &[u8], sheet: &mut Sheet) {
        self.forget(axis, sheet);
        let &[start_high, start_low, end_high, end_low, ..] = parameters else {
            return sheet.abstain(&["window"]);
        };
        let [start, end] = [[start_high, start_low], [end_high, end_low]].map(u16::from_be_bytes);
        if start > end || end >= u16::from(WIDTH.max(HEIGHT)) {
            sheet.note("window", Truth::Broken);
        }
        self.ends[axis] = Some(end);
        self.is_used[axis] = false;
    }
}

/// Judges the writes from one hardware reset to the next.
fn windows(writes: &[Write], is_exchanged: Option<bool>, sheet: &mut Sheet) {
    let mut addressing = Addressing { is_exchanged, ends: [None; 2], is_used: [false; 2] };
    for command in writes.chunk_by(|_, next| !next.is_command).filter(|run| run[0].is_command) {
        let parameters: Vec<u8> = command[1..].iter().map(|write| write.byte).collect();
        match command[0].byte {
            COLUMNS => addressing.set_range(0, &parameters, sheet),
            ROWS => addressing.set_range(1, &parameters, sheet),
            ADDRESS_MODE if !parameters.is_empty() => {
                addressing.is_exchanged = Some(parameters[0] & 0x20 != 0)
            }
            MEMORY_WRITE | MEMORY_WRITE_CONTINUE => {
                let truth = addressing.lies_on_panel(0).max(addressing.lies_on_panel(1));
                sheet.note("window", if parameters.is_empty() { truth.min(Truth::Open) } else { truth });
                addressing.is_used = [true; 2];
            }
            SOFTWARE_RESET => {
                (0..2).for_each(|axis| addressing.forget(axis, sheet));
                addressing.is_exchanged.take_if(|is_exchanged| *is_exchanged);
            }
            _ => {}
        }
    }
    (0..2).for_each(|axis| addressing.forget(axis, sheet));
}

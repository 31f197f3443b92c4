//! Counts the commands that make sense, by which a miswired bus is told from a sound one.

use super::codes::{ADDRESS_MODE, COLUMNS, MEMORY_WRITE, PIXEL_FORMAT, ROWS, WRITE_CONTINUE};
use super::pins::COMMAND;
use crate::measure::DecodeScore;

/// Fewer writes after a 2Ch may be chance.
const FEWEST_PIXEL_WRITES: u64 = 8;
/// The bytes `2A 0x .. 0x .. 2B 0x .. 0x .. 2C` of a window under 512 pixels, and the bits that must match.
const WINDOW: u128 = 0x2A_00_00_00_00_2B_00_00_00_00_2C;
const WINDOW_MASK: u128 = 0xFF_FE_00_FE_00_FF_FE_00_FE_00_FF;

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

//! How many digits a text file's times were written with, which shows whether some were lost.

use std::ops::Range;

use crate::signal::time::Ticks;

/// With this many times in a decade, one of them shows the last digit that the writer keeps.
const TELLING_ROWS: u64 = 32;

/// How a time ends.
#[derive(Clone, Copy)]
pub(crate) struct Spelling {
    /// That of its last digit, as a power of ten of ticks.
    pub place: i32,
    /// Whether that digit is a zero that could have been left out, as in a fixed format.
    pub is_padded: bool,
}

/// The times whose size has one number of digits.
#[derive(Clone, Copy)]
struct Decade {
    rows: u64,
    /// The finest place written, and whether any time is padded.
    finest: i32,
    is_padded: bool,
}

impl Default for Decade {
    fn default() -> Self {
        Self { rows: 0, finest: i32::MAX, is_padded: false }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Digits {
    decades: [Decade; 20],
    /// The decade of the last time, and the sizes that it holds.
    current: usize,
    current_sizes: Range<u64>,
}

impl Digits {
    /// The last time that has as many digits as this one, and its sign.
    pub fn end_of_decade(time: Ticks) -> Ticks {
        match time.0.unsigned_abs().checked_ilog10() {
            None => time,
            Some(decade) if time < Ticks::ZERO => Ticks(-(10i64.pow(decade))),
            Some(decade) => Ticks(10i64.saturating_pow(decade + 1) - 1),
        }
    }

    /// Takes some rows, all in the decade of `time`.
    #[inline]
    pub fn add(&mut self, spelling: Spelling, time: Ticks, rows: u64) {
        let size = time.0.unsigned_abs();
        if !self.current_sizes.contains(&size) {
            let Some(decade) = size.checked_ilog10() else { return };
            self.current = decade as usize;
            self.current_sizes = 10u64.pow(decade)..10u64.pow(decade + 1);
        }
        let decade = &mut self.decades[self.current];
        decade.rows += rows;
        decade.finest = decade.finest.min(spelling.place);
        decade.is_padded |= spelling.is_padded;
    }

    pub fn merge(&mut self, other: &Self) {
        for (ours, theirs) in self.decades.iter_mut().zip(other.decades) {
            ours.rows += theirs.rows;
            ours.finest = ours.finest.min(theirs.finest);
            ours.is_padded |= theirs.is_padded;
        }
    }

    #[cfg(any(test, fuzzing))]
    pub fn evidence(&self) -> impl std::fmt::Debug {
        self.decades.map(|decade| (decade.rows, decade.finest, decade.is_padded))
    }

    /// The coarsest step to which any stretch of the file's times was rounded.
    pub(super) fn rounding(&self) -> Option<Ticks> {
        let used = self.decades.iter().filter(|decade| decade.rows > 0);
        let mut place = used.map(|decade| decade.finest).min()?;
        let mut finest_so_far = i32::MAX;
        for decade in self.decades.iter().filter(|decade| decade.rows >= TELLING_ROWS) {
            // Where zeros are trimmed, round times look the same as lost digits, unless smaller times are finer.
            if decade.is_padded || finest_so_far < decade.finest {
                place = place.max(decade.finest);
            }
            finest_so_far = finest_so_far.min(decade.finest);
        }
        Some(Ticks(10i64.pow(place.clamp(0, 18) as u32)))
    }
}

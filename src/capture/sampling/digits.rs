//! How many digits a text file's times were written with, which shows whether some were lost.

use std::ops::Range;

use crate::signal::time::Ticks;
use crate::signal::units::Decimal;

/// With this many times in a decade, one of them shows the last digit that the writer keeps.
const TELLING_ROWS: u64 = 32;

/// The times whose size has one number of digits.
#[derive(Clone, Copy)]
struct Decade {
    rows: u64,
    /// The finest place written, as a power of ten of ticks.
    finest: i32,
    /// Whether a time ends in a zero that could have been left out, as in a fixed format.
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
    /// Takes a time: as it was written, but in ticks, and as it was read.
    #[inline]
    pub fn add(&mut self, written: Decimal, has_decimals: bool, time: Ticks) {
        let size = time.0.unsigned_abs();
        if !self.current_sizes.contains(&size) {
            let Some(decade) = size.checked_ilog10() else { return };
            self.current = decade as usize;
            self.current_sizes = 10u64.pow(decade)..10u64.pow(decade + 1);
        }
        let decade = &mut self.decades[self.current];
        decade.rows += 1;
        decade.finest = decade.finest.min(written.exponent);
        if !decade.is_padded {
            decade.is_padded = has_decimals && written.mantissa % 10 == 0;
        }
    }

    pub fn merge(&mut self, other: &Self) {
        for (ours, theirs) in self.decades.iter_mut().zip(other.decades) {
            ours.rows += theirs.rows;
            ours.finest = ours.finest.min(theirs.finest);
            ours.is_padded |= theirs.is_padded;
        }
    }

    /// The coarsest step to which any stretch of the file's times was rounded.
    pub(super) fn rounding(&self) -> Option<Ticks> {
        let used = self.decades.iter().filter(|decade| decade.rows > 0);
        let mut place = used.map(|decade| decade.finest).min()?;
        let telling: Vec<&Decade> =
            self.decades.iter().filter(|decade| decade.rows >= TELLING_ROWS).collect();
        for decade in &telling {
            // Where zeros are trimmed, round times look the same as lost digits, unless others are finer.
            if decade.is_padded || telling.iter().any(|other| other.finest < decade.finest) {
                place = place.max(decade.finest);
            }
        }
        Some(Ticks(10i64.pow(place.clamp(0, 18) as u32)))
    }
}

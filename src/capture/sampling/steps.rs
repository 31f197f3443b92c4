//! What a pass gathers about a file's times: the steps from each to the next, and the digits they are written with.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::signal::pins::{Pin, PinSet};
use crate::signal::time::{Ticks, gcd};

const FIRST_STEPS: usize = 4096;
const DISTINCT_STEPS: usize = 1024;
/// An odd number near 2⁶⁴ over the golden ratio, which spreads similar steps over a table.
const SPREADER: u64 = 0x9e37_79b9_7f4a_7c15;
/// With this many times in a decade, one of them shows the last digit that the writer keeps.
const MIN_DECADE_ROWS: u64 = 32;
/// A step that is at most one in so many may be a glitch, and says nothing of the usual grid.
const RARE_STEP: usize = 100;

/// The steps between a file's times, in fixed memory. The result is the same in whatever order workers add them.
pub(crate) struct Steps {
    /// The first steps in order, with `None` where one is unknown.
    pub(super) first: Vec<Option<Ticks>>,
    /// The pins that are high after each of those.
    first_highs: Vec<PinSet>,
    /// The shortest steps, each once.
    pub(super) shortest: BTreeSet<i64>,
    /// The greatest common divisor of all steps.
    pub(super) divisor: i64,
    /// Steps seen lately, so that most cost one comparison.
    recent: [i64; 256],
}

impl Default for Steps {
    fn default() -> Self {
        Self {
            first: Vec::new(),
            first_highs: Vec::new(),
            shortest: BTreeSet::new(),
            divisor: 0,
            recent: [0; 256],
        }
    }
}

impl Steps {
    #[inline]
    pub fn add(&mut self, Ticks(step): Ticks) {
        let place = ((step as u64).wrapping_mul(SPREADER) >> 56) as usize;
        if self.recent[place] != step {
            self.recent[place] = step;
            self.insert(step);
        }
    }

    #[cold]
    fn insert(&mut self, step: i64) {
        self.divisor = gcd(step, self.divisor);
        self.shortest.insert(step);
        if self.shortest.len() > DISTINCT_STEPS {
            self.shortest.pop_last();
        }
    }

    pub fn has_first_steps(&self) -> bool {
        self.first.len() == FIRST_STEPS
    }

    pub fn add_first_step(&mut self, step: Option<Ticks>, high: PinSet) {
        if self.has_first_steps() {
            return;
        }
        self.first.push(step);
        self.first_highs.push(high);
        if let Some(step) = step {
            self.add(step);
        }
    }

    /// Adds another worker's steps. The first steps are gathered in one place only.
    pub fn merge(&mut self, other: &Self) {
        for &step in &other.shortest {
            self.insert(step);
        }
        self.divisor = gcd(self.divisor, other.divisor);
    }

    #[cfg(any(test, fuzzing))]
    pub fn evidence(&self) -> impl std::fmt::Debug {
        (&self.first, &self.first_highs, &self.shortest, self.divisor)
    }

    /// The first steps that are known, from the shortest.
    pub(super) fn sorted_first(&self) -> Vec<i64> {
        let mut steps: Vec<i64> = self.first.iter().flatten().map(|step| step.0).collect();
        steps.sort_unstable();
        steps
    }

    /// The divisor of the steps that are not rare.
    pub(super) fn usual_divisor(&self) -> i64 {
        let steps = self.sorted_first();
        let usual = steps.chunk_by(|a, b| a == b).filter(|equal| equal.len() * RARE_STEP > steps.len());
        usual.fold(0, |divisor, equal| gcd(equal[0], divisor))
    }

    /// The first cycles of the pin that rises most often, which is a bus's clock.
    pub(super) fn clock_cycles(&self) -> Vec<i64> {
        let ever_high = self.first_highs.iter().fold(PinSet::NONE, |all, &high| all | high);
        ever_high.iter().map(|pin| self.cycles(pin)).max_by_key(Vec::len).unwrap_or_default()
    }

    fn cycles(&self, pin: Pin) -> Vec<i64> {
        let mut cycles = Vec::new();
        let mut since_rise: Option<i64> = None;
        let mut was_high = true;
        for (step, high) in self.first.iter().zip(&self.first_highs) {
            since_rise = since_rise.zip(*step).map(|(time, Ticks(step))| time + step);
            let is_high = high.contains(pin);
            if is_high && !was_high {
                cycles.extend(since_rise.replace(0));
            }
            was_high = is_high;
        }
        cycles
    }

    /// The first times in runs that have no gap, each counted from the time before its run.
    pub(super) fn runs(&self) -> Vec<Vec<i64>> {
        let mut runs = Vec::new();
        for steps in self.first.split(Option::is_none).filter(|steps| !steps.is_empty()) {
            let mut time = 0;
            let mut times = Vec::new();
            for step in steps.iter().flatten() {
                time += step.0;
                times.push(time);
            }
            runs.push(times);
        }
        runs
    }
}

/// How a time ends.
#[derive(Clone, Copy)]
pub(crate) struct Spelling {
    /// The value of its last digit, as a power of ten of ticks.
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

/// How many digits a text file's times were written with, which shows whether some were lost.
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
        for decade in self.decades.iter().filter(|decade| decade.rows >= MIN_DECADE_ROWS) {
            // Where zeros are trimmed, round times look the same as lost digits, unless smaller times are finer.
            if decade.is_padded || finest_so_far < decade.finest {
                place = place.max(decade.finest);
            }
            finest_so_far = finest_so_far.min(decade.finest);
        }
        Some(Ticks(10i64.pow(place.clamp(0, 18) as u32)))
    }
}
